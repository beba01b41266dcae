import crc32 from 'crc-32'
import { Inflate } from 'fflate'
import type { ByteSource } from '../bytes/source.js'
import { show } from '../check/show.js'
import { allocate } from '../dtype/buffer.js'
import { damaged, type Member } from './zip.js'

const READ_STEP = 2 ** 20
/** Small, so that inflating stops soon after the output passes the size claimed. */
const INFLATE_STEP = 2 ** 14
/**
 * A deflate block gives output within 64 KiB. Input that gives none for longer lies past the last
 * block, where fflate would copy all of it again at every step.
 */
const MAX_IDLE_BYTES = 2 ** 17

/** The CRC-32 of `bytes`, continued from that of the bytes `before` them. */
export function crcOf(bytes: Uint8Array, before: number = 0): number {
  let crc = before
  // In steps, since the library reads `length`, which is unsafe from 2^31 on.
  for (let at = 0; at < bytes.byteLength; at += READ_STEP) {
    crc = crc32.buf(bytes.subarray(at, at + READ_STEP), crc)
  }
  return crc >>> 0
}

export const failsChecksum = (fn: string, { name }: Member): RangeError =>
  damaged(fn, `${show(name)} fails its checksum`)

export const inflatesPast = (fn: string, { name, size }: Member): RangeError =>
  damaged(fn, `${show(name)}: it inflates past its ${size} bytes`)

export const endsEarly = (fn: string, { name, size }: Member, found: number): RangeError =>
  damaged(fn, `${show(name)} ends after ${found} of its ${size} bytes`)

function* steps(source: ByteSource, start: number, size: number): Generator<Uint8Array> {
  for (let done = 0; done < size; done += READ_STEP) {
    const bytes = source.read(start + done, Math.min(READ_STEP, size - done))
    for (let at = 0; at < bytes.byteLength; at += INFLATE_STEP) {
      yield bytes.subarray(at, at + INFLATE_STEP)
    }
  }
}

function inflate(fn: string, source: ByteSource, start: number, member: Member): Uint8Array {
  const { name, size, packedSize } = member
  const bytes = allocate(`${fn}: ${show(name)}`, 'uint8', size) as Uint8Array
  let [filled, taken, idle] = [0, 0, 0]
  const inflater = new Inflate((chunk) => {
    if (filled + chunk.length <= size) bytes.set(chunk, filled)
    filled += chunk.length
    if (chunk.length > 0) idle = 0
  })
  for (const step of steps(source, start, packedSize)) {
    idle += step.length
    taken += step.length
    try {
      inflater.push(step, taken === packedSize)
    } catch (cause) {
      throw damaged(fn, `${show(name)}: ${(cause as Error).message}`, cause)
    }
    if (filled > size) throw inflatesPast(fn, member)
    if (idle > MAX_IDLE_BYTES) break
  }
  if (filled === size) return bytes
  throw endsEarly(fn, member, filled)
}

/** A member's bytes, in a buffer of their own, checked against its size and its CRC. */
export function extract(fn: string, source: ByteSource, member: Member): Uint8Array {
  const start = member.locate()
  const bytes = member.isStored
    ? source.read(start, member.size)
    : inflate(fn, source, start, member)
  if (crcOf(bytes) === member.crc) return bytes
  throw failsChecksum(fn, member)
}

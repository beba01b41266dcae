import crc32 from 'crc-32'
import { Inflate } from 'fflate'
import { readInSteps, slicesOf, type ByteSource } from '../bytes/source.js'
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
  for (const part of slicesOf(bytes, READ_STEP)) crc = crc32.buf(part, crc)
  return crc >>> 0
}

/** Takes a member's bytes in turn, and throws as soon as they contradict its size or its CRC. */
export class MemberCheck {
  private crc = 0
  size = 0

  constructor(
    private readonly fn: string,
    private readonly member: Member,
  ) {}

  add(bytes: Uint8Array): void {
    const { size, crc } = this.member
    this.size += bytes.byteLength
    if (this.size > size) throw this.damaged(`: it inflates past its ${size} bytes`)
    this.crc = crcOf(bytes, this.crc)
    if (this.size === size && this.crc !== crc) throw this.damaged(' fails its checksum')
  }

  end(): void {
    const { size } = this.member
    if (this.size < size) throw this.damaged(` ends after ${this.size} of its ${size} bytes`)
  }

  damaged(why: string, cause?: unknown): RangeError {
    return damaged(this.fn, show(this.member.name) + why, cause)
  }
}

function* steps(source: ByteSource, start: number, size: number): Generator<Uint8Array> {
  for (const bytes of readInSteps(source, READ_STEP, start, size))
    yield* slicesOf(bytes, INFLATE_STEP)
}

/** A member's bytes, in a buffer of their own, checked against its size and its CRC. */
export function extract(fn: string, source: ByteSource, member: Member): Uint8Array {
  const { name, size, packedSize, isStored } = member
  const start = member.locate()
  const check = new MemberCheck(fn, member)
  if (isStored) {
    const bytes = source.read(start, size)
    check.add(bytes)
    return bytes
  }
  const bytes = allocate(`${fn}: ${show(name)}`, 'uint8', size) as Uint8Array
  const ready: Uint8Array[] = []
  const inflater = new Inflate((chunk) => chunk.length > 0 && ready.push(chunk))
  let [taken, idle] = [0, 0]
  for (const step of steps(source, start, packedSize)) {
    taken += step.length
    try {
      inflater.push(step, taken === packedSize)
    } catch (cause) {
      throw check.damaged(`: ${(cause as Error).message}`, cause)
    }
    idle = ready.length > 0 ? 0 : idle + step.length
    if (idle > MAX_IDLE_BYTES) break
    for (const chunk of ready.splice(0)) {
      check.add(chunk)
      bytes.set(chunk, check.size - chunk.length)
    }
  }
  check.end()
  return bytes
}

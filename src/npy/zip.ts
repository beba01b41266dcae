// Reads a ZIP archive's directory. fflate does the inflating, but its own reader trusts the sizes
// and counts that it finds and checks no CRC, and a damaged file must not hang or misread.

import { Inflate, ZipPassThrough } from 'fflate'
import { show } from '../check/show.js'
import { littleEndianUint } from './format.js'

export interface Member {
  readonly name: string
  /** The size after inflating, as the archive claims it. */
  readonly size: number
  /** The bytes, in a buffer of their own, checked against the size and the CRC. */
  readonly extract: () => Uint8Array
}

const SIGNATURE = {
  local: 0x04034b50,
  central: 0x02014b50,
  end: 0x06054b50,
  locator64: 0x07064b50,
  end64: 0x06064b50,
}
const END_BYTES = 22
const MAX_COMMENT_BYTES = 0xffff
const IN_ZIP64 = 0xffffffff
const STORED = 0
const DEFLATED = 8
/** Deflate cannot shrink anything by more. */
const MAX_RATIO = 1032
const INFLATE_STEP = 2 ** 14

class Archive {
  constructor(
    readonly fn: string,
    readonly bytes: Uint8Array,
  ) {}

  damaged(why: string, cause?: unknown): RangeError {
    return new RangeError(`${this.fn}: the archive is damaged: ${why}`, { cause })
  }

  range(start: number, length: number): Uint8Array {
    if (start + length <= this.bytes.byteLength) return this.bytes.subarray(start, start + length)
    throw this.damaged('a record reaches past its end')
  }

  uint(at: number, size: 2 | 4 | 8): number {
    return littleEndianUint(this.range(at, size))
  }

  expect(at: number, record: keyof typeof SIGNATURE): void {
    if (this.uint(at, 4) !== SIGNATURE[record]) throw this.damaged(`no record at byte ${at}`)
  }
}

function findDirectory(zip: Archive): { start: number; size: number; count: number } {
  const last = zip.bytes.byteLength - END_BYTES
  for (let at = last; at >= Math.max(last - MAX_COMMENT_BYTES, 0); at--) {
    if (zip.uint(at, 4) !== SIGNATURE.end) continue
    if (at < 20 || zip.uint(at - 20, 4) !== SIGNATURE.locator64) {
      return {
        count: zip.uint(at + 10, 2),
        size: zip.uint(at + 12, 4),
        start: zip.uint(at + 16, 4),
      }
    }
    const end64 = zip.uint(at - 12, 8)
    zip.expect(end64, 'end64')
    return {
      count: zip.uint(end64 + 32, 8),
      size: zip.uint(end64 + 40, 8),
      start: zip.uint(end64 + 48, 8),
    }
  }
  throw new TypeError(`${zip.fn}: the input is not .npz, or is truncated: it has no ZIP directory`)
}

/** The values too large for their fields are in the ZIP64 extra field, in order. */
function widen(zip: Archive, fields: number[], extraStart: number, extraEnd: number): number[] {
  let at = extraStart
  while (at + 4 <= extraEnd && zip.uint(at, 2) !== 1) at += 4 + zip.uint(at + 2, 2)
  let next = at + 4
  return fields.map((value) =>
    value === IN_ZIP64 && at < extraEnd ? zip.uint((next += 8) - 8, 8) : value,
  )
}

function crcOf(bytes: Uint8Array): number {
  const pass = new ZipPassThrough('')
  pass.ondata = () => {}
  pass.push(bytes, true)
  return pass.crc >>> 0
}

/** Inflates in steps, so that it stops soon after the output passes the size claimed. */
function inflate(packed: Uint8Array, size: number): Uint8Array {
  const bytes = new Uint8Array(size)
  let filled = 0
  const inflater = new Inflate((chunk) => {
    if (filled + chunk.length > size) throw new RangeError(`it inflates past its ${size} bytes`)
    bytes.set(chunk, filled)
    filled += chunk.length
  })
  for (let at = 0; at < packed.byteLength; at += INFLATE_STEP) {
    inflater.push(packed.subarray(at, at + INFLATE_STEP), at + INFLATE_STEP >= packed.byteLength)
  }
  return bytes.subarray(0, filled)
}

function readMember(zip: Archive, at: number): { member: Member; next: number } {
  zip.expect(at, 'central')
  const rawName = zip.range(at + 46, zip.uint(at + 28, 2))
  const name = new TextDecoder().decode(rawName.slice())
  const extraStart = at + 46 + rawName.length
  const extraEnd = extraStart + zip.uint(at + 30, 2)
  const fields = [24, 20, 42].map((offset) => zip.uint(at + offset, 4))
  const [size, packedSize, local] = widen(zip, fields, extraStart, extraEnd)
  const method = zip.uint(at + 10, 2)
  const isEncrypted = (zip.uint(at + 8, 2) & 1) === 1

  const extract = (): Uint8Array => {
    if (isEncrypted || (method !== STORED && method !== DEFLATED)) {
      const how = isEncrypted ? 'encrypted' : `compressed with ZIP method ${method}`
      throw new TypeError(
        `${zip.fn}: ${show(name)} is ${how}; save it again with numpy.savez_compressed`,
      )
    }
    zip.expect(local, 'local')
    const localName = zip.range(local + 30, zip.uint(local + 26, 2))
    if (localName.join() !== rawName.join()) throw zip.damaged(`${show(name)} has two names`)
    const packed = zip.range(local + 30 + localName.length + zip.uint(local + 28, 2), packedSize)
    if (size > packedSize * MAX_RATIO) throw zip.damaged(`${show(name)} cannot hold ${size} bytes`)
    let bytes
    try {
      bytes = method === STORED ? packed.slice() : inflate(packed, size)
    } catch (cause) {
      throw zip.damaged(`${show(name)}: ${(cause as Error).message}`, cause)
    }
    if (bytes.byteLength === size && crcOf(bytes) === zip.uint(at + 16, 4)) return bytes
    throw zip.damaged(`${show(name)} fails its checksum`)
  }
  return { member: { name, size, extract }, next: extraEnd + zip.uint(at + 32, 2) }
}

/** The members of an archive. Nothing is inflated until one is extracted. */
export function listMembers(fn: string, bytes: Uint8Array): Member[] {
  const zip = new Archive(fn, bytes)
  const { start, size, count } = findDirectory(zip)
  const members = []
  for (let at = start; at < start + size;) {
    const { member, next } = readMember(zip, at)
    members.push(member)
    at = next
  }
  if (members.length === count) return members
  throw zip.damaged(`it claims ${count} members and lists ${members.length}`)
}

// Reads a ZIP archive's directory. fflate's own reader needs the whole archive in memory, trusts the
// sizes and counts that it finds and checks no CRC, and a damaged file must not hang or misread.

import { hintFor, kindOf, SIGNATURE_BYTES } from '../bytes/signatures.js'
import { littleEndianUint, startOf, type ByteSource } from '../bytes/source.js'
import { show } from '../check/show.js'

/** The upper half of code page 437, which ZIP uses where it does not use UTF-8. */
const CP437 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0'

/** The name in the encoding that the member's flag states, as NumPy reads it. */
const memberName = (bytes: Uint8Array, isUtf8: boolean): string =>
  isUtf8
    ? new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes)
    : Array.from(bytes, (byte) => CP437[byte - 0x80] ?? String.fromCharCode(byte)).join('')

/** What the directory claims of a member. */
export interface Member {
  readonly name: string
  /** After inflating. */
  readonly size: number
  readonly packedSize: number
  readonly crc: number
  readonly isStored: boolean
  /** Checks the claims as far as the member's own record can, and gives where its bytes start. */
  readonly locate: () => number
}

export const SIGNATURE = {
  local: 0x04034b50,
  central: 0x02014b50,
  end: 0x06054b50,
  locator64: 0x07064b50,
  end64: 0x06064b50,
}
const BYTES = { local: 30, central: 46, end: 22, locator64: 20, end64: 56 }
const MAX_COMMENT_BYTES = 0xffff
export const IN_ZIP64 = 0xffffffff
export const HAS_UTF8_NAME = 0x800
export const STORED = 0
export const DEFLATED = 8
/** Deflate cannot shrink anything by more. */
const MAX_RATIO = 1032

export const damaged = (fn: string, why: string, cause?: unknown): RangeError =>
  new RangeError(`${fn}: the archive is damaged: ${why}`, { cause })

const pastEnd = (fn: string): RangeError => damaged(fn, 'a record reaches past its end')

/** A stretch of the archive, in memory. Positions in it count from its own start. */
class Stretch {
  private readonly bytes: Uint8Array

  constructor(
    private readonly fn: string,
    source: ByteSource,
    private readonly start: number,
    length: number,
  ) {
    if (start + length > source.size) throw pastEnd(fn)
    this.bytes = source.read(start, length)
  }

  range(at: number, length: number): Uint8Array {
    if (at + length > this.bytes.byteLength) throw pastEnd(this.fn)
    return this.bytes.subarray(at, at + length)
  }

  uint(at: number, size: 1 | 2 | 4 | 8): number {
    return littleEndianUint(this.range(at, size))
  }

  has(at: number, record: keyof typeof SIGNATURE): boolean {
    return at >= 0 && this.bytes[at] === 0x50 && this.uint(at, 4) === SIGNATURE[record]
  }

  expect(at: number, record: keyof typeof SIGNATURE): this {
    if (this.has(at, record)) return this
    throw damaged(this.fn, `no record at byte ${this.start + at}`)
  }
}

const recordAt = (fn: string, source: ByteSource, at: number, kind: keyof typeof BYTES): Stretch =>
  new Stretch(fn, source, at, BYTES[kind]).expect(0, kind)

const startsAt = (fn: string, source: ByteSource, at: number, kind: keyof typeof BYTES): boolean =>
  at >= 0 && at + 4 <= source.size && new Stretch(fn, source, at, 4).has(0, kind)

/** What the end of an archive claims of its directory, and where that claim was found. */
type Claims = Record<'start' | 'size' | 'count' | 'position', number>

function findDirectory(fn: string, source: ByteSource): Claims {
  const length = Math.min(source.size, BYTES.locator64 + BYTES.end + MAX_COMMENT_BYTES)
  const tail = new Stretch(fn, source, source.size - length, length)
  for (let at = length - BYTES.end; at >= 0; at--) {
    if (!tail.has(at, 'end')) continue
    const end = source.size - length + at
    if (!tail.has(at - BYTES.locator64, 'locator64')) {
      const count = tail.uint(at + 10, 2)
      return { count, size: tail.uint(at + 12, 4), start: tail.uint(at + 16, 4), position: end }
    }
    const usual = end - BYTES.locator64 - BYTES.end64
    const position = startsAt(fn, source, usual, 'end64') ? usual : tail.uint(at - 12, 8)
    const end64 = recordAt(fn, source, position, 'end64')
    return { count: end64.uint(32, 8), size: end64.uint(40, 8), start: end64.uint(48, 8), position }
  }
  const start = startOf(source, SIGNATURE_BYTES)
  const hint = kindOf(start) === 'npz' ? '' : hintFor(start)
  throw new TypeError(
    `${fn}: the input is not .npz, or is truncated: it has no ZIP directory${hint}`,
  )
}

/** The values too large for their fields are in the ZIP64 extra field, in order. */
function widen(list: Stretch, fields: number[], extraStart: number, extraEnd: number): number[] {
  let at = extraStart
  while (at + 4 <= extraEnd && list.uint(at, 2) !== 1) at += 4 + list.uint(at + 2, 2)
  let next = at + 4
  return fields.map((value) =>
    value === IN_ZIP64 && at < extraEnd ? list.uint((next += 8) - 8, 8) : value,
  )
}

function readEntry(
  fn: string,
  source: ByteSource,
  origin: number,
  list: Stretch,
  at: number,
): [Member, number] {
  const rawName = list.expect(at, 'central').range(at + BYTES.central, list.uint(at + 28, 2))
  const flags = list.uint(at + 8, 2)
  const name = memberName(rawName, (flags & HAS_UTF8_NAME) !== 0)
  const extraStart = at + BYTES.central + rawName.length
  const extraEnd = extraStart + list.uint(at + 30, 2)
  const fields = [24, 20, 42].map((field) => list.uint(at + field, 4))
  const [size, packedSize, offset] = widen(list, fields, extraStart, extraEnd)
  const localStart = origin + offset
  const method = list.uint(at + 10, 2)
  const isEncrypted = (flags & 1) === 1
  const isStored = method === STORED

  function locate(): number {
    if (isEncrypted || (!isStored && method !== DEFLATED)) {
      const how = isEncrypted ? 'encrypted' : `compressed with ZIP method ${method}`
      throw new TypeError(
        `${fn}: ${show(name)} is ${how}; save it again with numpy.savez_compressed`,
      )
    }
    const local = recordAt(fn, source, localStart, 'local')
    const [nameStart, nameBytes] = [localStart + BYTES.local, local.uint(26, 2)]
    const localName = new Stretch(fn, source, nameStart, nameBytes).range(0, nameBytes)
    if (localName.join() !== rawName.join()) throw damaged(fn, `${show(name)} has two names`)
    const start = nameStart + nameBytes + local.uint(28, 2)
    if (start + packedSize > source.size) throw pastEnd(fn)
    if (isStored ? size === packedSize : size <= packedSize * MAX_RATIO) return start
    throw damaged(fn, `${show(name)} cannot hold ${size} bytes`)
  }
  const member = { name, size, packedSize, crc: list.uint(at + 16, 4), isStored, locate }
  return [member, extraEnd + list.uint(at + 32, 2)]
}

/** The members of an archive. Only its directory is read. */
export function listMembers(fn: string, source: ByteSource): Member[] {
  const { start: stated, size, count, position } = findDirectory(fn, source)
  // Positions count from the start of the archive, which may follow another one in the same file.
  const isLater = position - size > stated && startsAt(fn, source, position - size, 'central')
  const start = isLater ? position - size : stated
  // A damaged start is found out before room is made for all that the size claims.
  if (size > 0) recordAt(fn, source, start, 'central')
  const list = new Stretch(fn, source, start, size)
  const members = []
  for (let at = 0; at < size;) {
    const [member, next] = readEntry(fn, source, start - stated, list, at)
    members.push(member)
    at = next
  }
  if (members.length === count) return members
  throw damaged(fn, `it claims ${count} members and lists ${members.length}`)
}

// Writes a ZIP archive of any size as blocks. fflate's writers lack ZIP64, and so stop at 4 GB.

import type { Block, Encoded } from '../bytes/pieces.js'
import { slicesOf } from '../bytes/source.js'
import { show } from '../check/show.js'
import { crcOf } from './extract.js'
import { DEFLATED, HAS_UTF8_NAME, IN_ZIP64, SIGNATURE, STORED } from './zip.js'

/** Bytes in turn. Each chunk is valid until the next. */
type Chunks = Iterable<Uint8Array>

export type NewMember = Encoded & { readonly name: string }

/** Turns bytes into one raw deflate stream. */
export type Deflater = (chunks: Chunks) => Chunks

/** What the records of a member say. */
interface Entry {
  readonly name: Uint8Array
  readonly method: number
  readonly size: number
  readonly start: number
  readonly crc: number
  readonly packedSize: number
}

/** A little-endian integer, as its value and its width in bytes. */
type Field = readonly [value: number, bytes: 2 | 4 | 8]

/** From here on a size or a position needs ZIP64, with room for what deflate may add. */
const LARGE = 4e9
const MAX_UINT16 = 0xffff
const VERSION = { plain: 20, zip64: 45 }
/** 2 January 1980, so that equal arrays give equal bytes. */
const TIME_AND_DATE = (1 * 32 + 2) * 2 ** 16
/** No block is larger, so that a writer can stop soon after it is told to. */
const STEP_BYTES = 2 ** 20

/** Records are small, so they are plain lists of bytes. */
const pack = (...fields: readonly Field[]): number[] =>
  fields.flatMap(([value, length]) =>
    Array.from({ length }, (_, k) => Math.floor(value / 256 ** k) % 256),
  )

/** The ZIP64 extra field, unless there are no `values` for it. */
const extraOf = (values: readonly number[]): number[] =>
  values.length === 0
    ? []
    : pack([1, 2], [8 * values.length, 2], ...values.map((value): Field => [value, 8]))

/** The fields that the two records of a member share. With `extra`, the sizes are in there. */
function sharedFields({ name, method, crc, size, packedSize }: Entry, extra: number[]): Field[] {
  const isLarge = extra.length > 0
  return [
    [isLarge ? VERSION.zip64 : VERSION.plain, 2],
    [HAS_UTF8_NAME, 2],
    [method, 2],
    [TIME_AND_DATE, 4],
    [crc, 4],
    [isLarge ? IN_ZIP64 : packedSize, 4],
    [isLarge ? IN_ZIP64 : size, 4],
    [name.length, 2],
    [extra.length, 2],
  ]
}

function localRecord(entry: Entry): number[] {
  const extra = extraOf(entry.size < LARGE ? [] : [entry.size, entry.packedSize])
  const fields = pack([SIGNATURE.local, 4], ...sharedFields(entry, extra))
  return [...fields, ...entry.name, ...extra]
}

function centralRecord(entry: Entry): number[] {
  const { name, size, packedSize, start } = entry
  const isLarge = Math.max(size, start) >= LARGE
  const extra = extraOf(isLarge ? [size, packedSize, start] : [])
  const fields = pack([SIGNATURE.central, 4], [VERSION.zip64, 2], ...sharedFields(entry, extra))
  // No comment, disk number or attributes.
  const rest = pack([0, 2], [0, 8], [isLarge ? IN_ZIP64 : start, 4])
  return [...fields, ...rest, ...name, ...extra]
}

/** The records after a directory of `size` bytes at `start`. */
function endRecords(count: number, start: number, size: number): number[] {
  const isLarge = count >= MAX_UINT16 || start + size >= LARGE
  const short: Field = [Math.min(count, MAX_UINT16), 2]
  const place = [size, start].map((value): Field => [isLarge ? IN_ZIP64 : value, 4])
  const end = pack([SIGNATURE.end, 4], [0, 4], short, short, ...place, [0, 2])
  if (!isLarge) return end
  const version: Field = [VERSION.zip64, 2]
  const wide = [0, count, count, size, start].map((value): Field => [value, 8])
  const end64 = pack([SIGNATURE.end64, 4], [44, 8], version, version, ...wide)
  const locator = pack([SIGNATURE.locator64, 4], [0, 4], [start + size, 8], [1, 4])
  return [...end64, ...locator, ...end]
}

/** Without `deflate`, the members are stored. */
export function* zipBlocks(
  fn: string,
  members: readonly NewMember[],
  deflate?: Deflater,
): Generator<Block> {
  const method = deflate ? DEFLATED : STORED
  const records: number[][] = []
  let start = 0
  for (const member of members) {
    const name = new TextEncoder().encode(member.name)
    if (name.length > MAX_UINT16) {
      throw new RangeError(`${fn}: the name ${show(member.name)} is past ${MAX_UINT16} bytes`)
    }
    const entry = { name, method, start, size: member.byteLength, crc: 0, packedSize: 0 }
    function* summed(): Generator<Uint8Array> {
      for (const bytes of member.chunks()) {
        entry.crc = crcOf(bytes, entry.crc)
        yield* slicesOf(bytes, STEP_BYTES)
      }
    }
    start += localRecord(entry).length
    for (const bytes of deflate ? deflate(summed()) : summed()) {
      yield { bytes, position: start + entry.packedSize }
      entry.packedSize += bytes.byteLength
    }
    // The local record comes last, when the checksum and the packed size are known.
    yield { bytes: Uint8Array.from(localRecord(entry)), position: entry.start }
    records.push(centralRecord(entry))
    start += entry.packedSize
  }
  const directory = records.flat()
  const end = endRecords(records.length, start, directory.length)
  yield { bytes: Uint8Array.from(directory.concat(end)), position: start }
}

// A .npy file is a magic string, a version, the length of the header, the header, and the elements.

import type { ByteReader } from '../bytes/chunks.js'
import { dataBytesOf, type Header } from '../bytes/readArray.js'
import { hasMagic, hintFor, MAGIC } from '../bytes/signatures.js'
import { littleEndianUint, startOf, truncated, type ByteSource } from '../bytes/source.js'
import { textOf } from '../bytes/strings.js'
import { mustBe } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { checkShape, type Order, type Shape } from '../layout/shape.js'
import { parseDescr } from './descr.js'
import { chooseFormat, type ReadNpyOptions } from './options.js'
import type { TimeReading } from './times.js'
import { parseLiteral } from './literal.js'

const MAX_HEADER_BYTES = 2 ** 20
const KEYS = ['descr', 'fortran_order', 'shape']

/** Enough bytes for {@link headerLength} in any version. No valid file is shorter. */
const PRELUDE_BYTES = 12

const textStart = (bytes: Uint8Array): number => (bytes[6] === 1 ? 10 : 12)

/** The number of bytes before the elements, from the first {@link PRELUDE_BYTES}. */
function headerLength(fn: string, bytes: Uint8Array): number {
  if (!hasMagic(bytes)) {
    throw new TypeError(
      `${fn}: the input is not .npy, as it does not start with \\x93NUMPY${hintFor(bytes)}`,
    )
  }
  if (bytes.byteLength < PRELUDE_BYTES)
    throw truncated(fn, 'the header', PRELUDE_BYTES, bytes.byteLength)
  if (bytes[6] < 1 || bytes[6] > 3 || bytes[7] !== 0) {
    throw new RangeError(`${fn}: .npy version ${bytes[6]}.${bytes[7]} is not 1.0, 2.0 or 3.0`)
  }
  const length = littleEndianUint(bytes.subarray(8, textStart(bytes)))
  if (length <= MAX_HEADER_BYTES) return textStart(bytes) + length
  throw new RangeError(`${fn}: the header claims ${length} bytes; the limit is ${MAX_HEADER_BYTES}`)
}

/** The header at the start of `bytes`, whether or not its items can be read. */
export function statedHeader(fn: string, bytes: Uint8Array, reading: TimeReading = {}): Header {
  const dataStart = headerLength(fn, bytes)
  if (bytes.byteLength < dataStart) throw truncated(fn, 'the header', dataStart, bytes.byteLength)
  // Version 3 is UTF-8, and the others are Latin-1.
  const raw = bytes.slice(textStart(bytes), dataStart)
  const fields = parseLiteral(fn, bytes[6] === 3 ? new TextDecoder().decode(raw) : textOf(raw))
  const found = isPlainObject(fields) ? Object.keys(fields).sort() : fields
  if (!isPlainObject(fields) || String(found) !== String(KEYS)) {
    throw new TypeError(mustBe(fn, 'the keys of the header', KEYS.join(', '), found))
  }
  const fortran = fields.fortran_order
  if (typeof fortran !== 'boolean') {
    throw new TypeError(mustBe(fn, 'fortran_order', 'True or False', fortran))
  }
  const format = parseDescr(fn, fields.descr, reading)
  const shape = checkShape(fn, fields.shape)
  return { format, shape, order: fortran ? 'column-major' : 'row-major', dataStart }
}

/** The header at the start of `bytes`, with the format that the options ask for. */
export function parseHeader(fn: string, bytes: Uint8Array, options: ReadNpyOptions): Header {
  const header = statedHeader(fn, bytes, options)
  const format = chooseFormat(fn, header.format, options)
  checkShape(fn, [...header.shape, ...format.inner])
  return { ...header, format }
}

/** Refuses a header that claims more than an input of `totalBytes` has. */
export function checkSize(fn: string, header: Header, totalBytes: number): Header {
  const found = totalBytes - header.dataStart
  if (found >= dataBytesOf(header)) return header
  throw truncated(fn, `shape ${show(header.shape)}`, dataBytesOf(header), found)
}

/** The header of a whole file, checked against its size. */
export function readHeader(fn: string, source: ByteSource, options: ReadNpyOptions): Header {
  const length = Math.max(headerLength(fn, startOf(source, PRELUDE_BYTES)), PRELUDE_BYTES)
  return checkSize(fn, parseHeader(fn, startOf(source, length), options), source.size)
}

/** Takes the header from the start of a stream. */
export async function headerBytes(fn: string, reader: ByteReader): Promise<Uint8Array> {
  const prelude = await reader.read(PRELUDE_BYTES)
  const more = await reader.read(Math.max(headerLength(fn, prelude) - PRELUDE_BYTES, 0))
  return Uint8Array.from([...prelude, ...more])
}

/**
 * The length of the headers that we write. It depends on the rank alone, so a writer can leave room
 * before it knows the shape. A size has at most 16 digits, and the elements start on a multiple of 64.
 */
export const headerRoom = (ndims: number): number => Math.ceil((74 + 18 * ndims) / 64) * 64

/** A version 1.0 header, which every NumPy reads. */
export function encodeHeader(descr: string, shape: Shape, order: Order): Uint8Array {
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(', ')
  const fortran = order === 'column-major' ? 'True' : 'False'
  const length = headerRoom(shape.length) - 10
  const text = `{'descr': '${descr}', 'fortran_order': ${fortran}, 'shape': (${sizes}), }`
  const padded = new TextEncoder().encode(`${text.padEnd(length - 1)}\n`)
  const magic = Array.from(MAGIC, (character) => character.charCodeAt(0))
  return Uint8Array.of(...magic, 1, 0, length % 256, Math.floor(length / 256), ...padded)
}

// A .npy file is a magic string, a version, the length of the header, the header, and the elements.

import { packed } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { checkShape, sizeOf, type Order, type Shape } from '../layout/shape.js'
import { decodeElements, littleEndianUint, parseDescr, type Format } from './format.js'
import { parseLiteral } from './literal.js'

export interface Header extends Format {
  readonly shape: Shape
  readonly order: Order
  /** Where the elements start. */
  readonly dataStart: number
  readonly dataBytes: number
}

const MAGIC = [0x93, ...new TextEncoder().encode('NUMPY')]
const MAX_HEADER_BYTES = 2 ** 20
const KEYS = ['descr', 'fortran_order', 'shape']

/** Enough bytes for {@link headerLength} in any version. No valid file is shorter. */
export const PRELUDE_BYTES = 12

export const hasMagic = (bytes: Uint8Array): boolean => MAGIC.every((byte, i) => bytes[i] === byte)

export const truncated = (fn: string, part: string, needed: number, found: number): RangeError =>
  new RangeError(`${fn}: the input is truncated: ${part} needs ${needed} bytes, found ${found}`)

const textStart = (bytes: Uint8Array): number => (bytes[6] === 1 ? 10 : 12)

/** The number of bytes before the elements, from the first {@link PRELUDE_BYTES}. */
export function headerLength(fn: string, bytes: Uint8Array): number {
  if (!hasMagic(bytes)) {
    const hint = bytes[0] === 0x50 && bytes[1] === 0x4b ? '; it looks like .npz' : ''
    throw new TypeError(`${fn}: the input is not .npy, as it does not start with \\x93NUMPY${hint}`)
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

/** Reads the header at the start of `bytes`. */
export function parseHeader(fn: string, bytes: Uint8Array): Header {
  const dataStart = headerLength(fn, bytes)
  if (bytes.byteLength < dataStart) throw truncated(fn, 'the header', dataStart, bytes.byteLength)
  // Only field names go beyond ASCII, and those only ever reach an error message.
  const text = new TextDecoder().decode(bytes.slice(textStart(bytes), dataStart))
  const fields = parseLiteral(fn, text)
  if (!(fields instanceof Map) || fields.size !== 3 || !KEYS.every((key) => fields.has(key))) {
    const found = fields instanceof Map ? [...fields.keys()] : fields
    throw new TypeError(mustBe(fn, 'the keys of the header', KEYS.join(', '), found))
  }
  const fortran = fields.get('fortran_order')
  if (typeof fortran !== 'boolean') {
    throw new TypeError(mustBe(fn, 'fortran_order', 'True or False', fortran))
  }
  const format = parseDescr(fn, fields.get('descr')!)
  const shape = checkShape(fn, fields.get('shape'))
  const order = fortran ? 'column-major' : 'row-major'
  return { ...format, shape, order, dataStart, dataBytes: sizeOf(shape) * format.itemBytes }
}

/** Refuses a header that claims more than an input of `totalBytes` has. */
export function checkSize(fn: string, header: Header, totalBytes: number): void {
  const found = totalBytes - header.dataStart
  if (found < header.dataBytes)
    throw truncated(fn, `shape ${show(header.shape)}`, header.dataBytes, found)
}

/** The array in `bytes`, which it takes over. */
export const arrayFrom = (
  fn: string,
  header: Header,
  bytes: Uint8Array,
  shape: Shape = header.shape,
): NdArray => packed(header.dtype, decodeElements(fn, header, bytes), shape, header.order)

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
  return Uint8Array.of(...MAGIC, 1, 0, length % 256, Math.floor(length / 256), ...padded)
}

// How the items of a file are stored. Every reader turns bytes into elements through a `Format`.

import { bufferOver, isBulk, isTypedArray, read } from '../dtype/buffer.js'
import type { Accessor, DataBuffer, Indexed } from '../dtype/buffer.js'
import { decodeRun } from '../dtype/decodeRun.js'
import { PackedBuffer } from '../dtype/packed.js'
import { infoOf, type DType, type Kind } from '../dtype/table.js'
import { sizeOf, type Shape } from '../layout/shape.js'

/** An item is what one subscript of the file's shape holds: an element, or a small array of them. */
export interface Format {
  readonly dtype: DType
  readonly itemBytes: number
  /** The dimensions of one item, in row-major order. */
  readonly inner: Shape
  /** How many values one item becomes in a record, its lists and objects included. */
  readonly weight: number
  /** The elements of `count` items. It may keep and change `bytes`, which start a multiple of 8 in. */
  readonly decode: (bytes: Uint8Array, count: number) => DataBuffer
  /** If `decode` gives a buffer of narrower numbers, from which those of the dtype can be read. */
  readonly isWidened?: boolean
  /** If the elements stand for times, however they are read. */
  readonly time?: 'datetime' | 'timedelta'
  /** If the elements are records. */
  readonly fields?: readonly Field[]
  /** Why the items cannot be read. Their size is still known, so other fields beside them can be. */
  readonly refusal?: string
}

export interface Field {
  readonly name: string
  /** NumPy's second name for a field. */
  readonly title: unknown
  readonly format: Format
  /** The field's own bytes, packed, out of those of `count` records. */
  readonly cut: (bytes: Uint8Array, count: number) => Uint8Array
}

export const NATIVE_ORDER = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? '<' : '>'

const LETTERS: Partial<Record<Kind, string>> = {
  bool: 'b',
  int: 'i',
  uint: 'u',
  float: 'f',
  complex: 'c',
  binary: 'u',
}

export const codeOf = (dtype: DType): string =>
  `${LETTERS[infoOf(dtype).kind]}${infoOf(dtype).bytes}`

export const descrOf = (dtype: DType): string =>
  `${infoOf(dtype).bytes === 1 ? '|' : NATIVE_ORDER}${codeOf(dtype)}`

function swapBytes(bytes: Uint8Array, unit: number): void {
  for (let start = 0; start < bytes.byteLength; start += unit) {
    for (let low = start, high = start + unit - 1; low < high; low++, high--) {
      const byte = bytes[low]
      bytes[low] = bytes[high]
      bytes[high] = byte
    }
  }
}

/** Items of one element each. */
export const scalarFormat = (
  dtype: DType,
  itemBytes: number,
  decode: Format['decode'],
): Format => ({ dtype, itemBytes, inner: [], weight: 1, decode })

/** Elements of any dtype but `generic`. `isForeign` says that their byte order is not ours. */
export function numberFormat(dtype: DType, isForeign: boolean): Format {
  const unit = infoOf(dtype).Storage!.BYTES_PER_ELEMENT
  return scalarFormat(dtype, infoOf(dtype).bytes, (bytes) => {
    if (isForeign && unit > 1) swapBytes(bytes, unit)
    return bufferOver(dtype, bytes)
  })
}

export const refusedFormat = (itemBytes: number, refusal: string): Format => ({
  ...scalarFormat('generic', itemBytes, () => {
    throw new TypeError(refusal)
  }),
  refusal,
})

/** The most values that a generic array is read into, or written from. Each costs heap. */
export const MAX_VALUES = 2 ** 25

/** Refuses to make `count` items at once if they could use up the heap, which ends the process. */
export function checkWeight(fn: string, { dtype, weight }: Format, count: number): void {
  if (dtype !== 'generic' || count * weight <= MAX_VALUES) return
  throw new RangeError(
    `${fn}: ${count * weight} values are past the limit of ${MAX_VALUES} for a generic array; ` +
      'read one { field }, or a part at a time with openNpy or streamNpy',
  )
}

/** Items that are each an array of `format`'s. */
export const repeated = (format: Format, shape: Shape): Format => ({
  ...format,
  itemBytes: sizeOf(shape) * format.itemBytes,
  inner: [...shape, ...format.inner],
  weight: shape.reduceRight((weight, size) => 1 + size * weight, format.weight),
  decode: (bytes, count) => format.decode(bytes, count * sizeOf(shape)),
})

/**
 * A buffer that makes each element when it is asked for. So a cached page costs no more than its
 * bytes, and a caller who changes a `Date` or a record changes no later read.
 */
export const onDemand = (length: number, get: (index: number) => unknown): Accessor<unknown> => ({
  length,
  get,
  set() {},
})

/** Copies `count` decoded elements, from `start` on, to `target` from `at` on. */
export function copyDecoded(
  data: DataBuffer,
  start: number,
  count: number,
  target: Indexed<unknown>,
  at: number,
): void {
  if (isTypedArray(data) && isTypedArray(target)) {
    target.set(data.subarray(start, start + count) as never, at)
  } else if (data instanceof PackedBuffer) decodeRun(data, start, count, target, at)
  else if (isBulk(data)) data.readRun(start, count, target, at)
  else for (let i = 0; i < count; i++) target[at + i] = read(data, start + i)
}

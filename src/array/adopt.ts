import { isObject, mustBe } from '../check/rules.js'
import { showArray } from '../check/show.js'
import { bufferOver, dtypeOfBuffer, hasMemory, isAccessor, isBuffer } from '../dtype/buffer.js'
import { isTypedArray, type Accessor } from '../dtype/buffer.js'
import { DTYPE, dtypeName, type DType } from '../dtype/table.js'
import { checkShape, packedLayout } from '../layout/shape.js'
import { checkedRecord, isRecord } from './record.js'
import type { ArrayInput, AsNdArray, NdArray } from './types.js'

type Foreign = Readonly<Record<string, unknown>>

/** Whether a function on arrays should take this for its array rather than for its options. */
export const isArrayInput = (value: unknown): value is ArrayInput =>
  isRecord(value) || (isObject(value) && 'data' in value && 'shape' in value)

const toList = (value: unknown): unknown => (isTypedArray(value) ? [...value] : value)

function shapeOf({ shape, dims, data, width, height }: Foreign): unknown {
  const isImage = typeof width === 'number' && typeof height === 'number' && isTypedArray(data)
  return toList(shape ?? dims) ?? (isImage ? [height, width, 4] : undefined)
}

/** npyjs gives NumPy's codes, and these do not show in the class of the buffer. */
const NUMPY_CODES = new Map<unknown, DType>([
  ['b1', 'bool'],
  ['c8', 'complex64'],
  ['c16', 'complex128'],
])

/** The dtype that the foreign array states in our terms, or else the one that its buffer implies. */
function dtypeOf(x: Foreign, data: unknown): unknown {
  // An ONNX type that we lack, such as int4, must be refused: its bytes are not its elements.
  if ('dims' in x && typeof x.type === 'string') return x.type === 'string' ? 'generic' : x.type
  const stated = dtypeName(x.dtype)
  const implied = isBuffer(data) ? dtypeOfBuffer(data) : undefined
  if (stated === 'f2' && implied === 'uint16') return 'float16'
  return DTYPE.is(stated) ? stated : (NUMPY_CODES.get(stated) ?? implied ?? 'generic')
}

function bufferOf({ data, stride }: Foreign): unknown {
  // A structured clone of a packed buffer has lost its class and kept its storage.
  if (!isBuffer(data)) return isObject(data) ? (data.storage ?? data) : data
  if (stride === undefined || !isAccessor(data) || dtypeOfBuffer(data)) return data
  // What is left is an accessor of scijs or zarrita, whose `set` takes the index first.
  if (hasMemory(data) && typeof data.get(0) === 'boolean') return bufferOver('bool', data)
  const swapped: Accessor<unknown> = {
    length: data.length,
    get: (index) => data.get(index),
    set: (value, index) => data.set(index, value as number),
  }
  return swapped
}

function fromForeign(fn: string, x: Foreign, givenShape: unknown): NdArray {
  const shape = checkShape(fn, givenShape)
  const data = bufferOf(x)
  const order = x.order === 'column-major' || x.fortranOrder === true ? 'column-major' : 'row-major'
  const strides = toList(x.strides ?? x.stride) ?? packedLayout(shape, order).strides
  return checkedRecord(
    fn,
    { dtype: dtypeOf(x, data), data, shape, strides, offset: x.offset ?? 0, order },
    {
      readonly: isObject(x.flags) && x.flags.READONLY === true,
      // stdlib has no public way to read an array's modes.
      mode: x.mode ?? x._mode,
      submode: x.submode ?? x._submode,
      codegen: x.codegen,
    },
  )
}

/** The record for an argument of `fn`. */
export function adopt(fn: string, x: unknown, name: string = 'the array'): NdArray {
  if (isRecord(x)) {
    if (x.data.length > 0 || x.length === 0) return x
    throw new TypeError(`${fn}: the buffer of ${showArray(x)} has been detached or emptied`)
  }
  const shape = isObject(x) && 'data' in x ? shapeOf(x) : undefined
  if (shape !== undefined) return fromForeign(fn, x as Foreign, shape)
  throw new TypeError(mustBe(fn, name, 'an ndarray (array() makes one from plain data)', x))
}

/** The records for a list of arrays, which must not be empty. */
export function adoptAll(fn: string, arrays: unknown): NdArray[] {
  if (!Array.isArray(arrays) || arrays.length === 0) {
    throw new TypeError(mustBe(fn, 'arrays', 'a list of one or more ndarrays', arrays))
  }
  return Array.from(arrays, (x, i) => adopt(fn, x, `array ${i}`))
}

type Adoptable = { readonly data: object } & (
  | { readonly shape: ArrayLike<number> }
  | { readonly dims: ArrayLike<number> }
  | { readonly width: number; readonly height: number }
)

/**
 * Adopts another library's array without copying: stdlib, scijs `ndarray`, a zarrita chunk, an
 * npyjs result, an ONNX Runtime tensor, `ImageData`, or a structured clone of ours.
 *
 * @example
 * const tensor = { type: 'float32', data: Float32Array.of(1, 2, 3, 4), dims: [2, 2] }
 * toNested(asArray(tensor)) // => [[1, 2], [3, 4]]
 */
export const asArray = <X extends Adoptable>(
  foreign: X,
): AsNdArray<X extends { readonly type: infer D } ? X & { readonly dtype: D } : X> =>
  adopt('asArray', foreign) as never

import { isObject, mustBe } from '../check/rules.js'
import { dtypeOfBuffer, isBuffer, isTypedArray } from '../dtype/buffer.js'
import { checkDType, type DType } from '../dtype/table.js'
import { checkShape, packedLayout } from '../layout/shape.js'
import { adopt, toList, type Foreign } from './adopt.js'
import { isRecord } from './record.js'
import type { AsNdArray } from './types.js'

/** npyjs gives NumPy's codes, and these do not show in the class of the buffer. */
const NUMPY_CODES = new Map<unknown, DType>([
  ['b1', 'bool'],
  ['c8', 'complex64'],
  ['c16', 'complex128'],
])

function shapeOf({ shape, dims, data, width, height }: Foreign): unknown {
  const isImage = typeof width === 'number' && typeof height === 'number' && isTypedArray(data)
  return toList(shape ?? dims) ?? (isImage ? [height, width, 4] : undefined)
}

function dtypeOf({ dtype, type, dims, data }: Foreign): unknown {
  if (dims && typeof type === 'string') {
    // An ONNX type that we lack, such as int4, must be refused: its bytes are not its elements.
    return type === 'string' ? 'generic' : checkDType('asArray', type, 'the type of a tensor')
  }
  const isHalf = dtype === 'f2' && isBuffer(data) && dtypeOfBuffer(data) === 'uint16'
  return isHalf ? 'float16' : (NUMPY_CODES.get(dtype) ?? dtype)
}

/** Describes an array from any source as stdlib or scijs would. */
function strided(x: Foreign, shape: readonly number[]): Foreign {
  // A structured clone of a packed buffer has lost its class and kept its storage.
  const data = isObject(x.data) && !isBuffer(x.data) ? (x.data.storage ?? x.data) : x.data
  if ('strides' in x || 'stride' in x) return data === x.data ? x : { ...x, data }
  const order = x.fortranOrder === true ? 'column-major' : 'row-major'
  return { dtype: dtypeOf(x), data, order, ...packedLayout(shape, order) }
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
export function asArray<X extends Adoptable>(
  foreign: X,
): AsNdArray<X extends { readonly type: infer D } ? X & { readonly dtype: D } : X>
export function asArray(x: unknown): unknown {
  if (isRecord(x)) return x
  const shape = isObject(x) && 'data' in x ? shapeOf(x) : undefined
  if (shape !== undefined)
    return adopt('asArray', strided(x as Foreign, checkShape('asArray', shape)))
  throw new TypeError(mustBe('asArray', 'the array', 'an object with data and a shape', x))
}

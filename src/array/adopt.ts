import { isObject, mustBe } from '../check/rules.js'
import { showArray } from '../check/show.js'
import { dtypeOfBuffer, isBuffer, isTypedArray } from '../dtype/buffer.js'
import { DTYPE, dtypeName } from '../dtype/table.js'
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

/** The dtype that the foreign array states in our terms, or else the one that its buffer implies. */
function dtypeOf({ dtype, type }: Foreign, data: unknown): unknown {
  const stated = dtypeName(dtype ?? type)
  const implied = isBuffer(data) ? dtypeOfBuffer(data) : undefined
  // npyjs gives NumPy's codes, and these three do not show in the class of the buffer.
  const coded = { b1: 'bool', c8: 'complex64', c16: 'complex128' }[String(stated)]
  if (coded !== undefined) return coded
  if (stated === 'f2' && implied === 'uint16') return 'float16'
  // ONNX Runtime has types such as int4, whose bytes are not their elements.
  if (dtype === undefined && typeof type === 'string' && type !== 'string') return type
  return DTYPE.is(stated) && stated !== 'generic' ? stated : (implied ?? 'generic')
}

function fromForeign(fn: string, x: Foreign, givenShape: unknown): NdArray {
  const shape = checkShape(fn, givenShape)
  // A structured clone of a packed buffer has lost its class and kept its storage.
  const data = isObject(x.data) && !isBuffer(x.data) ? (x.data.storage ?? x.data) : x.data
  const order = x.order === 'column-major' || x.fortranOrder === true ? 'column-major' : 'row-major'
  const strides = toList(x.strides ?? x.stride) ?? packedLayout(shape, order).strides
  const dtype = dtypeName(x.dtype) === 'generic' && 'strides' in x ? 'generic' : dtypeOf(x, data)
  return checkedRecord(
    fn,
    { dtype, data, shape, strides, offset: x.offset ?? 0, order },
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

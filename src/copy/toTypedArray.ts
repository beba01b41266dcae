import { formOf, isReadonly } from '../array/record.js'
import type { DTypeIn, NdArray } from '../array/types.js'
import { dual, type Bare, type Result } from '../call/dual.js'
import { checkOptions } from '../check/rules.js'
import { dtypeOfBuffer, hasMemory, isBulk, isTypedArray, type Memory } from '../dtype/buffer.js'
import { PackedBuffer, type TypedArray } from '../dtype/packed.js'
import { infoOf } from '../dtype/table.js'
import { ORDER, packedLayout, type Order } from '../layout/shape.js'
import { copyOf } from './copy.js'
import { readCopy } from './staging.js'

const FN = 'toTypedArray'

interface TypedArrays {
  float64: Float64Array
  float32: Float32Array
  float16: Uint16Array
  int64: BigInt64Array
  int32: Int32Array
  int16: Int16Array
  int8: Int8Array
  uint64: BigUint64Array
  uint32: Uint32Array
  uint16: Uint16Array
  uint8: Uint8Array
  /** Over an `ArrayBuffer`, as `ImageData` demands, in words that older compilers know too. */
  uint8c: ReturnType<Uint8ClampedArray['slice']>
  bool: Uint8Array
  complex128: Float64Array
  complex64: Float32Array
  generic: never
  binary: Uint8Array
}

interface ToTypedArray extends Result {
  readonly type: TypedArrays[DTypeIn<this['input']>]
}

/** The memory of `x`, if its elements lie there side by side in `order`. */
function packedMemory(x: NdArray, order: Order): Memory | undefined {
  const { data } = x
  const { shape, strides } = formOf(x)
  if (x.length === 0 || !hasMemory(data)) return undefined
  // The memory of an unknown accessor may hold anything.
  if (!isTypedArray(data) && dtypeOfBuffer(data) !== x.dtype) return undefined
  const wanted = packedLayout(shape, order).strides
  return shape.every((size, dim) => size === 1 || strides[dim] === wanted[dim]) ? data : undefined
}

function typedArrayOf(x: NdArray, order: Order): TypedArray {
  const { dtype, data, length } = x
  const { Storage, bytes } = infoOf(dtype)
  if (!Storage) {
    throw new TypeError(`${FN}: no typed array holds dtype ${dtype}; cast it, or use toNested`)
  }
  const over = ({ buffer, byteOffset }: Memory, offset: number): TypedArray =>
    new Storage(buffer, byteOffset + offset * bytes, (length * bytes) / Storage.BYTES_PER_ELEMENT)
  const memory = isReadonly(x) ? undefined : packedMemory(x, order)
  if (memory)
    return data instanceof Storage && data.length === length ? data : over(memory, x.offset)
  const copy = isBulk(data) ? readCopy(FN, x, order) : copyOf(FN, x, order)
  return (copy.data instanceof PackedBuffer ? copy.data.storage : copy.data) as TypedArray
}

/**
 * The elements side by side in `order` (default row-major). Where they already lie so and are
 * writable, the result shares their memory. `bool` gives bytes, `float16` its bits, and a complex dtype its real and
 * imaginary parts in turn.
 *
 * @example
 * toTypedArray(transpose(array([[1, 2], [3, 4]], { dtype: 'int8' }))) // => Int8Array(4) [1, 3, 2, 4]
 */
export const toTypedArray: Bare<{ readonly order?: Order }, ToTypedArray> = dual(FN, (options) => {
  const { order = 'row-major' } = checkOptions(FN, options, { order: ORDER })
  return (x) => typedArrayOf(x, order)
})

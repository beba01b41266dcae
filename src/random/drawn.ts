import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { isTypedArray, write } from '../dtype/buffer.js'
import type { NumberArray } from '../dtype/packed.js'
import type { DType } from '../dtype/table.js'
import { checkShape, type Shape } from '../layout/shape.js'

/** Values are drawn in whole words and pairs, so no draw straddles two blocks of this size. */
const BLOCK = 2 ** 12

/**
 * A new array, in row-major order, of the numbers that `fill` writes. It only ever meets a
 * `Float64Array`, so one loop serves every dtype.
 */
export function drawn(
  fn: string,
  shape: Shape,
  dtype: DType,
  fill: (block: Float64Array) => void,
): NdArray {
  const out = blank(fn, dtype, checkShape(fn, shape), 'row-major')
  const { data, length } = out
  const block =
    dtype === 'float64' ? (data as Float64Array) : new Float64Array(Math.min(length, BLOCK))
  for (let start = 0; start < length; start += block.length) {
    const part = start + block.length > length ? block.subarray(0, length - start) : block
    fill(part)
    if (!isTypedArray(data)) part.forEach((value, i) => write(data, start + i, value))
    else if (data !== part) (data as NumberArray).set(part, start)
  }
  return out
}

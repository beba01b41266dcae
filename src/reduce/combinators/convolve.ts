import { adopt } from '../../array/adopt.js'
import { layoutOf, view } from '../../array/record.js'
import type { ArrayOrList, DTypeOf, NdArray, NdArrayOf } from '../../array/types.js'
import type { MapExtras } from '../../call/dual.js'
import type { Explaining, Piped } from '../../call/explaining.js'
import { checkOptions } from '../../check/rules.js'
import { show } from '../../check/show.js'
import { copyAs } from '../../copy/copy.js'
import { provenNumeric } from '../../copy/numeric.js'
import { readCopy } from '../../copy/staging.js'
import { isBulk, isTypedArray } from '../../dtype/buffer.js'
import { commonDType } from '../../dtype/promotion.js'
import type { CommonWhen } from '../../dtype/promotionTypes.js'
import { infoOf, type OfKind } from '../../dtype/table.js'
import { allDims, offsetsOf, pickDims, sizeOf } from '../../layout/shape.js'
import { add, multiply } from '../../math/binaryFunctions.js'
import type { FloatedWhen } from '../../math/types.js'
import { matmul } from '../../matrix/matmul.js'
import { copyToMemory, isRun } from '../../select/arguments/inputs.js'
import { dualByCount } from '../../select/arguments/selector.js'
import { PAD_MODE } from '../../select/pad.js'
import { windowsOf, type Padding } from '../../select/windows.js'
import { flip } from '../../view/dimensions.js'
import { lazy } from '../../view/lazy.js'
import { reshape } from '../../view/shapes.js'
import { sum } from '../statistics/sum.js'

const FN = 'convolve'

/** From so many taps in a row on, a matrix product repays the pass that each such row takes. */
const MANY_TAPS = 5

function numeric(given: unknown, name?: string): NdArray {
  const x = adopt(FN, given, name)
  return x.dtype === 'generic' ? provenNumeric(FN, x) : x
}

/**
 * Each lane of weights along `dim`, the last that is longer than 1, times the matrices that have a
 * row for each of its taps. `all` is the windows of a packed array, so such a row is one run.
 */
function byProducts(all: NdArray, weights: NdArray, dim: number): NdArray {
  const [{ ndims }, taps] = [weights, weights.shape[dim]]
  const shape = all.shape.toSpliced(ndims, ndims)
  const matrices = {
    shape: [...shape.slice(0, dim), taps, sizeOf(shape.slice(dim))],
    strides: [...all.strides.slice(0, dim), all.strides[ndims + dim], 1],
  }
  const offsets = offsetsOf(pickDims(all, allDims(ndims + dim).slice(ndims)))
  let total: NdArray | undefined
  for (const [k, offset] of offsets.entries()) {
    const lane = view(weights, { shape: [taps], strides: [1], offset: k * taps })
    const part = matmul(lane, view(all, { ...matrices, offset: all.offset + offset }))
    total = total ? add.assign(total, part, total) : part
  }
  return reshape(total!, shape)
}

function convolved(x: NdArray, kernel: NdArray, options: Padding): NdArray {
  const { shape, ndims } = kernel
  const fits = ndims <= x.ndims && (options.pad || shape.every((size, dim) => size <= x.shape[dim]))
  if (!fits) {
    // Convolution is commutative, so SciPy takes the smaller of the two for the kernel.
    const isLarger = ndims === x.ndims && shape.every((size, dim) => size >= x.shape[dim])
    if (isLarger && x.length > 0) return convolved(kernel, x, options)
    throw new RangeError(
      `${FN}: a kernel of shape ${show(shape)} does not fit in the leading dimensions of shape ${show(x.shape)}`,
    )
  }
  const common = commonDType(FN, x.dtype, kernel.dtype)
  const dtype = ['float', 'complex'].includes(infoOf(common).kind) ? common : 'float64'
  const weights = copyToMemory(FN, flip(kernel), commonDType(FN, dtype, 'float64'))
  const dim = shape.findLastIndex((size) => size > 1)
  if (shape[dim] >= MANY_TAPS) {
    const isPacked =
      isRun(x) && x.order === 'row-major' && isTypedArray(x.data) && x.dtype !== 'binary'
    const all = windowsOf(FN, isPacked ? x : copyToMemory(FN, x, weights.dtype), shape, options)
    const result = byProducts(all, weights, dim)
    return result.dtype === dtype ? result : copyAs(FN, result, dtype)
  }
  // The result is as large, and the windows of a file may each lie on many pages.
  const all = windowsOf(FN, isBulk(x.data) ? readCopy(FN, x) : x, shape, options)
  const dims = allDims(all.ndims)
  const taps = dims.splice(ndims, ndims)
  const lanes = lazy(view(all, pickDims(layoutOf(all), [...dims, ...taps])))
  const last = taps.map((_, k) => k - ndims)
  return sum(multiply(lanes, weights), { dims: last, dtype: dtype as 'float64' })
}

type Convolved<X, K> = NdArrayOf<
  FloatedWhen<X, CommonWhen<X, DTypeOf<X>, DTypeOf<K>>, OfKind<'float' | 'complex'>>
>

/**
 * The convolution with a kernel that has the leading dimensions of the array, so a 2-D one blurs each
 * channel of an image. It is SciPy's `signal.convolve` in its `'valid'` mode, and with `pad` it has the
 * shape of the array. Integers give `float64`.
 *
 * @example
 * toNested(convolve(array([1, 2, 4, 8]), [1, -1])) // => [1, 2, 4]
 * toNested(convolve(array([1, 2, 4]), [1, 1, 1], { pad: 'edge' })) // => [4, 7, 10]
 */
export const convolve: Explaining<[kernel: ArrayOrList], Padding> & {
  <X extends ArrayOrList, K extends ArrayOrList>(
    x: X,
    kernel: K,
    options?: Padding,
  ): Convolved<X, K>
  <K extends ArrayOrList>(
    kernel: K,
    options?: Padding,
  ): Piped<K, <X extends ArrayOrList>(x: X) => Convolved<X, K>>
} & (<X extends ArrayOrList, K extends ArrayOrList>(
    x: X,
    kernel: K,
    ...extras: MapExtras
  ) => Convolved<X, K>) = dualByCount(FN, 1, ([given, rest]) => {
  const kernel = numeric(given, 'the kernel')
  const options = checkOptions(FN, rest, { pad: PAD_MODE })
  if (kernel.length > 0) return (x) => convolved(numeric(x), kernel, options)
  throw new RangeError(`${FN}: the kernel has no elements`)
})

import { adopt } from '../../array/adopt.js'
import { layoutOf, view } from '../../array/record.js'
import type { ArrayOrList, DTypeOf, NdArray, NdArrayOf } from '../../array/types.js'
import type { Explaining, Piped } from '../../call/explaining.js'
import { checkOptions } from '../../check/rules.js'
import { show } from '../../check/show.js'
import { copyAs } from '../../copy/copy.js'
import { provenNumeric } from '../../copy/numeric.js'
import { commonDType } from '../../dtype/promotion.js'
import type { CommonWhen } from '../../dtype/promotionTypes.js'
import { infoOf, type OfKind } from '../../dtype/table.js'
import { allDims, pickDims } from '../../layout/shape.js'
import { multiply } from '../../math/binaryFunctions.js'
import type { FloatedWhen } from '../../math/types.js'
import { dualByCount } from '../../select/arguments/selector.js'
import { PAD_MODE, windowsOf, type Padding } from '../../select/windows.js'
import { flip } from '../../view/dimensions.js'
import { lazy } from '../../view/lazy.js'
import { sum } from '../statistics/sum.js'

const FN = 'convolve'

function numeric(given: unknown, name?: string): NdArray {
  const x = adopt(FN, given, name)
  return x.dtype === 'generic' ? provenNumeric(FN, x) : x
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
  const all = windowsOf(FN, x, shape, options)
  const dims = allDims(all.ndims)
  const taps = dims.splice(ndims, ndims)
  const lanes = lazy(view(all, pickDims(layoutOf(all), [...dims, ...taps])))
  const weights = copyAs(FN, flip(kernel), dtype === 'float16' ? 'float32' : dtype)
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
} = dualByCount(FN, 1, ([given, rest]) => {
  const kernel = numeric(given, 'the kernel')
  const options = checkOptions(FN, rest, { pad: PAD_MODE })
  if (kernel.length > 0) return (x) => convolved(numeric(x), kernel, options)
  throw new RangeError(`${FN}: the kernel has no elements`)
})

// All the windows of an array at once.

import { view } from '../array/record.js'
import type { ArrayOrList, AsNdArray, NdArray } from '../array/types.js'
import { dual, type Dual, type SameArray } from '../call/dual.js'
import type { Explaining, Piped } from '../call/explaining.js'
import { check, checkOptions, FUNCTION } from '../check/rules.js'
import { readCopy } from '../copy/staging.js'
import { isBulk } from '../dtype/buffer.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { checkShape, sizeOf } from '../layout/shape.js'
import type { Collected } from '../stream/collect.js'
import { mapViews } from '../traverse/mapViews.js'
import { EXTENT, perDim, sliding, type Extent } from '../traverse/spacing.js'
import { pad, PAD_MODE, type Mode } from './pad.js'

export interface Padding {
  /** Centres the windows, on a border that is filled in this mode of `pad`. */
  readonly pad?: Mode
}

interface Windowing extends Padding {
  readonly step?: Extent
}

/** A read-only view with a dimension of origins for each size, and then the dimensions of a window. */
export function windowsOf(fn: string, given: NdArray, size: Extent, options: Windowing): NdArray {
  const sizes = perDim(fn, 'size', size, given.shape)
  const steps = perDim(fn, 'step', options.step ?? [], given.shape)
  const x = options.pad ? centred(given, sizes, options.pad) : given
  const spacings = x.shape.map((length, dim) => sliding(length, sizes[dim], steps[dim] ?? 1))
  const moves = (_: unknown, dim: number): unknown => sizes[dim]
  const counts = spacings.map(({ count }) => count).filter(moves)
  const strides = spacings.map(({ step }, dim) => step * x.strides[dim]).filter(moves)
  const shape = checkShape(fn, [...counts, ...spacings.map((each) => each.size)])
  return view(x, { shape, strides: [...strides, ...x.strides], offset: x.offset }, true)
}

/** As in SciPy, a window of even size has one more element before its centre than after it. */
function centred(x: NdArray, sizes: (number | null)[], mode: Mode): NdArray {
  const widths = x.shape.map((length, dim) => {
    const size = length === 0 ? 1 : (sizes[dim] ?? 1)
    return [Math.floor(size / 2), Math.ceil(size / 2) - 1]
  })
  return pad(x, widths, { mode })
}

/**
 * A read-only view of all the windows that `windows` would yield: a dimension of their origins for
 * each size, and then the dimensions of one window.
 *
 * @example
 * toNested(windowView(arange(5), 3, { step: 2 })) // => [[0, 1, 2], [2, 3, 4]]
 * windowView(zeros([8, 8, 3]), [2, 2]).shape // => [7, 7, 2, 2, 3]
 */
export const windowView: Dual<[size: Extent, options?: { readonly step?: Extent }], SameArray> =
  dual('windowView', (argument, given) => {
    const size = [check('windowView', 'size', argument, EXTENT)].flat()
    const options = checkOptions('windowView', given, { step: EXTENT })
    return (x) => windowsOf('windowView', x, size, options)
  })

interface Options<D> extends Windowing {
  /** Default: that of the first result. */
  readonly dtype?: D
}

type Mapped<B, D> = NoInfer<Collected<B, [D] extends [never] ? object : { readonly dtype: D }>>

/**
 * A new array of `f` of each window, in the shape of their origins and then that of a result. With
 * `pad` there is a window around each element.
 *
 * @example
 * toNested(mapWindows(array([1, 9, 2, 3]), 3, median, { pad: 'edge' })) // => [1, 2, 3, 3]
 * mapWindows(zeros([8, 8, 3]), [3, 3], max({ dims: [0, 1] })).shape // => [6, 6, 3]
 */
export const mapWindows: Explaining<[size: Extent, f: unknown], Options<DType>> & {
  <X extends ArrayOrList, B, D extends DType = never>(
    x: X,
    size: Extent,
    f: (window: AsNdArray<X>) => B,
    options?: Options<D>,
  ): Mapped<B, D>
  <X extends NdArray, B, D extends DType = never>(
    size: Extent,
    f: (window: X) => B,
    options?: Options<D>,
  ): Piped<B, (x: X) => Mapped<B, D>>
} = dual(
  'mapWindows',
  (argument, callback, given) => {
    const fn = 'mapWindows'
    const size = [check(fn, 'size', argument, EXTENT)].flat()
    const f = check(fn, 'the callback', callback, FUNCTION) as (window: NdArray) => unknown
    const options = checkOptions(fn, given, { step: EXTENT, pad: PAD_MODE, dtype: DTYPE })
    return (x) => {
      let all = windowsOf(fn, x, size, options)
      const outer = all.ndims - x.ndims
      // Windows are much faster to read from a copy, which is affordable if the result is about as large.
      if (isBulk(all.data) && x.length <= 2 * sizeOf(all.shape.slice(0, outer)))
        all = windowsOf(fn, readCopy(fn, x), size, options)
      return mapViews(fn, all, outer, f, { dtype: options.dtype })
    }
  },
  undefined,
  /* needs */ 2,
)

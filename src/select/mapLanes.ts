import { view } from '../array/record.js'
import type { ArrayOrList, AsNdArray, NdArray } from '../array/types.js'
import { dual, type Piped } from '../call/dual.js'
import { check, FUNCTION, INTEGER } from '../check/rules.js'
import { show } from '../check/show.js'
import { copyOf } from '../copy/copy.js'
import { allDims, checkDim, pickDims, sizeOf } from '../layout/shape.js'
import type { Collected } from '../stream/collect.js'
import { mapViews } from '../traverse/mapViews.js'

const FN = 'mapLanes'

type Callback = (lane: NdArray) => unknown

function mapped(x: NdArray, dim: number, f: Callback): NdArray {
  const others = allDims(x.ndims).toSpliced(dim, 1)
  const outer = others.length
  if (sizeOf(pickDims(x, others).shape) === 0) {
    throw new RangeError(
      `${FN}: shape ${show(x.shape)} has no lane along dimension ${dim} to tell the shape of the result`,
    )
  }
  const all = view(x, pickDims(x, [...others, dim]))
  const results = mapViews(FN, all, outer, f, { takesAnything: true })
  if (dim === outer || results.ndims === outer) return results
  const dims = allDims(outer).toSpliced(dim, 0, ...allDims(results.ndims).slice(outer))
  return copyOf(FN, view(results, pickDims(results, dims)))
}

type Mapped<B> = NoInfer<Collected<B, object>>

/**
 * A new array of `f` of each lane along `dim`, as NumPy's `apply_along_axis`. The dimensions of a
 * result take the place of `dim`, so a scalar removes it. The first result settles shape and dtype. Of
 * a file it holds up to 2^21 elements, and makes a pass for each such block of lanes that lie across
 * the file.
 *
 * @example
 * const x = array([[1, 2], [3, 5]])
 * toNested(mapLanes(x, 0, (lane) => [min(lane), max(lane), sum(lane)])) // => [[1, 2], [3, 5], [4, 7]]
 */
export const mapLanes: {
  <X extends ArrayOrList, B>(x: X, dim: number, f: (lane: AsNdArray<X>) => B): Mapped<B>
  <X extends NdArray, B>(dim: number, f: (lane: X) => B): Piped<B, (x: X) => Mapped<B>>
} = dual(FN, (given, callback) => {
  const dim = check(FN, 'dim', given, INTEGER)
  const f = check(FN, 'the callback', callback, FUNCTION) as Callback
  return (x) => mapped(x, checkDim(FN, dim, x.shape), f)
})

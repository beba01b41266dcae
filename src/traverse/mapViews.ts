import { view, viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { allDims, checkRank, packedLayout, pickDims } from '../layout/shape.js'
import { Collector, type CollectorOptions } from '../stream/collector.js'
import { fold } from '../stream/fold.js'
import { map } from '../stream/operators.js'
import type { Stream } from '../stream/stream.js'
import { traversal } from './traversal.js'

/** The read-only view at each position of the first `outer` dimensions of `x`. */
export function viewsWithin(fn: string, x: NdArray, outer: number): Stream<NdArray> {
  const dims = allDims(x.ndims)
  const [origins, inner] = [pickDims(x, dims.slice(0, outer)), pickDims(x, dims.slice(outer))]
  const views = { origins, order: 'row-major', inner, readonly: true } as const
  return traversal(fn, [x], [origins], views.order, viewsOf(x, inner, true), { views })
}

const addTo = (collector: Collector, item: unknown): Collector => (collector.add(item), collector)

/**
 * `f` of each of those views, or of `views` that stand for them. The result has the outer dimensions,
 * and then those of what `f` gives.
 */
export function mapViews(
  fn: string,
  x: NdArray,
  outer: number,
  f: (view: NdArray) => unknown,
  options: CollectorOptions = {},
  views: Stream<NdArray> = viewsWithin(fn, x, outer),
): NdArray {
  const collector = new Collector(fn, options, x.codegen)
  const results = fold(fn, map(f)(views), collector, addTo, collector).toArray()
  const shape = [...x.shape.slice(0, outer), ...results.shape.slice(1)]
  checkRank(fn, shape.length)
  return view(results, packedLayout(shape, 'row-major'))
}

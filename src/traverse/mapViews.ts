import { view, viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import type { DType } from '../dtype/table.js'
import { allDims, checkRank, packedLayout, pickDims } from '../layout/shape.js'
import { fold } from '../stream/fold.js'
import { map } from '../stream/operators.js'
import { Collector } from '../stream/collector.js'
import { traversal } from './traversal.js'

const addTo = (collector: Collector, item: unknown): Collector => (collector.add(item), collector)

/**
 * `f` of the read-only view at each position of the first `outer` dimensions of `x`. The result has
 * those dimensions, and then those of what `f` gives.
 */
export function mapViews(
  fn: string,
  x: NdArray,
  outer: number,
  f: (view: NdArray) => unknown,
  dtype?: DType,
): NdArray {
  const dims = allDims(x.ndims)
  const [origins, inner] = [pickDims(x, dims.slice(0, outer)), pickDims(x, dims.slice(outer))]
  const views = { origins, order: 'row-major', inner, readonly: true } as const
  const items = traversal(fn, [x], [origins], views.order, viewsOf(x, inner, true), { views })
  const collector = new Collector(fn, { dtype }, x.codegen)
  const results = fold(fn, map(f)(items), collector, addTo, collector).toArray()
  const shape = [...origins.shape, ...results.shape.slice(1)]
  checkRank(fn, shape.length)
  return view(results, packedLayout(shape, 'row-major'))
}

import { view, viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { stepOf } from '../call/steps.js'
import { areSlowest, readCopy } from '../copy/staging.js'
import { isBulk } from '../dtype/buffer.js'
import { relaid } from '../engine/operand.js'
import { forEachBlock } from '../layout/blocks.js'
import { allDims, checkRank, mayRepeat, packedLayout, pickDims } from '../layout/shape.js'
import { sizeOf, type Layout } from '../layout/shape.js'
import { flatMap } from '../stream/combine.js'
import { Collector, type CollectorOptions } from '../stream/collector.js'
import { fold } from '../stream/fold.js'
import { map } from '../stream/operators.js'
import type { Stream } from '../stream/stream.js'
import { traversal } from './traversal.js'

/** The read-only view at each position of the first `outer` dimensions of `x`. */
function viewsWithin(fn: string, x: NdArray, outer: number): Stream<NdArray> {
  const dims = allDims(x.ndims)
  const [origins, inner] = [pickDims(x, dims.slice(0, outer)), pickDims(x, dims.slice(outer))]
  const views = { origins, order: 'row-major', inner, readonly: true } as const
  return traversal(fn, [x], [origins], views.order, viewsOf(x, inner, true), { views })
}

/** Views that lie across a file take a pass over it for each block, so a block is large. */
const MAX_HELD = 2 ** 21

/** The same views, of copies of one block after another if that is the faster way to read `x`. */
function viewsToMap(fn: string, x: NdArray, outer: number, f: unknown): Stream<NdArray> {
  const size = sizeOf(x.shape.slice(outer))
  if (!isBulk(x.data) || x.length === 0 || size > MAX_HELD) return viewsWithin(fn, x, outer)
  const followsMemory = areSlowest(x, [x.shape.findIndex((length) => length > 1)])
  // A known step reads ahead by itself, and a copy would hold overlapping windows many times over.
  if (followsMemory && (stepOf(f) || mayRepeat(x))) return viewsWithin(fn, x, outer)
  const blocks: Layout[] = []
  forEachBlock([x], allDims(outer), MAX_HELD / size, ([block]) => blocks.push(block))
  // Each block has memory of its own, as a callback may keep a view.
  return flatMap((block: Layout) => viewsWithin(fn, readCopy(fn, relaid(x, block)), outer))(blocks)
}

const addTo = (collector: Collector, item: unknown): Collector => (collector.add(item), collector)

/** `f` of each of those views. The result has the outer dimensions, and then those of what `f` gives. */
export function mapViews(
  fn: string,
  x: NdArray,
  outer: number,
  f: (view: NdArray) => unknown,
  options: CollectorOptions = {},
): NdArray {
  const collector = new Collector(fn, options, x.codegen)
  collector.expect(sizeOf(x.shape.slice(0, outer)), true)
  const results = fold(
    fn,
    map(f)(viewsToMap(fn, x, outer, f)),
    collector,
    addTo,
    collector,
  ).toArray()
  const shape = [...x.shape.slice(0, outer), ...results.shape.slice(1)]
  checkRank(fn, shape.length)
  return view(results, packedLayout(shape, 'row-major'))
}

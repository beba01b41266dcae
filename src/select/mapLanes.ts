import { isArrayInput } from '../array/adopt.js'
import { formOf, layoutOf, view, viewsOf } from '../array/record.js'
import type { ArrayOrList, AsNdArray, NdArray } from '../array/types.js'
import { dual, type Piped } from '../call/dual.js'
import { check, FUNCTION, INTEGER } from '../check/rules.js'
import { show } from '../check/show.js'
import { copyOf } from '../copy/copy.js'
import { readCopy } from '../copy/staging.js'
import { isBulk, isTypedArray } from '../dtype/buffer.js'
import { isScalar } from '../dtype/convert.js'
import { relaid } from '../engine/operand.js'
import { Walker } from '../engine/walker.js'
import { axesOf } from '../layout/axes.js'
import { forEachBlock } from '../layout/blocks.js'
import {
  allDims,
  checkDim,
  checkRank,
  narrow,
  packedLayout,
  pickDims,
  sizeOf,
} from '../layout/shape.js'
import type { Collected } from '../stream/collect.js'
import { Collector } from '../stream/collector.js'

const FN = 'mapLanes'

/** Lanes that lie across a file take a pass over it for each block, so a block is large. */
const MAX_HELD = 2 ** 21

type Visit = (lane: NdArray) => void
type Callback = (lane: NdArray) => unknown

/** Visits the lanes along `dim`, in row-major order of the other dimensions. */
function walkLanes(x: NdArray, dim: number, visit: Visit): void {
  const layout = layoutOf(x)
  const laneAt = viewsOf(x, pickDims(layout, [dim]), true)
  const starts = [narrow(layout, dim, 0, 1)]
  const walker = new Walker(axesOf(starts, 'row-major'), starts)
  while (walker.advance()) visit(laneAt(walker.offsets[0]))
}

function forEachLane(x: NdArray, dim: number, visit: Visit): void {
  const length = x.shape[dim]
  if (!isBulk(x.data) || length > MAX_HELD) return walkLanes(x, dim, visit)
  const others = allDims(x.ndims).toSpliced(dim, 1)
  // Each block has memory of its own, as the callback may keep a lane.
  forEachBlock([x], others, MAX_HELD / length, ([block]) =>
    walkLanes(readCopy(FN, relaid(x, block)), dim, visit),
  )
}

const hasDType = (result: unknown): boolean =>
  isScalar(result) || isArrayInput(result) || isTypedArray(result) || Array.isArray(result)

function mapped(x: NdArray, dim: number, f: Callback): NdArray {
  const outer = formOf(x).shape.toSpliced(dim, 1)
  if (sizeOf(outer) === 0) {
    throw new RangeError(
      `${FN}: shape ${show(x.shape)} has no lane along dimension ${dim} to tell the shape of the result`,
    )
  }
  let collector: Collector | undefined
  forEachLane(x, dim, (lane) => {
    const result = f(lane)
    collector ??= new Collector(FN, { dtype: hasDType(result) ? undefined : 'generic' }, x.codegen)
    collector.add(result)
  })
  const results = collector!.toArray()
  if (results.ndims === 1) return view(results, packedLayout(outer, 'row-major'))
  const shape = [...outer, ...formOf(results).shape.slice(1)]
  checkRank(FN, shape.length)
  const own = allDims(shape.length).slice(outer.length)
  const dims = allDims(outer.length).toSpliced(dim, 0, ...own)
  const placed = view(results, pickDims(packedLayout(shape, 'row-major'), dims))
  return dim === outer.length ? placed : copyOf(FN, placed)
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

// Exact quantiles of an array, in bounded memory: it chooses among the ways to get them.

import { blank } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { BLOCK_SIZE, storedDims } from '../../../copy/staging.js'
import { allocate, isAccessor } from '../../../dtype/buffer.js'
import { infoOf } from '../../../dtype/table.js'
import { PANEL_SIZE } from '../../../engine/limits.js'
import { copyInto } from '../../../engine/move.js'
import { relaid, type Operand } from '../../../engine/operand.js'
import { forEachBlock } from '../../../layout/blocks.js'
import { allDims, packedLayout, pickDims, sizeOf, type Layout } from '../../../layout/shape.js'
import { quicksortFor } from '../../../select/sorting/quicksort.js'
import { blockReader } from '../../machinery/blockReader.js'
import { onReals, reducedIn, reducerFor, sizeOfPart } from '../../machinery/reduction.js'
import type { Statistic, Tally } from '../../machinery/reduction.js'
import { finished } from '../../machinery/result.js'
import { MAX_HELD, narrowed } from './narrowing.js'
import type { Ranks } from './ranks.js'

/**
 * When a file whose lanes lie across it is narrowed, rather than swept once for each block of lanes.
 * Narrowing takes about four passes, which are slow if there are thousands of lanes. Of a row longer
 * than `rowBytes`, the page cache reads only a block's share, so all the sweeps add up to one pass.
 */
const NARROWING = {
  fewLanes: 2 ** 12,
  bytesIfFew: 2 ** 26,
  bytesIfMany: 2 ** 30,
  rowBytes: 2 ** 16,
}

/** So few elements may as well be held, during a pass that other statistics take anyway. */
const FEW = 2 ** 20

/**
 * Where lanes lie across a file, each block is a sweep through it. So a block is a quarter of the
 * file, but no less than 16 MiB and no more than 128 MiB.
 */
const sweepBytes = (fileBytes: number): number =>
  Math.min(Math.max(fileBytes / 4, 2 ** 24), 2 ** 27)

/** So many lanes that lie across memory share the lines of its cache. */
const ACROSS = 16

/** Whether memory goes from lane to lane before it has reached the end of one. */
function liesAcross(x: Layout, reduces: readonly boolean[]): boolean {
  const dims = storedDims(x).filter((dim) => x.shape[dim] > 1 && x.strides[dim] !== 0)
  return dims.some((dim, k) => k > 0 && reduces[dims[k - 1]] && !reduces[dim])
}

function shouldNarrow(x: NdArray, reduces: readonly boolean[], lanes: number): boolean {
  if (x.length / lanes > MAX_HELD) return true
  const { bytes } = infoOf(x.dtype)
  const isCheaper =
    lanes <= NARROWING.fewLanes
      ? x.length * bytes > NARROWING.bytesIfFew
      : x.length * bytes > NARROWING.bytesIfMany && lanes * bytes <= NARROWING.rowBytes
  return isCheaper && isAccessor(x.data) && liesAcross(x, reduces)
}

/**
 * Gives the result for an input like `x`, which `fill` writes. It gets the dimensions of `x`, with
 * size 1 for those that are reduced, and a last one for the quantiles.
 */
function resultFrom(
  statistic: Statistic,
  { shape, codegen }: NdArray,
  fill: (out: Operand) => void,
): unknown {
  const { fn, options } = statistic
  const reduces = reducedIn(statistic, shape)
  const lanes = shape.map((size, dim) => (reduces[dim] ? 1 : size))
  const first = Array.isArray(options.q) ? [options.q.length] : []
  const rest = options.keepdims ? lanes : shape.filter((_, dim) => !reduces[dim])
  const isScalar = first.length === 0 && options.dims === undefined && !options.keepdims
  const result = blank(fn, 'float64', [...first, ...rest], 'row-major', { codegen })
  const layout = packedLayout([first[0] ?? 1, ...lanes], 'row-major')
  fill(relaid(result, pickDims(layout, [...allDims(shape.length + 1).slice(1), 0])))
  return isScalar ? result.get() : result
}

/** Writes the quantiles of the lanes of `x`, which has elements. It holds a block of lanes at a time. */
function selectInBlocks(
  fn: string,
  out: Operand,
  x: Operand,
  reduces: readonly boolean[],
  ranks: Ranks,
): void {
  const dims = storedDims(x)
  const kept = dims.filter((dim) => !reduces[dim])
  const laneLast = [...kept, ...dims.filter((dim) => reduces[dim])]
  const length = sizeOf(x.shape.filter((_, dim) => reduces[dim]))
  const { length: count } = ranks.qs
  const isAcross = liesAcross(x, reduces)
  const fewest = isAcross ? Math.min(ACROSS, MAX_HELD / length) : 1
  const atOnce = Math.max(Math.floor(Math.max(BLOCK_SIZE / Math.max(length, count), fewest)), 1)
  const lanes = Math.min(atOnce, sizeOf(x.shape) / length)
  const results = allocate(fn, 'float64', lanes * count) as Float64Array
  const held = allocate(fn, 'float64', lanes * length) as Float64Array
  const sorter = new (quicksortFor({ dtype: 'float64', codegen: x.codegen }, sizeOf(x.shape)))(held)
  const over = (data: Float64Array, { shape }: Layout): Operand =>
    relaid({ dtype: 'float64', data, codegen: x.codegen }, packedLayout(shape, 'row-major'))

  function selectIn(source: Operand, target: Layout): void {
    forEachBlock([source, target], kept, atOnce, ([from, to]) => {
      const block = pickDims(from, laneLast)
      copyInto(fn, over(held, block), relaid(source, block))
      for (let start = 0, at = 0, end = sizeOf(from.shape); start < end; start += length) {
        ranks.select(results, at, sorter, start, length)
        at += count
      }
      const place = pickDims(to, [...kept, reduces.length])
      copyInto(fn, relaid(out, place), over(results, place))
    })
  }

  if (!isAcross || !isAccessor(x.data)) return selectIn(x, out)
  const read = blockReader(fn, x)
  const { bytes } = infoOf(x.dtype)
  const perSweep = Math.ceil(sweepBytes(sizeOf(x.shape) * bytes) / bytes / length)
  forEachBlock([x, out], kept, perSweep, ([from, to]) => selectIn(read(from), to))
}

/** `holding` gives the statistic that holds lanes of a given length. */
export function* exactly(
  holding: (length: number) => Statistic,
  ranks: Ranks,
  x: NdArray,
  isAlone: boolean,
): Generator<Statistic, unknown, Tally> {
  const statistic = holding(0)
  const { fn, options } = statistic
  // It refuses a dtype that has no order.
  reducerFor(statistic, x.dtype)
  const reduces = reducedIn(statistic, x.shape)
  const lanes = sizeOfPart(x.shape, reduces, 'kept')
  if (x.length > (isAlone ? PANEL_SIZE : FEW)) {
    if (!shouldNarrow(x, reduces, lanes)) {
      return resultFrom(statistic, x, (out) => selectInBlocks(fn, out, x, reduces, ranks))
    }
    const passes = narrowed(fn, x, lanes, ranks)
    let pass = passes.next()
    for (; !pass.done; pass = passes.next()) {
      yield { fn, options: { dims: options.dims }, reducers: onReals(pass.value) }
    }
    if (pass.value) {
      const found = { dtype: 'float64', data: pass.value, codegen: x.codegen } as const
      return resultFrom(statistic, x, (out) =>
        copyInto(fn, out, relaid(found, packedLayout(out.shape, 'row-major'))),
      )
    }
  }
  return finished(yield holding(sizeOfPart(x.shape, reduces, 'reduced')))
}

// Exact quantiles of many lanes, of which only a block is held at a time.

import { BLOCK_SIZE, storedDims } from '../../../copy/staging.js'
import { forEachBlock } from '../../../layout/blocks.js'
import { allocate, isAccessor } from '../../../dtype/buffer.js'
import { infoOf } from '../../../dtype/table.js'
import { copyInto } from '../../../engine/move.js'
import { relaid, type Operand } from '../../../engine/operand.js'
import { packedLayout, pickDims, sizeOf, type Layout } from '../../../layout/shape.js'
import { quicksortFor } from '../../../select/sorting/quicksort.js'
import { blockReader } from '../../machinery/blockReader.js'
import { MAX_HELD } from './narrowing.js'
import type { Ranks } from './ranks.js'

/**
 * Where lanes lie across a file, each block is a sweep through it. So a block is a quarter of the
 * file, but no less than 16 MiB and no more than 128 MiB.
 */
const sweepBytes = (fileBytes: number): number =>
  Math.min(Math.max(fileBytes / 4, 2 ** 24), 2 ** 27)

/** So many lanes that lie across memory share the lines of its cache. */
const ACROSS = 16

/** Whether memory goes from lane to lane before it has reached the end of one. */
export function liesAcross(x: Layout, reduces: readonly boolean[]): boolean {
  const dims = storedDims(x).filter((dim) => x.shape[dim] > 1 && x.strides[dim] !== 0)
  return dims.some((dim, k) => k > 0 && reduces[dims[k - 1]] && !reduces[dim])
}

/**
 * Writes the quantiles of the lanes of `x`, which has elements. `out` has its dimensions, with size
 * 1 for those that are reduced, and a last one for the quantiles.
 */
export function selectInBlocks(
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

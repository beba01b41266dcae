// Exact quantiles of an array, in bounded memory: it chooses among the ways to get them.

import { view } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { forEachBlock, storedDims } from '../../../copy/staging.js'
import { isAccessor } from '../../../dtype/buffer.js'
import { infoOf } from '../../../dtype/table.js'
import type { Reducer } from '../../../engine/folding/reducer.js'
import { relaid, type Operand } from '../../../engine/operand.js'
import { PANEL_SIZE } from '../../../engine/panels.js'
import { talliesOf } from '../../machinery/ofArray.js'
import { onReals, reducedIn, reducerFor, sizeOfPart } from '../../machinery/reduction.js'
import type { Statistic, Tally } from '../../machinery/reduction.js'
import { finished } from '../../machinery/result.js'
import { liesAcross, selectInBlocks, SWEEP_BYTES } from './laneBlocks.js'
import { MAX_HELD, narrowed } from './narrowing.js'
import type { Ranks } from './ranks.js'
import { copyByLanes, resultFrom } from './results.js'

/** Narrowing takes about this many passes, and repays its counts only for lanes this long. */
const NARROWING = { passes: 4, length: 2 ** 10 }

/** Lanes are narrowed this many bytes of a row at a time. A file gives no shorter run any faster. */
const ROW_BYTES = 2 ** 16

/** So few elements may as well be held, during a pass that other statistics take anyway. */
const FEW = 2 ** 20

function shouldNarrow(x: NdArray, reduces: readonly boolean[], lanes: number): boolean {
  if (x.length / lanes > MAX_HELD) return true
  const sweeps = (x.length * infoOf(x.dtype).bytes) / SWEEP_BYTES
  const isCheaper = sweeps > NARROWING.passes && x.length / lanes > NARROWING.length
  return isCheaper && isAccessor(x.data) && liesAcross(x, reduces)
}

/** Narrows `atOnce` neighbouring lanes at a time, in passes of their own. `out` is as for `selectInBlocks`. */
function narrowInBlocks(
  statistic: Statistic,
  out: Operand,
  x: NdArray,
  ranks: Ranks,
  atOnce: number,
): void {
  const { fn } = statistic
  const reduces = reducedIn(statistic, x.shape)
  const kept = storedDims(x).filter((dim) => !reduces[dim])
  forEachBlock([x, out], kept, atOnce, ([from, to]) => {
    const [block, target] = [view(x, from), relaid(out, to)]
    const passes = narrowed(fn, block, sizeOfPart(from.shape, reduces, 'kept'), ranks)
    let pass = passes.next()
    for (; !pass.done; pass = passes.next()) {
      talliesOf({ fn, statistics: [passOf(statistic, pass.value)] }, block)
    }
    if (pass.value) copyByLanes(fn, target, pass.value)
    else selectInBlocks(fn, target, block, reduces, ranks)
  })
}

const passOf = ({ fn, options }: Statistic, reducer: Reducer): Statistic => ({
  fn,
  options: { dims: options.dims },
  reducers: onReals(reducer),
})

/** `holding` gives the statistic that holds lanes of a given length. */
export function* exactly(
  holding: (length: number) => Statistic,
  ranks: Ranks,
  x: NdArray,
  isAlone: boolean,
): Generator<Statistic, unknown, Tally> {
  const statistic = holding(0)
  const { fn } = statistic
  // It refuses a dtype that has no order.
  reducerFor(statistic, x.dtype)
  const reduces = reducedIn(statistic, x.shape)
  const lanes = sizeOfPart(x.shape, reduces, 'kept')
  if (x.length > (isAlone ? PANEL_SIZE : FEW)) {
    if (!shouldNarrow(x, reduces, lanes)) {
      return resultFrom(statistic, x, (out) => selectInBlocks(fn, out, x, reduces, ranks))
    }
    const atOnce = ROW_BYTES / (x.BYTES_PER_ELEMENT ?? 8)
    if (lanes > atOnce) {
      return resultFrom(statistic, x, (out) => narrowInBlocks(statistic, out, x, ranks, atOnce))
    }
    // These passes are shared with the other statistics of an aggregate.
    const passes = narrowed(fn, x, lanes, ranks)
    let pass = passes.next()
    for (; !pass.done; pass = passes.next()) yield passOf(statistic, pass.value)
    const found = pass.value
    if (found) return resultFrom(statistic, x, (out) => copyByLanes(fn, out, found))
  }
  return finished(yield holding(sizeOfPart(x.shape, reduces, 'reduced')))
}

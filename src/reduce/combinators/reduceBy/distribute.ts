// Takes the rows of a block to the slots of their groups: element by element where each group has
// few, and else a group at a time.

import { stager } from '../../../copy/staging.js'
import { allocate, isAccessor, type Indexed } from '../../../dtype/buffer.js'
import { keyOf } from '../../../engine/cache.js'
import { copyFor, shouldGenerate, template } from '../../../engine/codegen.js'
import { relaid, type Operand } from '../../../engine/operand.js'
import { inputDType, type Fold, type Reducer } from '../../../engine/reducer.js'
import { carrierOf } from '../../../engine/scratch.js'
import { narrow, offsetsOf, packedLayout, sizeOf, type Layout } from '../../../layout/shape.js'
import { gatherInto } from '../../../select/gather.js'
import { addBlock, destinationOf, type Origin } from '../../machinery/ofBlock.js'
import type { Tally } from '../../machinery/reduction.js'
import { checkWeights } from '../../machinery/tally.js'

const FN = 'reduceBy'

/** So many elements of one group repay the set-up of a fold. */
const MANY = 1024
/** Shorter rows take longer to gather than to add where they are. */
export const WIDE = 16

/** Some rows that follow each other. */
export interface Stretch {
  readonly start: number
  readonly count: number
  /** The group of each row. */
  readonly ids: Int32Array
  /** How many rows of its group come before each. */
  readonly ranks: Float64Array
}

/** A block in memory, and which of its rows belong together. */
interface Part {
  readonly block: Operand
  readonly stretch: Stretch
  /** The subscripts at which it starts, but 0 for the first. */
  readonly origin: Origin
  /** How many groups there are so far. */
  readonly groups: number
}

/** The first `count` rows, by group. Those of group `id` lie from `starts[id]` to `starts[id + 1]`. */
export function sortedByGroup(
  ids: Int32Array,
  count: number,
  groups: number,
): { readonly rows: Uint32Array; readonly starts: Uint32Array } {
  const starts = new Uint32Array(groups + 1)
  for (let row = 0; row < count; row++) starts[ids[row]]++
  for (let id = 0; id < groups; id++) starts[id + 1] += starts[id]
  const rows = new Uint32Array(count)
  for (let row = count - 1; row >= 0; row--) rows[--starts[ids[row]]] = row
  return { rows, starts }
}

/** The fields of one group. The state of a tally has those of each, one after the other. */
export const fieldsOf = ({ slots, reducer }: Tally): number => slots * reducer.start.length

/** Where the elements of the first row are, and how far it is to those of the next. */
interface Places {
  readonly offsets: readonly number[]
  readonly step: number
}

function placesIn(layout: Layout, step: number = layout.strides[0]): Places {
  return { offsets: offsetsOf(narrow(layout, 0, 0, 1)).map((at) => layout.offset + at), step }
}

function scatterRows(
  { add, skips, callers, needsRanks }: Reducer,
  fold: Fold | undefined,
  state: Indexed<unknown>,
  data: Indexed<unknown>,
  { count, ids, ranks: rowRanks }: Stretch,
  [input, slots, ranks]: readonly Places[],
): void {
  // Many rows at a time stay in cache while their columns take turns, unless that would disorder a slot.
  const atOnce = callers && new Set(slots.offsets).size < slots.offsets.length ? 1 : 1024
  const step = Math.trunc(input.step)
  const slotStep = Math.trunc(slots.step)
  for (let first = 0; first < count; first += atOnce) {
    const end = Math.min(first + atOnce, count)
    for (let k = 0; k < input.offsets.length; k++) {
      const field = Math.trunc(slots.offsets[k])
      const place = ranks.offsets[k]
      let i = Math.trunc(input.offsets[k] + first * step)
      if (add && !skips && !needsRanks) {
        for (let row = first; row < end; row++, i += step) {
          add(state, field + ids[row] * slotStep, data[i], 0)
        }
        continue
      }
      for (let row = first; row < end; row++, i += step) {
        if (skips?.(data[i])) continue
        const slot = field + ids[row] * slotStep
        const rank = place + rowRanks[row] * ranks.step
        if (add) add(state, slot, data[i], rank)
        else fold!(state, slot, data, i, 1, 1, rank, 0)
      }
    }
  }
}

const SCATTER_ROWS = template(scatterRows)

function scatter(tally: Tally, { block, stretch, origin }: Part): void {
  const { reducer, state, codegen, shape } = tally
  const dtype = carrierOf(inputDType(reducer, block.dtype))
  const isPlain = dtype === block.dtype && !isAccessor(block.data)
  const plain = isPlain ? block : stager(FN, block, dtype)(block)
  const subject = { dtype, codegen }
  const fold = reducer.add ? undefined : reducer.fold!(subject, sizeOf(shape))
  const loop = shouldGenerate(sizeOf(shape), [subject])
    ? copyFor(`scatter ${dtype} ${keyOf([fold ?? reducer.add, reducer.skips])}`, SCATTER_ROWS)
    : scatterRows
  const { slots, ranks } = destinationOf(tally, block.shape, origin)
  const places = [placesIn(plain), placesIn(slots, fieldsOf(tally)), placesIn(ranks)]
  loop(reducer, fold, state, plain.data as Indexed<unknown>, stretch, places)
}

function foldGroups(tallies: readonly Tally[], { block, stretch, origin, groups }: Part): void {
  const { dtype, codegen, shape } = block
  const { rows, starts } = sortedByGroup(stretch.ids, stretch.count, groups)
  let data = allocate(FN, dtype, 0)

  /** Some rows of the block, which ascend, side by side. They are valid until the next. */
  function itemsAt(own: Uint32Array): Operand {
    const { length } = own
    if (own[length - 1] - own[0] < length) return relaid(block, narrow(block, 0, own[0], length))
    const layout = packedLayout(shape.with(0, length), 'row-major')
    if (data.length < sizeOf(layout.shape)) data = allocate(FN, dtype, sizeOf(layout.shape))
    const items = relaid({ dtype, codegen, data }, layout)
    gatherInto(FN, items, block, own, 0)
    return items
  }

  for (let id = 0; id < groups; id++) {
    if (starts[id] === starts[id + 1]) continue
    const items = itemsAt(rows.subarray(starts[id], starts[id + 1]))
    const before = stretch.ranks[rows[starts[id]]]
    const destinations = tallies.map((tally) => {
      checkWeights(tally.statistic, [before + items.shape[0]], false)
      return destinationOf(tally, items.shape, origin.with(0, before), id * fieldsOf(tally))
    })
    addBlock(FN, items, destinations)
  }
}

export function distribute(tallies: readonly Tally[], part: Part): void {
  const { block, stretch, groups } = part
  const size = sizeOf(block.shape)
  const areMany = size >= MANY * Math.min(groups, stretch.count)
  const isWide = size >= WIDE * stretch.count
  const needsRuns = ({ reducer, statistic }: Tally): boolean =>
    Boolean(reducer.foldRows ?? statistic.weights) || (areMany && (isWide || !reducer.add))
  for (const tally of tallies) if (!needsRuns(tally)) scatter(tally, part)
  if (tallies.some(needsRuns)) foldGroups(tallies.filter(needsRuns), part)
}

// Takes the rows of a block to the slots of their groups: element by element where each group has
// few, and else a group at a time.

import { offsetsOf } from '../../../layout/shape.js'
import { stager } from '../../../copy/staging.js'
import { allocate, isAccessor, type Indexed } from '../../../dtype/buffer.js'
import { copyFor, shouldGenerate, template } from '../../../engine/codegen.js'
import { keyOf } from '../../../engine/cache.js'
import { inputDType } from '../../../engine/reducer.js'
import type { Fold, Reducer } from '../../../engine/reducer.js'
import { relaid, type Operand } from '../../../engine/operand.js'
import { carrierOf } from '../../../engine/scratch.js'
import { narrow, packedLayout, sizeOf, type Layout } from '../../../layout/shape.js'
import { gatherInto } from '../../../select/gather.js'
import { addBlock, destinationOf, type Origin } from '../../machinery/ofBlock.js'
import type { Tally } from '../../machinery/reduction.js'
import { checkWeights } from '../../machinery/tally.js'
import { sortedByGroup, type Stretch } from './groups.js'

const FN = 'reduceBy'

/** So many elements of one group repay the set-up of a fold. */
const MANY = 1024
/** Shorter rows take longer to gather than to add where they are. */
export const WIDE = 16

/** A block in memory, and which of its rows belong together. */
export interface Part {
  readonly block: Operand
  readonly stretch: Stretch
  /** The subscripts at which it starts, but 0 for the first. */
  readonly origin: Origin
  /** How many groups there are so far. */
  readonly groups: number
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

/** One for each run of `reduceBy`, since it keeps buffers from block to block. */
export class Distributor {
  private readonly rooms: Partial<Record<Operand['dtype'], Operand['data']>> = {}

  /** `elements` is how many there will be in all. */
  constructor(private readonly elements: number) {}

  distribute(tallies: readonly Tally[], part: Part): void {
    const { block, stretch, groups } = part
    const size = sizeOf(block.shape)
    const areMany = size >= MANY * Math.min(groups, stretch.count)
    const isWide = size >= WIDE * stretch.count
    const needsRuns = ({ reducer, statistic }: Tally): boolean =>
      Boolean(reducer.foldRows ?? statistic.weights) || (areMany && (isWide || !reducer.add))
    for (const tally of tallies) if (!needsRuns(tally)) this.scatter(tally, part)
    if (tallies.some(needsRuns)) this.foldGroups(tallies.filter(needsRuns), part)
  }

  private scatter(tally: Tally, { block, stretch, origin }: Part): void {
    const { reducer, state, codegen } = tally
    const dtype = carrierOf(inputDType(reducer, block.dtype))
    const isPlain = dtype === block.dtype && !isAccessor(block.data)
    const plain = isPlain ? block : stager(FN, block, dtype)(block)
    const subject = { dtype, codegen }
    const fold = reducer.add ? undefined : reducer.fold!(subject, this.elements)
    const loop = shouldGenerate(this.elements, [subject])
      ? copyFor(`scatter ${dtype} ${keyOf([fold ?? reducer.add, reducer.skips])}`, SCATTER_ROWS)
      : scatterRows
    const { slots, ranks } = destinationOf(tally, block.shape, origin)
    const places = [placesIn(plain), placesIn(slots, fieldsOf(tally)), placesIn(ranks)]
    loop(reducer, fold, state, plain.data as Indexed<unknown>, stretch, places)
  }

  private foldGroups(tallies: readonly Tally[], { block, stretch, origin, groups }: Part): void {
    const { rows, starts } = sortedByGroup(stretch.ids, stretch.count, groups)
    for (let id = 0; id < groups; id++) {
      if (starts[id] === starts[id + 1]) continue
      const own = rows.subarray(starts[id], starts[id + 1])
      const items = this.itemsAt(block, own)
      const before = stretch.ranks[own[0]]
      const destinations = tallies.map((tally) => {
        checkWeights(tally.statistic, [before + own.length], false)
        return destinationOf(tally, items.shape, origin.with(0, before), id * fieldsOf(tally))
      })
      addBlock(FN, items, destinations)
    }
  }

  /** Some rows of a block, which ascend, side by side. */
  private itemsAt(block: Operand, rows: Uint32Array): Operand {
    const { dtype, codegen, shape } = block
    const { length } = rows
    if (rows[length - 1] - rows[0] < length) return relaid(block, narrow(block, 0, rows[0], length))
    const { rooms } = this
    if ((rooms[dtype]?.length ?? 0) < sizeOf(shape))
      rooms[dtype] = allocate(FN, dtype, sizeOf(shape))
    const layout = packedLayout(shape.with(0, length), 'row-major')
    const items = relaid({ dtype, codegen, data: rooms[dtype]! }, layout)
    gatherInto(FN, items, block, rows, 0)
    return items
  }
}

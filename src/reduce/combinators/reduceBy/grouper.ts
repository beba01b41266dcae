// A reduction of each group, under way. Each statistic has one flat state for all the groups.

import type { NdArray } from '../../../array/types.js'
import { BLOCK_SIZE, storedDims } from '../../../copy/staging.js'
import { forEachBlock } from '../../../layout/blocks.js'
import { infoOf } from '../../../dtype/table.js'
import { started, withPoolOf } from '../../../engine/reducer.js'
import type { Operand } from '../../../engine/operand.js'
import { allDims, sizeOf, subscriptLayout } from '../../../layout/shape.js'
import { blockReader } from '../../machinery/blockReader.js'
import { maker } from '../../machinery/maker.js'
import { addBlock, destinationOf } from '../../machinery/ofBlock.js'
import { givesScalar, type Reduction, type Tally } from '../../machinery/reduction.js'
import { finisher, type Finisher } from '../../machinery/result.js'
import { outlineOf, tallyOf, withRoom, withShape, type Like } from '../../machinery/tally.js'
import { Distributor, fieldsOf, WIDE } from './distribute.js'
import { Groups, sortedByGroup } from './groups.js'
import { numberingOf, type Label } from './numbering.js'

const FN = 'reduceBy'

/** Blocks of wide rows are large, so that each group finds several in one. */
const WIDE_BLOCK_BYTES = 2 ** 22

/** An array takes some 250 bytes of the heap, and the largest that V8 has by default is 4 GB. */
const MAX_ARRAYS = 2 ** 23

const AT_ONCE = 256

/** The most elements that it takes at once. */
export const blockSizeOf = ({ dtype, shape }: Like): number =>
  sizeOf(shape.slice(1)) < WIDE ? BLOCK_SIZE : WIDE_BLOCK_BYTES / (infoOf(dtype).bytes || 8)

/** A statistic that keeps the first dimension has slots for each row, whatever its group. */
const isByRow = ({ reduces }: Tally): boolean => !reduces[0]

/** The labels of several keys lead through nested Maps. */
function put(map: Map<Label, unknown>, label: Label | Label[], value: unknown): void {
  if (!Array.isArray(label)) return void map.set(label, value)
  for (let k = 0; k < label.length - 1; k++) {
    if (!map.has(label[k])) map.set(label[k], new Map())
    map = map.get(label[k]) as typeof map
  }
  map.set(label.at(-1)!, value)
}

export class Grouper {
  private readonly groups: Groups
  private readonly distributor: Distributor
  private tallies: readonly Tally[]
  /** The group of every row, if some slots have to be sorted by that in the end. */
  private readonly ids: Int32Array | undefined

  /** `whole` is the array of all the rows, one for each label. */
  constructor(
    private readonly reduction: Reduction,
    keys: readonly NdArray[],
    readonly whole: Like,
  ) {
    const [rows] = whole.shape
    this.groups = new Groups(numberingOf(keys, whole.codegen), rows)
    this.distributor = new Distributor(sizeOf(whole.shape))
    this.tallies = reduction.statistics.map((statistic) => {
      const outline = outlineOf(statistic, whole)
      return isByRow(outline) ? tallyOf(statistic, whole) : outline
    })
    this.ids = this.tallies.some(isByRow) ? new Int32Array(rows) : undefined
  }

  /** Takes in the next rows, of which the first is number `firstRow`. It reads them as they lie. */
  add(x: NdArray, firstRow: number): void {
    const read = blockReader(FN, x)
    const needsWholeRows = this.tallies.some(({ reducer }) => reducer.foldRows)
    const dims = needsWholeRows ? allDims(x.ndims) : storedDims(x)
    const layouts = [x, ...x.shape.map((_, dim) => subscriptLayout(x.shape, dim))]
    forEachBlock(layouts, dims, blockSizeOf(x), ([layout, ...subscripts]) => {
      const [row, ...rest] = subscripts.map(({ offset }) => offset)
      this.addBlock(read(layout), firstRow + row, rest)
    })
  }

  private addBlock(block: Operand, row: number, rest: readonly number[]): void {
    const stretch = this.groups.within(row, block.shape[0])
    const groups = this.groups.numbering.size
    this.checkRoom(groups)
    this.ids?.set(stretch.ids.subarray(0, stretch.count), row)
    // A state of a few fields for each group grows in long steps, since copies would be most of the work.
    const roomFor = ({ slots }: Tally): number =>
      slots * (slots < WIDE ? this.groups.sizes.length : groups)
    this.tallies = this.tallies.map((tally) =>
      isByRow(tally) ? tally : withRoom(tally, roomFor(tally)),
    )
    if (sizeOf(block.shape) === 0) return
    const destinations = this.tallies
      .filter(isByRow)
      .map((tally) => destinationOf(tally, block.shape, [row, ...rest]))
    addBlock(FN, block, destinations)
    const byGroup = this.tallies.filter((tally) => !isByRow(tally))
    this.distributor.distribute(byGroup, { block, stretch, origin: [0, ...rest], groups })
  }

  private checkRoom(groups: number): void {
    const ndims = this.whole.shape.length
    const arrays = this.reduction.statistics.reduce(
      (total, each) => total + (givesScalar(each, ndims) ? 0 : (each.arrays ?? 1)),
      0,
    )
    if (groups * arrays <= MAX_ARRAYS) return
    throw new RangeError(
      `${FN}: the arrays of ${groups} groups or more do not fit in memory; reduce a range of labels at a time`,
    )
  }

  result(): Map<Label, unknown> {
    const { numbering } = this.groups
    const resultsOf = this.tallies.map((tally) =>
      isByRow(tally) ? this.resultsByRow(tally) : this.resultsByGroup(tally, fieldsOf(tally)),
    )
    const ascending = numbering.ascending()
    const byLabel = new Map<Label, unknown>()
    const [labels, values, results]: unknown[][] = [[], [], []]
    // Apart from the Map, the reads of many groups can wait for memory at the same time.
    for (let start = 0; start < numbering.size; start += AT_ONCE) {
      const count = Math.min(AT_ONCE, numbering.size - start)
      for (let n = 0; n < count; n++) labels[n] = numbering.labelOf(ascending[start + n])
      for (let n = 0; n < count; n++) {
        for (let k = 0; k < resultsOf.length; k++) results[k] = resultsOf[k](ascending[start + n])
        values[n] = this.reduction.assemble(results)
      }
      for (let n = 0; n < count; n++) put(byLabel, labels[n] as Label, values[n])
    }
    return byLabel
  }

  /** Finishes the slots of a group, which start at field `width` times its place. */
  private resultsByGroup(
    tally: Tally,
    width: number,
    places?: Uint32Array,
  ): (id: number) => unknown {
    const { statistic, codegen } = tally
    const make = maker(FN, codegen, this.groups.numbering.size)
    if (!places && !statistic.present && !statistic.weights) {
      const finish = finisher(tally, make)
      return (id) => finish(width * id)
    }
    // The number of rows shows in such a result.
    const { sizes } = this.groups
    const bySize = new Map<number, Finisher>()
    return (id) => {
      const size = sizes[id]
      let finish = bySize.get(size)
      if (!finish)
        bySize.set(size, (finish = finisher(withShape(tally, tally.shape.with(0, size)), make)))
      return finish(width * (places ? places[id] : id))
    }
  }

  /** Lays the slots of each group side by side first. */
  private resultsByRow(tally: Tally): (id: number) => unknown {
    const { reducer, state, slots, shape } = tally
    const { rows, starts } = sortedByGroup(this.ids!, shape[0], this.groups.numbering.size)
    const width = fieldsOf(tally) / shape[0]
    const sorted = withPoolOf(state, started(reducer, slots, FN))
    rows.forEach((row, place) => {
      for (let k = 0; k < width; k++) sorted[place * width + k] = state[row * width + k]
    })
    return this.resultsByGroup({ ...tally, state: sorted }, width, starts)
  }
}

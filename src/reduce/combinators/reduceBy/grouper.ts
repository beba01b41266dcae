// A reduction of each group, under way. Each statistic has one flat state for all the groups.

import { view } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { BLOCK_SIZE, storedDims } from '../../../copy/staging.js'
import { infoOf } from '../../../dtype/table.js'
import { wouldReorder } from '../../../engine/fold.js'
import { started, withPoolOf } from '../../../engine/reducer.js'
import { forEachBlock } from '../../../layout/blocks.js'
import { allDims, narrow, sizeOf, subscriptLayout } from '../../../layout/shape.js'
import { gathered } from '../../../select/gather.js'
import { blockReader } from '../../machinery/blockReader.js'
import { innerOf, likeFor, rowsFor } from '../../machinery/inParts.js'
import { maker } from '../../machinery/maker.js'
import { addBlock, destinationOf } from '../../machinery/ofBlock.js'
import { givesScalar } from '../../machinery/reduction.js'
import type { Reduction, Statistic, Tally } from '../../machinery/reduction.js'
import { finisher, type Finisher } from '../../machinery/result.js'
import { outlineOf, withCapacity, withShape, withState, type Like } from '../../machinery/tally.js'
import { distribute, fieldsOf, sortedByGroup, WIDE, type Stretch } from './distribute.js'
import { numberingOf, placesOf, type Label, type Numbering } from './numbering.js'

const FN = 'reduceBy'

/** Blocks of wide rows are large, so that each group finds several in one. */
const WIDE_BLOCK_BYTES = 2 ** 22

/** An array takes some 250 bytes of the heap, and the largest that V8 has by default is 4 GB. */
const MAX_ARRAYS = 2 ** 23

/** The elements that are gathered at once for a caller's function, unless one group has more. */
const MAX_GATHERED = 2 ** 22

/** The most elements that it takes at once. */
export const blockSizeOf = ({ dtype, shape }: Like): number =>
  sizeOf(shape.slice(1)) < WIDE ? BLOCK_SIZE : WIDE_BLOCK_BYTES / (infoOf(dtype).bytes || 8)

/** A statistic that keeps the first dimension has slots for each row, whatever its group. */
const isByRow = ({ reduces }: Tally): boolean => !reduces[0]

/** Whether the number of rows in a group, so far or in all, shows in the result. */
const needsSizes = (tally: Tally): unknown =>
  isByRow(tally) || (tally.statistic.present ?? tally.statistic.weights ?? tally.reducer.needsRanks)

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
  private readonly numbering: Numbering
  /** The number of rows of each group, up to the end of the last stretch, and room for more groups. */
  private sizes = new Float64Array(0)
  private last: Stretch = { start: -1, count: 0, ids: new Int32Array(0), ranks: this.sizes }
  /** Those that have a tally: all but a caller's functions. */
  private readonly statistics: readonly Statistic[]
  private readonly tallies: Tally[]
  /** The group of every row, if some slots have to be sorted by that in the end. */
  private readonly ids: Int32Array | undefined

  /** `whole` is the array of all the rows, one for each label. */
  constructor(
    private readonly reduction: Reduction,
    keys: readonly NdArray[],
    readonly whole: Like,
  ) {
    this.numbering = numberingOf(keys, whole.codegen)
    this.statistics = reduction.statistics.filter(({ callback }) => !callback)
    this.tallies = this.statistics.map((each) => {
      const outline = outlineOf(innerOf(each), likeFor(each, whole))
      return isByRow(outline) ? withState(outline) : outline
    })
    const sorts = this.tallies.some(isByRow) || this.tallies.length < reduction.statistics.length
    this.ids = sorts ? new Int32Array(whole.shape[0]) : undefined
  }

  /** Takes in the next rows, of which the first is number `firstRow`. It reads them as they lie. */
  add(x: NdArray, firstRow: number): void {
    const inputs = this.statistics.map((each) => rowsFor(each, x))
    const distinct = [...new Set(inputs)]
    const reads = distinct.map((input) => blockReader(FN, input))
    const needsRows = ({ reducer, reduces }: Tally): unknown => {
      const reduced = allDims(x.ndims).filter((dim) => reduces[dim])
      return reducer.foldRows ?? wouldReorder(reducer, x, reduced)
    }
    const dims = this.tallies.some(needsRows) ? allDims(x.ndims) : storedDims(x)
    const subscripts = x.shape.map((_, dim) => subscriptLayout(x.shape, dim))
    forEachBlock([...subscripts, ...distinct], dims, blockSizeOf(x), (layouts) => {
      const [row, ...rest] = layouts.slice(0, x.ndims).map(({ offset }) => offset)
      const stretch = this.stretchOf(firstRow + row, layouts[0].shape[0])
      if (sizeOf(layouts[0].shape) === 0) return
      for (const [n, input] of distinct.entries()) {
        const block = reads[n](layouts[x.ndims + n])
        const own = this.tallies.filter((_, k) => inputs[k] === input)
        const byRow = own.filter(isByRow)
        const byGroup = own.filter((tally) => !isByRow(tally))
        const origin = [firstRow + row, ...rest]
        const destinations = byRow.map((tally) => destinationOf(tally, block.shape, origin))
        addBlock(FN, block, destinations)
        distribute(byGroup, { block, stretch, origin: [0, ...rest], groups: this.numbering.size })
      }
    })
  }

  /** Finds the groups of some rows, which are those of the last call again, the next, or the first. */
  private stretchOf(start: number, count: number): Stretch {
    const { last, numbering } = this
    if (start === last.start) return last
    const ids = count > last.ids.length ? new Int32Array(count) : last.ids
    const ranks = count > last.ranks.length ? new Float64Array(count) : last.ranks
    numbering.number(start, count, ids)
    this.ids?.set(ids.subarray(0, count), start)
    this.makeRoom(numbering.size)
    const { sizes } = this
    if (start === 0) sizes.fill(0)
    if (this.tallies.some(needsSizes)) {
      for (let row = 0; row < count; row++) ranks[row] = sizes[ids[row]]++
    }
    return (this.last = { start, count, ids, ranks })
  }

  private makeRoom(groups: number): void {
    const ndims = this.whole.shape.length
    const arrays = this.tallies.reduce(
      (total, { statistic: each }) => total + (givesScalar(each, ndims) ? 0 : (each.arrays ?? 1)),
      0,
    )
    if (groups * arrays > MAX_ARRAYS) {
      throw new RangeError(
        `${FN}: the arrays of ${groups} groups or more do not fit in memory; reduce a range of labels at a time`,
      )
    }
    if (groups > this.sizes.length) {
      const larger = new Float64Array(Math.min(4 * groups, this.whole.shape[0]))
      larger.set(this.sizes)
      this.sizes = larger
    }
    for (const [k, tally] of this.tallies.entries()) {
      // A state of a few fields for each group grows in long steps, since copies would be most of the work.
      const room = tally.slots * (tally.slots < WIDE ? this.sizes.length : groups)
      if (!isByRow(tally)) this.tallies[k] = withCapacity(tally, room)
    }
  }

  /** A caller's function needs `x`, which is all the rows. */
  result(x?: NdArray): Map<Label, unknown> {
    const ascending = this.numbering.ascending()
    const resultsOf = this.reduction.statistics.map((statistic) => {
      if (statistic.callback) return this.resultsOfCalls(statistic.callback.whole, x!, ascending)
      const tally = this.tallies[this.statistics.indexOf(statistic)]
      return isByRow(tally) ? this.resultsByRow(tally) : this.resultsByGroup(tally, fieldsOf(tally))
    })
    const byLabel = new Map<Label, unknown>()
    const results: unknown[] = []
    for (let place = 0; place < ascending.length; place++) {
      const id = ascending[place]
      for (let k = 0; k < resultsOf.length; k++) results[k] = resultsOf[k](id)
      put(byLabel, this.numbering.labelOf(id), this.reduction.assemble(results))
    }
    return byLabel
  }

  /** Gathers many groups at a time, in ascending order, so that a file is read only a few times. */
  private resultsOfCalls(
    f: (group: NdArray) => unknown,
    x: NdArray,
    ascending: ArrayLike<number>,
  ): (id: number) => unknown {
    const places = placesOf(ascending)
    const placeOfRow = this.ids!.map((id) => places[id])
    const { rows, starts } = sortedByGroup(placeOfRow, x.shape[0], places.length)
    const rowsAtOnce = Math.ceil((MAX_GATHERED * rows.length) / Math.max(x.length, 1))
    let [held, from, to] = [x, 0, 0]
    return (id) => {
      const [start, end] = [starts[places[id]], starts[places[id] + 1]]
      if (end > to) {
        ;[from, to] = [start, Math.max(end, start + rowsAtOnce)]
        held = gathered(FN, x, rows.subarray(from, to), 0)
      }
      return f(view(held, narrow(held, 0, start - from, end - start), true))
    }
  }

  /** Finishes the slots of a group, which start at field `width` times its place. */
  private resultsByGroup(
    tally: Tally,
    width: number,
    places?: Uint32Array,
  ): (id: number) => unknown {
    const { statistic, codegen } = tally
    const make = maker(FN, codegen, this.numbering.size)
    if (!places && !statistic.present && !statistic.weights) {
      const finish = finisher(tally, make)
      return (id) => finish(width * id)
    }
    // The number of rows shows in such a result.
    const bySize = new Map<number, Finisher>()
    return (id) => {
      const size = this.sizes[id]
      let finish = bySize.get(size)
      if (!finish)
        bySize.set(size, (finish = finisher(withShape(tally, tally.shape.with(0, size)), make)))
      return finish(width * (places ? places[id] : id))
    }
  }

  /** Lays the slots of each group side by side first. */
  private resultsByRow(tally: Tally): (id: number) => unknown {
    const { reducer, state, slots, shape } = tally
    const { rows, starts } = sortedByGroup(this.ids!, shape[0], this.numbering.size)
    const width = fieldsOf(tally) / shape[0]
    const sorted = withPoolOf(state, started(reducer, slots, FN))
    rows.forEach((row, place) => {
      for (let k = 0; k < width; k++) sorted[place * width + k] = state[row * width + k]
    })
    return this.resultsByGroup({ ...tally, state: sorted }, width, starts)
  }
}

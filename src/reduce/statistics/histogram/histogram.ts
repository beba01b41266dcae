import type { ArrayInput, NdArray } from '../../../array/types.js'
import { either, POSITIVE, type Checked, type Rule } from '../../../check/rules.js'
import { isPlainObject, show } from '../../../check/show.js'
import type { TypedArray } from '../../../dtype/packed.js'
import { defineWith, RULES as USUAL_RULES, single } from '../../machinery/define.js'
import { asList, isNumberList } from '../../machinery/lists.js'
import { talliesOf } from '../../machinery/ofArray.js'
import {
  onReals,
  reducedIn,
  sizeOfPart,
  type Maker,
  type Statistic,
  type Tally,
} from '../../machinery/reduction.js'
import { finished } from '../../machinery/result.js'
import type { Reducing } from '../../machinery/signatures.js'
import type { ReduceOptions } from '../../machinery/types.js'
import { extreme } from '../extremes.js'
import { checkStateSize, NO_STORE, type Store } from '../pooled/store.js'
import { holding } from '../quantile/held.js'
import { binning, countFor, evenEdges } from './bins.js'

export interface HistogramOptions extends ReduceOptions {
  /** The number of bins of one width (default 10), or the edges of the bins. */
  readonly bins?: number | ArrayInput | TypedArray | readonly number[]
  /** The outer edges of bins of one width. Default: the least and the greatest of all elements. */
  readonly range?: readonly number[]
}

const FN = 'histogram'

const ascends = (list: readonly number[]): boolean =>
  list.every((value, k) => value >= list[Math.max(k - 1, 0)])

const EDGES: Rule<readonly number[]> = {
  expected: 'two or more edges that ascend',
  is: isNumberList,
  within: (edges) => edges.length >= 2 && ascends(edges),
}
const RANGE: Rule<readonly number[]> = {
  expected: 'two finite numbers, the least first',
  is: isNumberList,
  within: (range) => range.length === 2 && range.every(Number.isFinite) && ascends(range),
}
const RULES = { bins: /*#__PURE__*/ either(POSITIVE, EDGES), range: RANGE, ...USUAL_RULES }

type Options = Checked<typeof RULES>

const storeAt = ({ reducer, state }: Tally, lane: number): Store =>
  reducer.finish(state, lane * NO_STORE.length, 0) as Store

/** `write` puts the counts of a lane at `counts[at]`, from its store. */
function present(
  tally: Tally,
  make: Maker,
  edges: Float64Array,
  write: (counts: Float64Array, at: number, store: Store) => void,
): { counts: NdArray; edges: NdArray } {
  const { resultShape, slots } = tally
  const size = edges.length - 1
  const counts = make('float64', [...resultShape, size])
  for (let lane = 0; lane < slots; lane++) {
    write(counts.data as Float64Array, lane * size, storeAt(tally, lane))
  }
  const copy = make('float64', [edges.length])
  ;(copy.data as Float64Array).set(edges)
  return { counts, edges: copy }
}

function withEdges(options: Options, edges: Float64Array): Statistic {
  const statistic: Statistic = {
    fn: FN,
    options,
    reducers: onReals(binning(edges)),
    arrays: 2,
    present: (tally, make) =>
      present(tally, make, edges, (counts, at, { data, start, length }) => {
        for (let n = 0; n < length; n++) counts[at + n] = data[start + n]
      }),
    *passes({ shape }) {
      checkStateSize(
        FN,
        (edges.length - 1) * sizeOfPart(shape, reducedIn(statistic, shape), 'kept'),
      )
      return finished(yield statistic)
    },
  }
  return statistic
}

/** From the least element to the greatest, or from 0 to 1 if there is none. */
function edgesOver(range: number[], count: number, { skipNaN }: Options): Float64Array {
  const isEmpty = range[0] > range[1] || (skipNaN && Number.isNaN(range[0]))
  if (isEmpty || range.every(Number.isFinite)) {
    return evenEdges(count, isEmpty ? [0, 1] : range, 'elements')
  }
  throw new RangeError(
    `${FN}: the elements span ${show(range)}, which is not finite; give a range, or leave out NaN with skipNaN`,
  )
}

function rangeOf(x: NdArray, { skipNaN }: Options): number[] {
  if (x.length === 0) return [Infinity, -Infinity]
  const statistics = (['min', 'max'] as const).map((end) => ({
    fn: FN,
    options: { skipNaN },
    reducers: extreme(end),
  }))
  return talliesOf({ fn: FN, statistics }, x).map(finished).map(Number)
}

function rangeHeldIn(tally: Tally): number[] {
  let [least, greatest] = [Infinity, -Infinity]
  for (let lane = 0, { slots } = tally; lane < slots; lane++) {
    const { data, start, length } = storeAt(tally, lane)
    for (let i = start; i < start + length; i++) {
      least = Math.min(least, data[i])
      greatest = Math.max(greatest, data[i])
    }
  }
  return [least, greatest]
}

/** It looks at an array twice. Whatever comes in pieces, it holds until the end. */
const findingRange = (options: Options, count: number): Statistic => ({
  fn: FN,
  options,
  reducers: onReals(holding(FN, (held) => held)),
  passes: (x, isAlone) =>
    withEdges(options, edgesOver(rangeOf(x, options), count, options)).passes!(x, isAlone),
  arrays: 2,
  present(tally, make) {
    const edges = edgesOver(rangeHeldIn(tally), count, options)
    const countInto = countFor(
      { dtype: 'float64', codegen: tally.codegen },
      tally.slots * tally.count,
    )
    return present(tally, make, edges, (counts, at, { data, start, length }) =>
      countInto(counts, at, edges, data, start, 1, length),
    )
  },
})

function statisticOf(options: Options): Statistic {
  const { bins = 10, range } = options
  if (typeof bins !== 'number') return withEdges(options, Float64Array.from(bins))
  return range ? withEdges(options, evenEdges(bins, range, 'caller')) : findingRange(options, bins)
}

/**
 * The number of elements in each bin, and the edges of the bins, by NumPy's rules. Each bin includes
 * its lower edge, and the last its upper edge too. It takes one pass if `range` or the edges are given.
 * With `dims`, each lane has its own counts, along a last dimension. NaN and elements outside the edges
 * are in no bin, and a range of no width grows by 0.5 each way.
 *
 * @example
 * const { counts, edges } = histogram([0, 1, 1, 4], { bins: 2 })
 * toNested(counts) // => [3, 1]
 * toNested(edges) // => [0, 2, 4]
 */
export const histogram: Reducing<'histogram', HistogramOptions> = defineWith({
  fn: FN,
  arity: 0,
  prepare(given) {
    const options = isPlainObject(given) ? { ...given, bins: asList(FN, given.bins) } : given
    return single(FN, options, RULES, statisticOf)
  },
})

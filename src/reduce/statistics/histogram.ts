import type { ArrayInput, NdArray } from '../../array/types.js'
import { either, POSITIVE, type Checked, type Rule } from '../../check/rules.js'
import { isPlainObject, show } from '../../check/show.js'
import { allocate, type Indexed } from '../../dtype/buffer.js'
import type { TypedArray } from '../../dtype/packed.js'
import { perDType } from '../../engine/codegen.js'
import type { Reducer } from '../../engine/reducer.js'
import { defineWith, RULES as USUAL_RULES, single } from '../machinery/define.js'
import { asList, isCountList, isNumberList } from '../machinery/lists.js'
import { talliesOf } from '../machinery/ofArray.js'
import { onReals, reducedIn, sizeOfPart } from '../machinery/reduction.js'
import type { Maker, Statistic, Tally } from '../machinery/reduction.js'
import { finished } from '../machinery/result.js'
import type { Reducing } from '../machinery/signatures.js'
import type { ReduceOptions } from '../machinery/types.js'
import { extreme } from './extremes.js'
import { checkStateSize, NO_STORE, Store, type Pooled } from './pooled/store.js'
import { holding } from './quantile/held.js'

const FN = 'histogram'

/** Undefined if float64 has too few numbers between the ends. */
function cut(count: number, low: number, high: number): Float64Array | undefined {
  // Halves have a finite difference.
  const unit = Number.isFinite(high - low) ? 1 : 2
  const width = (high / unit - low / unit) / count
  const edges = allocate(FN, 'float64', count + 1) as Float64Array
  edges[0] = low
  for (let k = 1; k <= count; k++) {
    edges[k] = k === count ? high : unit * (low / unit + k * width)
    if (!(edges[k] > edges[k - 1])) return undefined
  }
  return edges
}

/** By 0.5 each way, or by more where numbers are too far apart for that to help. */
function cutWider(count: number, low: number, high: number): Float64Array | undefined {
  const by = (margin: number): Float64Array | undefined =>
    cut(count, Math.max(low - margin, -Number.MAX_VALUE), Math.min(high + margin, Number.MAX_VALUE))
  return by(0.5) ?? by(4 * count * Number.EPSILON * Math.max(-low, high))
}

/**
 * The edges of `count` bins. A range of no width is widened. So is one that is too narrow to cut,
 * if it comes from the elements and not from the caller.
 */
function evenEdges(
  count: number,
  [low, high]: readonly number[],
  from: 'elements' | 'caller',
): Float64Array {
  // The edges and the counts, each as state and as result.
  checkStateSize(FN, 4 * count)
  const mayWiden = low === high || from === 'elements'
  const edges = cut(count, low, high) ?? (mayWiden ? cutWider(count, low, high) : undefined)
  if (edges) return edges
  throw new RangeError(
    `${FN}: float64 cannot cut the range ${show([low, high])} into ${count} bins`,
  )
}

type Fields = Indexed<number>
type Count = (counts: Fields, at: number, edges: Float64Array, x: Fields, ...run: number[]) => void

/** Arithmetic guesses the bin, and the edges have the last word. A wrong guess takes a search. */
const countFor = perDType<Count>((counts, at, edges, x, i, step, count) => {
  const size = edges.length - 1
  const low = edges[0]
  const high = edges[size]
  const scale = size / (high - low)
  for (let n = 0; n < count; n++, i += step) {
    const value = x[i]
    let bin = ((value - low) * scale) | 0
    if (!(bin >= 0 && bin < size && value >= edges[bin] && value < edges[bin + 1])) {
      if (!(value >= low && value <= high)) continue
      bin = 0
      for (let left = size; left > 1; left -= left >> 1) {
        bin += (left >> 1) * +(value >= edges[bin + (left >> 1)])
      }
    }
    counts[at + bin]++
  }
})

/**
 * State: the counts. A bin runs from its edge up to the next, and only the last includes that one.
 * Elements outside the edges, and NaN, are in no bin.
 */
function binning(edges: Float64Array): Reducer<number, number> {
  const size = edges.length - 1
  return {
    reads: 'float64',
    // A list of so many zeros might not fit the heap.
    start: allocate(FN, 'float64', size) as number[],
    fold(subject, elements) {
      const countInto = countFor(subject, elements)
      return (state, slot, x, i, step, count) => countInto(state, slot, edges, x, i, step, count)
    },
    merge(state, slot, other, from) {
      for (let n = 0; n < size; n++) state[slot + n] += other[from + n]
    },
    finish: () => NaN,
    toPlain: (state, slot) => (state as Float64Array).subarray(slot, slot + size),
    fromPlain(plain, state, slot) {
      if (!isCountList(plain) || plain.length !== size) return false
      ;(state as Float64Array).set(plain, slot)
      return true
    },
  }
}

export interface HistogramOptions extends ReduceOptions {
  /** The number of bins of one width (default 10), or the edges of the bins. */
  readonly bins?: number | ArrayInput | TypedArray | readonly number[]
  /** The outer edges of bins of one width. Default: the least and the greatest of all elements. */
  readonly range?: readonly number[]
}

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

/** `write` puts in the counts of one lane after another. */
function present(
  { resultShape }: Tally,
  make: Maker,
  edges: Float64Array,
  write: (counts: Float64Array) => void,
): { counts: NdArray; edges: NdArray } {
  const counts = make('float64', [...resultShape, edges.length - 1])
  write(counts.data as Float64Array)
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
      present(tally, make, edges, (counts) => {
        for (let n = 0; n < counts.length; n++) counts[n] = tally.state[n] as number
      }),
    *passes({ shape }) {
      const lanes = sizeOfPart(shape, reducedIn(statistic, shape), 'kept')
      checkStateSize(FN, lanes * (edges.length - 1))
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

const storeAt = ({ state }: Tally, lane: number): Store =>
  new Store(FN, state as Pooled, lane * NO_STORE.length)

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
    const { codegen, slots } = tally
    const countInto = countFor({ dtype: 'float64', codegen }, slots * tally.count)
    return present(tally, make, edges, (counts) => {
      for (let lane = 0; lane < slots; lane++) {
        const { data, start, length } = storeAt(tally, lane)
        countInto(counts, lane * count, edges, data, start, 1, length)
      }
    })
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

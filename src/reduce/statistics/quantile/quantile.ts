import type { NdArray } from '../../../array/types.js'
import { check, either, listOf, type Rule } from '../../../check/rules.js'
import type { Reducer } from '../../../engine/reducer.js'
import { Quicksort } from '../../../select/sorting/quicksort.js'
import { defineWith, RULES as USUAL_RULES, single } from '../../machinery/define.js'
import { asList } from '../../machinery/lists.js'
import { onReals } from '../../machinery/reduction.js'
import type { Maker, Reduction, Statistic, Tally } from '../../machinery/reduction.js'
import type { Reducing, ReducingWith } from '../../machinery/signatures.js'
import type { Fractions, ReduceOptions } from '../../machinery/types.js'
import type { Store } from '../pooled/store.js'
import { exactly } from './exact.js'
import { holding } from './held.js'
import { halfway, linear, Ranks, type Between } from './ranks.js'
import { sketching } from './sketch.js'

export interface QuantileOptions extends ReduceOptions {
  /**
   * Allows an error of this share of the result, such as 0.01, in return for one pass and a small
   * state, however long a stream is. Without it, the result is exact.
   */
  readonly relativeError?: number
}

const FRACTION: Rule<number> = {
  expected: 'a number from 0 to 1',
  is: (value) => typeof value === 'number',
  within: (value) => value >= 0 && value <= 1,
}
const FRACTIONS = /*#__PURE__*/ either(FRACTION, /*#__PURE__*/ listOf(FRACTION, 'a list of them'))

/** Below this, the rounding of a logarithm would use up the error. */
const RELATIVE_ERROR: Rule<number> = {
  expected: 'a number that is at least 0.000001 and below 1',
  is: (value) => typeof value === 'number',
  within: (value) => value >= 1e-6 && value < 1,
}
const RULES = { ...USUAL_RULES, relativeError: RELATIVE_ERROR }

/** For a list of `count` quantiles, which is what each slot finishes with. */
function presentList(tally: Tally, make: Maker, count: number): NdArray {
  const { reducer, state, slots, resultShape } = tally
  const out = make('float64', [count, ...resultShape])
  const data = out.data as Float64Array
  for (let slot = 0; slot < slots; slot++) {
    const quantiles = reducer.finish(state, slot * reducer.start.length, 0) as number[]
    for (let k = 0; k < count; k++) data[k * slots + slot] = quantiles[k]
  }
  return out
}

const ordering = (
  fn: string,
  q: number | readonly number[],
  between: Between,
  given: unknown,
): Reduction =>
  single(fn, given, RULES, (options) => {
    const { relativeError, skipNaN = false } = options
    const ranks = new Ranks([q].flat(), between, skipNaN)
    const give = (quantiles: number[]): unknown =>
      typeof q === 'number' ? quantiles[0] : quantiles
    const by = (reducer: Reducer): Statistic => ({
      fn,
      options: fn === 'median' ? options : { ...options, q },
      reducers: onReals(reducer),
      present:
        typeof q === 'number' ? undefined : (tally, make) => presentList(tally, make, q.length),
    })
    if (relativeError) return by(sketching(fn, relativeError, ranks, give))
    const quantiles: number[] = []
    const finish = ({ data, start, length }: Store): unknown => {
      ranks.select(quantiles, 0, new Quicksort(data), start, length)
      return give(quantiles)
    }
    const held = (expected: number): Statistic => by(holding(fn, finish, expected))
    return { ...held(0), passes: (x, isAlone) => exactly(held, ranks, x, isAlone) }
  })

/**
 * The value below which the share `q` of the elements lies, by NumPy's linear method: a percentile,
 * from 0 to 1. A list of `q` adds a first dimension. Of an array or a file it holds a bounded amount.
 * It holds all of a stream, unless it has a `relativeError`. As in NumPy, a result at or next to an
 * infinite element may be NaN.
 *
 * @example
 * quantile([4, 1, 3, 2], 0.25) // => 1.75
 * toNested(quantile(array([[1, 2], [3, 6]]), [0, 0.5], { dims: 0 })) // => [[1, 2], [2, 4]]
 */
export const quantile: ReducingWith<'quantile', Fractions, QuantileOptions> = defineWith({
  fn: 'quantile',
  arity: 1,
  prepare: (q, options) =>
    ordering('quantile', check('quantile', 'q', asList('quantile', q), FRACTIONS), linear, options),
})

/**
 * The middle element, or the mean of the two in the middle. It holds what {@link quantile} does.
 *
 * @example
 * toNested(median(array([[1, 9], [5, 2], [3, 4]]), { dims: 0 })) // => [3, 4]
 */
export const median: Reducing<'median', QuantileOptions> = defineWith({
  fn: 'median',
  arity: 0,
  prepare: (options) => ordering('median', 0.5, halfway, options),
})

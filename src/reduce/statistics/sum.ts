import type { Indexed } from '../../dtype/buffer.js'
import type { Complex } from '../../dtype/packed.js'
import { perDType } from '../../engine/codegen.js'
import type { Fold, Reducer } from '../../engine/reducer.js'
import { define } from '../machinery/define.js'
import { byParts, ofBigints } from '../machinery/reducers.js'
import { onReals } from '../machinery/reduction.js'
import type { Reducing } from '../machinery/types.js'

/**
 * Eight elements are added as a tree, and each tree joins the sum without loss (Knuth's TwoSum), so
 * the error does not grow with the length. The trees go to two sums in turn, as the two
 * lanes of a vector have them. Its kernel and its formula keep to this order.
 */
export const sumFold = perDType<Fold<number, number>>((state, slot, x, i, step, count) => {
  let sum = state[slot]
  let lost = state[slot + 1]
  let left = count
  for (; left % 8 > 0; left--, i += step) {
    const next = sum + x[i]
    lost += sum - (next - (next - sum)) + (x[i] - (next - sum))
    sum = next
  }
  // The two lanes take turns in `sum` and `lost`.
  let other = 0
  let otherLost = 0
  for (; left > 0; left -= 8, i += step) {
    const half = x[i] + x[(i += step)] + (x[(i += step)] + x[(i += step)])
    const tree = half + (x[(i += step)] + x[(i += step)] + (x[(i += step)] + x[(i += step)]))
    const next = sum + tree
    const nextLost = lost + (sum - (next - (next - sum)) + (tree - (next - sum)))
    sum = other
    lost = otherLost
    other = next
    otherLost = nextLost
  }
  const both = sum + other
  state[slot] = both
  state[slot + 1] = lost + (otherLost + (sum - (both - (both - sum)) + (other - (both - sum))))
  state[slot + 2] += count
})

function join(
  state: Indexed<number>,
  slot: number,
  part: number,
  lost: number,
  count: number,
): void {
  const sum = state[slot]
  const next = sum + part
  state[slot] = next
  state[slot + 1] += lost + (sum - (next - (next - sum)) + (part - (next - sum)))
  state[slot + 2] += count
}

/** Past an infinity, what was lost to rounding is NaN. */
const total = (state: Indexed<number>, slot: number): number =>
  Number.isFinite(state[slot]) ? state[slot] + state[slot + 1] : state[slot]

/** State: the sum, what rounding has taken from it, and the count. */
export const realSum = {
  reads: 'float64',
  gives: 'float64',
  start: [0, 0, 0],
  add: (state, slot, value) => join(state, slot, value, 0, 1),
  fold: sumFold,
  merge: (state, slot, other, from) =>
    join(state, slot, other[from], other[from + 1], other[from + 2]),
  finish: total,
  kernel: 'sum',
  formula: 'sum',
} satisfies Reducer<number, number>

const realMean = {
  ...realSum,
  finish: (state: Indexed<number>, slot: number) => total(state, slot) / state[slot + 2],
  formula: 'mean' as const,
}

const complexOf = (real: typeof realSum | typeof realMean): Reducer<Complex, number> =>
  byParts(real, 'complex128', (state, re, im) => ({
    re: real.finish(state, re),
    im: real.finish(state, im),
  }))

/**
 * The sum of an array, of some of its dimensions, or of any iterable. It accumulates in float64
 * with compensation, and 64-bit integers as bigint.
 *
 * @example
 * const x = array([[1, 2], [3, 4]])
 * sum(x) // => 10
 * toNested(sum(x, { dims: [0] })) // => [4, 6]
 * pipe(x, values, filter((v) => v > 2), sum) // => 7
 */
export const sum: Reducing<'total'> = define('sum', ({ dtype }) => ({
  ...onReals(realSum),
  bigint: ofBigints(0n, (a, b) => a + b, realSum, dtype),
  complex: complexOf(realSum),
}))

/**
 * The mean; NaN for no elements.
 *
 * @example
 * mean([1, 2, 6]) // => 3
 * mean([1, NaN, 3], { skipNaN: true }) // => 2
 */
export const mean: Reducing<'mean'> = define('mean', () => ({
  ...onReals(realMean),
  complex: complexOf(realMean),
}))

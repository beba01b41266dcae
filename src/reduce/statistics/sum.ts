import type { Indexed } from '../../dtype/buffer.js'
import type { Complex } from '../../dtype/packed.js'
import { perDType, type Subject } from '../../engine/codegen.js'
import type { Fold, Reducer } from '../../engine/reducer.js'
import { addRunFor, PARTIAL, termsFor, type AddRun } from '../../engine/summation.js'
import { define } from '../machinery/define.js'
import { byParts, ofBigints } from '../machinery/reducers.js'
import { onReals } from '../machinery/reduction.js'
import type { Reducing } from '../machinery/signatures.js'

const addingRuns =
  (addRun: AddRun): Fold<number, number> =>
  (state, slot, x, i, step, count) => {
    addRun(PARTIAL, x, i, step, count)
    join(state, slot, PARTIAL[0], PARTIAL[1], count)
  }

/** Gives the number of NaN. */
const zeroGapsFor = /*#__PURE__*/ perDType(
  (out: Float64Array, x: Indexed<number>, i: number, step: number, count: number): number => {
    let gaps = 0
    for (let n = 0; n < count; n++, i += step) {
      const value = x[i]
      gaps += +(value !== value)
      out[n] = value === value ? value : 0
    }
    return gaps
  },
)

/** A sum that leaves out NaN adds 0 in its place. So a run stays one run, as a kernel takes it. */
function addingGappyRuns(x: Subject, elements: number): Fold<number, number> {
  const zeroGaps = zeroGapsFor(x, elements)
  const addRun = addRunFor({ dtype: 'float64', codegen: x.codegen }, elements)
  return (state, slot, data, i, step, count) => {
    const terms = termsFor(count)
    const gaps = zeroGaps(terms, data, i, step, count)
    addRun(PARTIAL, terms, 0, 1, count)
    join(state, slot, PARTIAL[0], PARTIAL[1], count - gaps)
  }
}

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
  fold: (x, elements) => addingRuns(addRunFor(x, elements)),
  foldSkipping: addingGappyRuns,
  merge: (state, slot, other, from) =>
    join(state, slot, other[from], other[from + 1], other[from + 2]),
  finish: total,
  vector: 'sum',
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

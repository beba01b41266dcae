import { FINITE } from '../../check/rules.js'
import type { Indexed } from '../../dtype/buffer.js'
import { identity } from '../../dtype/convert.js'
import { perDType } from '../../engine/codegen.js'
import type { Fold, Reducer } from '../../engine/reducer.js'
import { PARTIAL, type AddRun } from '../../engine/summation.js'
import { define } from '../machinery/define.js'
import { byParts } from '../machinery/reducers.js'
import { onReals, type Statistic } from '../machinery/reduction.js'
import type { Reducing } from '../machinery/signatures.js'
import type { SpreadOptions } from '../machinery/types.js'

/**
 * Writes the mean distance of a run from its first element, and its squared deviations from the mean.
 * The even and the odd elements of each group of 8 are added apart, as the two lanes of its kernel do.
 */
const twoPassesFor = /*#__PURE__*/ perDType<AddRun>((out, x, start, step, count) => {
  const origin = x[start]
  const two = 2 * step
  let even = 0
  let odd = 0
  let i = start
  for (let left = count >> 3; left > 0; left--, i += 8 * step) {
    const j = i + step
    even +=
      x[i] - origin + (x[i + two] - origin) + (x[i + 2 * two] - origin + (x[i + 3 * two] - origin))
    odd +=
      x[j] - origin + (x[j + two] - origin) + (x[j + 2 * two] - origin + (x[j + 3 * two] - origin))
  }
  let total = even + odd
  for (let left = count % 8; left > 0; left--, i += step) total += x[i] - origin
  const mean = (out[0] = total / count)
  even = odd = 0
  i = start
  // The two lanes take turns in `even`.
  for (let left = (count >> 3) * 2; left > 0; left--) {
    const a = x[i] - origin - mean
    const b = x[i + two] - origin - mean
    const c = x[i + 2 * two] - origin - mean
    const d = x[i + 3 * two] - origin - mean
    const next = even + (a * a + b * b + (c * c + d * d))
    even = odd
    odd = next
    i += left % 2 === 0 ? step : 7 * step
  }
  total = even + odd
  for (let left = count % 8; left > 0; left--, i += step) {
    const a = x[i] - origin - mean
    total += a * a
  }
  out[1] = total
})

/** A run joins the state by Chan's formula. */
const spreadFold =
  (twoPasses: AddRun): Fold<number, number> =>
  (state, slot, x, i, step, count) => {
    twoPasses(PARTIAL, x, i, step, count)
    // Of finite elements, NaN can come only from distances that overflow.
    let overflows = PARTIAL[1] !== PARTIAL[1]
    for (let n = 0; overflows && n < count; n++) overflows = Number.isFinite(x[i + n * step])
    join(state, slot, count, x[i], PARTIAL[0], overflows ? Infinity : PARTIAL[1])
  }

/** Takes in `count` elements whose mean is `mean` from `origin`. */
function join(
  state: Indexed<number>,
  slot: number,
  count: number,
  origin: number,
  mean: number,
  squares: number,
): void {
  const before = state[slot]
  if (count === 0) return
  if (before === 0) state[slot + 1] = origin
  const share = count / (before + count)
  const gap = origin - state[slot + 1] + (mean - state[slot + 2])
  state[slot] = before + count
  state[slot + 2] += gap * share
  const total = state[slot + 3] + (squares + before * share * gap * gap)
  const overflows = total !== total && !Number.isNaN(state[slot + 3] + squares)
  state[slot + 3] = overflows ? Infinity : total
}

/** A 64-bit integer counts as the nearest number and the rest, so that it is not rounded. */
function addBigint(state: Indexed<number>, slot: number, value: bigint): void {
  const near = Number(value)
  const isRounded = Math.abs(near) >= 2 ** 53 && Number.isFinite(near)
  join(state, slot, 1, near, isRounded ? Number(value - BigInt(near)) : 0, near - near)
}

/** A measure of spread, given as a function of the variance. */
function spread(f: (variance: number) => number, ddof: number = 0): Statistic['reducers'] {
  const measure = (count: number, squares: number): number =>
    count === 0 ? NaN : f(squares / Math.max(count - ddof, 0))
  /** State: the count, the first element, the mean distance from that, and the squared deviations. */
  const real = {
    reads: 'float64',
    gives: 'float64',
    start: [0, 0, 0, 0],
    // An infinity deviates from itself by NaN.
    add: (state, slot, value) => join(state, slot, 1, value, 0, value - value),
    fold: (x, elements) => spreadFold(twoPassesFor(x, elements)),
    merge: (state, slot, other, from) =>
      join(state, slot, other[from], other[from + 1], other[from + 2], other[from + 3]),
    finish: (state, slot) => measure(state[slot], state[slot + 3]),
    vector: 'spread',
    formula: 'squares',
    afterFormula: (squares, count) => measure(count, squares),
  } satisfies Reducer<number, number>
  const complex = byParts(real, 'float64', (state, re, im) =>
    measure(state[re], state[re + 3] + state[im + 3]),
  )
  const bigint: Reducer<bigint, number> = {
    reads: 'int64',
    holds: 'float64',
    gives: 'float64',
    start: real.start,
    add: addBigint,
    merge: real.merge,
    finish: real.finish,
  }
  return { ...onReals(real), bigint, complex }
}

const RULES = { ddof: FINITE }

/**
 * The variance. `ddof: 1` gives that of a sample.
 *
 * @example
 * variance([1, 2, 3], { ddof: 1 }) // => 1
 */
export const variance: Reducing<'real', SpreadOptions> = define(
  'variance',
  ({ ddof }) => spread(identity, ddof),
  RULES,
)

/**
 * The standard deviation. It takes `ddof` as {@link variance} does.
 *
 * @example
 * std([1, 5]) // => 2
 */
export const std: Reducing<'real', SpreadOptions> = define(
  'std',
  ({ ddof }) => spread(Math.sqrt, ddof),
  RULES,
)

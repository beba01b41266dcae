import type { Indexed } from '../../dtype/buffer.js'
import { perDType } from '../../engine/codegen.js'
import type { Fold, Reducer } from '../../engine/reducer.js'
import { define } from '../machinery/define.js'
import { flatExtreme } from '../machinery/flatExtreme.js'
import type { Statistic } from '../machinery/reduction.js'
import type { Reducing } from '../machinery/signatures.js'

type State = Indexed<number>

/** NaN beats every number, and the lower rank wins a tie, so the order of elements does not matter. */
function offer(state: State, slot: number, value: number, rank: number): void {
  const best = state[slot]
  if (state[slot + 2] === 1 ? value > best : value < best) return
  const isTie = value === best || (value !== value && best !== best)
  if (!(isTie ? rank < state[slot + 1] : best === best)) return
  state[slot] = value
  state[slot + 1] = rank
}

/** {@link offer} for a run, with the state in registers. */
const extremeFold = perDType<Fold<number, number>>(
  (state, slot, x, i, step, count, firstRank, rankStep) => {
    let best = state[slot]
    let bestRank = state[slot + 1]
    const least = state[slot + 2] === 1
    for (let n = 0; n < count; n++, i += step) {
      // Most elements lose, and these loops pass over them at half the cost.
      if (least) for (; n < count - 1 && x[i] > best; i += step) n++
      else for (; n < count - 1 && x[i] < best; i += step) n++
      const value = x[i]
      if (least ? value > best : value < best) continue
      const rank = firstRank + n * rankStep
      const isTie = value === best || (value !== value && best !== best)
      if (isTie ? rank < bestRank : best === best) {
        best = value
        bestRank = rank
      }
    }
    state[slot] = best
    state[slot + 1] = bestRank
  },
)

const isEmpty = (state: State, slot: number): boolean => state[slot + 1] === Infinity

export function extreme(formula: 'min' | 'max' | 'argmin' | 'argmax'): Statistic['reducers'] {
  const byRank = formula.startsWith('arg')
  /** State: the best element, its rank, and 1 if best means least. It serves bigints as well. */
  const number: Reducer<number, number> = {
    reads: 'float64',
    gives: byRank ? 'float64' : undefined,
    start: formula.endsWith('min') ? [Infinity, Infinity, 1] : [-Infinity, Infinity, 0],
    add: offer,
    fold: extremeFold,
    merge: (state, slot, other, from, shift) =>
      offer(state, slot, other[from], other[from + 1] + shift),
    finish: byRank
      ? (state, slot, base) => (isEmpty(state, slot) ? NaN : state[slot + 1] - base)
      : (state, slot) => (isEmpty(state, slot) ? NaN : state[slot]),
    vector: formula.endsWith('min') ? 'min' : 'max',
    formula,
    needsRanks: byRank,
    needsElements: true,
  }
  const asBool = (state: State, slot: number): unknown =>
    isEmpty(state, slot) ? NaN : state[slot] === 1
  return {
    number,
    bigint: { ...number, reads: 'int64', flat: () => flatExtreme(formula) },
    boolean: byRank
      ? number
      : { ...number, finish: asBool, formula: formula === 'max' ? 'any' : 'all' },
  }
}

/**
 * The least element. NaN propagates, and no elements is an error.
 *
 * @example
 * min([3, 1, 2]) // => 1
 */
export const min: Reducing<'element'> = define('min', () => extreme('min'))

/**
 * The greatest element. NaN propagates, and no elements is an error.
 *
 * @example
 * max([3, 1, 2]) // => 3
 */
export const max: Reducing<'element'> = define('max', () => extreme('max'))

/**
 * The position of the first least element or the first NaN, counted in row-major order.
 *
 * @example
 * argmin(array([[5, 1], [1, 7]])) // => 1
 */
export const argmin: Reducing<'real'> = define('argmin', () => extreme('argmin'))

/**
 * The position of the first greatest element or the first NaN, counted in row-major order.
 *
 * @example
 * toNested(argmax(array([[5, 1], [1, 7]]), { dims: 1 })) // => [0, 1]
 */
export const argmax: Reducing<'real'> = define('argmax', () => extreme('argmax'))

import type { Indexed } from '../../dtype/buffer.js'
import { sameValue } from '../../dtype/convert.js'
import { perDType } from '../../engine/codegen.js'
import type { Fold, Reducer } from '../../engine/reducer.js'
import { define } from '../machinery/define.js'
import { onReals, type Statistic } from '../machinery/reduction.js'
import type { Reducing } from '../machinery/signatures.js'

/** Whether a run has an element whose truth is `wanted`. */
const searchFor = /*#__PURE__*/ perDType(
  (wanted: boolean, x: Indexed<unknown>, i: number, step: number, count: number): boolean => {
    let left = count
    for (; left % 4 > 0; left--, i += step) if ((x[i] !== 0) === wanted) return true
    // V8 checks the buffer again at each turn.
    for (const none = wanted ? 0 : 4; left > 0; left -= 4, i += 4 * step) {
      const found = +(x[i] !== 0) + +(x[i + step] !== 0) + +(x[i + 2 * step] !== 0)
      if (found + +(x[i + 3 * step] !== 0) !== none) return true
    }
    return false
  },
)

/** State: 1 once an element has been found whose truth is `wanted`. */
function finding(wanted: boolean): Statistic['reducers'] {
  const real: Reducer<unknown, number> = {
    reads: 'float64',
    gives: 'bool',
    start: [0],
    add(state, slot, value) {
      if ((value !== 0) === wanted) state[slot] = 1
    },
    fold(subject, elements): Fold<unknown, number> {
      const has = searchFor(subject, elements)
      return (state, slot, x, i, step, count) =>
        void (state[slot] ||= +has(wanted, x, i, step, count))
    },
    merge: (state, slot, other, from) => void (state[slot] ||= other[from]),
    finish: (state, slot) => (state[slot] === 1) === wanted,
    formula: wanted ? 'any' : 'all',
  }
  const complex: typeof real = {
    ...real,
    reads: 'complex128',
    fold: undefined,
    add: (state, slot, value) => real.add!(state, slot, sameValue(value, 0) ? 0 : 1, 0),
  }
  return { ...onReals(real), complex }
}

/**
 * Whether any element is true or not zero; false for none.
 *
 * @example
 * toNested(any(array([[0, 0], [0, 2]]), { dims: 1 })) // => [false, true]
 */
export const any: Reducing<'bool'> = define('any', () => finding(true))

/**
 * Whether every element is true or not zero; true for none.
 *
 * @example
 * all(isFinite(array([1, NaN]))) // => false
 */
export const all: Reducing<'bool'> = define('all', () => finding(false))

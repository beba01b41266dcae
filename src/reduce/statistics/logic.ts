import type { Indexed } from '../../dtype/buffer.js'
import { sameValue } from '../../dtype/convert.js'
import { perDType } from '../../engine/codegen.js'
import type { Fold, Reducer } from '../../engine/reducer.js'
import { define } from '../machinery/define.js'
import { onReals, type Statistic } from '../machinery/reduction.js'
import type { Reducing } from '../machinery/types.js'

type Search = (x: Indexed<unknown>, i: number, step: number, count: number) => boolean

// One loop for both, which tests what is wanted at each turn, is up to half again as slow.

const hasTrue = perDType<Search>((x, i, step, count) => {
  let left = count
  for (; left % 4 > 0; left--, i += step) if (x[i] !== 0) return true
  for (; left > 0; left -= 4, i += step) {
    if (x[i] !== 0 || x[(i += step)] !== 0) return true
    if (x[(i += step)] !== 0 || x[(i += step)] !== 0) return true
  }
  return false
})

const hasFalse = perDType<Search>((x, i, step, count) => {
  let left = count
  for (; left % 4 > 0; left--, i += step) if (x[i] === 0) return true
  for (; left > 0; left -= 4, i += step) {
    if (x[i] === 0 || x[(i += step)] === 0) return true
    if (x[(i += step)] === 0 || x[(i += step)] === 0) return true
  }
  return false
})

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
      const has = (wanted ? hasTrue : hasFalse)(subject, elements)
      return (state, slot, x, i, step, count) => void (state[slot] ||= +has(x, i, step, count))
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

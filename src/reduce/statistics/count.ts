import type { Reducer } from '../../engine/reducer.js'
import type { Statistic } from '../machinery/reduction.js'

const counter: Reducer<unknown, number> = {
  reads: 'float64',
  gives: 'float64',
  start: [0],
  holds: 'float64',
  add: (state, slot) => void state[slot]++,
  fold: () => (state, slot, _, __, ___, count) => void (state[slot] += count),
  merge: (state, slot, other, from) => void (state[slot] += other[from]),
  finish: (state, slot) => state[slot],
}

/** The number of elements, of whatever type. */
export const COUNT: Statistic['reducers'] = {
  number: counter,
  boolean: counter,
  bigint: { ...counter, reads: 'int64' },
  complex: { ...counter, reads: 'complex128' },
  unknown: { ...counter, reads: 'generic' },
}

// A sum that leaves out NaN adds 0 in its place. So a run stays one run, which a vector can take.

import type { Indexed } from '../../dtype/buffer.js'
import { perDType, type Subject } from '../codegen.js'
import { PANEL_SIZE } from '../panels.js'
import type { Fold, Reducer } from '../reducer.js'

/** Whether this is such a sum, whose third field is its count. */
export const addsGapsAsZeros = ({ skips, kernel }: Reducer): boolean =>
  skips !== undefined && kernel === 'sum'

/** Gives the number of NaN. */
const zeroFor = /*#__PURE__*/ perDType(
  (out: Float64Array, x: Indexed<number>, i: number, step: number, count: number): number => {
    let gaps = 0
    for (let n = 0; n < count; n++, i += step) {
      const value = x[i]
      if (value !== value) gaps++
      out[n] = value === value ? value : 0
    }
    return gaps
  },
)

/** No caller's code runs while this is in use, so one is enough. It grows to the longest run. */
let zeroed: Float64Array | undefined

export function withGapsAsZeros(reducer: Reducer, x: Subject, elements: number): Fold {
  const zero = zeroFor(x, elements)
  const addUp = reducer.fold!({ dtype: 'float64', codegen: x.codegen }, elements)
  return (state, slot, data, i, step, count, _, __, weights) => {
    if (!zeroed || zeroed.length < count) zeroed = new Float64Array(Math.max(count, PANEL_SIZE))
    const gaps = zero(zeroed, data as Indexed<number>, i, step, count)
    addUp(state, slot, zeroed, 0, 1, count, 0, 0, weights)
    ;(state as Indexed<number>)[slot + 2] -= gaps
  }
}

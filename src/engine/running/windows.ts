// The reduction of each window of a lane, in a time that does not grow with the window.

import type { Accessor, Indexed } from '../../dtype/buffer.js'
import type { DType } from '../../dtype/table.js'
import { template } from '../codegen.js'
import { inputDType } from '../reducer.js'
import { warming, type LaneWork, type Stretch } from './lanes.js'
import { started, type Reducer } from '../reducer.js'

/**
 * A lane is cut into blocks of one window, counted from its start, so that the bits do not depend on
 * the stretches. Each window is a suffix of one block and a prefix of the next, so it takes one merge
 * and no subtraction. The state of a lane is the suffix from each position, then the prefix, and
 * last a slot that stays as it started.
 */
function rollLanes(
  { add, merge, finish, skips, start }: Reducer,
  state: Indexed<unknown>,
  size: number,
  { lanes, count, position, resumes, input, output, slots }: Stretch,
): void {
  const data = input.data as Accessor<unknown> & Indexed<unknown>
  const out = output.data as Accessor<unknown> & Indexed<unknown>
  const gets: boolean = !ArrayBuffer.isView(data) && 'get' in data
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  const step = Math.trunc(input.step)
  const outStep = Math.trunc(output.step)
  const width = start.length
  const firstPhase = Math.trunc(position % size)
  for (let lane = 0; lane < lanes; lane++) {
    const suffixes = Math.trunc(slots.start + lane * slots.rowStep) * (size + 2) * width
    const prefix = suffixes + size * width
    const origin = Math.trunc(input.start + lane * input.rowStep)
    let k = Math.trunc(output.start + lane * output.rowStep)
    for (let block = -firstPhase, phase = firstPhase; block < count; block += size, phase = 0) {
      const rank = position + block
      const rebuilds = phase === 0 || !resumes
      if (rebuilds) {
        for (let field = prefix; field < prefix + width; field++)
          state[field] = state[field + width]
        for (let j = size - 1, i = origin + (block + j) * step; j >= phase; j--, i -= step) {
          const slot = suffixes + j * width
          for (let field = slot; field < slot + width; field++) state[field] = state[field + width]
          const value = gets ? data.get(i) : data[i]
          if (!skips?.(value)) add!(state, slot, value, rank + j)
        }
      }
      const end = Math.min(size, count - block)
      for (
        let j = rebuilds ? 0 : phase, i = origin + (block + size - 1 + j) * step;
        j < end;
        j++, i += step
      ) {
        if (j > 0) {
          const value = gets ? data.get(i) : data[i]
          if (!skips?.(value)) add!(state, prefix, value, rank + size + j - 1)
        }
        if (j < phase) continue
        const slot = suffixes + j * width
        merge(state, slot, state, prefix, 0)
        const result = finish(state, slot, rank + j)
        if (sets) out.set(result, k)
        else out[k] = result
        k += outStep
      }
    }
  }
}

const ROLL_LANES = template(rollLanes)

/** Reduces each window of `size` of elements of `dtype`. */
export const windowWork = (
  reducer: Reducer,
  dtype: DType,
  gives: DType,
  size: number,
): LaneWork => ({
  reads: inputDType(reducer, dtype),
  gives,
  width: (size + 2) * reducer.start.length,
  open(slots, x) {
    const { add, merge, finish, skips } = reducer
    const loopFor = warming(ROLL_LANES, this, [add, merge, finish, skips], x)
    const state = started(reducer, slots * (size + 2), 'rolling')
    return (stretch) => loopFor(stretch)(reducer, state, size, stretch)
  },
})

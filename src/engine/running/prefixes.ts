// The reduction of each prefix of a lane.

import type { Accessor, Indexed } from '../../dtype/buffer.js'
import type { DType } from '../../dtype/table.js'
import { template } from '../codegen.js'
import { warming, type LaneWork, type Stretch } from './lanes.js'
import { inputDType, started, type Reducer } from '../reducer.js'

/** Lanes with slots of their own are taken side by side, if that is how memory lies. */
function scanLanes(
  { add, finish, skips, start }: Reducer,
  state: Indexed<unknown>,
  { lanes, count, position, resumes, input, output, slots }: Stretch,
): void {
  const data = input.data as Accessor<unknown> & Indexed<unknown>
  const out = output.data as Accessor<unknown> & Indexed<unknown>
  const gets: boolean = !ArrayBuffer.isView(data) && 'get' in data
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  const width = start.length
  const isAcross = slots.rowStep !== 0 && Math.abs(input.rowStep) < Math.abs(input.step)
  const runs = isAcross ? count : lanes
  const length = isAcross ? lanes : count
  const step = Math.trunc(isAcross ? input.rowStep : input.step)
  const outStep = Math.trunc(isAcross ? output.rowStep : output.step)
  const slotStep = isAcross ? Math.trunc(slots.rowStep) * width : 0
  const rankStep = isAcross ? 0 : 1
  for (let run = 0; run < runs; run++) {
    const lane = isAcross ? 0 : run
    const along = isAcross ? run : 0
    let i = Math.trunc(input.start + lane * input.rowStep + along * input.step)
    let k = Math.trunc(output.start + lane * output.rowStep + along * output.step)
    let slot = Math.trunc(slots.start + lane * slots.rowStep) * width
    let rank = position + along
    const fresh = resumes || along > 0 ? 0 : isAcross ? lanes : 1
    for (let n = 0; n < fresh; n++) {
      for (let field = 0; field < width; field++) state[slot + n * slotStep + field] = start[field]
    }
    for (let n = 0; n < length; n++, i += step, k += outStep, slot += slotStep, rank += rankStep) {
      const value = gets ? data.get(i) : data[i]
      if (!skips?.(value)) add!(state, slot, value, rank)
      const result = finish(state, slot, 0)
      if (sets) out.set(result, k)
      else out[k] = result
    }
  }
}

const SCAN_LANES = template(scanLanes)

/** Reduces each prefix of elements of `dtype`. Every stretch but the first of a lane must resume. */
export const prefixWork = (reducer: Reducer, dtype: DType, gives: DType): LaneWork => ({
  reads: inputDType(reducer, dtype),
  gives,
  width: reducer.start.length,
  open(slots, x) {
    const { add, finish, skips } = reducer
    const loopFor = warming(SCAN_LANES, this, [add, finish, skips], x)
    const state = started(reducer, slots, 'cumulative')
    return (stretch) => loopFor(stretch)(reducer, state, stretch)
  },
})

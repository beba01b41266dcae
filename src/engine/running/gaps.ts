// NaN in the place of the results of windows that have too few elements besides NaN.

import type { Accessor, Indexed } from '../../dtype/buffer.js'
import { infoOf, type DType } from '../../dtype/table.js'
import { template } from '../codegen.js'
import { warming, type LaneWork, type Stretch } from './lanes.js'

interface Limit {
  readonly size: number
  /** The most NaN that a window may have. */
  readonly most: number
  readonly isGap: (value: unknown) => boolean
  readonly blank: unknown
}

/** The state of a lane is the number of NaN among the elements that its next window starts with. */
function blankLanes(
  { size, most, isGap, blank }: Limit,
  state: Float64Array,
  { lanes, count, resumes, input, output, slots }: Stretch,
): void {
  const data = input.data as Accessor<unknown> & Indexed<unknown>
  const out = output.data as Accessor<unknown> & Indexed<unknown>
  const gets: boolean = !ArrayBuffer.isView(data) && 'get' in data
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  const step = Math.trunc(input.step)
  for (let lane = 0; lane < lanes; lane++) {
    const slot = slots.start + lane * slots.rowStep
    const origin = Math.trunc(input.start + lane * input.rowStep)
    let gaps = resumes ? state[slot] : 0
    for (let n = resumes ? 0 : 1 - size; n < count; n++) {
      const last = origin + (n + size - 1) * step
      gaps += +isGap(gets ? data.get(last) : data[last])
      if (n < 0) continue
      if (gaps > most) {
        const k = output.start + lane * output.rowStep + n * output.step
        if (sets) out.set(blank, k)
        else out[k] = blank
      }
      const first = origin + n * step
      gaps -= +isGap(gets ? data.get(first) : data[first])
    }
    state[slot] = gaps
  }
}

const BLANK_LANES = template(blankLanes)

/** Overwrites the result of each window of `size` with fewer than `least` elements that are no gaps. */
export const gapWork = (
  isGap: Limit['isGap'],
  reads: DType,
  gives: DType,
  size: number,
  least: number,
): LaneWork => ({
  reads,
  gives,
  width: 1,
  open(slots, x) {
    const blank = infoOf(gives).kind === 'complex' ? { re: NaN, im: NaN } : NaN
    const limit = { size, most: size - least, isGap, blank }
    const loopFor = warming(BLANK_LANES, this, [isGap], x)
    const state = new Float64Array(slots)
    return (stretch) => loopFor(stretch)(limit, state, stretch)
  },
})

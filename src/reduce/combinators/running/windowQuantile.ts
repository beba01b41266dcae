// A quantile of each window of a lane, in a time that grows as the logarithm of the window.

import type { Accessor, Indexed } from '../../../dtype/buffer.js'
import type { Convert } from '../../../dtype/convert.js'
import { infoOf, type DType } from '../../../dtype/table.js'
import { template } from '../../../engine/codegen.js'
import { warming, type LaneWork, type Stretch } from '../../../engine/running/lanes.js'
import type { Between } from '../../statistics/quantile/ranks.js'
import { Halves } from './halves.js'

interface WindowQuantile {
  readonly q: number
  readonly between: Between
  /** Makes a result ready to be stored. */
  readonly convert: Convert
  readonly size: number
  /** With fewer elements that are not NaN, the result is NaN. */
  readonly least: number
}

/**
 * The heaps do not tell 0 from -0, so which of them is on top depends on the elements that have left.
 * The result must not: a zero counts as -0 unless the window has a 0, and `zeros` counts those.
 */
function slideLanes(
  { q, between, convert, size, least }: WindowQuantile,
  halves: Halves,
  zeros: Int32Array,
  { lanes, count, position, resumes, input, output, slots }: Stretch,
): void {
  const data = input.data as Accessor<number> & Indexed<number>
  const out = output.data as Accessor<unknown> & Indexed<unknown>
  const gets: boolean = !ArrayBuffer.isView(data) && 'get' in data
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  const step = Math.trunc(input.step)
  const outStep = Math.trunc(output.step)
  const { values, lower, upper } = halves
  const start = resumes ? 0 : 1 - size
  const phase = Math.trunc((position + start + size - 1) % size)
  for (let lane = 0; lane < lanes; lane++) {
    const slot = Math.trunc(slots.start + lane * slots.rowStep)
    const first = halves.select(slot, resumes)
    let i = Math.trunc(input.start + lane * input.rowStep) + (start + size - 1) * step
    let k = Math.trunc(output.start + lane * output.rowStep)
    let cell = first + phase
    if (!resumes) zeros[slot] = 0
    for (let n = start; n < count; n++, i += step) {
      const value = gets ? data.get(i) : data[i]
      if (values[cell] === 0 && 1 / values[cell] > 0 && (resumes || n > 0)) zeros[slot]--
      if (value === 0 && 1 / value > 0) zeros[slot]++
      values[cell] = value
      halves.update(cell)
      if (++cell === first + size) cell = first
      if (n < 0) continue
      const held = lower.size + upper.size
      let result = NaN
      if (held >= least) {
        const zero = zeros[slot] > 0 ? 0 : -0
        const low = values[lower.top]
        const high = upper.size > 0 ? values[upper.top] : low
        const share = (held - 1) * q - (lower.size - 1)
        result = between(low === 0 ? zero : low, high === 0 ? zero : high, share)
      }
      if (sets) out.set(convert(result), k)
      else out[k] = convert(result)
      k += outStep
    }
  }
}

const SLIDE_LANES = template(slideLanes)

/** Finds a quantile of each window of elements of `dtype`. */
export const quantileWork = (quantile: WindowQuantile, dtype: DType, gives: DType): LaneWork => ({
  reads: infoOf(dtype).family === 'bigint' ? 'float64' : dtype,
  gives,
  width: 3 * (quantile.size + 3),
  open(slots, x) {
    const loopFor = warming(SLIDE_LANES, this, [quantile.between, quantile.convert], x)
    const halves = new Halves(quantile.q, quantile.size, slots)
    const zeros = new Int32Array(slots)
    return (stretch) => loopFor(stretch)(quantile, halves, zeros, stretch)
  },
})

import type { NumberArray } from '../../dtype/packed.js'
import { infoOf } from '../../dtype/table.js'
import { perDType } from '../../engine/codegen.js'
import type { Operand } from '../../engine/operand.js'
import { sizeOf } from '../../layout/shape.js'
import type { Job } from './sortByKeys.js'

/** Sorts the lane that starts at index `from` of the source, to the one at `to` of the result. */
export type LaneSort = (from: number, to: number) => void

const countingFor = /*#__PURE__*/ perDType(
  (job: Job, out: Operand, x: Operand, least: number, range: number): LaneSort => {
    const { dim, length } = job
    const source = x.data as NumberArray
    const target = out.data as NumberArray
    const step = x.strides[dim]
    const outStep = out.strides[dim]
    const givesValues = job.wanted === 'values'
    const flip = job.descending ? range - 1 : 0
    const next = new Uint32Array(range)
    return (from, to) => {
      next.fill(0)
      for (let i = 0; i < length; i++) next[(source[from + i * step] - least) ^ flip]++
      for (let key = 0, at = 0; key < range; key++) {
        const end = at + next[key]
        next[key] = at
        if (!givesValues) at = end
        for (; at < end; at++) target[to + at * outStep] = (key ^ flip) + least
      }
      for (let i = 0; i < length && !givesValues; i++) {
        target[to + next[(source[from + i * step] - least) ^ flip]++ * outStep] = i
      }
    }
  },
)

/** For a typed array of numbers. Undefined unless they are narrow integers, in lanes that repay a count of each. */
export function countingSort(job: Job, out: Operand, x: Operand): LaneSort | undefined {
  const { bytes, kind } = infoOf(x.dtype)
  const range = 256 ** bytes
  if (bytes > 2 || range > 4 * job.length || job.length >= 2 ** 32) return undefined
  return countingFor(x, sizeOf(x.shape))(job, out, x, kind === 'int' ? -range / 2 : 0, range)
}

// One call of an expression, over one panel, by a `StepKernel`.

import type { DType } from '../../dtype/table.js'
import type { Call } from '../expression.js'
import type { DirectTrack } from '../panels.js'
import { BYTES, TYPES, type Machine } from './module.js'
import type { StepKernel } from './stepKernel.js'

/** Track 0 is the output. False if the plain loop must do this panel. */
export type VectorStep = (rows: number, count: number, tracks: readonly DirectTrack[]) => boolean

/** Shorter runs are done sooner by the plain loop. */
const MIN_RUN = 8

/** On float64, these are left to `Math`. */
const ONLY_FLOAT32: readonly unknown[] = ['exp', 'log', 'tanh'] satisfies StepKernel[]

/** Whether a kernel gives the results of this call. They neither round to half precision nor clamp. */
export const hasKernel = ({ kernel, dtype }: Call): boolean =>
  kernel !== undefined &&
  (ONLY_FLOAT32.includes(kernel) ? dtype === 'float32' : dtype !== 'float16' && dtype !== 'uint8c')

export function vectorStep(
  { kernels, scratch }: Machine,
  call: Call,
  argDTypes: readonly DType[],
): VectorStep | undefined {
  const dtypes = [call.dtype, ...argDTypes]
  const types = dtypes.map((each) => TYPES[each] ?? -1)
  // The condition of `where` is bool, whatever the others are.
  const working = types.slice(call.kernel === 'where' ? 2 : 1)
  const suits = !types.includes(-1) && working.every((type) => type === working[0])
  if (!hasKernel(call) || call.store || !suits) return undefined
  const views = dtypes.map((each) => scratch.viewOf(each))
  const { setRuns, setArgument, [call.kernel!]: run } = kernels

  return (rows, count, tracks) => {
    let isOneRun = true
    for (let k = 0; k < tracks.length; k++) {
      const { data, step, rowStep } = tracks[k]
      if (data !== views[k]) return false
      isOneRun &&= rowStep === step * count
    }
    // Values that change only from run to run lie side by side.
    const isColumn = count === 1 && tracks[0].step === 0
    const runs = isOneRun || isColumn ? 1 : rows
    const length = (rows * count) / runs
    if (runs > 1 && length < MIN_RUN) return false
    for (let k = 0; k < tracks.length; k++) {
      const { start, step, rowStep } = tracks[k]
      const bytes = BYTES[types[k]]
      if (k === 0) setRuns(working[0], start * bytes, rowStep * bytes, runs, length)
      else setArgument(k - 1, start * bytes, rowStep * bytes, isColumn ? rowStep : step, bytes)
    }
    return run(types[0]) !== 0
  }
}

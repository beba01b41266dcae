// Reduces many small arrays that lie alike, each to one value, with the set-up done once.

import { isAccessor, isTypedArray, type DataBuffer } from '../../dtype/buffer.js'
import { ComplexBuffer } from '../../dtype/packed.js'
import type { DType } from '../../dtype/table.js'
import { axesOf, mergeAxes, runsOf } from '../../layout/axes.js'
import { sizeOf } from '../../layout/shape.js'
import { scratchOf } from '../elementwise/evaluator.js'
import { inputDType } from '../fold.js'
import { panelFold } from '../plain/fold.js'
import { mover } from '../move.js'
import type { Operand } from '../operand.js'
import { type DirectTrack } from '../panels.js'
import { started, takesPacked, type Reducer } from '../reducer.js'
import type { Scratch } from '../scratch.js'
import { machineFor } from '../vector/machine.js'

export type ItemFold = (
  data: DataBuffer,
  at: number,
  weights?: DataBuffer,
  weightsAt?: number,
) => unknown

/** The weights that kernels take: float32, float64, and for `elements` that are bytes also bytes. */
export const weightDType = (weights: DType, elements: DType): DType =>
  weights === 'float32' || (weights === 'uint8' && elements === 'uint8') ? weights : 'float64'

/** Gives the elements of arrays like `x` as one run of `as`: where they are, or else in scratch. */
function runner(
  fn: string,
  x: Operand,
  as: DType,
  scratch: Scratch,
  mayStay: boolean,
  total: number,
): ((data: DataBuffer, at: number) => DirectTrack) | undefined {
  const panel = runsOf(x, 'row-major')
  if (!panel) return undefined
  const { rows, count, step, rowStep } = panel
  const stays = mayStay && rows === 1 && as === x.dtype
  const move = stays
    ? undefined
    : mover(fn, x, { dtype: as, data: scratch.viewOf(as), codegen: x.codegen }, total)
  const take = scratch.taker(as, rows * count)
  return (data, start) => {
    const own = { data, start, step, rowStep }
    if (!move) return own as DirectTrack
    const room = take()
    room.rowStep = count
    move(rows, count, own, room)
    return room
  }
}

/** For arrays like `x`, of which there will be `times`, unless they are more than a panel. */
export function itemFold(
  fn: string,
  reducer: Reducer,
  x: Operand,
  weights: Operand | undefined,
  times: number,
): ItemFold | undefined {
  const size = sizeOf(x.shape)
  const operands = weights ? [x, weights] : [x]
  const isStrided =
    isTypedArray(x.data) &&
    mergeAxes(axesOf([x], 'row-major')).length === 1 &&
    !x.strides.includes(1)
  const machine = reducer.kernel && !isStrided ? machineFor(size, operands, times) : undefined
  const scratch = scratchOf(machine)
  const as = inputDType(reducer, x.dtype)
  const weightsAs = weights && weightDType(weights.dtype, x.dtype)
  const mayStay = ({ data }: Operand): boolean =>
    !machine && (!isAccessor(data) || (data instanceof ComplexBuffer && takesPacked(reducer)))
  const input = runner(fn, x, as, scratch, mayStay(x), size * times)
  const weighing =
    weights && runner(fn, weights, weightsAs!, scratch, mayStay(weights), size * times)
  if (!input || (weights && !weighing)) return undefined
  const codegen = operands.every((each) => each.codegen)
  const fold = panelFold(reducer, { dtype: as, codegen }, size * times, machine, weightsAs)
  const { start, finish } = reducer
  const slots = { data: started(reducer, 1), start: 0, step: 0, rowStep: 0 }
  const ranks = { data: [], start: 0, step: reducer.needsRanks ? 1 : 0, rowStep: 0 }
  return (data, at, weightData, weightsAt) => {
    const { top } = scratch
    try {
      const run = input(data, at)
      const second = weighing ? weighing(weightData!, weightsAt!) : ranks
      // From here on no caller's code runs, so one state serves every call.
      for (let k = 0; k < start.length; k++) slots.data[k] = start[k]
      fold(1, size, run, slots, second)
      return finish(slots.data, 0, 0)
    } finally {
      scratch.top = top
    }
  }
}

// The reduction of each prefix of a lane.

import type { Accessor, Indexed } from '../../dtype/buffer.js'
import { packedLayout, sizeOf, subscriptLayout, type Layout } from '../../layout/shape.js'
import { template } from '../codegen.js'
import { loopFor } from './finish.js'
import { evaluator } from '../elementwise/evaluator.js'
import { operandsOf, type Expression } from '../elementwise/expression.js'
import { inputDType, leadOf } from './foldInto.js'
import { overBytes, packer } from '../move.js'
import type { Operand } from '../operand.js'
import {
  cutAlong,
  forEachPanel,
  memoryAxes,
  PANEL_SIZE,
  type DirectTrack,
  type Track,
} from '../panels.js'
import { started, type Reducer } from './reducer.js'
import { plainScratch } from '../scratch.js'

function scanPanel(
  { add, finish, skips }: Reducer,
  state: Indexed<unknown>,
  rows: number,
  count: number,
  input: DirectTrack,
  output: Track,
  slots: Track,
  ranks: Track,
): void {
  const { data } = input
  const out = output.data as Accessor<unknown> & Indexed<unknown>
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  for (let row = 0; row < rows; row++) {
    let i = input.start + row * input.rowStep
    let k = output.start + row * output.rowStep
    let slot = slots.start + row * slots.rowStep
    let rank = ranks.start + row * ranks.rowStep
    for (
      let n = 0;
      n < count;
      n++, i += input.step, k += output.step, slot += slots.step, rank += ranks.step
    ) {
      if (!skips?.(data[i])) add!(state, slot, data[i], rank)
      if (sets) out.set(finish(state, slot, 0), k)
      else out[k] = finish(state, slot, 0)
    }
  }
}

const SCAN_PANEL = template(scanPanel)

/** Writes the reductions of each prefix along `dim`, in one pass that follows memory. */
export function scanInto(
  fn: string,
  expression: Expression,
  dim: number,
  outputs: readonly { readonly reducer: Reducer; readonly out: Operand }[],
): void {
  const { shape, dtype, codegen } = expression
  const lanes = packedLayout(shape.with(dim, 1), 'row-major')
  const operands = operandsOf(expression)
  const layouts: Layout[] = [...operands, subscriptLayout(shape, dim)]
  const scratch = plainScratch()
  scratch.during(() => {
    const scans = outputs.map(({ reducer, out }) => {
      const strides = lanes.strides.map((stride, d) =>
        d === dim ? 0 : stride * reducer.start.length,
      )
      const first = layouts.push(overBytes(out), { shape, strides, offset: 0 }) - 2
      const state = started(reducer, sizeOf(lanes.shape))
      const as = { dtype: inputDType(reducer, dtype), codegen }
      const loop = loopFor('scan', SCAN_PANEL, reducer, as, out)
      const room = as.dtype === dtype ? undefined : scratch.take(as.dtype, PANEL_SIZE)
      const convert =
        room && packer(fn, { dtype, data: [], codegen }, as.dtype, room, sizeOf(shape))
      return (rows: number, count: number, given: DirectTrack, tracks: readonly Track[]) => {
        const input = convert?.(rows, count, given) ?? given
        const ranks = tracks[operands.length]
        loop(reducer, state, rows, count, input, tracks[first], tracks[first + 1], ranks)
      }
    })
    const valuesAt = evaluator(expression, { fn, area: PANEL_SIZE })
    // The ranks keep `dim` apart from the other axes, and any cut goes forwards along each.
    forEachPanel(
      layouts,
      cutAlong(operands, memoryAxes(layouts, leadOf(operands))),
      (rows, count, tracks) => {
        const input = valuesAt(rows, count, tracks, 0)
        for (const scan of scans) scan(rows, count, input, tracks)
        return true
      },
    )
  })
}

// Reductions that give a result at each position of a lane: of each prefix, or of each window.

import type { Accessor, Indexed } from '../dtype/buffer.js'
import { axesOf } from '../layout/axes.js'
import { narrow, packedLayout, sizeOf, type Layout } from '../layout/shape.js'
import { copyFor, keyOf, shouldGenerate, template, type Subject, type Template } from './codegen.js'
import { evaluator } from './evaluate.js'
import { operandsOf, type Expression } from './expression.js'
import { inputDType, leadOf } from './fold.js'
import { mover, overBytes } from './move.js'
import type { Operand } from './operand.js'
import {
  cutAlong,
  forEachPanel,
  memoryAxes,
  PANEL_SIZE,
  type DirectTrack,
  type Track,
} from './panels.js'
import { started, type Reducer } from './reducer.js'
import { plainScratch } from './scratch.js'
import { Walker } from './walker.js'

type Target = Accessor<unknown> & Indexed<unknown>

function loopFor<F>(
  name: string,
  loop: Template<F>,
  reducer: Reducer,
  x: Subject,
  out: Operand,
): F {
  const { add, merge, finish, skips } = reducer
  if (!shouldGenerate(sizeOf(out.shape), [x])) return loop.original
  return copyFor([name, x.dtype, out.dtype, keyOf([add, merge, finish, skips])].join(), loop)
}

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
  const out = output.data as Target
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
  const layouts: Layout[] = [
    ...operands,
    { shape, strides: shape.map((_, d) => +(d === dim)), offset: 0 },
  ]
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
      const move =
        room && mover(fn, { dtype, data: [], codegen }, { ...as, data: room.data }, sizeOf(shape))
      return (rows: number, count: number, input: DirectTrack, tracks: readonly Track[]) => {
        if (room) move!(rows, count, input, ((room.rowStep = count), room))
        loop(
          reducer,
          state,
          rows,
          count,
          room ?? input,
          tracks[first],
          tracks[first + 1],
          tracks[operands.length],
        )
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

/**
 * The lane is cut into blocks of one window. Each window is a suffix of one block and a prefix of
 * the next, so it takes one merge and no subtraction. Slot `j` has the suffix from position `j`,
 * and the last slot stays as it started.
 */
function rollLane(
  { add, merge, finish, skips, start }: Reducer,
  state: Indexed<unknown>,
  size: number,
  count: number,
  input: DirectTrack,
  output: Track,
): void {
  const { data, step } = input
  const out = output.data as Target
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  const width = start.length
  const prefix = size * width
  for (let first = 0, k = output.start; first < count; first += size) {
    for (let field = 0; field < width; field++)
      state[prefix + field] = state[prefix + width + field]
    for (let j = size - 1, i = input.start + (first + j) * step; j >= 0; j--, i -= step) {
      const slot = j * width
      for (let field = slot; field < slot + width; field++) state[field] = state[field + width]
      if (!skips?.(data[i])) add!(state, slot, data[i], first + j)
    }
    const windows = Math.min(size, count - first)
    for (
      let j = 0, i = input.start + (first + size - 1) * step;
      j < windows;
      j++, i += step, k += output.step
    ) {
      if (j > 0 && !skips?.(data[i])) add!(state, prefix, data[i], first + size + j - 1)
      merge(state, j * width, state, prefix, 0)
      if (sets) out.set(finish(state, j * width, first + j), k)
      else out[k] = finish(state, j * width, first + j)
    }
  }
}

const ROLL_LANE = template(rollLane)

/** Writes the reduction of each window along `dim` of blocks like `x`, to the part `to` of `out`. */
export function roller(
  reducer: Reducer,
  x: Subject,
  out: Operand,
  size: number,
): (block: Operand, to: Layout, dim: number) => void {
  const loop = loopFor('roll', ROLL_LANE, reducer, x, out)
  const state = started(reducer, size + 2)
  const { data } = overBytes(out)
  return (block, to, dim) => {
    const origins = [narrow(block, dim, 0, 1), narrow(to, dim, 0, 1)]
    const input = {
      data: block.data as Indexed<unknown>,
      start: 0,
      step: block.strides[dim],
      rowStep: 0,
    }
    const output = { data, start: 0, step: to.strides[dim], rowStep: 0 }
    for (const lanes = new Walker(axesOf(origins, 'row-major'), origins); lanes.advance();) {
      input.start = lanes.offsets[0]
      output.start = lanes.offsets[1]
      loop(reducer, state, size, to.shape[dim], input, output)
    }
  }
}

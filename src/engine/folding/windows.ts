// The reduction of each window of a lane, in a time that does not grow with the window.

import type { Accessor, Indexed } from '../../dtype/buffer.js'
import { axesOf } from '../../layout/axes.js'
import { narrow, type Layout } from '../../layout/shape.js'
import { template, type Subject } from '../codegen.js'
import { loopFor } from './finish.js'
import { overBytes } from '../move.js'
import type { Operand } from '../operand.js'
import type { DirectTrack, Track } from '../panels.js'
import { started, type Reducer } from './reducer.js'
import { Walker } from '../walker.js'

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
  const { data } = input
  const origin = Math.trunc(input.start)
  const step = Math.trunc(input.step)
  const out = output.data as Accessor<unknown> & Indexed<unknown>
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  const width = start.length
  const prefix = size * width
  for (let first = 0, k = output.start; first < count; first += size) {
    for (let field = 0; field < width; field++)
      state[prefix + field] = state[prefix + width + field]
    for (let j = size - 1, i = origin + (first + j) * step; j >= 0; j--, i -= step) {
      const slot = j * width
      for (let field = slot; field < slot + width; field++) state[field] = state[field + width]
      if (!skips?.(data[i])) add!(state, slot, data[i], first + j)
    }
    const windows = Math.min(size, count - first)
    for (
      let j = 0, i = origin + (first + size - 1) * step;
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

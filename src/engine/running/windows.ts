// The reduction of each window of a lane, in a time that does not grow with the window.

import type { Accessor, Indexed } from '../../dtype/buffer.js'
import { infoOf, type DType } from '../../dtype/table.js'
import { template } from '../codegen.js'
import { inputDType, started, type Fold, type Reducer } from '../reducer.js'
import { warming, type LaneWork, type Stretch } from './lanes.js'

/**
 * A lane is cut into blocks of one window, counted from its start, so that the bits do not depend on
 * the stretches. Each window is a suffix of one block and a prefix of the next, so it takes one merge
 * and no subtraction. The state of a lane is the suffix from each position, then the prefix, and
 * last a slot that stays as it started. Without a merge, each window is folded in the prefix.
 */
function rollLanes(
  { add, merge, finish, skips, start, callers }: Reducer,
  state: Indexed<unknown>,
  size: number,
  fold: Fold | undefined,
  { lanes, count, position, resumes, input, output, slots }: Stretch,
): void {
  const data = input.data as Accessor<unknown> & Indexed<unknown>
  const out = output.data as Accessor<unknown> & Indexed<unknown>
  const gets: boolean = !ArrayBuffer.isView(data) && 'get' in data
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  const step = Math.trunc(input.step)
  const outStep = Math.trunc(output.step)
  const width = start.length
  // Only a caller's reducer minds the order of its elements, or may lack a merge.
  const isOrdered = callers !== undefined
  const firstPhase = Math.trunc(position % size)
  for (let lane = 0; lane < lanes; lane++) {
    const suffixes = Math.trunc(slots.start + lane * slots.rowStep) * (size + 2) * width
    const prefix = suffixes + size * width
    const origin = Math.trunc(input.start + lane * input.rowStep)
    let k = Math.trunc(output.start + lane * output.rowStep)
    if (isOrdered && !callers.merges) {
      for (let n = 0; n < count; n++, k += outStep) {
        for (let field = 0; field < width; field++) state[prefix + field] = start[field]
        if (fold && !gets) fold(state, prefix, data, origin + n * step, step, size, 0, 1)
        else
          for (let j = 0, i = origin + n * step; j < size; j++, i += step) {
            const value = gets ? data.get(i) : data[i]
            if (!skips?.(value)) add!(state, prefix, value, j)
          }
        if (sets) out.set(finish(state, prefix, 0), k)
        else out[k] = finish(state, prefix, 0)
      }
      continue
    }
    for (let block = -firstPhase, phase = firstPhase; block < count; block += size, phase = 0) {
      const rank = position + block
      const rebuilds = phase === 0 || !resumes
      if (rebuilds) {
        for (let field = prefix; field < prefix + width; field++)
          state[field] = state[field + width]
        for (let j = size - 1, i = origin + (block + j) * step; j >= phase; j--, i -= step) {
          const slot = suffixes + j * width
          const from = isOrdered ? prefix : slot + width
          for (let field = 0; field < width; field++) state[slot + field] = state[from + field]
          const value = gets ? data.get(i) : data[i]
          if (!skips?.(value)) add!(state, slot, value, rank + j)
          if (isOrdered && j < size - 1) merge(state, slot, state, slot + width, 0)
        }
      }
      const end = Math.min(size, count - block)
      const first = rebuilds ? 0 : phase
      for (let j = first, i = origin + (block + size - 1 + j) * step; j < end; j++, i += step) {
        if (j > 0) {
          const value = gets ? data.get(i) : data[i]
          if (!skips?.(value)) add!(state, prefix, value, rank + size + j - 1)
        }
        if (j < phase) continue
        const slot = suffixes + j * width
        if (j > 0 || !isOrdered) merge(state, slot, state, prefix, 0)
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
    const { add, merge, finish, skips, callers } = reducer
    const loopFor = warming(ROLL_LANES, this, [add, merge, finish, skips], x)
    const state = started(reducer, slots * (size + 2), 'rolling')
    const fold = callers?.merges === false && !skips ? reducer.fold?.(x, Infinity) : undefined
    return (stretch) => loopFor(stretch)(reducer, state, size, fold, stretch)
  },
})

/** A window with too few elements besides NaN gives `blank`. */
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

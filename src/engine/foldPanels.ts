import { isAccessor, type Indexed } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { axesOf, inMemoryOrder, mergeAxes, unitAxis } from '../layout/axes.js'
import { sizeOf, type Layout } from '../layout/shape.js'
import { copyFor, keyOf, shouldGenerate, template } from './codegen.js'
import type { Operand } from './operand.js'
import { forEachPanel, leadWith, PANEL_SIZE, type Cut, type Track } from './panels.js'
import { Scratch } from './scratch.js'

/**
 * Takes `count` elements, `step` apart from `i` on, into the running state at `state[slot]` and
 * after. The first is number `rank` among those of its slot, and each adds `rankStep` to that.
 */
export type Fold<T = never, S = never> = (
  state: Indexed<S>,
  slot: number,
  data: Indexed<T>,
  i: number,
  step: number,
  count: number,
  rank: number,
  rankStep: number,
) => void

/** Where the state of each element is, and, if the fold asks, what its rank is. */
export interface Destination {
  readonly state: Indexed<unknown>
  readonly slots: Layout
  readonly ranks?: Layout
}

const TILE = 32
const SMALL_MATRIX = 256

/** Follows the input's memory. A run must stay within one slot, so it may have to lie across that. */
function cutFor(layouts: readonly Layout[]): Cut {
  const axes = mergeAxes(inMemoryOrder(axesOf(layouts, 'row-major'), 0))
  const along = axes.find((axis) => axis.strides[1] === 0) ?? unitAxis(layouts)
  return along === axes[0] ? { axes } : { axes: leadWith(axes, along), tile: TILE }
}

/** It is copied for each fold, which V8 can then inline, so it must refer to nothing outside itself. */
function foldRows(
  fold: Fold,
  state: Indexed<never>,
  rows: number,
  count: number,
  input: Track,
  slots: Track,
  ranks: Track,
): void {
  const data = input.data as Indexed<never>
  const { step, rowStep } = input
  let i = input.start
  let slot = slots.start
  let rank = ranks.start
  for (let row = 0; row < rows; row++, i += rowStep, slot += slots.rowStep, rank += ranks.rowStep) {
    fold(state, slot, data, i, step, count, rank, ranks.step)
  }
}

const FOLD_ROWS = template(foldRows)

/** Folds every element of `x`, taken in the family of `as`, into its slot. */
export function reduceInto(fn: string, x: Operand, as: DType, fold: Fold, to: Destination): void {
  const state = to.state as Indexed<never>
  const layouts = [x, to.slots, to.ranks ?? to.slots]
  const scratch = Scratch.forInput(fn, x, as)
  const loop = shouldGenerate(sizeOf(x.shape), [x])
    ? copyFor(x.dtype + keyOf([fold]), FOLD_ROWS)
    : foldRows
  forEachPanel(layouts, cutFor(layouts), (rows, count, [input, slots, ranks]) => {
    loop(fold, state, rows, count, scratch?.load(rows, count, input) ?? input, slots, ranks)
    return true
  })
  scratch?.release()
}

/** True for a row or a small matrix, on which the set-up of {@link reduceInto} would dwarf the work. */
export const isSmall = (ndims: number, size: number): boolean =>
  size > 0 && (ndims === 1 ? size <= PANEL_SIZE : ndims === 2 && size <= SMALL_MATRIX)

/** No caller's code runs while this is in use, so one is enough. */
const smallState = new Float64Array(4) as Indexed<unknown> as Indexed<never>

/** Folds a small array of numbers from `seed`. The state that it gives is valid until the next call. */
export function reduceSmall(
  fn: string,
  x: Operand,
  fold: Fold,
  seed: readonly unknown[],
): Indexed<never> {
  const { shape, strides } = x
  const last = shape.length - 1
  const rows = last > 0 ? shape[0] : 1
  const count = shape[last]
  const own = {
    data: x.data,
    start: x.offset,
    step: strides[last],
    rowStep: last > 0 ? strides[0] : 0,
  }
  const scratch = isAccessor(x.data) ? Scratch.forInput(fn, x, x.dtype) : undefined
  const { data, start, step, rowStep } = scratch?.load(rows, count, own) ?? own
  for (let i = 0; i < seed.length; i++) smallState[i] = seed[i] as never
  for (let row = 0; row < rows; row++) {
    fold(smallState, 0, data as Indexed<never>, start + row * rowStep, step, count, row * count, 1)
  }
  scratch?.release()
  return smallState
}

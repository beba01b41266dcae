import { isAccessor, type Indexed } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { axesOf, inMemoryOrder, mergeAxes, unitAxis } from '../layout/axes.js'
import type { Layout } from '../layout/shape.js'
import type { Operand } from './operand.js'
import { forEachPanel, leadWith, PANEL_SIZE, type Cut } from './panels.js'
import { Stage } from './staging.js'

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

const TILE = 16

/** Follows the input's memory. A run must stay within one slot, so it may have to lie across that. */
function cutFor(layouts: readonly Layout[]): Cut {
  const axes = mergeAxes(inMemoryOrder(axesOf(layouts[0].shape, layouts, 'row-major'), 0))
  const along = axes.find((axis) => axis.strides[1] === 0) ?? unitAxis(layouts)
  return along === axes[0] ? { axes } : { axes: leadWith(axes, along), tile: TILE }
}

/** Folds every element of `x`, taken in the family of `as`, into its slot. */
export function reduceInto(fn: string, x: Operand, as: DType, fold: Fold, to: Destination): void {
  const state = to.state as Indexed<never>
  const layouts = [x, to.slots, to.ranks ?? to.slots]
  const stage = Stage.forInput(fn, x, as)
  forEachPanel(layouts, cutFor(layouts), (rows, count, [input, slots, ranks]) => {
    const { data, start, step, rowStep } = stage?.load(rows, count, input) ?? input
    for (let row = 0; row < rows; row++) {
      const slot = slots.start + row * slots.rowStep
      const rank = ranks.start + row * ranks.rowStep
      fold(
        state,
        slot,
        data as Indexed<never>,
        start + row * rowStep,
        step,
        count,
        rank,
        ranks.step,
      )
    }
    return true
  })
  stage?.release()
}

/** True if one call of a fold does all that {@link reduceInto} would. */
export const isOneRun = ({ shape }: Operand): boolean =>
  shape.length === 1 && shape[0] > 0 && shape[0] <= PANEL_SIZE

/** No caller's code runs while this is in use, so one is enough. */
const runState = new Float64Array(4) as Indexed<unknown> as Indexed<never>

/**
 * Folds one run of numbers from `seed`, with none of the set-up of {@link reduceInto}, which would
 * dwarf the work on a short row. The state that it gives is valid until the next call.
 */
export function reduceRun(
  fn: string,
  x: Operand,
  fold: Fold,
  seed: readonly unknown[],
): Indexed<never> {
  const count = x.shape[0]
  const own = { data: x.data, start: x.offset, step: x.strides[0], rowStep: 0 }
  const stage = isAccessor(x.data) ? Stage.forInput(fn, x, x.dtype) : undefined
  const { data, start, step } = stage?.load(1, count, own) ?? own
  for (let i = 0; i < seed.length; i++) runState[i] = seed[i] as never
  fold(runState, 0, data as Indexed<never>, start, step, count, 0, 1)
  stage?.release()
  return runState
}

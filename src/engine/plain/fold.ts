// One reducer, over one panel.

import type { Indexed } from '../../dtype/buffer.js'
import type { DType } from '../../dtype/table.js'
import { copyFor, keyOf, shouldGenerate, template, type Subject } from '../codegen.js'
import { turned, type DirectTrack, type Track } from '../panels.js'
import { addsGapsAsZeros, withGapsAsZeros } from '../folding/zeroGaps.js'
import type { Fold, Reducer } from '../reducer.js'
import { carrierOf } from '../scratch.js'
import { vectorFold } from '../vector/folds.js'
import type { Machine } from '../vector/module.js'

/** `slots` lies in the state. `ranks` lies in the weights, if there are any. */
export type PanelFold = (
  rows: number,
  count: number,
  input: DirectTrack,
  slots: DirectTrack,
  ranks: Track,
) => void

function foldRows(
  fold: Fold<unknown, unknown> | undefined,
  add: Reducer['add'],
  skips: Reducer['skips'],
  rows: number,
  count: number,
  input: DirectTrack,
  slots: DirectTrack,
  ranks: Track,
): void {
  const { data } = input
  const step = Math.trunc(input.step)
  const rankStep = Math.trunc(ranks.step)
  const state = slots.data
  const weights = ranks.data as Indexed<number>
  for (let row = 0; row < rows; row++) {
    const i = Math.trunc(input.start + row * input.rowStep)
    const slot = Math.trunc(slots.start + row * slots.rowStep)
    const rank = Math.trunc(ranks.start + row * ranks.rowStep)
    // Each turn takes the stretch up to the next element that is skipped.
    for (let n = 0, end = count; n < count; n = end + 1) {
      if (skips) for (end = n; end < count && !skips(data[i + end * step]);) end++
      if (!fold) for (; n < end; n++) add!(state, slot, data[i + n * step], rank + n * rankStep)
      else if (n < end) {
        fold(state, slot, data, i + n * step, step, end - n, rank + n * rankStep, rankStep, weights)
      }
    }
  }
}

const FOLD_ROWS = template(foldRows)

/** The fold of panels of `x`, in the family that the reducer reads, of which there are `elements`. */
export function panelFold(
  reducer: Reducer,
  x: Subject,
  elements: number,
  machine?: Machine,
  weights?: DType,
): PanelFold {
  const { add } = reducer
  const subject = { dtype: carrierOf(x.dtype), codegen: x.codegen }
  const [fold, skips] = addsGapsAsZeros(reducer)
    ? [withGapsAsZeros(reducer, subject, elements)]
    : [reducer.fold?.(subject, elements), reducer.skips]
  const loop = shouldGenerate(elements, [subject])
    ? copyFor(subject.dtype + keyOf([fold ?? add, skips]), FOLD_ROWS)
    : foldRows
  const kernel = machine && vectorFold(machine, reducer, x.dtype, weights)

  const foldPanel: PanelFold = (rows, count, input, slots, ranks) => {
    const isAcross = slots.step !== 0
    if (rows > 1 && isAcross && slots.rowStep !== 0) {
      for (let row = 0; row < rows; row++) {
        foldPanel(1, count, rowOf(input, row), rowOf(slots, row), rowOf(ranks, row))
      }
    } else if (kernel?.(rows, count, input, slots, ranks)) return
    else if (!isAcross) loop(fold, add, skips, rows, count, input, slots, ranks)
    else loop(fold, add, skips, count, rows, turned(input), turned(slots), turned(ranks))
  }
  return foldPanel
}

const rowOf = <Data>(track: Track<Data>, row: number): Track<Data> => ({
  ...track,
  start: track.start + row * track.rowStep,
})

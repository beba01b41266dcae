// One reducer over one panel, by the reducer's own functions.

import { keyOf } from '../cache.js'
import { copyFor, shouldGenerate, template, type Subject } from '../codegen.js'
import { rowOf, transposed, type DirectTrack, type Track } from '../panels.js'
import type { Fold, Reducer } from '../reducer.js'
import { carrierOf } from '../scratch.js'

/** `slots` lies in the state. */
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
  for (let row = 0; row < rows; row++) {
    const i = Math.trunc(input.start + row * input.rowStep)
    const slot = Math.trunc(slots.start + row * slots.rowStep)
    const rank = Math.trunc(ranks.start + row * ranks.rowStep)
    // Each turn takes the stretch up to the next element that is skipped.
    for (let n = 0, end = count; n < count; n = end + 1) {
      if (skips) for (end = n; end < count && !skips(data[i + end * step]);) end++
      if (!fold) for (; n < end; n++) add!(state, slot, data[i + n * step], rank + n * rankStep)
      else if (n < end)
        fold(state, slot, data, i + n * step, step, end - n, rank + n * rankStep, rankStep)
    }
  }
}

const FOLD_ROWS = template(foldRows)

/**
 * The fold of panels of `x`, in the family that the reducer reads. With `elements` enough in all, it
 * runs as a copy of its own.
 */
export function panelFold(reducer: Reducer, x: Subject, elements: number): PanelFold {
  const subject = { dtype: carrierOf(x.dtype), codegen: x.codegen }
  const { add, foldSkipping } = reducer
  const skips = foldSkipping ? undefined : reducer.skips
  const fold = (reducer.skips && foldSkipping ? foldSkipping : reducer.fold)?.(subject, elements)
  const loop = shouldGenerate(elements, [subject])
    ? copyFor(`fold ${subject.dtype} ${keyOf([fold ?? add, skips])}`, FOLD_ROWS)
    : foldRows

  const foldPanel: PanelFold = (rows, count, input, slots, ranks) => {
    if (slots.step === 0) loop(fold, add, skips, rows, count, input, slots, ranks)
    else if (rows === 1 || slots.rowStep === 0)
      loop(fold, add, skips, count, rows, transposed(input), transposed(slots), transposed(ranks))
    else {
      for (let row = 0; row < rows; row++)
        foldPanel(1, count, rowOf(input, row), rowOf(slots, row), rowOf(ranks, row))
    }
  }
  return foldPanel
}

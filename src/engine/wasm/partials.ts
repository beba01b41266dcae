// Merges what a kernel has found for each run of a panel into the state of a reducer.

import type { Indexed } from '../../dtype/buffer.js'
import { keyOf } from '../cache.js'
import { copyFor, shouldGenerate, template } from '../codegen.js'
import { rowOf, transposed, type DirectTrack, type Track } from '../panels.js'
import type { PanelFold } from '../plain/fold.js'
import type { Reducer } from '../reducer.js'
import { FIELDS } from './folds.js'

/** In the tracks, each run is a row. One that has met NaN is left to `refold`. */
function mergeRuns(
  { add, merge, vector }: Reducer,
  runs: number,
  width: number,
  partials: DirectTrack,
  input: DirectTrack,
  slots: DirectTrack,
  ranks: Track,
  refold: (run: number) => void,
): void {
  const found = partials.data as Float64Array
  const state = slots.data
  const slotStep = Math.trunc(slots.rowStep)
  let slot = Math.trunc(slots.start)
  for (
    let run = 0, at = Math.trunc(partials.start);
    run < runs;
    run++, at += width, slot += slotStep
  ) {
    const telling = found[vector === 'spread' ? at + 3 : at]
    if (telling !== telling && vector !== 'sum') refold(run)
    else if (width > 2) merge(state, slot, found, at, 0)
    else {
      let best = telling
      let n = found[at + 1]
      // Of two zeros, only the first has the right sign.
      if (best === 0) {
        const data = input.data as Indexed<number>
        const first = input.start + run * input.rowStep
        while (data[first + n * input.step] !== best) n++
        best = data[first + n * input.step]
      }
      add!(state, slot, best, ranks.start + run * ranks.rowStep + n * ranks.step)
    }
  }
}

const MERGE_RUNS = template(mergeRuns)

export type Merger = (partials: DirectTrack, ...panel: Parameters<PanelFold>) => void

/** `plainly` folds the same panels. A sum never needs that, nor the elements. */
export function merger(reducer: Reducer, isAcross: boolean, plainly?: PanelFold): Merger {
  const { vector, add, merge } = reducer
  const loop = shouldGenerate(Infinity, [])
    ? copyFor(`merge ${vector} ${keyOf([add, merge])}`, MERGE_RUNS)
    : mergeRuns
  const merging: Merger = (partials, runs, length, input, slots, ranks) =>
    loop(reducer, runs, FIELDS[vector!], partials, input, slots, ranks, (run) =>
      plainly!(1, length, rowOf(input, run), rowOf(slots, run), rowOf(ranks, run)),
    )
  return isAcross
    ? (partials, rows, count, input, slots, ranks) =>
        merging(partials, count, rows, transposed(input), transposed(slots), transposed(ranks))
    : merging
}

// Where nobody could tell, the items of a traversal are reduced many at a time, by whole panels.

import { allocate } from '../../dtype/buffer.js'
import { axesOf, mergeAxes } from '../../layout/axes.js'
import { allDims, pickDims, sizeOf, type Layout } from '../../layout/shape.js'
import { areaFor } from '../elementwise/evaluator.js'
import { castTo, expressionOf, operandsOf, withOperands } from '../expression.js'
import { finishInto } from '../finish.js'
import { foldPanels } from '../fold.js'
import type { Work } from '../js/lower.js'
import { relaid, type Operand } from '../operand.js'
import { forEachPanel, PANEL_SIZE, type Track } from '../panels.js'
import { hasNumericState, started, type Reducer } from '../reducer.js'

/** Shorter items are done sooner by their formula. */
export const MIN_LENGTH = 65
/** The items that are reduced before the loop gets their results. */
const BATCH = 4096

/** Gives the results a batch at a time, if each item is one run of neighbours and they follow in long runs. */
export function reducedInBatches(
  fn: string,
  { expression, weights }: Work,
  reducer: Reducer,
  outer: number,
): ((visit: (results: Operand) => boolean) => void) | undefined {
  const operands = [...operandsOf(expression), ...(weights ? [weights] : [])]
  const dims = allDims(expression.shape.length)
  const part = (own: number[]): Operand[] => operands.map((x) => relaid(x, pickDims(x, own)))
  const origins = part(dims.slice(0, outer))
  const [run, ...more] = mergeAxes(axesOf(part(dims.slice(outer)), 'row-major'))
  const axes = mergeAxes(axesOf(origins, 'row-major'))
  const suits =
    more.length === 0 &&
    run?.size >= MIN_LENGTH &&
    run.strides.includes(1) &&
    hasNumericState(reducer)
  if (!suits || !(axes[0]?.size * run.size >= PANEL_SIZE)) return undefined

  const dtype = reducer.gives ?? expression.dtype
  const results = {
    dtype,
    data: allocate(fn, dtype, Math.min(BATCH, sizeOf(origins[0].shape))),
    codegen: true,
  }
  function reduceRow(count: number, tracks: readonly Track[], row: number): Operand {
    const shape = [count, run.size]
    const lying = (across: number, along: number, offset = 0): Layout => ({
      shape,
      strides: [across, along],
      offset,
    })
    const placed = (x: Operand, k: number): Operand =>
      relaid(x, lying(tracks[k].step, run.strides[k], tracks[k].start + row * tracks[k].rowStep))
    const items = withOperands(expression, shape, placed)
    const state = started(reducer, count)
    const destination = {
      reducer,
      state,
      slots: lying(reducer.start.length, 0),
      ranks: lying(0, reducer.needsRanks ? 1 : 0),
      weights: weights && castTo(fn, expressionOf(placed(weights, operands.length - 1)), 'float64'),
    }
    foldPanels(fn, items, [destination], (layouts) => ({
      axes: axesOf(layouts, 'row-major'),
      area: areaFor(items),
    }))
    const out = relaid(results, { shape: [count], strides: [1], offset: 0 })
    finishInto(out, reducer, state)
    return out
  }
  return (visit) =>
    forEachPanel(origins, { axes, area: BATCH }, (rows, count, tracks) => {
      for (let row = 0; row < rows; row++) {
        if (!visit(reduceRow(count, tracks, row))) return false
      }
      return true
    })
}

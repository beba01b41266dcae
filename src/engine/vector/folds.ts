// One reducer over one panel, by a kernel. The slots that it touches are copied in and out.

import type { DType } from '../../dtype/table.js'
import type { DirectTrack, Track } from '../panels.js'
import type { Reducer } from '../reducer.js'
import { BYTES, TYPES, type Machine } from './module.js'

/** Like a `PanelFold`. False, with the state unchanged, if the plain loop must do this panel. */
export type VectorFold = (
  rows: number,
  count: number,
  input: DirectTrack,
  slots: DirectTrack,
  ranks: Track,
) => boolean

const FLOAT64 = 0

function copySlots(
  count: number,
  width: number,
  from: Float64Array,
  start: number,
  fromStep: number,
  to: Float64Array,
  at: number,
  toStep: number,
): void {
  if (count > 16 && fromStep === toStep)
    return to.set(from.subarray(start, start + count * width), at)
  for (let n = 0; n < count; n++) {
    for (let k = 0; k < width; k++) to[at + n * toStep + k] = from[start + n * fromStep + k]
  }
}

export function vectorFold(
  { kernels, scratch }: Machine,
  { kernel, reads, start, skips }: Reducer,
  dtype: DType,
  weights: DType = 'float64',
): VectorFold | undefined {
  const type = TYPES[dtype]
  if (!kernel || reads !== 'float64' || type === undefined) return undefined
  const { setPanel, setStates, setRuns, setArgument, cast, mayHaveNaN, zeroGaps } = kernels
  const run = kernels[kernel]
  const [view, weightView] = [scratch.viewOf(dtype), scratch.viewOf(weights)]
  const doubles = scratch.viewOf('float64') as Float64Array
  const [bytes, width, weightType] = [BYTES[type], start.length, TYPES[weights]!]
  const rankUnit = kernel === 'dot' ? BYTES[weightType] : 1

  return (rows, count, input, slots, ranks) => {
    const isAcross = slots.step !== 0
    const hasWeights = ranks.data === weightView && ranks.step === (isAcross ? 0 : 1)
    if (input.data !== view || input.step !== 1 || (kernel === 'dot' && !hasWeights)) return false
    setPanel(type, +isAcross, input.start * bytes, input.rowStep * bytes, rows, count)
    const hasGaps = skips && mayHaveNaN()
    if (hasGaps && kernel !== 'sum') return false

    // Nothing else runs until this returns, so the free memory is used without being taken.
    const touched = isAcross ? count : slots.rowStep === 0 ? 1 : rows
    const step = isAcross ? slots.step : slots.rowStep
    const at = scratch.top / 8
    const widened = at + (touched + 2) * width
    const span = (rows - 1) * input.rowStep + count
    if (widened > doubles.length) return false
    const state = slots.data as Float64Array
    copySlots(touched, width, state, slots.start, step, doubles, at, width)
    const slotBytes = step === 0 ? 0 : width * 8
    setStates(at * 8, slotBytes, ranks.start * rankUnit, ranks.rowStep * rankUnit, ranks.step)
    if (hasGaps) {
      const rowStep = count + (count % 2) + 2
      if (widened + rows * rowStep + 8 > doubles.length) return false
      zeroGaps(widened * 8, rowStep * 8)
      setPanel(FLOAT64, +isAcross, widened * 8, rowStep * 8, rows, count)
    }
    if (!run(weightType)) {
      if (widened + span + 8 > doubles.length) return false
      // Every kernel takes float64, which holds any of these elements.
      setRuns(type, widened * 8, 0, 1, span)
      setArgument(0, input.start * bytes, 0, 1, bytes)
      cast(FLOAT64)
      setPanel(FLOAT64, +isAcross, widened * 8, input.rowStep * 8, rows, count)
      run(weightType)
    }
    // Only the plain fold can tell an overflow from an element that is not finite.
    for (let n = 0; kernel === 'spread' && n < touched; n++) {
      if (
        Number.isNaN(doubles[at + n * width + 3]) &&
        !Number.isNaN(state[slots.start + n * step + 3])
      )
        return false
    }
    copySlots(touched, width, doubles, at, width, state, slots.start, step)
    return true
  }
}

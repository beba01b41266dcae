// On few elements, cutting panels would take longer than the work. So the elements of each slot are
// laid side by side, and folded as one run. A plan repeats just this, and so has the same bits.

import { offsetsOf } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { read, type Indexed } from '../../dtype/buffer.js'
import { converter } from '../../dtype/convert.js'
import { accessOf, readAt } from '../../engine/access.js'
import { panelFold } from '../../engine/plain/fold.js'
import { restart, type PooledState } from '../../engine/reducer.js'
import type { Operand } from '../../engine/operand.js'
import { allDims, pickDims, sizeOf } from '../../layout/shape.js'
import type { Tally } from './reduction.js'

const MOST = 256

export const isSmall = ({ length, dtype }: NdArray): boolean =>
  length > 0 && length <= MOST && dtype !== 'generic'

/** No caller's code runs while these are in use, so one of each is enough. */
let rooms: { readonly numbers: Float64Array; readonly weights: Float64Array } | undefined

function copyWeights(to: Float64Array, { data, offset, strides, length }: NdArray): void {
  for (let n = 0; n < length; n++) to[n] = Number(read(data, offset + n * strides[0]))
}

/** Makes a tally that of an array, with other weights if they are given. */
export type Refill = (x: Operand, weights?: NdArray) => void

/** For small arrays in memory that lie as `like` does, of which there will be `times`. */
export function refiller(tally: Tally, like: Operand, times: number): Refill {
  const { statistic, reducer, reduces, slots, count, dtype, codegen } = tally
  const { reads, start, foldRows, isPooled, needsRanks } = reducer
  const state: PooledState = tally.state
  const dims = allDims(reduces.length)
  const bySlot = [...dims.filter((dim) => !reduces[dim]), ...dims.filter((dim) => reduces[dim])]
  const offsets = offsetsOf(pickDims(like, bySlot))
  const access = accessOf(dtype, like.data)
  const convert = converter(statistic.fn, dtype, reads)
  const room = (rooms ??= { numbers: new Float64Array(MOST), weights: new Float64Array(MOST) })
  const elements: Indexed<unknown> = reads === 'float64' ? room.numbers : []
  const fold = panelFold(reducer, { dtype: reads, codegen }, times * sizeOf(like.shape))
  const input = { data: elements, start: 0, step: 1, rowStep: count }
  const fields = { data: state, start: 0, step: 0, rowStep: start.length }
  const rankStep = needsRanks || statistic.weights ? 1 : 0
  const ranks = { data: room.weights, start: 0, step: rankStep, rowStep: 0 }
  return (x, weights = statistic.weights) => {
    if (weights) copyWeights(room.weights, weights)
    restart(reducer, state, false)
    if (isPooled) state.pool = undefined
    if (foldRows) return foldRows(state, 0, x)
    const { data, offset } = x
    for (let n = 0; n < offsets.length; n++) {
      const element = readAt(access, data, offset + offsets[n])
      if (reads === 'float64' && typeof element === 'number') room.numbers[n] = element
      else elements[n] = convert(element)
    }
    fold(slots, count, input, fields, ranks)
  }
}

// Counting into the bins of a histogram.

import { perDType } from '../../../engine/codegen.js'
import type { Reducer } from '../../../engine/reducer.js'
import type { Indexed } from '../../../dtype/buffer.js'
import { isCountList } from '../../machinery/lists.js'
import { NO_STORE, Store } from '../pooled/store.js'

/** A count for each of `size` bins. */
function countsAt(size: number, state: Indexed<number>, slot: number): Store {
  const counts = new Store('histogram', state, slot)
  counts.reserve(size)
  counts.resize(size)
  return counts
}

type Count = (
  counts: Float64Array,
  at: number,
  edges: Float64Array,
  x: ArrayLike<number>,
  i: number,
  step: number,
  count: number,
) => void

/** Arithmetic guesses the bin, and the edges have the last word. A wrong guess takes a search. */
export const countFor = perDType<Count>((counts, at, edges, x, i, step, count) => {
  const size = edges.length - 1
  const low = edges[0]
  const high = edges[size]
  const scale = size / (high - low)
  for (let n = 0; n < count; n++, i += step) {
    const value = x[i]
    let bin = ((value - low) * scale) | 0
    if (!(bin >= 0 && bin < size && value >= edges[bin] && value < edges[bin + 1])) {
      if (!(value >= low && value <= high)) continue
      bin = 0
      for (let left = size; left > 1; left -= left >> 1) {
        bin += (left >> 1) * +(value >= edges[bin + (left >> 1)])
      }
    }
    counts[at + bin]++
  }
})

/**
 * State: the counts. A bin runs from its edge up to the next, and only the last includes that one.
 * Elements outside the edges, and NaN, are in no bin.
 */
export function binning(edges: Float64Array): Reducer<number, number> {
  const size = edges.length - 1
  return {
    reads: 'float64',
    start: NO_STORE,
    isPooled: true,
    fold(subject, elements) {
      const countInto = countFor(subject, elements)
      return (state, slot, x, i, step, count) => {
        const { data, start } = countsAt(size, state, slot)
        countInto(data, start, edges, x, i, step, count)
      }
    },
    merge(state, slot, other, from) {
      const [counts, next] = [countsAt(size, state, slot), countsAt(size, other, from)]
      for (let n = 0; n < size; n++) counts.data[counts.start + n] += next.data[next.start + n]
    },
    finish: (state, slot) => countsAt(size, state, slot),
    toPlain: (state, slot) => countsAt(size, state, slot).values,
    fromPlain(plain, state, slot) {
      if (!isCountList(plain) || plain.length !== size) return false
      countsAt(size, state, slot).values.set(plain)
      return true
    },
  }
}

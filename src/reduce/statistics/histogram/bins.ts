// The bins of a histogram: their edges, and counting into them.

import { show } from '../../../check/show.js'
import { allocate, type Indexed } from '../../../dtype/buffer.js'
import { perDType } from '../../../engine/codegen.js'
import type { Reducer } from '../../../engine/reducer.js'
import { isCountList } from '../../machinery/lists.js'
import { checkStateSize, NO_STORE, Store } from '../pooled/store.js'

const FN = 'histogram'

/** Undefined if float64 has too few numbers between the ends. */
function cut(count: number, low: number, high: number): Float64Array | undefined {
  // Halves have a finite difference.
  const unit = Number.isFinite(high - low) ? 1 : 2
  const width = (high / unit - low / unit) / count
  const edges = allocate(FN, 'float64', count + 1) as Float64Array
  edges[0] = low
  for (let k = 1; k <= count; k++) {
    edges[k] = k === count ? high : unit * (low / unit + k * width)
    if (!(edges[k] > edges[k - 1])) return undefined
  }
  return edges
}

/** By 0.5 each way, or by more where numbers are too far apart for that to help. */
function cutWider(count: number, low: number, high: number): Float64Array | undefined {
  const by = (margin: number): Float64Array | undefined =>
    cut(count, Math.max(low - margin, -Number.MAX_VALUE), Math.min(high + margin, Number.MAX_VALUE))
  return by(0.5) ?? by(4 * count * Number.EPSILON * Math.max(-low, high))
}

/**
 * The edges of `count` bins. A range of no width is widened. So is one that is too narrow to cut,
 * if it comes from the elements and not from the caller.
 */
export function evenEdges(
  count: number,
  [low, high]: readonly number[],
  from: 'elements' | 'caller',
): Float64Array {
  // The edges and the counts, each as state and as result.
  checkStateSize(FN, 4 * count)
  const mayWiden = low === high || from === 'elements'
  const edges = cut(count, low, high) ?? (mayWiden ? cutWider(count, low, high) : undefined)
  if (edges) return edges
  throw new RangeError(
    `${FN}: float64 cannot cut the range ${show([low, high])} into ${count} bins`,
  )
}

/** A count for each of `size` bins. */
function countsAt(size: number, state: Indexed<number>, slot: number): Store {
  const counts = new Store(FN, state, slot)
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

// The bins of a histogram, and counting into them.

import { show } from '../check/show.js'
import { allocate } from '../dtype/buffer.js'
import { perDType } from '../engine/codegen.js'
import type { Reducer } from '../engine/reducer.js'
import { isNumberList } from './held.js'

const FN = 'histogram'

/** A bin runs from its edge up to the next, and only the last includes that one. */
export interface Bins {
  readonly edges: Float64Array
  readonly areEven: boolean
}

const zeros = (length: number): Float64Array => allocate(FN, 'float64', length) as Float64Array

/** `count` bins of one width. A range of no width is widened to 1. */
export function evenBins(count: number, [least, greatest]: readonly number[]): Bins {
  const [low, high] = least === greatest ? [least - 0.5, greatest + 0.5] : [least, greatest]
  const width = (high - low) / count
  const edges = zeros(count + 1)
  edges[0] = low
  for (let k = 1; k <= count; k++) {
    edges[k] = k === count ? high : low + k * width
    if (edges[k] > edges[k - 1]) continue
    throw new RangeError(
      `${FN}: float64 cannot cut the range ${show([low, high])} into ${count} bins`,
    )
  }
  return { edges, areEven: true }
}

type Count = (
  counts: Float64Array,
  edges: Float64Array,
  x: ArrayLike<number>,
  ...run: number[]
) => void

/** Arithmetic finds the bin but for rounding, so the edges have the last word. */
const countEvenly = perDType<Count>((counts, edges, x, i, step, count) => {
  const last = counts.length - 1
  const low = edges[0]
  const high = edges[last + 1]
  const scale = counts.length / (high - low)
  for (let n = 0; n < count; n++, i += step) {
    const value = x[i]
    if (!(value >= low && value <= high)) continue
    let bin = Math.min(((value - low) * scale) | 0, last)
    while (value < edges[bin]) bin--
    while (value >= edges[bin + 1] && bin < last) bin++
    counts[bin]++
  }
})

const countBySearch = perDType<Count>((counts, edges, x, i, step, count) => {
  const low = edges[0]
  const high = edges[counts.length]
  for (let n = 0; n < count; n++, i += step) {
    const value = x[i]
    if (!(value >= low && value <= high)) continue
    let bin = 0
    for (let left = counts.length; left > 1; left -= left >> 1) {
      bin += (left >> 1) & -(value >= edges[bin + (left >> 1)])
    }
    counts[bin]++
  }
})

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0

/** State: the counts. Elements outside the edges, and NaN, are in no bin. */
export function binning({ edges, areEven }: Bins): Reducer<number, Float64Array | null> {
  const size = edges.length - 1
  return {
    reads: 'float64',
    start: [null],
    fold(subject, elements) {
      const countInto = (areEven ? countEvenly : countBySearch)(subject, elements)
      return (state, slot, x, i, step, count) =>
        countInto((state[slot] ??= zeros(size)), edges, x, i, step, count)
    },
    merge(state, slot, other, from) {
      const counts = (state[slot] ??= zeros(size))
      other[from]?.forEach((count, bin) => (counts[bin] += count))
    },
    finish: (state, slot) => state[slot] ?? zeros(size),
    toPlain: (counts) => counts ?? zeros(size),
    fromPlain: (plain) =>
      isNumberList(plain) && plain.length === size && plain.every(isCount)
        ? Float64Array.from(plain)
        : undefined,
  }
}

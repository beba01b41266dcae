// A histogram whose range is not known beforehand. Bin `i` holds the values from i × 2^exponent up to
// the next multiple, and the exponent is the least with which they all fit in MAX_BINS. A coarser
// grid only joins whole bins, so the counts are exact, and the same however the values were cut up.

import { toTypedArray } from 'ndpipe'

const MAX_BINS = 20
const LEAST_EXPONENT = -1074

/** A tiny negative quotient underflows to zero, but belongs in the bin below. */
const floorOver = (value, width) => Math.floor(value / width) || (value < 0 ? -1 : 0)

const binOf = (value, exponent) =>
  typeof value === 'bigint' ? Number(value >> BigInt(exponent)) : floorOver(value, 2 ** exponent)

/** The bins of `x`, whose finite elements reach from `low` to `high`. The others are left out. */
export function binsOf(x, low, high) {
  // Any finer, and the number of a bin would not be an exact integer.
  const finest = Math.ceil(Math.log2(Math.max(-Number(low), Number(high)))) - 51
  let exponent = Math.max(finest, /^float/.test(x.dtype) ? LEAST_EXPONENT : 0)
  while (binOf(high, exponent) - binOf(low, exponent) >= MAX_BINS) exponent++
  const first = binOf(low, exponent)
  const counts = new Float64Array(binOf(high, exponent) - first + 1)
  const elements = toTypedArray(x)
  const width = 2 ** exponent
  if (typeof low === 'bigint')
    for (const value of elements) counts[binOf(value, exponent) - first]++
  else {
    for (let i = 0; i < elements.length; i++) {
      if (Number.isFinite(elements[i])) counts[floorOver(elements[i], width) - first]++
    }
  }
  return { exponent, first, counts: Array.from(counts) }
}

/** Either may be null, for no values. */
export function joinBins(a, b) {
  if (!a || !b) return a ?? b
  for (let exponent = Math.max(a.exponent, b.exponent); ; exponent++) {
    const filled = [a, b].flatMap((bins) =>
      bins.counts.map((count, i) => [binOf(bins.first + i, exponent - bins.exponent), count]),
    )
    const first = Math.min(...filled.map(([bin]) => bin))
    const length = Math.max(...filled.map(([bin]) => bin)) - first + 1
    if (length > MAX_BINS) continue
    const counts = Array(length).fill(0)
    for (const [bin, count] of filled) counts[bin - first] += count
    return { exponent, first, counts }
  }
}

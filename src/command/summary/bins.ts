// A histogram whose range is not known beforehand. Bin `i` holds the values from i × 2^exponent up to
// the next multiple, and the exponent is the least with which they all fit in the bins. A coarser
// grid only joins whole bins, so the counts are exact, and the same however the values were cut up.

/** At least half of them are in use, so a bin is under 0.2 % of the range. */
const MAX_BINS = 1024
const LEAST_EXPONENT = -1074

export type Real = number | bigint

export interface Bins {
  readonly exponent: number
  /** The number of the first bin. */
  readonly first: number
  readonly counts: readonly number[]
}

/** A tiny negative quotient underflows to zero, but belongs in the bin below. */
const floorOver = (value: number, width: number): number =>
  Math.floor(value / width) || (value < 0 ? -1 : 0)

const binOf = (value: Real, exponent: number): number =>
  typeof value === 'bigint' ? Number(value >> BigInt(exponent)) : floorOver(value, 2 ** exponent)

export const totalOf = (bins: Bins | null): number => bins?.counts.reduce((a, b) => a + b) ?? 0

/** The bins of `values`, whose finite ones reach from `low` to `high`. The others are left out. */
export function binsOf(values: ArrayLike<Real>, low: Real, high: Real, isWhole: boolean): Bins {
  // Any finer, and the number of a bin would not be an exact integer.
  const finest = Math.ceil(Math.log2(Math.max(-Number(low), Number(high)))) - 51
  let exponent = Math.max(finest, isWhole ? 0 : LEAST_EXPONENT)
  while (binOf(high, exponent) - binOf(low, exponent) >= MAX_BINS) exponent++
  const [first, width] = [binOf(low, exponent), 2 ** exponent]
  const counts = new Float64Array(binOf(high, exponent) - first + 1)
  for (let i = 0; i < values.length; i++) {
    const value = values[i]
    if (typeof value === 'bigint') counts[binOf(value, exponent) - first]++
    else if (Number.isFinite(value)) counts[Math.floor(floorOver(value, width) - first)]++
  }
  return { exponent, first, counts: Array.from(counts) }
}

/** The values of both in at most `most` bins. Either may be null, for no values. */
export function joinBins(a: Bins | null, b: Bins | null, most: number = MAX_BINS): Bins | null {
  const all = [a, b].filter((bins) => bins !== null)
  if (all.length === 0) return null
  for (let exponent = Math.max(...all.map((bins) => bins.exponent)); ; exponent++) {
    const widths = all.map((bins) => 2 ** (exponent - bins.exponent))
    const at = (k: number, i: number): number => floorOver(all[k].first + i, widths[k])
    const first = Math.min(...all.map((_, k) => at(k, 0)))
    const length = Math.max(...all.map(({ counts }, k) => at(k, counts.length - 1))) - first + 1
    if (length > most) continue
    const counts = Array<number>(length).fill(0)
    all.forEach((bins, k) => bins.counts.forEach((count, i) => (counts[at(k, i) - first] += count)))
    return { exponent, first, counts }
  }
}

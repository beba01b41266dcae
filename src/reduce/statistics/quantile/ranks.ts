// The quantiles that a call wants, the places in a sorted lane that they come from, and the rules
// for one that falls between two elements.

import type { Indexed } from '../../../dtype/buffer.js'
import type { NumberArray } from '../../../dtype/packed.js'
import type { Quicksort } from '../../../select/sorting/quicksort.js'

/** The value at `share` of the way from one element to the next. */
export type Between = (low: number, high: number, share: number) => number

/** From the nearer end, as NumPy does it, so that the result never passes either. */
export const linear: Between = (low, high, share) =>
  share < 0.5 ? low + (high - low) * share : high - (high - low) * (1 - share)

export const halfway: Between = (low, high, share) => (share === 0 ? low : (low + high) / 2)

export class Ranks {
  /** The positions in `qs`, by ascending value. */
  private readonly order: readonly number[]
  /** The rest is for lanes of this length. Most are as long as the one before. */
  private length = 0
  private readonly places: number[] = []
  /** For each `q`, the position in `places` of the element at or below it. */
  private readonly lows: number[]
  private readonly elements: number[] = []

  constructor(
    readonly qs: readonly number[],
    private readonly between: Between,
    readonly skipNaN: boolean,
  ) {
    this.order = qs.map((_, k) => k).sort((j, k) => qs[j] - qs[k])
    this.lows = qs.map(() => 0)
  }

  /** The places on both sides of each quantile, ascending. They are valid until the next call. */
  placesIn(length: number): readonly number[] {
    const { places, lows, qs } = this
    if (length === this.length) return places
    this.length = length
    let count = 0
    for (const k of length > 0 ? this.order : []) {
      const low = Math.floor((length - 1) * qs[k])
      while (count > 0 && places[count - 1] >= low) count--
      lows[k] = count
      places[count++] = low
      if (low + 1 < length) places[count++] = low + 1
    }
    places.length = count
    return places
  }

  /** Writes the quantiles from `out[at]` on, given the element at each of {@link placesIn}. */
  interpolate(out: Indexed<number>, at: number, length: number, elements: readonly number[]): void {
    const { qs, lows, between } = this
    const last = this.placesIn(length).length - 1
    for (let k = 0; k < qs.length; k++) {
      const position = (length - 1) * qs[k]
      const share = position - Math.floor(position)
      out[at + k] =
        last < 0 ? NaN : between(elements[lows[k]], elements[Math.min(lows[k] + 1, last)], share)
    }
  }

  /** Writes the quantiles of the lane at `sorter.data[start]`, whose elements it reorders. */
  select(out: Indexed<number>, at: number, sorter: Quicksort, start: number, size: number): void {
    const { data } = sorter
    const length = this.skipNaN ? dropNaN(data, start, size) : hasNaN(data, start, size) ? 0 : size
    const places = this.placesIn(length)
    sorter.select(start, start + length, places)
    for (let n = 0; n < places.length; n++) this.elements[n] = data[start + places[n]]
    this.interpolate(out, at, length, this.elements)
  }
}

function hasNaN(data: NumberArray, start: number, length: number): boolean {
  for (let i = start; i < start + length; i++) if (data[i] !== data[i]) return true
  return false
}

/** Closes the gaps, and gives the length that is left. */
function dropNaN(data: NumberArray, start: number, length: number): number {
  let end = start
  for (let i = start; i < start + length; i++) {
    const value = data[i]
    data[end] = value
    end += +(value === value)
  }
  return end - start
}

import type { NumberArray } from '../../dtype/packed.js'
import { perDType } from '../../engine/codegen.js'

/**
 * Quicksort and quickselect on the lanes of a typed array, with no scratch memory. It is several
 * times as fast as the built-in sort, because a partition takes no branch on a comparison. It is
 * copied from its text.
 */
export class Quicksort {
  /** The places that a selection wants, and the first of them that it has not passed. */
  declare private places: readonly number[] | undefined
  declare private next: number
  declare readonly data: NumberArray

  constructor(data: NumberArray) {
    this.data = data
    this.places = undefined
    this.next = 0
  }

  /**
   * Orders a lane without NaN so far that each of the ascending `places`, counted from `start`, holds
   * what a sort would put there. That takes linear time.
   */
  select(start: number, end: number, places: readonly number[] | undefined): void {
    this.places = places
    this.next = 0
    this.quicksort(start, end, start, 3 * (32 - Math.clz32(end - start)))
  }

  /** The only equal values that a sort could be seen to reorder are the zeros, so they are put back. */
  sort(start: number, stop: number, descending: boolean): void {
    const { data } = this
    let end = start
    let negativeZeros = 0
    let falls = 0
    for (let i = start, last = -Infinity; i < stop; i++) {
      const value = data[i]
      if (value !== value) continue
      data[end++] = value
      if (value === 0 && 1 / value < 0) negativeZeros++
      falls += +(value < last)
      last = value
    }
    if (end < stop) data.fill(NaN, end, stop)
    const zeros = negativeZeros > 0 && data.subarray(start, end).filter((value) => value === 0)
    if (falls === end - start - 1) this.reverse(start, end)
    else if (falls > 0) this.select(start, end, undefined)
    if (descending) this.reverse(start, end)
    if (zeros) data.set(zeros, data.indexOf(0, start))
  }

  private reverse(start: number, end: number): void {
    const { data } = this
    for (let i = start, j = end - 1; i < j; i++, j--) {
      const value = data[i]
      data[i] = data[j]
      data[j] = value
    }
  }

  /** Whether a wanted place lies in this part of the lane. Parts come in ascending order. */
  private isWanted(start: number, end: number): boolean {
    const { places } = this
    if (places === undefined) return true
    while (this.next < places.length && places[this.next] < start) this.next++
    return this.next < places.length && places[this.next] < end
  }

  /** Orders a part of the lane that starts at `first`. */
  private quicksort(start: number, end: number, first: number, depth: number): void {
    const { data } = this
    while (end - start > 10) {
      if (!this.isWanted(start - first, end - first)) return
      // Pivots that keep failing would take quadratic time.
      if (depth-- === 0) return void data.subarray(start, end).sort()
      const middle = this.medianAt(start, end)
      const pivot = data[middle]
      data[middle] = data[start]
      // Nothing here is below the element before. If that equals the pivot, its equals are done.
      const hasEquals = start > first && data[start - 1] === pivot
      const split = hasEquals
        ? this.splitEqual(start + 1, end, pivot)
        : this.splitBelow(start + 1, end, pivot)
      data[start] = data[split - 1]
      data[split - 1] = pivot
      if (!hasEquals) this.quicksort(start, split - 1, first, depth)
      start = split
    }
    for (let i = start + 1; i < end; i++) {
      const value = data[i]
      let to = i
      for (; to > start && data[to - 1] > value; to--) data[to] = data[to - 1]
      data[to] = value
    }
  }

  /** The place of the median of three elements. */
  private medianAt(start: number, end: number): number {
    const { data } = this
    const quarter = (end - start) >>> 2
    const a = data[start + quarter]
    const b = data[start + 2 * quarter]
    const c = data[start + 3 * quarter]
    const rises = +(a < b)
    const bends = rises ^ +(b < c)
    return start + quarter * (2 + bends * (1 - 2 * (rises ^ +(a < c))))
  }

  /** Moves what is below the pivot to the front, and gives the end of that. */
  private splitBelow(split: number, end: number, pivot: number): number {
    const { data } = this
    for (let i = split; i < end; i++) {
      const value = data[i]
      data[i] = data[split]
      data[split] = value
      split += +(value < pivot)
    }
    return split
  }

  /** The same for what equals it. One loop for both would be half again as slow. */
  private splitEqual(split: number, end: number, pivot: number): number {
    const { data } = this
    for (let i = split; i < end; i++) {
      const value = data[i]
      data[i] = data[split]
      data[split] = value
      split += +(value === pivot)
    }
    return split
  }
}

export const quicksortFor = /*#__PURE__*/ perDType(Quicksort)

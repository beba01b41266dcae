// Where a slice spec meets the grid of chunks.

import { mustBe } from '../check/rules.js'
import { parseSlice, resolveSlice, type Selection } from '../layout/slice.js'
import type { ZarrArray } from './store.js'

/** What `spec` takes from each dimension. As in zarr-python, a store is only walked forwards. */
export function selectionsOf(fn: string, name: string, z: ZarrArray, spec: unknown): Selection[] {
  const selections = resolveSlice(z.shape, parseSlice(spec))
  if (selections.every((each): each is Selection => each !== 'new' && each.step > 0))
    return selections
  throw new RangeError(mustBe(fn, name, 'free of None and negative steps', spec))
}

/** The shape of what is selected. */
export const selectedShape = (selections: readonly Selection[]): number[] =>
  selections.filter(({ dropped }) => !dropped).map(({ count }) => count)

export type Range = { start: number; stop: number; step?: number }

/** A selection as a range of positions, counted from `origin`. */
export function rangeOf({ start, step, count }: Selection, origin: number = 0): Range {
  const range = { start: start - origin, stop: start - origin + (count - 1) * step + 1 }
  return step > 1 && count > 1 ? { ...range, step } : range
}

/** The part of a selection that lies in one chunk. */
export interface Piece extends Selection {
  /** The position of its chunk in the grid. */
  readonly chunk: number
  /** How many selected positions come before it. */
  readonly before: number
}

/** A selection along one dimension, cut at the edges of the chunks. No piece is empty. */
export class Pieces {
  readonly length: number

  constructor(
    private readonly whole: Selection,
    private readonly chunkSize: number,
  ) {
    this.length = whole.count === 0 ? 0 : this.indexOf(whole.count - 1) + 1
  }

  /** The index of the piece that holds the `n`th selected position. */
  indexOf(n: number): number {
    // A step of a chunk or more may pass over chunks, and never lands twice in one.
    return this.whole.step >= this.chunkSize ? n : this.chunkOf(n) - this.chunkOf(0)
  }

  at(index: number): Piece {
    const { start, step, count, dropped } = this.whole
    const chunk = step >= this.chunkSize ? this.chunkOf(index) : this.chunkOf(0) + index
    const countBefore = (edge: number): number =>
      Math.min(Math.max(Math.ceil((edge * this.chunkSize - start) / step), 0), count)
    const before = countBefore(chunk)
    const own = countBefore(chunk + 1) - before
    return { start: start + before * step, step, count: own, dropped, chunk, before }
  }

  private chunkOf(n: number): number {
    return Math.floor((this.whole.start + n * this.whole.step) / this.chunkSize)
  }
}

// Where a slice spec meets the grid of chunks.

import { INTEGERS, mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { subscriptsOf } from '../layout/indexing.js'
import { sizeOf } from '../layout/shape.js'
import { parseSlice, resolveSlice, type Selection } from '../layout/slice.js'
import type { ZarrArray } from './store.js'

/** What `spec` takes from each dimension. As in zarr-python, a store is only walked forwards. */
export function selectionsOf(fn: string, name: string, z: ZarrArray, spec: unknown): Selection[] {
  const { shape, chunks } = z
  const isListed = INTEGERS.is(chunks) && chunks.length === shape.length
  if (!isListed || chunks.some((size, dim) => size < Math.min(shape[dim], 1))) {
    throw new TypeError(
      `${fn}: cannot read chunks of ${show(chunks)} in shape ${show(shape)}; the chunk grid must be regular`,
    )
  }
  const selections = resolveSlice(shape, parseSlice(spec))
  if (selections.every((each): each is Selection => each !== 'new' && each.step > 0))
    return selections
  throw new RangeError(mustBe(fn, name, 'free of None and negative steps', spec))
}

/** The shape of what is selected. */
export const selectedShape = (selections: readonly Selection[]): number[] =>
  selections.filter(({ dropped }) => !dropped).map(({ count }) => count)

export type Range = { start: number; stop: number; step?: number }

export function* counted({ start, stop }: Range): Generator<number> {
  for (let i = start; i < stop; i++) yield i
}

/** Share `k` of `n` of the numbers below `total`. */
export function shareOf(total: number, [k, n]: readonly number[] = [0, 1]): Range {
  const edge = (share: number): number => Number((BigInt(total) * BigInt(share)) / BigInt(n))
  return { start: edge(k), stop: edge(k + 1) }
}

/** A selection as a range of positions, counted from `origin`. */
export function rangeOf({ start, step, count }: Selection, origin: number = 0): Range {
  const range = { start: start - origin, stop: start - origin + (count - 1) * step + 1 }
  return step > 1 && count > 1 ? { ...range, step } : range
}

/** A part of a selection. */
interface Span extends Selection {
  /** How many selected positions come before it. */
  readonly before: number
}

/** The part that lies in one chunk. */
export interface Piece extends Span {
  /** The position of its chunk in the grid. */
  readonly chunk: number
}

/** A selection along one dimension, cut at the edges of the chunks. No piece is empty. */
class Pieces {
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

/** A piece as a term of a slice spec, counted from `origin`. */
export const termOf = (piece: Piece, origin: number = 0): number | Range =>
  piece.dropped ? piece.start - origin : rangeOf(piece, origin)

export const coordsOf = (pieces: readonly Piece[]): number[] => pieces.map(({ chunk }) => chunk)

/** Where the pieces of a tile lie within the selected shape. */
export const placeOf = (pieces: readonly Span[]): Range[] =>
  pieces
    .filter(({ dropped }) => !dropped)
    .map(({ before, count }) => ({ start: before, stop: before + count }))

/** Selections cut into tiles: one for each chunk that they touch. */
export class Grid {
  readonly cuts: readonly Pieces[]
  /** The number of tiles along each dimension. */
  readonly shape: readonly number[]
  readonly size: number

  constructor(
    readonly selections: readonly Selection[],
    private readonly chunks: readonly number[],
  ) {
    this.cuts = selections.map((selection, dim) => new Pieces(selection, chunks[dim]))
    this.shape = this.cuts.map(({ length }) => length)
    this.size = sizeOf(this.shape)
  }

  /** The piece of each dimension in the tile at `index`, counted in row-major order. */
  at(index: number): Piece[] {
    return subscriptsOf(this.shape, index, 'row-major').map((i, dim) => this.cuts[dim].at(i))
  }

  /** Where a tile lies within its chunk. */
  inChunk(pieces: readonly Piece[]): (number | Range)[] {
    return pieces.map((piece, dim) => termOf(piece, piece.chunk * this.chunks[dim]))
  }
}

/**
 * Halves selections at the edges of the chunks, until each section has at most `limit` elements or
 * lies in one chunk. No two share a chunk.
 */
export function* sections(
  selections: readonly (Selection | Span)[],
  chunks: readonly number[],
  limit: number,
): Generator<readonly Span[]> {
  const spans = selections.map((each) => ({ before: 0, ...each }))
  const { cuts } = new Grid(selections, chunks)
  const dim = cuts.findIndex(({ length }) => length > 1)
  const size = sizeOf(selectedShape(selections))
  if (size <= limit || dim < 0) {
    if (size > 0) yield spans
    return
  }
  const along = spans[dim]
  const { start, before } = cuts[dim].at(Math.floor(cuts[dim].length / 2))
  const rest = { ...along, start, count: along.count - before, before: along.before + before }
  yield* sections(spans.with(dim, { ...along, count: before }), chunks, limit)
  yield* sections(spans.with(dim, rest), chunks, limit)
}

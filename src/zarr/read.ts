import { adoptAny } from '../array/asArray.js'
import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { abortable, map, SIGNAL } from '../async/flow.js'
import { operator } from '../async/operator.js'
import type { AsyncStream } from '../async/stream.js'
import { ANYTHING, check, checkOptions, INTEGERS, POSITIVE, type Rule } from '../check/rules.js'
import { show } from '../check/show.js'
import { copyAs } from '../copy/copy.js'
import { identity } from '../dtype/convert.js'
import { copyInto } from '../engine/move.js'
import { subscriptsOf } from '../layout/indexing.js'
import { sizeOf } from '../layout/shape.js'
import type { Selection, SliceRange, SliceSpec } from '../layout/slice.js'
import { Stream } from '../stream/stream.js'
import { slice } from '../view/slice.js'
import { chunkReader } from './chunks.js'
import { Pieces, rangeOf, selectedShape, selectionsOf, type Piece, type Range } from './region.js'
import {
  checkZarr,
  DEFAULT_CONCURRENCY,
  dtypeOfZarr,
  type ArrayOf,
  type ZarrArray,
} from './store.js'

/**
 * The options of {@link zarrTiles} and {@link zarrBatches}.
 *
 * @example
 * import * as zarr from 'zarrita'
 * import { count } from 'ndpipe/async'
 * const z = await zarr.create(new Map(), { shape: [6], chunkShape: [1], dtype: 'uint8' })
 * const options: ZarrOptions = { part: [0, 3] }
 * await count(zarrTiles(z, options)) // => 2
 */
export interface ZarrOptions {
  /** A slice spec: only this is read, from the chunks that it touches. */
  readonly region?: SliceSpec
  /** `[k, n]`: only share `k`, counted from 0, of `n` consecutive shares of the region. */
  readonly part?: readonly [k: number, n: number]
  /** How many chunks to fetch at once. Default 4. */
  readonly concurrency?: number
  readonly signal?: AbortSignal
}

/** A tile, after its piece of each dimension. */
type Tile = readonly [pieces: Piece[], tile: NdArray]

const PART: Rule<readonly number[]> = {
  ...INTEGERS,
  expected: '[k, n] with 0 <= k < n',
  within: ([k, n, ...more]) => more.length === 0 && k >= 0 && k < n,
}

const RULES = { region: ANYTHING, part: PART, concurrency: POSITIVE, signal: SIGNAL }

function* counted({ start, stop }: Range): Generator<number> {
  for (let i = start; i < stop; i++) yield i
}

const numbers = (label: string, range: Range): Stream<number> =>
  new Stream({ label: () => label, open: () => counted(range) })

function shareOf(total: number, [k, n]: readonly number[] = [0, 1]): Range {
  const edge = (share: number): number => Number((BigInt(total) * BigInt(share)) / BigInt(n))
  return { start: edge(k), stop: edge(k + 1) }
}

function regionOf(fn: string, z: ZarrArray, { region = [] }: ZarrOptions): [Selection[], Pieces[]] {
  const selections = selectionsOf(fn, 'region', z, region)
  return [selections, selections.map((selection, dim) => new Pieces(selection, z.chunks[dim]))]
}

const gridOf = (region: readonly Pieces[]): number[] => region.map(({ length }) => length)

const termOf = (piece: Piece, origin: number = 0): number | Range =>
  piece.dropped ? piece.start - origin : rangeOf(piece, origin)

/** The tiles of `region` in `range`, counted in row-major order. */
function tilesIn<A>(
  fn: string,
  z: ZarrArray,
  [region, range]: [readonly Pieces[], Range],
  { concurrency = DEFAULT_CONCURRENCY, signal }: ZarrOptions,
  finish: (tile: Tile, isOwner: boolean) => A,
): AsyncStream<Awaited<A>> {
  const { read, isOwner } = chunkReader(fn, z, signal)
  const grid = gridOf(region)
  const load = async (index: number): Promise<A> => {
    const pieces = subscriptsOf(grid, index, 'row-major').map((i, dim) => region[dim].at(i))
    const coords = pieces.map(({ chunk }) => chunk)
    const chunk = adoptAny(`${fn}: chunk ${show(coords)}`, await read(coords))
    const inChunk = pieces.map((piece, dim) => termOf(piece, piece.chunk * z.chunks[dim]))
    return finish([pieces, slice(chunk, inChunk)], isOwner)
  }
  const tiles = map(load, { concurrency })(numbers(`chunks of ${z.dtype}${show(z.shape)}`, range))
  return abortable(tiles, signal)
}

/**
 * Each chunk of a Zarr array after its slice spec, in row-major order of the chunks. Those at the
 * edges are cut to size, and those not stored hold the fill value. With a `region`, a tile is the
 * part of a chunk that lies in it, and its spec is still in the coordinates of the whole array.
 *
 * @example
 * import * as zarr from 'zarrita'
 * import { first } from 'ndpipe/async'
 * const z = await zarr.create(new Map(), { shape: [3], chunkShape: [2], dtype: 'int8', fillValue: 7 })
 * const [spec, tile] = (await first(zarrTiles(z)))!
 * spec // => [{ start: 0, stop: 2 }]
 * toNested(tile) // => [7, 7]
 */
export function zarrTiles<D extends string>(
  z: ZarrArray<D>,
  options: ZarrOptions & { readonly region: readonly (SliceRange | null)[] },
): AsyncStream<[spec: Range[], tile: ArrayOf<D>]>
export function zarrTiles<D extends string>(
  z: ZarrArray<D>,
  options: ZarrOptions & { readonly region: SliceSpec },
): AsyncStream<[spec: (Range | number)[], tile: ArrayOf<D>]>
export function zarrTiles<D extends string>(
  z: ZarrArray<D>,
  options?: ZarrOptions,
): AsyncStream<[spec: Range[], tile: ArrayOf<D>]>
export function zarrTiles(z: ZarrArray, options: ZarrOptions = {}): AsyncStream<unknown> {
  const fn = 'zarrTiles'
  checkZarr(fn, z)
  const { part } = checkOptions(fn, options, RULES)
  const [, region] = regionOf(fn, z, options)
  const share = shareOf(sizeOf(gridOf(region)), part)
  return tilesIn(fn, z, [region, share], options, ([pieces, tile], isOwner) => [
    pieces.map((piece) => termOf(piece)),
    isOwner ? tile : copyAs(fn, tile),
  ])
}

/** Where a tile lies within the selected shape. */
const placeOf = ([pieces]: Tile): Range[] =>
  pieces
    .filter(({ dropped }) => !dropped)
    .map(({ before, count }) => ({ start: before, stop: before + count }))

/** Copies the part of a tile that lies within `rows` to their batch. True if more of it follows. */
function place(batch: NdArray, rows: Range, tile: Tile): boolean {
  const [own, ...rest] = placeOf(tile)
  const start = Math.max(own.start, rows.start)
  const stop = Math.min(own.stop, rows.stop)
  const from = (origin: number): Range => ({ start: start - origin, stop: stop - origin })
  copyInto(
    'zarrBatches',
    slice(batch, [from(rows.start), ...rest]),
    slice(tile[1], [from(own.start)]),
  )
  return own.stop > rows.stop
}

/**
 * Runs of `n` along the first dimension of the array or its `region`, whatever the chunks. Each
 * chunk is read once, and at most one row of chunks waits in memory. `part`
 * shares out whole batches.
 *
 * @example
 * import * as zarr from 'zarrita'
 * const z = await zarr.create(new Map(), { shape: [5, 2], chunkShape: [2, 2], dtype: 'uint8' })
 * const shapes = []
 * for await (const batch of zarrBatches(z, 3)) shapes.push(batch.shape)
 * shapes // => [[3, 2], [2, 2]]
 */
export function zarrBatches<D extends string>(
  z: ZarrArray<D>,
  n: number,
  options: ZarrOptions = {},
): AsyncStream<ArrayOf<D>> {
  const fn = 'zarrBatches'
  checkZarr(fn, z)
  check(fn, 'n', n, POSITIVE)
  const { part } = checkOptions(fn, options, RULES)
  const [selections, region] = regionOf(fn, z, options)
  const along = selections.findIndex(({ dropped }) => !dropped)
  if (along < 0) throw new RangeError(`${fn}: shape [] has no dimension to batch along`)
  const [length, ...inner] = selectedShape(selections)
  const share = shareOf(Math.ceil(length / n), part)
  const perRow = sizeOf(gridOf(region).slice(along + 1))
  /** The number of chunks that the rows before `row` touch. */
  const chunksBefore = (row: number): number =>
    (region[along].indexOf(Math.min(row, length) - 1) + 1) * perRow
  const first = region[along].indexOf(share.start * n) * perRow
  const chunks = {
    start: first,
    stop: share.stop > share.start ? chunksBefore(share.stop * n) : first,
  }

  return operator<Tile, ArrayOf<D>>(fn, async function* (tiles) {
    let waiting: Tile[] = []
    let next = first
    for (const index of counted(share)) {
      options.signal?.throwIfAborted()
      const rows = { start: index * n, stop: Math.min((index + 1) * n, length) }
      const batch = blank(fn, dtypeOfZarr(z), [rows.stop - rows.start, ...inner], 'row-major')
      const carried = waiting
      waiting = []
      const use = (tile: Tile): void => {
        if (place(batch, rows, tile)) waiting.push(tile)
      }
      carried.forEach(use)
      for (; next < chunksBefore(rows.stop); next++) {
        const tile = await tiles.next()
        if (tile.done) return
        use(tile.value)
      }
      yield batch as ArrayOf<D>
    }
  })(tilesIn(fn, z, [region, chunks], options, identity))
}

// A Zarr array as one array, as its chunks, or as batches of rows.

import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import type { AsyncStream } from '../async/stream.js'
import { unlessIndex, type Decoding } from '../bytes/options.js'
import { check, POSITIVE } from '../check/rules.js'
import { copyAs } from '../copy/copy.js'
import { identity } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import { copyInto } from '../engine/move.js'
import { sizeOf } from '../layout/shape.js'
import type { SliceRange, SliceSpec } from '../layout/slice.js'
import { slice } from '../view/slice.js'
import { checkReading, READ_RULES, STREAM_RULES, tilesIn } from './reading.js'
import type { DecodeOption, Tile, ZarrOptions } from './reading.js'
import { counted, placeOf, selectedShape, shareOf, termOf, type Range } from './region.js'
import type { ArrayOf, ZarrArray } from './store.js'

type Options = Omit<ZarrOptions, 'part'>

/**
 * A Zarr array, or its `region`, as one array in memory. Only the chunks that it touches are read.
 *
 * @example
 * import * as zarr from 'zarrita'
 * const packed = { fillValue: 250, attributes: { scale_factor: 0.5 } }
 * const z = await zarr.create(new Map(), { shape: [9, 2], chunkShape: [4, 2], dtype: 'int16', ...packed })
 * toNested(await readZarr(z, { region: '-1' })) // => [125, 125]
 * toNested(await readZarr(z, { region: ':2, 0', decode: false })) // => [250, 250]
 */
export function readZarr<D extends DType = 'float64'>(
  z: ZarrArray,
  options: Options & Decoding<D>,
): Promise<NdArray<D>>
export function readZarr<Z extends ZarrArray, Decode extends boolean | undefined = undefined>(
  z: Z,
  options: (Options & DecodeOption<Decode>) | undefined,
): Promise<ArrayOf<Z, Decode>>
export function readZarr<Z extends ZarrArray>(z: Z): Promise<ArrayOf<Z, undefined>>
export async function readZarr(z: ZarrArray, options?: Options): Promise<NdArray> {
  const fn = 'readZarr'
  const reading = checkReading(fn, z, unlessIndex(options), READ_RULES)
  const { grid, dtype } = reading
  const whole = blank(fn, dtype, selectedShape(grid.selections), 'row-major')
  const tiles = tilesIn(reading, shareOf(grid.size), identity)
  for await (const { pieces, x } of tiles) copyInto(fn, slice(whole, placeOf(pieces)), x)
  return whole
}

/** Options whose region, if there is one, drops no dimension. */
type Keeping = ZarrOptions & { readonly region?: readonly (SliceRange | null)[] }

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
export function zarrTiles<D extends DType = 'float64'>(
  z: ZarrArray,
  options: Keeping & Decoding<D>,
): AsyncStream<[spec: Range[], tile: NdArray<D>]>
export function zarrTiles<D extends DType = 'float64'>(
  z: ZarrArray,
  options: ZarrOptions & Decoding<D>,
): AsyncStream<[spec: (Range | number)[], tile: NdArray<D>]>
export function zarrTiles<Z extends ZarrArray, Decode extends boolean | undefined = undefined>(
  z: Z,
  options: Keeping & DecodeOption<Decode>,
): AsyncStream<[spec: Range[], tile: ArrayOf<Z, Decode>]>
export function zarrTiles<Z extends ZarrArray, Decode extends boolean | undefined = undefined>(
  z: Z,
  options: ZarrOptions & DecodeOption<Decode> & { readonly region: SliceSpec },
): AsyncStream<[spec: (Range | number)[], tile: ArrayOf<Z, Decode>]>
export function zarrTiles<Z extends ZarrArray, Decode extends boolean | undefined = undefined>(
  z: Z,
  options?: ZarrOptions & DecodeOption<Decode>,
): AsyncStream<[spec: Range[], tile: ArrayOf<Z, Decode>]>
export function zarrTiles(z: ZarrArray, options?: ZarrOptions): AsyncStream<unknown> {
  const fn = 'zarrTiles'
  const reading = checkReading(fn, z, options, STREAM_RULES)
  return tilesIn(reading, shareOf(reading.grid.size, reading.part), ({ pieces, x }) => [
    pieces.map((piece) => termOf(piece)),
    x.lazy || x.dtype !== reading.dtype ? copyAs(fn, x, reading.dtype) : x,
  ])
}

/** Copies the part of a tile that lies within `rows` to their batch. True if more of it follows. */
function place(batch: NdArray, rows: Range, tile: Tile): boolean {
  const [own, ...rest] = placeOf(tile.pieces)
  const start = Math.max(own.start, rows.start)
  const stop = Math.min(own.stop, rows.stop)
  const from = (origin: number): Range => ({ start: start - origin, stop: stop - origin })
  const target = slice(batch, [from(rows.start), ...rest])
  copyInto('zarrBatches', target, slice(tile.x, [from(own.start)]))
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
export function zarrBatches<D extends DType = 'float64'>(
  z: ZarrArray,
  n: number,
  options: ZarrOptions & Decoding<D>,
): AsyncStream<NdArray<D>>
export function zarrBatches<Z extends ZarrArray, Decode extends boolean | undefined = undefined>(
  z: Z,
  n: number,
  options?: ZarrOptions & DecodeOption<Decode>,
): AsyncStream<ArrayOf<Z, Decode>>
export function zarrBatches(z: ZarrArray, n: number, options?: ZarrOptions): AsyncStream<NdArray> {
  const fn = 'zarrBatches'
  const reading = checkReading(fn, z, options, STREAM_RULES)
  check(fn, 'n', n, POSITIVE)
  const { selections, cuts, shape } = reading.grid
  const along = selections.findIndex(({ dropped }) => !dropped)
  if (along < 0) throw new RangeError(`${fn}: shape [] has no dimension to batch along`)
  const [length, ...inner] = selectedShape(selections)
  const share = shareOf(Math.ceil(length / n), reading.part)
  const perRow = sizeOf(shape.slice(along + 1))
  /** The number of chunks that the rows before `row` touch. */
  const chunksBefore = (row: number): number =>
    (cuts[along].indexOf(Math.min(row, length) - 1) + 1) * perRow
  const first = cuts[along].indexOf(share.start * n) * perRow
  const stop = share.stop > share.start ? chunksBefore(share.stop * n) : first

  return operator<Tile, NdArray>(fn, async function* (tiles) {
    let waiting: Tile[] = []
    let next = first
    for (const index of counted(share)) {
      reading.signal?.throwIfAborted()
      const rows = { start: index * n, stop: Math.min((index + 1) * n, length) }
      const batch = blank(fn, reading.dtype, [rows.stop - rows.start, ...inner], 'row-major')
      waiting = waiting.filter((tile) => place(batch, rows, tile))
      for (; next < chunksBefore(rows.stop); next++) {
        const tile = await tiles.next()
        if (tile.done) return
        if (place(batch, rows, tile.value)) waiting.push(tile.value)
      }
      yield batch
    }
  })(tilesIn(reading, { start: first, stop }, identity))
}

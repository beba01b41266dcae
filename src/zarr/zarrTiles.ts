import type { NdArray } from '../array/types.js'
import type { AsyncStream } from '../async/stream.js'
import type { Decoding } from '../bytes/options.js'
import { copyAs } from '../copy/copy.js'
import type { DType } from '../dtype/table.js'
import type { SliceRange, SliceSpec } from '../layout/slice.js'
import { checkReading, STREAM_RULES, type DecodeOption, type ZarrOptions } from './options.js'
import { shareOf, termOf, type Range } from './region.js'
import type { ArrayOf, ZarrArray } from './store.js'
import { gridOf, tilesIn } from './walk.js'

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
  const grid = gridOf(fn, z, reading)
  return tilesIn(fn, z, [grid, shareOf(grid.size, reading.part)], reading, ({ pieces, x }) => [
    pieces.map((piece) => termOf(piece)),
    x.lazy || x.dtype !== reading.dtype ? copyAs(fn, x, reading.dtype) : x,
  ])
}

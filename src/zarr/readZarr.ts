import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { unlessIndex, type Decoding } from '../bytes/options.js'
import { identity } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import { copyInto } from '../engine/move.js'
import { slice } from '../view/slice.js'
import { checkReading, READ_RULES, type DecodeOption, type ZarrOptions } from './options.js'
import { placeOf, selectedShape, shareOf } from './region.js'
import type { ArrayOf, ZarrArray } from './store.js'
import { gridOf, tilesIn } from './walk.js'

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
  const grid = gridOf(fn, z, reading)
  const whole = blank(fn, reading.dtype, selectedShape(grid.selections), 'row-major')
  const tiles = tilesIn(fn, z, [grid, shareOf(grid.size)], reading, identity)
  for await (const { pieces, x } of tiles) copyInto(fn, slice(whole, placeOf(pieces)), x)
  return whole
}

import { adopt } from '../array/adopt.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { abortable, SIGNAL } from '../async/flow.js'
import { ignore } from '../async/run.js'
import { toAsyncStream, type AsyncSource } from '../async/sources.js'
import { BOOLEAN, checkOptions, mustBe, POSITIVE } from '../check/rules.js'
import { printable, show } from '../check/show.js'
import { copyAs } from '../copy/copy.js'
import { hasMemory, isBulk } from '../dtype/buffer.js'
import { CASTING, checkCast, type Casting } from '../dtype/casting.js'
import { infoOf, isIntegral, type DType } from '../dtype/table.js'
import { sameList, sizeOf } from '../layout/shape.js'
import type { Selection, SliceSpec } from '../layout/slice.js'
import { packed } from './pack.js'
import { markOf, packingOf } from './packing.js'
import { selectedShape, selectionsOf } from './region.js'
import { sections } from './sections.js'
import { checkZarr, DEFAULT_CONCURRENCY, dtypeOfZarr, type ZarrArray } from './store.js'
import { tileWriter, type Writable } from './tileWriter.js'

const FN = 'writeZarr'

const RULES = { casting: CASTING, decode: BOOLEAN, concurrency: POSITIVE, signal: SIGNAL }

/** A lazy or file-backed tile is brought into memory about this many elements at a time. */
const SECTION_ELEMENTS = 2 ** 20

function selectionsFor(z: ZarrArray, spec: unknown, shape: readonly number[]): Selection[] {
  const selections = selectionsOf(FN, 'a spec', z, spec)
  const selected = selectedShape(selections)
  if (sameList(selected, shape)) return selections
  throw new RangeError(
    `${FN}: ${show(spec)} selects shape ${show(selected)} of ${show(z.shape)}, but the tile has ${show(shape)}`,
  )
}

/** `x` in memory, where it can be read in any order and no cast can fail halfway. */
const staged = (x: NdArray, dtype: DType): NdArray =>
  hasMemory(x.data) && infoOf(x.dtype).family === infoOf(dtype).family
    ? x
    : copyAs(FN, x, dtype, 'row-major')

/**
 * Writes `[slice spec, array]` pairs, such as those of `zarrTiles` or `tileEntries`, one after
 * another. Each is checked before any of it is written; `casting` defaults to `'mostly-safe'`. Up to
 * `concurrency` chunks of a tile (default 4) are written at once.
 *
 * A packed array takes physical values, and packs them as xarray does: NaN becomes its mark for what
 * is missing, and a value that does not fit, or that would become that mark, is an error. With
 * `decode: false` it takes stored values.
 *
 * @example
 * import * as zarr from 'zarrita'
 * const z = await zarr.create(new Map(), { shape: [3], chunkShape: [2], dtype: 'float64' })
 * await writeZarr(z, tileEntries(array([1, 2, 3]), z.chunks))
 * toNested(asArray(await zarr.get(z))) // => [1, 2, 3]
 */
export async function writeZarr(
  z: ZarrArray,
  tiles: AsyncSource<readonly [spec: SliceSpec, tile: ArrayInput]>,
  options?: {
    readonly casting?: Casting
    readonly decode?: boolean
    readonly concurrency?: number
    readonly signal?: AbortSignal
  },
): Promise<void> {
  checkZarr(FN, z)
  const checked = checkOptions(FN, options, RULES)
  const { casting = 'mostly-safe', concurrency = DEFAULT_CONCURRENCY, signal } = checked
  const dtype = dtypeOfZarr(z)
  if (dtype === 'generic')
    throw new TypeError(`${FN}: cannot write Zarr dtype ${printable(z.dtype)}`)
  // Opened before the first wait, so that a source that fails meanwhile is heard.
  const pairs = abortable(toAsyncStream(FN, tiles), signal).recipe.open()
  try {
    const write = await tileWriter(FN, z as Writable, concurrency, signal)
    const packing = await packingOf(FN, z, checked.decode)
    const mark = packing && (await markOf(FN, z, packing))
    // Either half of a larger section has chunks enough for every job.
    const limit = Math.max(SECTION_ELEMENTS, 2 * concurrency * sizeOf(z.chunks))
    for await (const pair of pairs) {
      if (!Array.isArray(pair))
        throw new TypeError(mustBe(FN, 'each item', '[slice spec, array]', pair))
      const tile = adopt(FN, pair[1], 'each tile')
      const selections = selectionsFor(z, pair[0], tile.shape)
      // Packing judges real numbers by their values.
      if (!packing) checkCast(FN, tile.dtype, dtype, casting)
      else if (!isIntegral(tile.dtype)) checkCast(FN, tile.dtype, 'float64', casting)
      if (tile.length === 0) continue
      const most = isBulk(tile.data) ? limit : Infinity
      for (const [place, section] of sections([selections, tile], z.chunks, most)) {
        await write(
          place,
          packing ? packed(FN, section, dtype, packing, mark) : staged(section, dtype),
        )
      }
    }
  } finally {
    await pairs.return().catch(ignore)
  }
}

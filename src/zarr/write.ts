import { adopt } from '../array/adopt.js'
import { adoptAny } from '../array/asArray.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { abortable, SIGNAL } from '../async/flow.js'
import { forEachOverlapped } from '../async/overlap.js'
import { ignore } from '../async/run.js'
import { toAsyncStream, type AsyncSource } from '../async/sources.js'
import { withItems } from '../bytes/chunks.js'
import { BOOLEAN, checkOptions, hasMethod, mustBe, POSITIVE } from '../check/rules.js'
import { printable, show } from '../check/show.js'
import { copyAs } from '../copy/copy.js'
import { hasMemory, isBulk } from '../dtype/buffer.js'
import { CASTING, checkCast, type Casting } from '../dtype/casting.js'
import { infoOf, isIntegral, type DType } from '../dtype/table.js'
import { copyInto } from '../engine/move.js'
import { sameList, sizeOf } from '../layout/shape.js'
import type { Selection, SliceSpec } from '../layout/slice.js'
import { slice } from '../view/slice.js'
import { chunkReader } from './chunks.js'
import type { Place } from './metadata.js'
import { markOf, packed, packingOf } from './packing.js'
import { coordsOf, counted, Grid, placeOf, sections, selectedShape } from './region.js'
import { selectionsOf, type Piece } from './region.js'
import { blankChunk, checkZarr, DEFAULT_CONCURRENCY, dtypeOfZarr, loadZarrita } from './store.js'
import { stepsOf, type ZarrArray } from './store.js'

const FN = 'writeZarr'

type Writable = ZarrArray &
  Place & { readonly store: { set(key: string, bytes: Uint8Array): unknown } }

/** For each store, the last write that was queued for each chunk. */
const queues = /* @__PURE__ */ new WeakMap<object, Map<string, Promise<unknown>>>()
const ANY_FOLDER = {}

/**
 * Writes to one chunk take turns, since each may read it, change a part and store it again. Many
 * stores and paths can lead to one folder, so on disk all chunks with the same key share a queue.
 */
async function inTurn(z: Writable, key: string, write: () => Promise<void>): Promise<void> {
  const [store, name] = 'root' in z.store ? [ANY_FOLDER, key] : [z.store, z.resolve(key).path]
  const queue = queues.get(store) ?? new Map<string, Promise<unknown>>()
  const done = (queue.get(name) ?? Promise.resolve()).then(write)
  const settled = done.catch(ignore)
  queues.set(store, queue.set(name, settled))
  await settled
  if (queue.get(name) === settled) queue.delete(name)
  return done
}

/**
 * Gives a function that writes a tile in memory, and has nothing under way once it has settled.
 * zarrita's `set` would copy a tile once more, start a job for every chunk at once, and change a
 * chunk that it has read in the store's own memory.
 */
async function tileWriter(
  z: Writable,
  concurrency: number,
  signal: AbortSignal | undefined,
): Promise<(selections: readonly Selection[], tile: NdArray) => Promise<void>> {
  const read = await chunkReader(FN, z, signal)
  const { UnsupportedError } = await loadZarrita(FN)
  if (!hasMethod(z.store, 'set')) {
    throw new TypeError(`${FN}: the array's store is read-only: it has no method set`)
  }
  const steps = stepsOf(z)
  if (!steps) throw new TypeError(`${FN}: cannot write to the arrays of this version of zarrita`)
  if (steps.kind !== 'regular') throw new UnsupportedError('set on sharded arrays')
  let hasFailed = false
  const fail = (error: unknown): never => {
    hasFailed = true
    throw error
  }

  return (selections, tile) => {
    const grid = new Grid(selections, z.chunks)
    const writeChunk = async (key: string, pieces: readonly Piece[]): Promise<void> => {
      const isWhole = pieces.every(({ count }, dim) => count === z.chunks[dim])
      const old = isWhole ? undefined : await read(coordsOf(pieces))
      const chunk = blankChunk(z, steps)
      const target = adoptAny(FN, chunk)
      if (old) copyInto(FN, target, old)
      copyInto(FN, slice(target, grid.inChunk(pieces)), slice(tile, placeOf(pieces)))
      const bytes = await steps.codec.encode(chunk)
      // Another chunk may have failed while this one was read and encoded.
      if (hasFailed) return
      signal?.throwIfAborted()
      await z.store.set(z.resolve(key).path, bytes)
    }
    const write = (index: number): Promise<void> => {
      const pieces = grid.at(index)
      const key = steps.encodeChunkKey(coordsOf(pieces))
      return inTurn(z, key, () => writeChunk(key, pieces).catch(fail))
    }
    const indices = toAsyncStream(FN, counted({ start: 0, stop: grid.size }))
    return forEachOverlapped(abortable(indices, signal).recipe.open(), write, concurrency)
  }
}

const RULES = { casting: CASTING, decode: BOOLEAN, concurrency: POSITIVE, signal: SIGNAL }

/** A lazy or file-backed tile is brought into memory about this many elements at a time. */
const SECTION_ELEMENTS = 2 ** 20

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
  await withItems(FN, abortable(toAsyncStream(FN, tiles), signal), async (pairs) => {
    const write = await tileWriter(z as Writable, concurrency, signal)
    const packing = await packingOf(FN, z, checked.decode)
    const mark = packing && (await markOf(FN, z, packing))
    // Either half of a larger section has chunks enough for every job.
    const limit = Math.max(SECTION_ELEMENTS, 2 * concurrency * sizeOf(z.chunks))
    for await (const pair of pairs) {
      if (!Array.isArray(pair))
        throw new TypeError(mustBe(FN, 'each item', '[slice spec, array]', pair))
      const tile = adopt(FN, pair[1], 'each tile')
      const selections = selectionsOf(FN, 'a spec', z, pair[0])
      const selected = selectedShape(selections)
      if (!sameList(selected, tile.shape)) {
        throw new RangeError(
          `${FN}: ${show(pair[0])} selects shape ${show(selected)} of ${show(z.shape)}, but the tile has ${show(tile.shape)}`,
        )
      }
      // Packing judges real numbers by their values.
      if (!packing) checkCast(FN, tile.dtype, dtype, casting)
      else if (!isIntegral(tile.dtype)) checkCast(FN, tile.dtype, 'float64', casting)
      const most = isBulk(tile.data) ? limit : Infinity
      for (const section of sections(selections, z.chunks, most)) {
        const x = slice(tile, placeOf(section))
        await write(section, staged(packing ? packed(FN, x, dtype, packing, mark) : x, dtype))
      }
    }
  })
}

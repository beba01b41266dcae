// The one door through which bytes go out. zarrita's `set` would copy a tile once more, start a job
// for every chunk at once, and change a chunk that it has read in the store's own memory.

import { adoptAny } from '../array/asArray.js'
import type { NdArray } from '../array/types.js'
import { abortable } from '../async/flow.js'
import { forEachOverlapped } from '../async/overlap.js'
import { toAsyncStream } from '../async/sources.js'
import { ignore } from '../async/run.js'
import { hasMethod } from '../check/rules.js'
import { copyInto } from '../engine/move.js'
import { sizeOf } from '../layout/shape.js'
import type { Selection } from '../layout/slice.js'
import { slice } from '../view/slice.js'
import { chunkReader } from './chunks.js'
import type { Place } from './metadata.js'
import { coordsOf, counted, Grid, placeOf, type Piece } from './region.js'
import { stepsOf, type Steps } from './steps.js'
import type { ZarrArray } from './store.js'
import { loadZarrita } from './zarrita.js'

export type Writable = ZarrArray &
  Place & { readonly store: { set(key: string, bytes: Uint8Array): unknown } }

/** Throws unless `z` can be written. */
async function stepsFor(fn: string, z: Writable): Promise<Steps> {
  const { UnsupportedError } = await loadZarrita(fn)
  if (!hasMethod(z.store, 'set')) {
    throw new TypeError(`${fn}: the array's store is read-only: it has no method set`)
  }
  const steps = stepsOf(z)
  if (!steps) throw new TypeError(`${fn}: cannot write to the arrays of this version of zarrita`)
  if (steps.kind === 'regular') return steps
  throw new UnsupportedError('set on sharded arrays')
}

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

/** Gives a function that writes a tile in memory, and has nothing under way once it has settled. */
export async function tileWriter(
  fn: string,
  z: Writable,
  concurrency: number,
  signal: AbortSignal | undefined,
): Promise<(selections: readonly Selection[], tile: NdArray) => Promise<void>> {
  const { read } = await chunkReader(fn, z, { signal, mustOwn: false })
  const steps = await stepsFor(fn, z)
  const shape = z.chunks
  let hasFailed = false

  async function writeChunk(grid: Grid, pieces: readonly Piece[], tile: NdArray): Promise<void> {
    const coords = coordsOf(pieces)
    const isWhole = pieces.every(({ count }, dim) => count === shape[dim])
    const old = isWhole ? undefined : adoptAny(fn, await read(coords))
    const data = new steps.TypedArray(sizeOf(shape))
    const chunk = { data, shape, stride: steps.getStrides(shape) }
    const target = adoptAny(fn, chunk)
    if (old) copyInto(fn, target, old)
    copyInto(fn, slice(target, grid.inChunk(pieces)), slice(tile, placeOf(pieces)))
    const bytes = await steps.codec.encode(chunk)
    // Another chunk may have failed while this one was read and encoded.
    if (hasFailed) return
    signal?.throwIfAborted()
    await z.store.set(z.resolve(steps.encodeChunkKey(coords)).path, bytes)
  }

  return async (selections, tile) => {
    const grid = new Grid(selections, shape)
    const write = (index: number): Promise<void> =>
      inTurn(z, steps.encodeChunkKey(coordsOf(grid.at(index))), () =>
        writeChunk(grid, grid.at(index), tile).catch((error: unknown) => {
          hasFailed = true
          throw error
        }),
      )
    const indices = toAsyncStream(fn, counted({ start: 0, stop: grid.size }))
    await forEachOverlapped(abortable(indices, signal).recipe.open(), write, concurrency)
  }
}

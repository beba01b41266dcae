// The chunks that a region touches, fetched a few at a time. Every reader is built on this.

import type { NdArray } from '../array/types.js'
import { abortable, map } from '../async/flow.js'
import type { AsyncStream } from '../async/stream.js'
import { printable, show } from '../check/show.js'
import { Stream } from '../stream/stream.js'
import { slice } from '../view/slice.js'
import { chunkReader, type ChunkReader } from './chunks.js'
import type { ZarrOptions } from './options.js'
import { checkExact, unpacked } from './pack.js'
import { countsTime, packingOf, type Packing } from './packing.js'
import { coordsOf, counted, Grid, selectionsOf, type Piece, type Range } from './region.js'
import { DEFAULT_CONCURRENCY, type ZarrArray } from './store.js'

/** The part of a chunk that lies in a region. */
export interface Tile {
  /** Its piece of each dimension. */
  readonly pieces: readonly Piece[]
  /** Lazy, if it has to be unpacked. */
  readonly x: NdArray
}

export const gridOf = (fn: string, z: ZarrArray, { region = [] }: ZarrOptions): Grid =>
  new Grid(selectionsOf(fn, 'region', z, region), z.chunks)

/** What `finish` makes of the tiles in `range`. */
export function tilesIn<A>(
  fn: string,
  z: ZarrArray,
  [grid, range]: [Grid, Range],
  options: ZarrOptions,
  finish: (tile: Tile) => A,
): AsyncStream<Awaited<A>> {
  const { concurrency = DEFAULT_CONCURRENCY, signal, decode } = options
  const prepare = async (): Promise<[ChunkReader, Packing | undefined]> => [
    await chunkReader(fn, z, signal),
    await packingOf(fn, z, decode),
  ]
  /** Each run prepares anew, so that it keeps neither a failure nor the indices of old shards. */
  function* loads(): Generator<() => Promise<A>> {
    let prepared: ReturnType<typeof prepare> | undefined
    for (const index of counted(range)) {
      yield async () => {
        const [read, packing] = await (prepared ??= prepare())
        const pieces = grid.at(index)
        const x = slice(await read(coordsOf(pieces)), grid.inChunk(pieces))
        if (decode === undefined && (packing ?? countsTime(z))) checkExact(fn, x, packing)
        return finish({ pieces, x: unpacked(fn, x, packing) })
      }
    }
  }
  const label = (): string => `chunks of ${printable(z.dtype)}${show(z.shape)}`
  const run = map((load: () => Promise<A>) => load(), { concurrency })
  return abortable(run(new Stream({ label, open: loads })), signal)
}

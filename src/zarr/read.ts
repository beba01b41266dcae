import { adoptAny } from '../array/asArray.js'
import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { abortable, map, SIGNAL } from '../async/flow.js'
import { operator } from '../async/operator.js'
import type { AsyncStream } from '../async/stream.js'
import { check, checkOptions, INTEGERS, POSITIVE, type Rule } from '../check/rules.js'
import { show } from '../check/show.js'
import { copyInto } from '../engine/elementwise.js'
import { subscriptsOf } from '../layout/indexing.js'
import { sizeOf } from '../layout/shape.js'
import { Stream } from '../stream/stream.js'
import { rangesAt, tiling } from '../traverse/blocks.js'
import { slice } from '../view/slice.js'
import { checkZarr, dtypeOfZarr, type ArrayOf, type ZarrArray } from './store.js'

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
  /** `[k, n]`: only share `k`, counted from 0, of `n` consecutive shares. */
  readonly part?: readonly [k: number, n: number]
  /** How many chunks to fetch at once. Default 4. */
  readonly concurrency?: number
  readonly signal?: AbortSignal
}

type Range = { start: number; stop: number }
type Tile<X = NdArray> = [spec: Range[], tile: X]

const PART: Rule<readonly number[]> = {
  ...INTEGERS,
  expected: '[k, n] with 0 <= k < n',
  within: ([k, n, ...more]) => more.length === 0 && k >= 0 && k < n,
}

const RULES = { part: PART, concurrency: POSITIVE, signal: SIGNAL }

function* counted({ start, stop }: Range): Generator<number> {
  for (let i = start; i < stop; i++) yield i
}

const numbers = (label: string, range: Range): Stream<number> =>
  new Stream({ label: () => label, open: () => counted(range) })

function shareOf(total: number, [k, n]: readonly number[] = [0, 1]): Range {
  const edge = (share: number): number => Number((BigInt(total) * BigInt(share)) / BigInt(n))
  return { start: edge(k), stop: edge(k + 1) }
}

const gridOf = (z: ZarrArray): number[] =>
  z.shape.map((size, dim) => Math.ceil(size / z.chunks[dim]))

/** The chunks in `range`, counted in row-major order, each cut to the array's edges. */
function tilesIn(
  fn: string,
  z: ZarrArray,
  range: Range,
  { concurrency = 4, signal }: ZarrOptions,
): AsyncStream<Tile> {
  const spacings = z.shape.map((size, dim) => tiling(size, z.chunks[dim]))
  const grid = gridOf(z)
  const load = async (index: number): Promise<Tile> => {
    const coords = subscriptsOf(grid, index, 'row-major')
    const chunk = adoptAny(`${fn}: chunk ${show(coords)}`, await z.getChunk(coords, { signal }))
    const spec = rangesAt(z.shape, spacings, coords)
    return [
      spec,
      slice(
        chunk,
        spec.map(({ start, stop }) => ({ stop: stop - start })),
      ),
    ]
  }
  const tiles = map(load, { concurrency })(numbers(`chunks of ${z.dtype}${show(z.shape)}`, range))
  return abortable(tiles, signal)
}

/**
 * Each chunk of a Zarr array after its slice spec, in row-major order of the chunks. Those at the
 * edges are cut to size, and those not stored hold the fill value.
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
  options: ZarrOptions = {},
): AsyncStream<Tile<ArrayOf<D>>> {
  checkZarr('zarrTiles', z)
  const { part } = checkOptions('zarrTiles', options, RULES)
  return tilesIn('zarrTiles', z, shareOf(sizeOf(gridOf(z)), part), options) as AsyncStream<
    Tile<ArrayOf<D>>
  >
}

/** Copies the part of a tile that lies within `rows` of the first dimension to their batch. */
function place(batch: NdArray, rows: Range, [[own, ...rest], tile]: Tile): void {
  const start = Math.max(own.start, rows.start)
  const stop = Math.min(own.stop, rows.stop)
  const from = (origin: number): Range => ({ start: start - origin, stop: stop - origin })
  copyInto('zarrBatches', slice(batch, [from(rows.start), ...rest]), slice(tile, [from(own.start)]))
}

/**
 * Runs of `n` along the first dimension, whatever the chunks. Each chunk is read once, and at most
 * one row of chunks waits in memory. `part` shares out whole batches.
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
  if (z.shape.length === 0) throw new RangeError(`${fn}: shape [] has no dimension to batch along`)
  const [length, ...inner] = z.shape
  const share = shareOf(Math.ceil(length / n), part)
  const perRow = sizeOf(gridOf(z).slice(1))
  /** The number of chunks that the rows before `row` touch. */
  const chunksBefore = (row: number): number =>
    Math.ceil(Math.min(row, length) / z.chunks[0]) * perRow
  const first = Math.floor((share.start * n) / z.chunks[0]) * perRow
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
        place(batch, rows, tile)
        if (tile[0][0].stop > rows.stop) waiting.push(tile)
      }
      carried.forEach(use)
      for (; next < chunksBefore(rows.stop); next++) {
        const tile = await tiles.next()
        if (tile.done) return
        use(tile.value)
      }
      yield batch as ArrayOf<D>
    }
  })(tilesIn(fn, z, chunks, options))
}

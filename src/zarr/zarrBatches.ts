import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import type { AsyncStream } from '../async/stream.js'
import type { Decoding } from '../bytes/options.js'
import { check, POSITIVE } from '../check/rules.js'
import { identity } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import { copyInto } from '../engine/move.js'
import { sizeOf } from '../layout/shape.js'
import { slice } from '../view/slice.js'
import { checkReading, STREAM_RULES, type DecodeOption, type ZarrOptions } from './options.js'
import { counted, placeOf, selectedShape, shareOf, type Range } from './region.js'
import type { ArrayOf, ZarrArray } from './store.js'
import { gridOf, tilesIn, type Tile } from './walk.js'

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
  const grid = gridOf(fn, z, reading)
  const { selections, cuts } = grid
  const along = selections.findIndex(({ dropped }) => !dropped)
  if (along < 0) throw new RangeError(`${fn}: shape [] has no dimension to batch along`)
  const [length, ...inner] = selectedShape(selections)
  const share = shareOf(Math.ceil(length / n), reading.part)
  const perRow = sizeOf(grid.shape.slice(along + 1))
  /** The number of chunks that the rows before `row` touch. */
  const chunksBefore = (row: number): number =>
    (cuts[along].indexOf(Math.min(row, length) - 1) + 1) * perRow
  const first = cuts[along].indexOf(share.start * n) * perRow
  const chunks = {
    start: first,
    stop: share.stop > share.start ? chunksBefore(share.stop * n) : first,
  }

  return operator<Tile, NdArray>(fn, async function* (tiles) {
    let waiting: Tile[] = []
    let next = first
    for (const index of counted(share)) {
      reading.signal?.throwIfAborted()
      const rows = { start: index * n, stop: Math.min((index + 1) * n, length) }
      const batch = blank(fn, reading.dtype, [rows.stop - rows.start, ...inner], 'row-major')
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
      yield batch
    }
  })(tilesIn(fn, z, [grid, chunks], reading, identity))
}

// What every reader is built on: its options, and the chunks that its region touches, fetched a few
// at a time.

import type { NdArray } from '../array/types.js'
import { abortable, map, SIGNAL } from '../async/flow.js'
import type { AsyncStream } from '../async/stream.js'
import { checkStoredDType } from '../bytes/options.js'
import { ANYTHING, BOOLEAN, checkOptions, INTEGERS, POSITIVE } from '../check/rules.js'
import type { Rule, Rules } from '../check/rules.js'
import { printable, show } from '../check/show.js'
import { DTYPE, type DType } from '../dtype/table.js'
import type { SliceSpec } from '../layout/slice.js'
import { Stream } from '../stream/stream.js'
import { slice } from '../view/slice.js'
import { chunkReader, type ChunkReader } from './chunks.js'
import { checkExact, countsTime, isPacked, packingOf, unpacked, type Packing } from './packing.js'
import { coordsOf, counted, Grid, selectionsOf, type Piece, type Range } from './region.js'
import { checkZarr, DEFAULT_CONCURRENCY, dtypeOfZarr, type ZarrArray } from './store.js'

/**
 * The options of {@link zarrTiles} and {@link zarrBatches}, and but for `part` of {@link readZarr}.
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
  /** The dtype that the result must have. It narrows the type, and never converts. */
  readonly dtype?: DType
  /**
   * By default a packed array gives physical values as `float64`, as in xarray: NaN for `_FillValue`
   * and `missing_value`, and the others times `scale_factor` plus `add_offset`. Any other array keeps
   * its dtype. `false` gives the stored values, and `true` gives `float64` for any array of numbers.
   */
  readonly decode?: boolean
  /** How many chunks to fetch at once. Default 4. */
  readonly concurrency?: number
  readonly signal?: AbortSignal
}

const PART: Rule<readonly number[]> = {
  ...INTEGERS,
  expected: '[k, n] with 0 <= k < n',
  within: ([k, n, ...more]) => more.length === 0 && k >= 0 && k < n,
}

export const READ_RULES = {
  region: ANYTHING,
  concurrency: POSITIVE,
  signal: SIGNAL,
  dtype: DTYPE,
  decode: BOOLEAN,
}
export const STREAM_RULES = { ...READ_RULES, part: PART }

/** The options of a reader whose result depends on `decode`. */
export type DecodeOption<Decode> = { readonly decode?: Decode }

/** The arrays whose type, from `openZarr`, promises that they are read in their stored dtype. */
export const withCheckedDType = /* @__PURE__ */ new WeakSet<ZarrArray>()

/** The checked arguments of a reader. */
interface Reading extends ZarrOptions {
  readonly fn: string
  readonly z: ZarrArray
  /** That of the result. */
  readonly dtype: DType
  /** The region, cut at the edges of the chunks. */
  readonly grid: Grid
}

export function checkReading(fn: string, z: ZarrArray, options: unknown, rules: Rules): Reading {
  checkZarr(fn, z)
  const { region = [], ...checked } = checkOptions(fn, options, rules) as ZarrOptions
  const stored = dtypeOfZarr(z)
  if (checked.decode && stored === 'generic') {
    throw new TypeError(`${fn}: { decode: true } takes numbers, not Zarr dtype ${show(z.dtype)}`)
  }
  const dtype = (checked.decode ?? isPacked(fn, z)) ? 'float64' : stored
  const promised = checked.dtype ?? (withCheckedDType.has(z) ? stored : undefined)
  if (checked.decode === undefined && promised === stored && dtype !== stored) {
    throw new TypeError(
      `${fn}: { dtype: '${stored}' } names the stored values of a packed array; pass { decode: true } ` +
        'for its physical values, as float64, or { decode: false } for the stored ones',
    )
  }
  checkStoredDType(fn, dtype, checked.dtype)
  const grid = new Grid(selectionsOf(fn, 'region', z, region), z.chunks)
  return { ...checked, fn, z, dtype, grid }
}

/** The part of a chunk that lies in a region. */
export interface Tile {
  /** Its piece of each dimension. */
  readonly pieces: readonly Piece[]
  /** Lazy, if it has to be unpacked. */
  readonly x: NdArray
}

/** What `finish` makes of the tiles in `range`. */
export function tilesIn<A>(
  { fn, z, grid, concurrency = DEFAULT_CONCURRENCY, signal, decode }: Reading,
  range: Range,
  finish: (tile: Tile) => A,
): AsyncStream<Awaited<A>> {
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

// Cuts an input into parts. The cut depends on the array alone, so that any engine and any number of
// workers give the same bits.

import { statSync } from 'node:fs'
import { join } from 'node:path'
import { adopt } from '../array/adopt.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { storedOrder } from '../bytes/pieces.js'
import { hasMethod, isObject, mustBe } from '../check/rules.js'
import { toHandle } from '../fs/handle.js'
import { openNpy } from '../fs/open.js'
import { originOf } from '../fs/pagedArray.js'
import { checkPath } from '../fs/path.js'
import { sizeOf, type Shape } from '../layout/shape.js'
import { parts } from '../traverse/parts.js'
import { transpose } from '../view/dimensions.js'
import { reshape } from '../view/shapes.js'
import type { ZarrArray } from '../zarr/store.js'
import { openFolder, stampOf } from './folder.js'
import type { Part } from './task.js'

const FN = 'runJob'
const PART_ELEMENTS = 2 ** 22

export interface Cut {
  readonly parts: readonly Part[]
  /** Throws if the input has changed since the cut was made. */
  readonly check?: () => void
}

/** The elements in one dimension, in the order in which they are stored. */
export const flat = (x: NdArray): NdArray =>
  reshape(storedOrder(x) === 'row-major' ? x : transpose(x), [-1])

const usualCount = (shape: Shape): number => Math.ceil(sizeOf(shape) / PART_ELEMENTS)
const atMost = (count: number, most: number): number => Math.max(Math.min(count, most), 1)

/** A handle watches its file, but nothing watches a store, so its cut gets a check. */
function cutOfStore(store: string, length: number, partAt: (k: number) => Part): Cut {
  const stamp = stampOf(store)
  function check(): void {
    if (stampOf(store) !== stamp) throw new Error(`${store}: the store has changed during the job`)
  }
  return { parts: Array.from({ length }, (_, k) => partAt(k)), check }
}

export function cutFile(given: NdArray, wanted = usualCount(given.shape)): Cut {
  const x = given.ndims === 0 ? flat(given) : given
  const whole = toHandle(x)
  // A handle costs a look at the file, so the parts share one.
  const partOf = ({ shape, strides, offset }: NdArray): Part => ({
    array: { ...whole, shape: [...shape], strides: [...strides], offset },
  })
  return { parts: Array.from(parts(x, atMost(wanted, x.shape[0])), partOf) }
}

/** Shares of the chunks, as flat elements. No more than a chunk need be in memory. */
export function cutTiles(
  store: string,
  { shape, chunks }: ZarrArray,
  decode: boolean | undefined,
  wanted = usualCount(shape),
): Cut {
  const tiles = sizeOf(shape.map((size, dim) => Math.ceil(size / chunks[dim])))
  const length = atMost(wanted, tiles)
  return cutOfStore(store, length, (k) => ({ store, part: [k, length], decode }))
}

/** Parts end where chunks do, unless more are wanted than there are rows of chunks. */
function cutRows(store: string, z: ZarrArray, decode: boolean | undefined, wanted?: number): Cut {
  if (z.shape.length === 0) return cutTiles(store, z, decode)
  const [rows] = z.shape
  const bands = Math.ceil(rows / z.chunks[0])
  const length = wanted ? atMost(wanted, rows) : atMost(usualCount(z.shape), bands)
  const [units, size] = length > bands ? [rows, 1] : [bands, z.chunks[0]]
  const edge = (k: number): number => Math.min(Math.floor((k * units) / length) * size, rows)
  return cutOfStore(store, length, (k) => ({ store, rows: [edge(k), edge(k + 1)], decode }))
}

/** What a job can run over: anything that another thread or machine can open for itself. */
export type Input =
  | ArrayInput
  | ZarrArray
  | string
  | URL
  | { readonly root: string }
  | { readonly store: object; readonly path: string }

/** The folder of a zarrita store, location or array. Undefined for anything else. */
function folderOf(input: unknown): string | undefined {
  if (!isObject(input)) return undefined
  const isPlace = hasMethod(input, 'resolve') && isObject(input.store)
  const { store, path } = isPlace ? input : { store: input, path: '/' }
  if (isObject(store) && typeof store.root === 'string') return join(store.root, String(path))
  if (!isPlace && !(hasMethod(store, 'get') && !('shape' in input))) return undefined
  throw new TypeError(
    `${FN}: workers open a Zarr array by its folder, so it must be in a FileSystemStore`,
  )
}

/** With `isFlat`, the parts are runs of the elements in stored order, and not of the rows. */
export async function cutOf(
  input: Input,
  wanted: number | undefined,
  decode?: boolean,
  isFlat: boolean = false,
): Promise<Cut> {
  const given = typeof input === 'string' || input instanceof URL ? input : folderOf(input)
  const path = given === undefined ? undefined : checkPath(FN, given)
  if (path && statSync(path).isDirectory()) {
    return (isFlat ? cutTiles : cutRows)(path, await openFolder(FN, path), decode, wanted)
  }
  if (decode) throw new TypeError(`${FN}: { decode } is for Zarr; for a .npy, pass it to openNpy`)
  const x = path ? openNpy(path) : adopt(FN, input, 'the input')
  if (originOf(x.data)) return cutFile(isFlat ? flat(x) : x, wanted)
  const expected = 'a file-backed array, as openNpy gives, or a Zarr location'
  const remedy = x.lazy ? 'pass its source, and compute in the job' : 'write it with saveNpy first'
  throw new TypeError(`${mustBe(FN, 'the input', expected, x)}; ${remedy}`)
}

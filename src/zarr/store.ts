// zarrita's arrays: their types, and their inside, which zarrita does not document.

import type { NdArray } from '../array/types.js'
import { hasMethod, mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { sizeOf } from '../layout/shape.js'

/**
 * What ndpipe needs of a zarrita `Array`.
 *
 * @example
 * import * as zarr from 'zarrita'
 * const z: ZarrArray<'int16'> = await zarr.create(new Map(), { shape: [4], chunkShape: [2], dtype: 'int16' })
 * z.chunks // => [2]
 */
export interface ZarrArray<D extends string = string> {
  readonly shape: readonly number[]
  readonly chunks: readonly number[]
  readonly dtype: D
  readonly fillValue?: unknown
  readonly attrs?: Readonly<Record<string, unknown>>
  readonly dimensionNames?: readonly (string | null)[]
  getChunk(coords: number[], options?: { signal?: AbortSignal }): Promise<object>
}

type Lacking = 'generic' | 'binary' | 'uint8c' | `complex${string}`

/** As in zarrita's types, there is `float16` only where the compiler knows of `Float16Array`. */
type Numeric = Exclude<
  DType,
  typeof globalThis extends { Float16Array: unknown } ? Lacking : Lacking | 'float16'
>

/** Any of zarrita's dtypes. The mark says that the type knows no more, so that elements are unknown. */
export type UnsettledDType = (Numeric | 'string' | 'v2:object' | `v2:${'S' | 'U'}${number}`) & {
  readonly unsettled?: never
}

/** An array as `openZarr` gives it, with members that `zarr.create` takes. */
export interface OpenedZarr<D extends string> extends ZarrArray<D> {
  readonly shape: number[]
  readonly chunks: number[]
  readonly attrs: Record<string, unknown>
  readonly dimensionNames?: string[]
}

/** One whose dtype `openZarr` has checked. It is never read as another unless `decode` says so. */
export interface CheckedZarr<D extends string> extends OpenedZarr<D> {
  readonly checked?: never
}

/** Zarr's numeric dtypes have our names. Its strings are generic. */
type StoredDType<D extends string> = 'unsettled' extends keyof D
  ? 'generic'
  : D extends DType
    ? D
    : 'generic'

/** What a reader gives for `decode`. The compiler cannot know whether an array is packed. */
export type ArrayOf<Z extends ZarrArray, Decode> = NdArray<
  Decode extends true
    ? 'float64'
    : | StoredDType<Z['dtype']>
      | (Decode extends false
          ? never
          : 'checked' extends keyof Z
            ? never
            : StoredDType<Z['dtype']> extends 'generic'
              ? never
              : 'float64')
>

/** How many chunks are read or written at once. */
export const DEFAULT_CONCURRENCY = 4

export const dtypeOfZarr = (z: ZarrArray): DType => (DTYPE.is(z.dtype) ? z.dtype : 'generic')

export function checkZarr(fn: string, z: ZarrArray): void {
  if (!hasMethod(z, 'getChunk')) {
    throw new TypeError(
      `${mustBe(fn, 'the array', 'a zarrita Array', z)}; await openZarr(store) gives one`,
    )
  }
  // zarrita would read the bit pattern of a float, such as '0x7fc00000', as that integer.
  if (DTYPE.is(z.dtype) && typeof z.fillValue === 'string') {
    throw new TypeError(
      `${fn}: zarrita cannot read the fill value ${show(z.fillValue)}; write it as a number or "NaN"`,
    )
  }
}

/** A chunk as zarrita describes it. */
export interface Chunk {
  readonly data: { readonly length: number; fill(value: unknown): unknown }
  readonly shape: readonly number[]
  readonly stride: readonly number[]
}

/** The steps of zarrita's `getChunk` and `set`, which its arrays keep under a symbol. */
export interface Steps {
  readonly kind: 'regular' | 'sharded'
  encodeChunkKey(coords: number[]): string
  getChunkBytes(coords: number[], options: object): Promise<Uint8Array | undefined>
  getStrides(shape: readonly number[]): number[]
  readonly codec: {
    decode(bytes: Uint8Array): Promise<Chunk>
    encode(chunk: Chunk): Promise<Uint8Array>
  }
  readonly TypedArray: new (length: number) => Chunk['data']
}

const METHODS = ['encodeChunkKey', 'getChunkBytes', 'getStrides', 'TypedArray']

/** The steps, unless `z` is not zarrita's, or zarrita has moved them. */
export function stepsOf(z: ZarrArray): Steps | undefined {
  const key = Object.getOwnPropertySymbols(z).find((s) => s.description === 'zarrita.context')
  const steps = key && (Reflect.get(z, key) as Steps)
  const isKnown = METHODS.every((name) => hasMethod(steps, name))
  return isKnown && hasMethod(steps?.codec, 'decode') ? steps : undefined
}

/** A new chunk of `z`, in the layout that its codecs give and take. */
export function blankChunk(z: ZarrArray, steps: Steps): Chunk {
  const data = new (dtypeOfZarr(z) === 'generic' ? Array : steps.TypedArray)(sizeOf(z.chunks))
  return { data, shape: z.chunks, stride: steps.getStrides(z.chunks) }
}

export const hasV2Keys = (z: ZarrArray): boolean => stepsOf(z)?.encodeChunkKey([]) === '0'

/** An extension or a subclass may have a `getChunk` that does more than those steps. */
export function isPlain(z: ZarrArray): boolean {
  const prototype = Object.getPrototypeOf(z) as ZarrArray
  return Object.hasOwn(prototype, 'chunks') && z.getChunk === prototype.getChunk
}

/** Loaded on first use: it is an optional peer, and `require` cannot load it on Node 20. */
export async function loadZarrita(fn: string): Promise<typeof import('zarrita')> {
  try {
    return await import('zarrita')
  } catch (cause) {
    throw new Error(`${fn}: needs the zarrita package; run npm install zarrita`, { cause })
  }
}

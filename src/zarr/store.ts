import { hasMethod, mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { DTYPE, type DType } from '../dtype/table.js'
import type { NdArray } from '../array/types.js'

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

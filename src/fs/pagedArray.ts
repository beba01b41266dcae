import type { NdArray } from '../array/types.js'
import { arrayOver, type Header } from '../bytes/readArray.js'
import type { ByteOrder, ShortFloat } from '../bytes/storedType.js'
import { POSITIVE } from '../check/rules.js'
import type { DataBuffer } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import type { ReadNpyOptions } from '../npy/options.js'
import type { Region, WatchedFile } from './file.js'
import type { PageCache } from './pageCache.js'
import { PagedBuffer } from './pagedBuffer.js'

export interface CacheOptions {
  /** The most that an array keeps of its file in memory. Default 32 MiB. */
  readonly cacheBytes?: number
}

export const CACHE_RULES = { cacheBytes: POSITIVE }

type Choices = Pick<ReadNpyOptions, 'field' | 'time' | 'decode'>

/** The options that change what the elements are. */
export const choicesOf = ({ field, time, decode }: Choices): Choices => ({
  field: field?.slice(),
  time,
  decode: decode || undefined,
})

/** Which elements of a file a buffer has: enough to open them again. Handles store this. */
export type Contents =
  | ({ readonly format: 'npy' } & Choices)
  | ({ readonly format: 'npz'; readonly member: string } & Choices)
  | {
      readonly format: 'raw'
      readonly byteOffset: number
      readonly byteOrder: ByteOrder
      readonly stored?: ShortFloat
      readonly length: number
    }

interface Origin {
  readonly file: WatchedFile
  readonly contents: Contents
  readonly dtype: DType
}

/** Registered, so that the ESM and CommonJS builds know each other's buffers. */
const ORIGIN = Symbol.for('ndpipe.origin')

/** Where the elements of a buffer come from, if that is a file. */
export const originOf = (data: DataBuffer): Origin | undefined =>
  ORIGIN in data ? (data[ORIGIN] as () => Origin)() : undefined

/** The array that `header` describes in `region`, read in pages as it is used. */
export function pagedArray(
  region: Region,
  header: Header,
  origin: Omit<Origin, 'dtype'>,
  cache: PageCache,
): NdArray {
  const { dtype } = header.format
  const data = new PagedBuffer(region, header, cache)
  Object.defineProperty(data, ORIGIN, { value: (): Origin => ({ ...origin, dtype }) })
  return arrayOver(header, data, true)
}

// Paged arrays over each kind of file. Each knows where its elements come from, for `toHandle`.

import type { NdArray } from '../array/types.js'
import { checkStoredDType } from '../bytes/options.js'
import { arrayOver, type Header } from '../bytes/readArray.js'
import { RAW_DTYPE, SHORT_FLOAT, storedFormat } from '../bytes/storedType.js'
import type { ByteOrder, RawDType, ShortFloat, StoredType } from '../bytes/storedType.js'
import { check, POSITIVE } from '../check/rules.js'
import type { DataBuffer } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { resolveShape } from '../layout/reshape.js'
import { checkShape, sizeOf, type Order, type Shape } from '../layout/shape.js'
import { checkSize, readHeader } from '../npy/header.js'
import { memberHeader } from '../npy/members.js'
import type { ReadNpyOptions } from '../npy/options.js'
import type { Member } from '../npy/zip.js'
import { WatchedFile } from './file.js'
import { PageCache } from './pageCache.js'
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

/** The array that `header` describes in `file`, read in pages as it is used. */
function pagedArray(
  file: WatchedFile,
  header: Header,
  contents: Contents,
  cache: PageCache,
): NdArray {
  const { dtype } = header.format
  const data = PagedBuffer.over(file, header, cache)
  Object.defineProperty(data, ORIGIN, { value: (): Origin => ({ file, contents, dtype }) })
  return arrayOver(header, data, true)
}

export type NpyOptions = ReadNpyOptions & CacheOptions

export function npyIn(file: WatchedFile, options: NpyOptions): NdArray {
  const header = readHeader(file.where, file, options)
  const contents = { format: 'npy', ...choicesOf(options) } as const
  return pagedArray(file, header, contents, new PageCache(options.cacheBytes))
}

/** A stored member of a `.npz` file. It is not compared with its checksum. */
export function memberIn(
  file: WatchedFile,
  member: Member,
  key: string,
  options: NpyOptions,
): NdArray {
  const start = member.locate()
  const header = memberHeader(file.where, member, file.part(start, member.size), options)
  const inFile = { ...header, dataStart: start + header.dataStart }
  const contents = { format: 'npz', member: key, ...choicesOf(options) } as const
  return pagedArray(file, inFile, contents, new PageCache(options.cacheBytes))
}

/** Where the elements lie in the file. */
export interface Placement {
  /** One size may be -1, for all that the rest of the file holds. Default `[-1]`. */
  readonly shape?: Shape
  /** Where the elements start. Default 0. */
  readonly byteOffset?: number
  /** Default `'little'`. */
  readonly byteOrder?: ByteOrder
  /** The layout of the file, which sets the strides. Default `'row-major'`. */
  readonly order?: Order
}

function shapeFor(where: string, shape: Shape, bytes: number, itemBytes: number): Shape {
  if (!shape.includes(-1)) return checkShape(where, shape)
  if (bytes % itemBytes === 0) return resolveShape(where, shape, bytes / itemBytes)
  throw new RangeError(
    `${where}: ${bytes} bytes are not a whole number of ${itemBytes}-byte elements`,
  )
}

/** The type in the file: `stored` if that is given, of which `dtype` can only name the result. */
export function storedTypeOf(fn: string, dtype?: RawDType, stored?: ShortFloat): StoredType {
  if (!stored) return check(fn, 'dtype', dtype, RAW_DTYPE)
  checkStoredDType(fn, 'float32', dtype)
  return stored
}

export function rawIn(
  file: WatchedFile,
  type: StoredType,
  options: Placement,
  cache: PageCache,
): NdArray {
  const { where, size } = file
  const { byteOffset = 0, byteOrder = 'little', order = 'row-major' } = options
  if (byteOffset > size) {
    throw new RangeError(`${where}: byteOffset ${byteOffset} is past the file's ${size} bytes`)
  }
  const format = storedFormat(type, byteOrder)
  const shape = shapeFor(where, options.shape ?? [-1], size - byteOffset, format.itemBytes)
  const header = checkSize(where, { format, shape, order, dataStart: byteOffset }, size)
  const stored = SHORT_FLOAT.is(type) ? type : undefined
  const contents = { format: 'raw', byteOffset, byteOrder, stored, length: sizeOf(shape) } as const
  return pagedArray(file, header, contents, cache)
}

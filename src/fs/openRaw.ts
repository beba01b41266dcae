import type { NdArray } from '../array/types.js'
import { checkStoredDType } from '../bytes/options.js'
import { BYTE_ORDER, RAW_DTYPE, SHORT_FLOAT, storedFormat } from '../bytes/storedType.js'
import type { ByteOrder, RawDType, ShortFloat, StoredType } from '../bytes/storedType.js'
import { check, checkOptions, COUNT, INTEGERS } from '../check/rules.js'
import { resolveShape } from '../layout/reshape.js'
import { checkShape, ORDER, sizeOf, type Order, type Shape } from '../layout/shape.js'
import { checkSize } from '../npy/header.js'
import { WatchedFile } from './file.js'
import { PageCache } from './pageCache.js'
import { CACHE_RULES, pagedArray, type CacheOptions } from './pagedArray.js'

/** Where the elements lie in the file. */
interface Placement {
  /** One size may be -1, for all that the rest of the file holds. Default `[-1]`. */
  readonly shape?: Shape
  /** Where the elements start. Default 0. */
  readonly byteOffset?: number
  /** Default `'little'`. */
  readonly byteOrder?: ByteOrder
  /** The layout of the file, which sets the strides. Default `'row-major'`. */
  readonly order?: Order
}

type Options = Placement & CacheOptions

const RULES = {
  dtype: RAW_DTYPE,
  stored: SHORT_FLOAT,
  shape: INTEGERS,
  byteOffset: COUNT,
  byteOrder: BYTE_ORDER,
  order: ORDER,
  ...CACHE_RULES,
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
  return pagedArray(file, header, { file, contents }, cache)
}

/**
 * `openNpy` for elements with no header of ours: what NumPy's `tofile` wrote, an IDX file, or a
 * tensor inside another container. `stored` names bfloat16 or a float8 kind, to read as `float32`.
 *
 * @example
 * import { writeFileSync } from 'node:fs'
 * writeFileSync('pairs.bin', Uint8Array.of(255, 0, 1, 0, 2, 0, 3, 1, 0))
 * const x = openRaw('pairs.bin', { dtype: 'int16', shape: [-1, 2], byteOffset: 1, byteOrder: 'big' })
 * toNested(x) // => [[1, 2], [3, 256]]
 */
export function openRaw(
  path: string | URL,
  options: Options & { readonly stored: ShortFloat; readonly dtype?: 'float32' },
): NdArray<'float32'>
export function openRaw<D extends RawDType>(
  path: string | URL,
  options: Options & { readonly dtype: D },
): NdArray<D>
export function openRaw(path: string | URL, options: Options): NdArray {
  const checked = checkOptions('openRaw', options, RULES)
  const type = storedTypeOf('openRaw', checked.dtype, checked.stored)
  return rawIn(new WatchedFile('openRaw', path), type, checked, new PageCache(checked.cacheBytes))
}

import type { NdArray } from '../array/types.js'
import { check, checkOptions, COUNT, INTEGERS, oneOf } from '../check/rules.js'
import { dtypes, type DType } from '../dtype/table.js'
import { resolveShape } from '../layout/reshape.js'
import { checkShape, ORDER, sizeOf, type Order, type Shape } from '../layout/shape.js'
import { NATIVE_ORDER, numberFormat } from '../npy/format.js'
import { checkSize } from '../npy/header.js'
import { CACHE_RULES, pagedArray, type CacheOptions } from './pagedArray.js'
import { WatchedFile } from './watchedFile.js'

type RawDType = Exclude<DType, 'generic'>

interface Options<D extends RawDType> extends CacheOptions {
  readonly dtype: D
  /** One size may be -1, for all that the rest of the file holds. Default `[-1]`. */
  readonly shape?: Shape
  /** Where the elements start. Default 0. */
  readonly byteOffset?: number
  /** Default `'little'`. */
  readonly byteOrder?: 'little' | 'big'
  /** Default `'row-major'`. */
  readonly order?: Order
}

export const RAW_DTYPE = oneOf(dtypes().filter((dtype) => dtype !== 'generic'))
export const BYTE_ORDER = oneOf(['little', 'big'])

const RULES = {
  dtype: RAW_DTYPE,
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

export function rawIn(file: WatchedFile, options: Options<RawDType>): NdArray {
  const { where, size } = file
  const { dtype, byteOffset = 0, byteOrder = 'little', order = 'row-major' } = options
  if (byteOffset > size) {
    throw new RangeError(`${where}: byteOffset ${byteOffset} is past the file's ${size} bytes`)
  }
  const format = numberFormat(dtype, (byteOrder === 'little') !== (NATIVE_ORDER === '<'))
  const shape = shapeFor(where, options.shape ?? [-1], size - byteOffset, format.itemBytes)
  const header = checkSize(where, { format, shape, order, dataStart: byteOffset }, size)
  const contents = { format: 'raw', byteOffset, byteOrder, length: sizeOf(shape) } as const
  return pagedArray(file, header, { file, contents }, options)
}

/**
 * `openNpy` for elements with no header of ours: what NumPy's `tofile` wrote, an IDX file, or a
 * tensor inside another container.
 *
 * @example
 * import { writeFileSync } from 'node:fs'
 * writeFileSync('pairs.bin', Uint8Array.of(255, 0, 1, 0, 2, 0, 3, 1, 0))
 * const x = openRaw('pairs.bin', { dtype: 'int16', shape: [-1, 2], byteOffset: 1, byteOrder: 'big' })
 * toNested(x) // => [[1, 2], [3, 256]]
 */
export function openRaw<D extends RawDType>(path: string | URL, options: Options<D>): NdArray<D>
export function openRaw(path: string | URL, options: Options<RawDType>): NdArray {
  check('openRaw', 'dtype', checkOptions('openRaw', options, RULES).dtype, RAW_DTYPE)
  return rawIn(new WatchedFile('openRaw', path), options)
}

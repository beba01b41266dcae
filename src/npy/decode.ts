import type { NdArray } from '../array/types.js'
import { unlessIndex, type Decoding } from '../bytes/options.js'
import { readArray } from '../bytes/readArray.js'
import { checkBytes, copiesOf, type Bytes } from '../bytes/source.js'
import type { DType } from '../dtype/table.js'
import { readHeader } from './header.js'
import { checkReadOptions, type ReadNpyOptions } from './options.js'

export type { Bytes }

/**
 * The array in the bytes of a `.npy` file. It has its own copy of the elements.
 *
 * @example
 * const bytes = encodeNpy(array([[1, 2], [3, 4]]))
 * toNested(decodeNpy(bytes, { dtype: 'float64' })) // => [[1, 2], [3, 4]]
 */
export function decodeNpy<D extends DType = 'float64'>(
  bytes: Bytes,
  options: ReadNpyOptions & Decoding<D>,
): NdArray<D>
export function decodeNpy(bytes: Bytes, options: ReadNpyOptions | undefined): NdArray
export function decodeNpy(bytes: Bytes): NdArray
export function decodeNpy(bytes: Bytes, options?: ReadNpyOptions): NdArray {
  const fn = 'decodeNpy'
  const source = copiesOf(checkBytes(fn, bytes))
  const checked = checkReadOptions(fn, unlessIndex(options), {})
  return readArray(fn, source, readHeader(fn, source, checked))
}

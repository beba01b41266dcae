import type { NdArray } from '../array/types.js'
import type { Format } from '../bytes/format.js'
import { unlessIndex, type Decoding } from '../bytes/options.js'
import { dataBytesOf, readArray } from '../bytes/readArray.js'
import { checkBytes, copiesOf, type Bytes } from '../bytes/source.js'
import type { DType } from '../dtype/table.js'
import type { Shape } from '../layout/shape.js'
import { readHeader, statedHeader } from './header.js'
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

interface Description {
  /** As NumPy has it: without the dimensions that void bytes or a field would add. */
  readonly shape: Shape
  /** Each innermost field of a structured array, in the file's order, as `{ field }` takes it. */
  readonly fields: readonly (readonly string[])[]
  /** The size of the header and the elements together. Any later bytes are not of this array. */
  readonly byteLength: number
}

const pathsIn = ({ fields = [] }: Format): string[][] =>
  fields.flatMap(({ name, format }) =>
    format.fields ? pathsIn(format).map((path) => [name, ...path]) : [[name]],
  )

/**
 * What the header of a `.npy` says. The bytes need only reach to the end of the header.
 *
 * @example
 * const start = encodeNpy(zeros([1000, 2])).subarray(0, 128)
 * describeNpy(start) // => { shape: [1000, 2], fields: [], byteLength: 16128 }
 */
export function describeNpy(bytes: Bytes): Description {
  const header = statedHeader('describeNpy', checkBytes('describeNpy', bytes))
  const byteLength = header.dataStart + dataBytesOf(header)
  return { shape: header.shape, fields: pathsIn(header.format), byteLength }
}

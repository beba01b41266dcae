import type { Format } from '../bytes/format.js'
import { dataBytesOf } from '../bytes/readArray.js'
import { checkBytes, type Bytes } from '../bytes/source.js'
import type { Shape } from '../layout/shape.js'
import { statedHeader } from './header.js'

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

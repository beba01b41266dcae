import { traitsOf } from '../array/fields.js'
import { recordsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { allocate, bytesOf, isAccessor, type DataBuffer } from '../dtype/buffer.js'
import { infoOf } from '../dtype/table.js'
import { packedLayout, sizeOf, type Order, type Shape } from '../layout/shape.js'
import { checkWeight, copyDecoded, type Format } from './format.js'
import type { ByteSource } from './source.js'

/** Where the items of an array lie, and how. */
export interface Header {
  readonly format: Format
  /** In items: the array also has the format's inner dimensions. */
  readonly shape: Shape
  readonly order: Order
  readonly dataStart: number
}

export const dataBytesOf = ({ shape, format }: Header): number => sizeOf(shape) * format.itemBytes

const STEP_BYTES = 2 ** 20

/**
 * The array over the decoded items of a file, whose inner dimensions come last. The file's order sets
 * only the strides, so that a traversal does not depend on how the array happened to be saved.
 */
export function arrayOver(header: Header, data: DataBuffer, readonly: boolean): NdArray {
  const { format, shape, order } = header
  const { dtype, inner } = format
  const strides = [
    ...packedLayout(shape, order).strides.map((stride) => stride * sizeOf(inner)),
    ...packedLayout(inner, 'row-major').strides,
  ]
  const layout = { shape: [...shape, ...inner], strides }
  return recordsOf({ dtype, data, order: 'row-major' }, layout, traitsOf({ readonly }))(0)
}

function readElements(fn: string, source: ByteSource, header: Header): DataBuffer {
  const { format, shape, dataStart } = header
  const { dtype, itemBytes, decode } = format
  const [count, perItem] = [sizeOf(shape), sizeOf(format.inner)]
  const decodedBytes = perItem * infoOf(dtype).bytes
  if (decodedBytes === itemBytes && !format.isWidened) {
    return decode(source.read(dataStart, dataBytesOf(header)), count)
  }
  // The result is not the bytes themselves, so only some of those are held at a time.
  checkWeight(fn, format, count)
  const data = allocate(fn, dtype, count * perItem)
  const step = Math.ceil(STEP_BYTES / itemBytes)
  for (let start = 0; start < count; start += step) {
    const items = Math.min(step, count - start)
    const part = decode(source.read(dataStart + start * itemBytes, items * itemBytes), items)
    // An accessor here is packed, and so is the part.
    if (isAccessor(data)) bytesOf(data as never).set(bytesOf(part as never), start * decodedBytes)
    else copyDecoded(part, 0, items * perItem, data, start * perItem)
  }
  return data
}

/** The array that `header` describes, in memory. The source must have all its bytes. */
export const readArray = (fn: string, source: ByteSource, header: Header): NdArray =>
  arrayOver(header, readElements(fn, source, header), false)

import { adopt } from '../array/adopt.js'
import { packed } from '../array/record.js'
import type { ArrayOrList, NdArray } from '../array/types.js'
import { descrOf, MAX_VALUES, NATIVE_ORDER } from '../bytes/format.js'
import { packedBytes, storedOrder } from '../bytes/pieces.js'
import type { OwnBytes } from '../bytes/source.js'
import { widthOf, writeStrings } from '../bytes/strings.js'
import { show, showArray } from '../check/show.js'
import { copyAs } from '../copy/copy.js'
import { fromNested } from '../copy/fromNested.js'
import { allocate, bufferOver } from '../dtype/buffer.js'
import { isScalar } from '../dtype/convert.js'
import { copyInto } from '../engine/move.js'
import type { Order } from '../layout/shape.js'
import { transpose } from '../view/dimensions.js'
import { encodeHeader } from './header.js'

/** A file whose size is known before any room is made for it. */
export interface Prepared {
  readonly byteLength: number
  readonly encode: () => OwnBytes
  /** The same bytes in turn, a block at a time. Each is valid until the next. */
  readonly chunks: () => Iterable<Uint8Array>
}

function withHeader(
  fn: string,
  descr: string,
  x: NdArray,
  order: Order,
  dataBytes: number,
  fill: (body: Uint8Array) => void,
): Prepared {
  const header = encodeHeader(descr, x.shape, order)
  const byteLength = header.length + dataBytes
  function encode(): OwnBytes {
    const bytes = allocate(fn, 'uint8', byteLength) as OwnBytes
    bytes.set(header)
    fill(bytes.subarray(header.length))
    return bytes
  }
  function* chunks(): Generator<Uint8Array> {
    if (x.dtype === 'generic') yield encode()
    else {
      yield header
      yield* packedBytes(fn, order === 'row-major' ? x : transpose(x))
    }
  }
  return { byteLength, encode, chunks }
}

/** The elements of a generic array in one list, from which their dtype and width are settled. */
function itemsOf(fn: string, x: NdArray): unknown[] {
  if (x.length > MAX_VALUES) {
    throw new RangeError(
      `${fn}: ${showArray(x)} is past the limit of ${MAX_VALUES} elements for a generic array`,
    )
  }
  return copyAs(fn, x).data as unknown[]
}

function prepareGeneric(fn: string, x: NdArray): Prepared {
  const items = itemsOf(fn, x)
  // With no items, strings are the choice that reads back as generic.
  const isText = items.length === 0 || typeof items[0] === 'string'
  const odd = items.findIndex((item) => (isText ? typeof item !== 'string' : !isScalar(item)))
  if (odd >= 0) {
    throw new TypeError(
      `${fn}: a generic array must hold only strings or only numbers, but element ${odd} is ${show(items[odd])}`,
    )
  }
  if (!isText) {
    const { codegen } = x
    const { dtype, data } = fromNested(fn, items, { flatten: false, codegen })
    return prepare(fn, packed(dtype, data, x.shape, x.order, { codegen }))
  }
  const strings = items as string[]
  const width = widthOf(fn, strings)
  return withHeader(fn, `${NATIVE_ORDER}U${width}`, x, x.order, 4 * width * x.length, (body) =>
    writeStrings(strings, width, bufferOver('uint32', body) as Uint32Array),
  )
}

export function prepare(fn: string, x: NdArray): Prepared {
  const { dtype, shape } = x
  if (dtype === 'generic') return prepareGeneric(fn, x)
  const order = storedOrder(x)
  return withHeader(fn, descrOf(dtype), x, order, x.byteLength!, (body) =>
    copyInto(fn, packed(dtype, bufferOver(dtype, body), shape, order), x),
  )
}

export const encode = (fn: string, x: NdArray): OwnBytes => prepare(fn, x).encode()

/**
 * The bytes of a `.npy` file with the viewed elements, in the array's order. A view of a file keeps
 * that file's layout.
 *
 * @example
 * encodeNpy(array([1, 2, 3], { dtype: 'uint8' })).subarray(128) // => Uint8Array(3) [1, 2, 3]
 */
export const encodeNpy = (x: ArrayOrList): OwnBytes => encode('encodeNpy', adopt('encodeNpy', x))

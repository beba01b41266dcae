import { adopt } from '../array/adopt.js'
import { fromGeneric } from '../copy/fromNested.js'
import { packed } from '../array/record.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { show } from '../check/show.js'
import { allocate, bufferOver, bytesOf } from '../dtype/buffer.js'
import { isScalar } from '../dtype/convert.js'
import { copyInto } from '../engine/elementwise.js'
import { descrOf, NATIVE_ORDER } from './format.js'
import { encodeHeader } from './header.js'
import { encodeStrings } from './strings.js'

/** A `Uint8Array` over a plain `ArrayBuffer`, in any version of TypeScript. */
export type OwnBytes = ReturnType<typeof Uint8Array.of>

function withHeader(
  fn: string,
  descr: string,
  x: NdArray,
  dataBytes: number,
  fill: (body: Uint8Array) => void,
): OwnBytes {
  const header = encodeHeader(descr, x.shape, x.order)
  const bytes = allocate(fn, 'uint8', header.length + dataBytes) as OwnBytes
  bytes.set(header)
  fill(bytes.subarray(header.length))
  return bytes
}

function encodeGeneric(fn: string, x: NdArray): OwnBytes {
  const items = [...x]
  // With no items, strings are the choice that reads back as generic.
  const isText = items.length === 0 || typeof items[0] === 'string'
  const odd = items.findIndex((item) => (isText ? typeof item !== 'string' : !isScalar(item)))
  if (odd >= 0) {
    throw new TypeError(
      `${fn}: a generic array must hold only strings or only numbers, but element ${odd} is ${show(items[odd])}`,
    )
  }
  if (!isText) return encode(fn, fromGeneric(fn, x))
  const { width, characters } = encodeStrings(fn, items as string[])
  return withHeader(fn, `${NATIVE_ORDER}U${width}`, x, characters.byteLength, (body) =>
    body.set(bytesOf(characters)),
  )
}

export function encode(fn: string, x: NdArray): OwnBytes {
  const { dtype, shape, order } = x
  if (dtype === 'generic') return encodeGeneric(fn, x)
  return withHeader(fn, descrOf(dtype), x, x.byteLength!, (body) =>
    copyInto(fn, packed(dtype, bufferOver(dtype, body), shape, order), x),
  )
}

/**
 * The bytes of a `.npy` file with the viewed elements, in the array's order.
 *
 * @example
 * encodeNpy(array([1, 2, 3], { dtype: 'uint8' })).subarray(128) // => Uint8Array(3) [1, 2, 3]
 */
export const encodeNpy = (x: ArrayInput): OwnBytes => encode('encodeNpy', adopt('encodeNpy', x))

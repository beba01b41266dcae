import type { NdArray } from '../array/types.js'
import { mustBe } from '../check/rules.js'
import { bytesOf } from '../dtype/buffer.js'
import { arrayFrom, checkSize, parseHeader } from './header.js'

export type Bytes = ArrayBufferLike | ArrayBufferView

/** A plain `Uint8Array` over the same memory: the `slice` of a Node Buffer would not copy. */
export function checkBytes(fn: string, value: unknown, name: string = 'the input'): Uint8Array {
  if (ArrayBuffer.isView(value)) return bytesOf(value)
  const isBuffer = Object.prototype.toString.call(value).endsWith('ArrayBuffer]')
  if (isBuffer) return new Uint8Array(value as ArrayBufferLike)
  throw new TypeError(mustBe(fn, name, 'bytes, as a Uint8Array or an ArrayBuffer', value))
}

/** With `mayKeep`, the array uses `bytes` in place where their alignment allows. */
export function decode(fn: string, bytes: Uint8Array, mayKeep: boolean): NdArray {
  const header = parseHeader(fn, bytes)
  checkSize(fn, header, bytes.byteLength)
  const body = bytes.subarray(header.dataStart, header.dataStart + header.dataBytes)
  return arrayFrom(fn, header, mayKeep && body.byteOffset % 8 === 0 ? body : body.slice())
}

/**
 * The array in the bytes of a `.npy` file. It has its own copy of the elements.
 *
 * @example
 * toNested(decodeNpy(encodeNpy(array([[1, 2], [3, 4]])))) // => [[1, 2], [3, 4]]
 */
export const decodeNpy = (bytes: Bytes): NdArray =>
  decode('decodeNpy', checkBytes('decodeNpy', bytes), false)

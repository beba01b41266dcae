import { mustBe } from '../check/rules.js'
import { bytesOf } from '../dtype/buffer.js'

// Code on bytes reads `byteLength` and never `length`: in Node 24, optimised code takes a `length`
// of 2^31 or more for negative.

export type Bytes = ArrayBufferLike | ArrayBufferView

/** A `Uint8Array` over a plain `ArrayBuffer`, in any version of TypeScript. */
export type OwnBytes = ReturnType<typeof Uint8Array.of>

/** True for shared buffers too, and for those of another realm. */
export const isBytes = (value: unknown): value is Bytes =>
  ArrayBuffer.isView(value) || Object.prototype.toString.call(value).endsWith('ArrayBuffer]')

/** A plain `Uint8Array` over the same memory: the `slice` of a Node Buffer would not copy. */
export function checkBytes(fn: string, value: unknown, name: string = 'the input'): Uint8Array {
  if (isBytes(value)) return ArrayBuffer.isView(value) ? bytesOf(value) : new Uint8Array(value)
  throw new TypeError(mustBe(fn, name, 'bytes, as a Uint8Array or an ArrayBuffer', value))
}

/** Bytes that can be read at any position: in memory, or in a file. */
export interface ByteSource {
  readonly size: number
  /** A range inside the source. It starts a multiple of 8 in, and the caller may keep or change it. */
  read(position: number, length: number): Uint8Array
}

/** A source over a caller's bytes, which it leaves as they are. */
export const copiesOf = (bytes: Uint8Array): ByteSource => ({
  size: bytes.byteLength,
  read: (position, length) => bytes.slice(position, position + length),
})

/** A source over bytes that nobody else holds, which it gives away where their alignment allows. */
export const partsOf = (bytes: Uint8Array): ByteSource => ({
  size: bytes.byteLength,
  read(position, length) {
    const part = bytes.subarray(position, position + length)
    return part.byteOffset % 8 === 0 ? part : part.slice()
  },
})

/** The first `length` bytes, or all if there are fewer. */
export const startOf = (source: ByteSource, length: number): Uint8Array =>
  source.read(0, Math.min(length, source.size))

/** Views of `bytes` in turn, none longer than `step`. */
export function* slicesOf(bytes: Uint8Array, step: number): Generator<Uint8Array> {
  for (let at = 0; at < bytes.byteLength; at += step) yield bytes.subarray(at, at + step)
}

/** The `size` bytes from `start` on, `step` of them at a time. */
export function* readInSteps(
  source: ByteSource,
  step: number,
  start: number = 0,
  size: number = source.size,
): Generator<Uint8Array> {
  for (let at = 0; at < size; at += step) yield source.read(start + at, Math.min(step, size - at))
}

/** The number in a length field, whatever its width. */
export const littleEndianUint = (bytes: Uint8Array): number =>
  bytes.reduceRight((sum, byte) => sum * 256 + byte, 0)

export const truncated = (fn: string, part: string, needed: number, found: number): RangeError =>
  new RangeError(`${fn}: the input is truncated: ${part} needs ${needed} bytes, found ${found}`)

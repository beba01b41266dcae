import { isInteger, isObject, mustBe } from '../check/rules.js'
import { PackedBuffer, type NumberArray, type TypedArray } from './packed.js'
import { dtypes, infoOf, type DType } from './table.js'

/**
 * A buffer whose elements are reached through methods. `set` takes the value first, as in stdlib.
 *
 * @example
 * const squares: Accessor<number> = { length: 1e9, get: (i) => i * i, set() {} }
 * ndarray('float64', squares, [1e9], [1], 0, 'row-major', { readonly: true }).get(12) // => 144
 */
export interface Accessor<E> {
  readonly length: number
  get(index: number): E
  set(value: E, index: number): void
}

/** A typed array or a plain array. */
export interface Indexed<E> {
  readonly length: number
  [index: number]: E
}

/**
 * What holds an array's elements: a typed array, a plain array or an accessor.
 *
 * @example
 * const data: DataBuffer<number> = array([1, 2]).data
 * data // => Float64Array(2) [1, 2]
 */
export type DataBuffer<E = unknown> = Indexed<E> | Accessor<E>

/** A read-only accessor outside memory, which is cheaper to read a run at a time. */
export interface BulkBuffer extends Accessor<unknown> {
  /** Copies `count` neighbouring elements, from `start` on, to `target` from `at` on. */
  readRun(start: number, count: number, target: Indexed<unknown>, at: number): void
}

/** A stretch of bytes, described as typed arrays do it. */
export interface Memory {
  readonly buffer: ArrayBufferLike
  readonly byteOffset: number
  readonly byteLength: number
}

export const isAccessor = <E>(data: DataBuffer<E>): data is Accessor<E> =>
  !ArrayBuffer.isView(data) && 'get' in data

export const isBulk = (data: DataBuffer): data is BulkBuffer => 'readRun' in data

export const isTypedArray = (value: unknown): value is TypedArray =>
  ArrayBuffer.isView(value) && !(value instanceof DataView)

/** True for typed arrays, our packed buffers, and stdlib's complex and boolean arrays. */
export const hasMemory = (data: object): data is Memory =>
  isObject((data as Memory).buffer) && isInteger((data as Memory).byteOffset)

/** True for anything that could be an array's buffer. */
export const isBuffer = (value: unknown): value is DataBuffer =>
  Array.isArray(value) ||
  isTypedArray(value) ||
  (isObject(value) &&
    isInteger(value.length) &&
    typeof value.get === 'function' &&
    typeof value.set === 'function')

// The engine copies these two from their text, so they must not call `isAccessor`. `isView` goes
// first because it is nearly free, and a property that a typed array lacks is slow to look up.

export const read = <E>(data: DataBuffer<E>, index: number): E =>
  !ArrayBuffer.isView(data) && 'get' in data ? data.get(index) : (data as Indexed<E>)[index]

export function write<E>(data: DataBuffer<E>, index: number, value: E): void {
  if (!ArrayBuffer.isView(data) && 'get' in data) data.set(value, index)
  else (data as Indexed<E>)[index] = value
}

const pack = (dtype: DType, storage: TypedArray): DataBuffer => {
  const { Packed } = infoOf(dtype)
  return Packed ? new Packed(storage as NumberArray, dtype) : storage
}

/** Asked for a much longer plain array, V8 ends the process rather than throw. */
const MAX_LIST = 2 ** 25

/** A buffer of `length` zeros. */
export function allocate(fn: string, dtype: DType, length: number): DataBuffer {
  const { Storage, bytes } = infoOf(dtype)
  try {
    if (Storage) return pack(dtype, new Storage(length * (bytes / Storage.BYTES_PER_ELEMENT)))
    if (length <= MAX_LIST) return new Array<number>(length).fill(0)
  } catch {
    // The error below says more.
  }
  throw new RangeError(`${fn}: ${length} ${dtype} elements do not fit in one buffer`)
}

/** A buffer over bytes in this machine's order. They must be aligned for the dtype. */
export function bufferOver(dtype: DType, { buffer, byteOffset, byteLength }: Memory): DataBuffer {
  const Storage = infoOf(dtype).Storage!
  return pack(dtype, new Storage(buffer, byteOffset, byteLength / Storage.BYTES_PER_ELEMENT))
}

export const bytesOf = (memory: Memory): Uint8Array =>
  new Uint8Array(memory.buffer, memory.byteOffset, memory.byteLength)

/** The name of a dtype's array class, in JavaScript or in stdlib. */
export function classNameOf(dtype: DType): string {
  const { Storage, Packed } = infoOf(dtype)
  if (dtype === 'binary') return 'Buffer'
  if (dtype === 'bool') return 'BooleanArray'
  return Packed ? `${dtype[0].toUpperCase()}${dtype.slice(1)}Array` : (Storage?.name ?? 'Array')
}

const BY_CLASS_NAME = new Map(dtypes().map((dtype) => [classNameOf(dtype), dtype]))

/** The dtype that a buffer's class stands for, if any. Names hold across realms. */
export function dtypeOfBuffer(data: DataBuffer): DType | undefined {
  if (Array.isArray(data)) return undefined
  if (isTypedArray(data)) return 'readUInt8' in data ? 'binary' : BY_CLASS_NAME.get(tagOf(data))
  return data instanceof PackedBuffer
    ? (data.dtype as DType)
    : BY_CLASS_NAME.get(data.constructor?.name)
}

const tagOf = (data: TypedArray): string => data[Symbol.toStringTag]

/**
 * Checks that `data` can hold `dtype`. The typed array under a packed dtype (the bits of float16,
 * the bytes of bool, the interleaved parts of complex) gets its accessor here.
 */
export function checkBuffer(fn: string, dtype: DType, data: unknown): DataBuffer {
  if (!isBuffer(data)) {
    throw new TypeError(mustBe(fn, 'buffer', 'a typed array, an array or an accessor', data))
  }
  const { Storage } = infoOf(dtype)
  if (Storage === undefined) return data
  if (isTypedArray(data) && tagOf(data) === Storage.name) return pack(dtype, data)
  if ((dtypeOfBuffer(data) ?? dtype) === dtype) return data
  throw new TypeError(mustBe(fn, `the buffer of dtype ${dtype}`, `a ${Storage.name}`, data))
}

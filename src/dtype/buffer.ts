import { isInteger, isObject, mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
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

export const isBulk = (data: DataBuffer): data is BulkBuffer =>
  !ArrayBuffer.isView(data) && 'readRun' in data

export const isTypedArray = (value: unknown): value is TypedArray =>
  ArrayBuffer.isView(value) && !(value instanceof DataView)

/** True for typed arrays, our packed buffers, and stdlib's complex and boolean arrays. */
export const hasMemory = (data: object): data is Memory =>
  isObject((data as Memory).buffer) && isInteger((data as Memory).byteOffset)

/** True for a list, a typed array or an accessor. */
export const isBuffer = (value: unknown): value is DataBuffer =>
  Array.isArray(value) ||
  isTypedArray(value) ||
  (isObject(value) &&
    isInteger(value.length) &&
    typeof value.get === 'function' &&
    typeof value.set === 'function')

/** True for a list, a typed array, or an object such as `{ length: 1, 0: 5 }`. */
export const isIndexed = (value: unknown): value is Indexed<unknown> =>
  Array.isArray(value) ||
  (isObject(value) &&
    isInteger(value.length) &&
    (value.length === 0 || value.length - 1 in value) &&
    (isTypedArray(value) || !('get' in value)))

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

/** The most items that V8 can keep in one list, and in the largest heap that it has by default. */
const MAX_ITEMS = 2 ** 27
const MAX_ITEMS_IN_ALL = 2 ** 29
/** A list takes as much room as this many items. */
const LIST_COST = 4

/** Refuses nested lists of a shape that would end the process, since V8 would not throw. */
export function checkListable(fn: string, shape: readonly number[]): void {
  let lists = 1
  let items = 0
  for (const size of shape) {
    items += lists * (size + LIST_COST)
    if (lists > 0 && (size > MAX_ITEMS || items > MAX_ITEMS_IN_ALL)) {
      throw new RangeError(
        `${fn}: lists of shape ${show(shape)} are past the limit of 2^27 items in one and 2^29 ` +
          `in all; take a slice, or iterate`,
      )
    }
    lists *= size
  }
}

/** A buffer of `length` zeros. */
export function allocate(fn: string, dtype: DType, length: number): DataBuffer {
  const { Storage, family } = infoOf(dtype)
  try {
    if (Storage) return pack(dtype, new Storage(family === 'complex' ? 2 * length : length))
    if (length <= MAX_LIST) return new Array<number>(length).fill(0)
  } catch {
    // The error below says more.
  }
  throw new RangeError(`${fn}: ${length} ${dtype} elements do not fit in one buffer`)
}

/** Sets every element of a buffer that `allocate` made. */
export function fillWith(data: DataBuffer, element: unknown): void {
  if (!(data instanceof PackedBuffer)) return void (data as unknown[]).fill(element)
  if (data.length === 0) return
  data.set(element, 0)
  const { storage } = data
  for (let done = storage.length / data.length; done < storage.length; done *= 2) {
    storage.copyWithin(done, 0, done)
  }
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
  return dtype === 'float16' ? 'Float16Array' : (Packed ?? Storage ?? Array).name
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
  const { tag, Packed } = infoOf(dtype)
  if (tag && ArrayBuffer.isView(data) && tagOf(data as TypedArray) === tag) {
    return Packed ? new Packed(data as NumberArray, dtype) : (data as TypedArray)
  }
  if (!isBuffer(data) && !isIndexed(data)) {
    throw new TypeError(mustBe(fn, 'buffer', 'a typed array, an array or an accessor', data))
  }
  if (!tag || (dtypeOfBuffer(data) ?? dtype) === dtype) return data
  throw new TypeError(mustBe(fn, `the buffer of dtype ${dtype}`, `a ${tag}`, data))
}

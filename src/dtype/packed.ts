import { fillHalves, HALVES, toHalf } from './float16.js'

/**
 * A complex element.
 *
 * @example
 * const z: Complex = { re: 3, im: 4 }
 * abs(z) // => 5
 */
export interface Complex {
  readonly re: number
  readonly im: number
}

export type NumberArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Int16Array
  | Int8Array
  | Uint32Array
  | Uint16Array
  | Uint8Array
  | Uint8ClampedArray
export type TypedArray = NumberArray | BigInt64Array | BigUint64Array

/**
 * An accessor over a typed array, for elements that have no typed array of their own. It describes
 * its memory as a typed array does, so code that handles bytes treats the two alike.
 */
export abstract class PackedBuffer<E> {
  constructor(
    readonly storage: NumberArray,
    readonly dtype: string,
  ) {}

  /** It follows the storage, which may be transferred or shrink. */
  get length(): number {
    return this.storage.length
  }

  get BYTES_PER_ELEMENT(): number {
    return this.storage.BYTES_PER_ELEMENT
  }

  get buffer(): ArrayBufferLike {
    return this.storage.buffer
  }

  get byteOffset(): number {
    return this.storage.byteOffset
  }

  get byteLength(): number {
    return this.storage.byteLength
  }

  abstract get(index: number): E
  abstract set(value: E, index: number): void
}

export class BoolBuffer extends PackedBuffer<boolean> {
  get(index: number): boolean {
    return this.storage[index] !== 0
  }

  set(value: boolean, index: number): void {
    // With no branch, which a noisy mask would defeat.
    this.storage[index] = +!!value
  }
}

export class Float16Buffer extends PackedBuffer<number> {
  constructor(storage: NumberArray, dtype: string) {
    super(storage, dtype)
    fillHalves()
  }

  get(index: number): number {
    return HALVES[this.storage[index]]
  }

  set(value: number, index: number): void {
    this.storage[index] = toHalf(value)
  }
}

export class ComplexBuffer extends PackedBuffer<Complex> {
  override get length(): number {
    return Math.floor(this.storage.length / 2)
  }

  override get BYTES_PER_ELEMENT(): number {
    return 2 * this.storage.BYTES_PER_ELEMENT
  }

  get(index: number): Complex {
    // Any longer, and V8 would not inline three of these into a `for…of`.
    const { storage } = this
    return { re: storage[(index *= 2)], im: storage[index + 1] }
  }

  set(value: Complex, index: number): void {
    this.storage[2 * index] = value.re
    this.storage[2 * index + 1] = value.im
  }
}

/** stdlib knows such a buffer by the name of its class, which a minifier would change. */
const named = <C extends object>(name: string, Class: C): C =>
  Object.defineProperty(Class, 'name', { value: name })

export const BooleanArray = named('BooleanArray', BoolBuffer)
export const Complex64Array: typeof ComplexBuffer = named(
  'Complex64Array',
  class extends ComplexBuffer {},
)
export const Complex128Array: typeof ComplexBuffer = named(
  'Complex128Array',
  class extends ComplexBuffer {},
)

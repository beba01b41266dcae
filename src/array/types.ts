import type { DataBuffer } from '../dtype/buffer.js'
import type { DTypeOfValue } from '../dtype/convert.js'
import type { TypedArray } from '../dtype/packed.js'
import type { DType, ElementOf } from '../dtype/table.js'
import type { Index, IndexMode } from '../layout/indexing.js'
import type { Order, Shape } from '../layout/shape.js'
import type { NdArrayJSON } from '../text/serialize.js'

/**
 * A frozen view of a buffer as an n-dimensional array. `E` follows from the dtype, except that a
 * `generic` array names its own element type.
 *
 * @example
 * const x: NdArray<'int32'> = array([[1, 2], [3, 4]], { dtype: 'int32' })
 * x.get(1, 0) // => 3
 * x.strides // => [2, 1]
 */
export interface NdArray<D extends DType = DType, E = ElementOf<D>> extends Iterable<E> {
  readonly dtype: D
  readonly data: DataBuffer<E>
  readonly shape: Shape
  /** In elements. An array with no dimensions has `[0]`. */
  readonly strides: readonly number[]
  readonly offset: number
  /** The order of `iget`, of iteration and of JSON. */
  readonly order: Order
  readonly ndims: number
  /** The number of elements. */
  readonly length: number
  readonly byteLength: D extends 'generic' ? null : number
  readonly BYTES_PER_ELEMENT: D extends 'generic' ? null : number
  readonly flags: {
    readonly ROW_MAJOR_CONTIGUOUS: boolean
    readonly COLUMN_MAJOR_CONTIGUOUS: boolean
    readonly READONLY: boolean
  }
  readonly mode: IndexMode
  readonly submode: readonly IndexMode[]
  readonly codegen: boolean
  /** True for what `lazy` gives, for its views, and for element-wise results from them. */
  readonly lazy: boolean
  [Symbol.iterator](): HostIterator<E>
  get(...subs: Index[]): E
  iget(index: Index): E
  set(...subsThenValue: [...subs: Index[], value: E]): this
  iset(index: Index, value: E): this
  /** The element of an array with no dimensions. Any other array gives itself. */
  valueOf(): E | this
  toString(): string
  toLocaleString(locales?: string | readonly string[], options?: Intl.NumberFormatOptions): string
  toJSON(): NdArrayJSON
}

/** It has what the iterator of a list has: `map`, `take` and so on, if the compiler knows them. */
export type HostIterator<A> = Iterator<A> & ReturnType<A[][typeof Symbol.iterator]>

/**
 * What a function on arrays takes: one of ours, or a stdlib or scijs ndarray.
 *
 * @example
 * const x: ArrayInput = { data: Int8Array.of(1, 2), shape: [2], stride: [-1], offset: 1 }
 * toNested(x) // => [2, 1]
 */
export type ArrayInput = {
  readonly data: object
  readonly shape: Shape
  readonly offset?: number
} & ({ readonly strides: readonly number[] } | { readonly stride: readonly number[] })

/** What stands for an array: also a typed array, or nested lists. */
export type ArrayOrList = ArrayInput | TypedArray | readonly unknown[]

interface DTypesByTag {
  Float64Array: 'float64'
  Float32Array: 'float32'
  Float16Array: 'float16'
  BigInt64Array: 'int64'
  Int32Array: 'int32'
  Int16Array: 'int16'
  Int8Array: 'int8'
  BigUint64Array: 'uint64'
  Uint32Array: 'uint32'
  Uint16Array: 'uint16'
  Uint8Array: 'uint8'
  Uint8ClampedArray: 'uint8c'
}

export type DTypeOfBuffer<B> = B extends { readUInt8: unknown }
  ? 'binary'
  : B extends { readonly [Symbol.toStringTag]: infer Tag extends keyof DTypesByTag }
    ? DTypesByTag[Tag]
    : B extends readonly unknown[]
      ? 'generic'
      : DType

/** The element type of an array of ours, or of a foreign one. */
export type ElementIn<X> = ItemOf<AsNdArray<X>>

/** The element type of dtype `D`, where a generic array would have elements of type `E`. */
export type ElementAs<D extends DType, E> = D extends 'generic' ? E : ElementOf<D>

type Adopted<D extends DType, Data> = NdArray<
  D,
  ElementAs<D, Data extends (infer E)[] ? E : unknown>
>

/** The record that stands for an input. */
export type AsNdArray<X> =
  X extends NdArray<infer D, infer E>
    ? NdArray<D, E>
    : X extends { readonly dtype: infer D extends DType; readonly data: infer Data }
      ? Adopted<D, Data>
      : X extends { readonly data: infer Data }
        ? Adopted<DTypeOfBuffer<Data>, Data>
        : X extends TypedArray
          ? NdArray<DTypeOfBuffer<X>>
          : X extends readonly unknown[]
            ? NdArray<DTypeOfValue<Leaf<X>>, ElementAs<DTypeOfValue<Leaf<X>>, Leaf<X>>>
            : never

/** `NdArray<D>`, where `D` is worked out once and for all: see dtype/genericTypes.ts. */
export type NdArrayOf<D extends DType> = NdArray<D>

export type ItemOf<X> = X extends Iterable<infer E> ? E : never

export type DTypeIn<X> = X extends { readonly dtype: infer D extends DType } ? D : never

/** The dtype of an array, or of the one that a typed array, a list or a scalar stands for. */
export type DTypeOf<X> = X extends ArrayInput
  ? DTypeIn<AsNdArray<X>>
  : X extends TypedArray
    ? DTypeOfBuffer<X>
    : DTypeOfValue<X extends ArrayLike<infer E> ? Leaf<E> : X>

/**
 * An element, or arrays of them nested to any depth.
 *
 * @example
 * const nested: Nested<number> = toNested(zeros([1, 2]))
 * nested // => [[0, 0]]
 */
export type Nested<E> = E | Nested<E>[]

/** The limit on depth is for recursive types, such as `Nested`. */
export type Leaf<S, Depth extends 0[] = []> = Depth['length'] extends 8
  ? never
  : S extends readonly (infer Item)[] | (TypedArray & Iterable<infer Item>)
    ? Leaf<Item, [...Depth, 0]>
    : S

/** The dtype that options `O` ask for, or else `Default`. */
export type DTypeOption<O, Default extends DType> = O extends {
  readonly dtype: infer D extends DType
}
  ? D
  : O extends { readonly dtype?: infer D }
    ? 'dtype' extends keyof O
      ? Extract<D, DType> | Default
      : Default
    : Default

// The types of what reductions take and give. They mirror the reducers.

import type {
  ArrayInput,
  AsNdArray,
  DTypeIn,
  DTypeOfBuffer,
  DTypeOption,
  ElementIn,
  ItemOf,
  Leaf,
  NdArray,
} from '../../array/types.js'
import type { DTypeOfValue, Scalar } from '../../dtype/convert.js'
import type { Concrete, Fits, Opaque } from '../../dtype/genericTypes.js'
import type { TypedArray } from '../../dtype/packed.js'
import type { DType, ElementOf, OfKind } from '../../dtype/table.js'

/** The options of every reduction. */
export interface CommonOptions {
  /** Leaves out NaN. Where nothing is left, `sum` is 0, `product` is 1, and most others are NaN. */
  readonly skipNaN?: boolean
  /** Joins the arrays of a stream along their first dimension, rather than stacking them. */
  readonly concatenate?: boolean
}

/** Every reduction takes this too. It stands apart, so that a type of options tells the dtype. */
export interface Rounding {
  /** The dtype of the result, which is worked out as usual and then rounded once, as `cast` does. */
  readonly dtype?: Exclude<DType, 'generic'>
}

/**
 * With `dims` or `keepdims`, a reduction gives an array rather than a scalar.
 *
 * @example
 * const options = { dims: [0], keepdims: true } satisfies ReduceOptions
 * toNested(sum(array([[1, 2], [3, 4]]), options)) // => [[4, 6]]
 */
export interface ReduceOptions extends CommonOptions {
  /** The dimensions to reduce. Default: all. */
  readonly dims?: number | readonly number[]
  /** Keeps them, with size 1. */
  readonly keepdims?: boolean
}

export interface SpreadOptions extends ReduceOptions {
  /** The divisor is the count less this. Default 0. */
  readonly ddof?: number
}

type Numbers = ArrayInput | TypedArray | readonly number[]
export type Fractions = number | Numbers
export type Item = Scalar | ArrayInput | TypedArray | readonly unknown[]
export type Input = ArrayInput | Iterable<Item>
export type Vector = ArrayInput | TypedArray | readonly (number | bigint | boolean)[]

type DTypeOfScalar<E> = [E] extends [never]
  ? 'float64'
  : unknown extends E
    ? DTypeOfScalar<Scalar>
    : E extends Scalar
      ? DTypeOfValue<E>
      : 'generic'

/** A generic array counts as what its elements are. */
type DTypeOfArray<X, D extends DType = DTypeIn<AsNdArray<X>>> =
  Fits<X, D, Exclude<DType, 'generic'>> extends true
    ? D
    : D extends 'generic'
      ? DTypeOfScalar<ElementIn<X>>
      : D

export type DTypeOfItem<A> = [A] extends [never]
  ? 'float64'
  : unknown extends A
    ? DTypeOfScalar<Scalar>
    : A extends ArrayInput
      ? DTypeOfArray<A>
      : A extends TypedArray
        ? DTypeOfBuffer<A>
        : DTypeOfScalar<Leaf<A>>

export type DTypeOfInput<X> = X extends ArrayInput
  ? DTypeOfArray<X>
  : DTypeOfItem<Concrete<X, ItemOf<X>>>

/** The dtype of each element that a kind of reduction gives for dtype `D`. */
interface Elements<D extends DType> {
  total: D extends 'int64' | 'uint64' ? D : Elements<D>['mean']
  mean: D extends OfKind<'complex'> ? 'complex128' : 'float64'
  element: D
  real: 'float64'
  count: 'float64'
  median: 'float64'
  bool: 'bool'
}

export type Kind =
  | keyof Elements<DType>
  | 'dot'
  | 'quantile'
  | 'covariance'
  | 'histogram'
  | 'topK'
  | 'unique'
  | 'aggregate'

/**
 * A reduction as a value, bare or with its options, as `aggregate` and `reduceBy` take it. `K` is the
 * kind of its result, such as `'total'` for `sum`, `'mean'`, `'element'` for `max`, or `'real'` for `std`.
 *
 * @example
 * const choices: Reduction<'mean' | 'element'>[] = [mean, max]
 * choices.map((r) => toNested(rolling(array([1, 3, 2]), 2, r))) // => [[2, 2.5], [3, 3]]
 */
export interface ReductionValue<K extends Kind = Kind, O = unknown, A = unknown> {
  /** For the types alone. No such property exists. */
  readonly '~reduction': { readonly kind: K; readonly options: O; readonly argument?: A }
}

type Shaped<D extends DType, O> = O extends
  { readonly dims: number | readonly number[] } | { readonly keepdims: true }
  ? NdArray<D>
  : 'dims' extends keyof O
    ? NdArray<D> | ElementOf<D>
    : true extends O['keepdims' & keyof O]
      ? NdArray<D> | ElementOf<D>
      : ElementOf<D>

/** A member's own options, and the aggregate's where it has none. */
type Merged<Own, Shared> = [Own] extends [undefined]
  ? Shared
  : [Shared] extends [undefined]
    ? Own
    : Own & Omit<Shared, keyof Own>

/** The dtype of the results that are not one element of `Elements` for each lane. */
type Other<K, O, D extends DType> = DTypeOption<O, K extends 'topK' | 'unique' ? D : 'float64'>

type Several<K, O, A, D extends DType, Flat> = K extends 'dot'
  ? Flat extends true
    ? ElementOf<D>
    : ElementOf<D> | NdArray<D>
  : K extends 'histogram'
    ? { counts: NdArray<D>; edges: NdArray<'float64'> }
    : K extends 'topK'
      ? { values: NdArray<D>; indices: NdArray<'float64'> }
      : K extends 'unique'
        ? { values: NdArray<D>; counts: NdArray<'float64'>; indices: NdArray<'float64'> }
        : K extends 'quantile'
          ? A extends number
            ? Shaped<D, O>
            : NdArray<D>
          : NdArray<D>

/** What a reduction gives for dtype `D`. `Flat` is true if the input is known to have one dimension. */
export type Outcome<
  K extends Kind,
  O,
  A,
  D extends DType,
  Flat = false,
> = K extends keyof Elements<D>
  ? 'dtype' extends keyof O
    ? Shaped<DTypeOption<O, Elements<D>[K]>, O>
    : Shaped<Elements<D>[K], O>
  : K extends 'aggregate'
    ? { -readonly [Key in keyof A]: ResultOf<A[Key], D, O, Flat> }
    : Several<K, O, A, Other<K, O, D>, Flat>

/** What a function of an array gives, if it gives `B` for each part that the options `O` make. */
type Applied<B, O> = O extends { readonly dims: unknown } | { readonly keepdims: true }
  ? NdArray<DTypeOption<O, [B] extends [ArrayInput] ? DTypeIn<B> : DTypeOfValue<Leaf<B>>>>
  : B

export type ResultOf<R, D extends DType, Shared = undefined, Flat = false> =
  R extends ReductionValue<infer K, infer O, infer A>
    ? Outcome<K, Merged<O, Shared>, A, D, Flat>
    : R extends (x: never) => infer B
      ? Applied<Exclude<B, (x: never) => unknown>, Shared>
      : never

type IsFlat<X> = X extends ArrayInput ? false : Fits<X, ItemOf<X>, Scalar>

/** `D`, or `float64` where that has the same sum or mean, so that a generic `D` gives a plain number. */
type Summed<When, K, D extends DType> = K extends 'total' | 'mean'
  ? Fits<When, Elements<D>[K], 'float64'> extends true
    ? 'float64'
    : D
  : D

export type Reduced<K extends Kind, O, A, X> = X extends unknown
  ? Opaque<X, Outcome<K, O, A, Summed<X, K, DTypeOfInput<X>>, IsFlat<X>>>
  : unknown

/** Members that take items of any type. */
type Undemanding = Readonly<Record<string, ReductionValue<'count' | 'unique'>>>

/** The items that a reduction of kind `K` with the argument `A` takes. */
export type ItemFor<K, A> = K extends 'unique'
  ? Item | string | Date
  : A extends Undemanding
    ? unknown
    : Item

// The types of element-wise functions. They mirror the rules in operation.ts.

import type { NdArrayOf, DTypeOf, DTypeOption } from '../array/types.js'
import type { MapExtras } from '../call/dual.js'
import type { BareCall, Explained, Explaining, Piped, Result } from '../call/explaining.js'
import type { ArrayInput, DTypeOfBuffer, NdArray } from '../array/types.js'
import type { DataBuffer } from '../dtype/buffer.js'
import type { Casting } from '../dtype/casting.js'
import type { DTypeOfValue, Scalar } from '../dtype/convert.js'
import type {
  Candidates,
  Concrete,
  Fits,
  IsGeneric,
  Opaque,
  Pair,
  Tabulated,
} from '../dtype/genericTypes.js'
import type { TypedArray } from '../dtype/packed.js'
import type { Common } from '../dtype/promotionTypes.js'
import type { DType, ElementOf, IntegerDType } from '../dtype/table.js'
import type { Order } from '../layout/shape.js'
import type { Gives as OperationGives } from './operation.js'

/**
 * The options of element-wise functions.
 *
 * @example
 * const options: MathOptions = { dtype: 'int16' }
 * abs(Int8Array.of(-128), options) // => Int16Array(1) [128]
 */
export interface MathOptions {
  /** The dtype of the result. A wider one also widens the arithmetic. */
  readonly dtype?: DType
  /** Default: that of the first array. */
  readonly order?: Order
  /** What the result may lose on its way to `dtype`. Default `'same-kind'`. */
  readonly casting?: Casting
}

/**
 * `whole`: it takes no fraction, so a number of unknown value cannot widen an array. `arithmetic`: any
 * number takes integers of up to 32 bits to float64.
 */
type Gives = OperationGives | 'whole' | 'arithmetic'

type Lists<E> = E | readonly E[]
type Plain = ArrayLike<Scalar> | Lists<Lists<Lists<Lists<Scalar>>>>
type Input = ArrayInput | Plain
type Output = ArrayInput | TypedArray | unknown[]
type AssignOptions = Pick<MathOptions, 'casting'>

type WithNumber<D, N extends number> = D extends IntegerDType
  ? number extends N
    ? D | 'float64'
    : `${N}` extends `${bigint}`
      ? D
      : 'float64'
  : D

type WithScalar<D, S> = D extends 'generic'
  ? D
  : S extends boolean
    ? D
    : S extends number | bigint
      ? D extends 'bool'
        ? DTypeOfValue<S>
        : S extends number
          ? WithNumber<D, S>
          : D
      : D extends 'float16' | 'float32' | 'complex64'
        ? 'complex64'
        : 'complex128'

/** Promotes the arrays among `Xs` into `D`, and gathers the scalars for the end. */
type Promoted<Xs, D extends DType = never, Scalars extends unknown[] = []> = Xs extends [
  infer X,
  ...infer Rest,
]
  ? [X] extends [Scalar]
    ? Promoted<Rest, D, [...Scalars, X]>
    : Promoted<Rest, [D] extends [never] ? DTypeOf<X> : Common<D, DTypeOf<X>>, Scalars>
  : Scalars extends [infer S, ...infer Rest]
    ? Promoted<[], [D] extends [never] ? DTypeOf<S> : Extract<WithScalar<D, S>, DType>, Rest>
    : D

type Given<D extends DType, G extends Gives> = G extends 'bool'
  ? 'bool'
  : [G, D] extends ['float', unknown]
    ? D extends IntegerDType | 'bool'
      ? 'float64'
      : D
    : G extends 'magnitude' | 'real'
      ? D extends 'complex128'
        ? 'float64'
        : D extends 'complex64'
          ? 'float32'
          : D
      : G extends 'whole'
        ? Unwidened<D>
        : D

type Unwidened<D extends DType> = [D] extends ['float64'] ? D : Exclude<D, 'float64'>

type TypedArrayOf<D extends DType> = TypedArray extends infer T
  ? T extends unknown
    ? DTypeOfBuffer<T> extends D
      ? T
      : never
    : never
  : never

type BufferOf<D extends DType> = [TypedArrayOf<D>] extends [never]
  ? DataBuffer<ElementOf<D>>
  : TypedArrayOf<D>

type Like<X, E> = X extends ArrayLike<infer Inner> ? Like<Inner, E>[] : E

/** An ndarray if any term is one; else a typed array, a list or a scalar, likewise. */
type Wrapped<A, Rest, D extends DType> =
  Fits<A, A, ArrayInput> extends true
    ? NdArray<D>
    : Rest extends [infer B, ...infer Others]
      ? Wrapped<Outer<A, B>, Others, D>
      : A extends Scalar
        ? ElementOf<D>
        : A extends TypedArray
          ? BufferOf<D>
          : Like<A, ElementOf<D>>

/** Of two terms, the one that gives the result its form. */
type Outer<A, B> =
  Fits<A, B, Scalar> extends true
    ? A
    : B extends ArrayInput | TypedArray
      ? B
      : A extends TypedArray
        ? A
        : A extends Scalar
          ? B
          : A | Exclude<B, Scalar>

/** Integers of up to 32 bits become float64. */
type Floated<D extends DType> = D extends Exclude<IntegerDType, 'int64' | 'uint64'> ? 'float64' : D

/** `D` if it is one of `Kept`, even where it is generic, and otherwise float64. */
export type FloatedWhen<When, D extends DType, Kept = Floated<DType>> =
  Fits<When, D, Kept> extends true ? D : D extends Kept ? D : 'float64'

type BesideNumber<D extends DType, X> = X extends number ? Floated<D> : D

type ByRules<Xs extends unknown[], G extends Gives> = G extends 'arithmetic'
  ? OfArithmetic<Xs>
  : Given<Promoted<Xs>, G>

type OfArithmetic<Xs extends unknown[]> = [Xs[0]] extends [Scalar]
  ? BesideNumber<Promoted<Xs>, Xs[0]>
  : [Xs[1]] extends [Scalar]
    ? BesideNumber<Promoted<Xs>, Xs[1]>
    : Promoted<Xs>

/** An array of the first generic dtype among the terms, if there is one. */
type GenericIn<When, Xs> = Xs extends [infer X, ...infer Rest]
  ? IsGeneric<When, DTypeOf<Concrete<When, X>>> extends true
    ? NdArrayOf<DTypeOf<X>>
    : GenericIn<When, Rest>
  : undefined

/** The term `X` where the generic dtype `D` is `Case`. Any other is all that it may be. */
type TermFor<When, X, D, Case extends DType, Own = DTypeOf<X>> =
  IsGeneric<When, Own> extends true
    ? NdArrayOf<Fits<When, Own, D> extends true ? Case : Candidates<When, Own, DType>>
    : X

type TermsFor<When, Xs extends unknown[], D, Case extends DType> = {
  [K in keyof Xs]: TermFor<When, Concrete<When, Xs[K]>, D, Case>
}

type Cases<When, Xs extends unknown[], G extends Gives, D, Case> = Case extends DType
  ? Pair<Case, ByRules<TermsFor<When, Xs, D, Case>, G>>
  : never

/** A generic dtype goes through the rules once for each dtype that it may be. */
type DTypeFor<When, Xs extends unknown[], G extends Gives> =
  GenericIn<When, Xs> extends { readonly dtype: infer D extends DType }
    ? Tabulated<D, Cases<When, Xs, G, D, Candidates<When, D, DType>>>
    : ByRules<TermsFor<When, Xs, never, never>, G>

/** Whether `A` is narrower than every input, which the first step of a `flow` has to expect. */
type IsNarrow<When, A> = Fits<When, A, Plain> | Fits<When, A, Scalar | TypedArray | ArrayInput>

/**
 * The result for a first term `A`, which `Counts` for the dtype unless it is a condition. Being
 * distributive, it stands for what the constraint of `A` gives while `A` is a type parameter. If that
 * is every input, only arrays count, so that the next step of a `flow` may be one that needs an array.
 */
type Computed<
  A,
  Rest extends unknown[],
  G extends Gives,
  O,
  Counts = true,
  Whole = A,
> = A extends unknown
  ? Opaque<
      A,
      (A extends ArrayInput ? true : IsNarrow<A, Whole>) extends false
        ? never
        : Wrapped<
            A,
            Rest,
            DTypeOption<O, DTypeFor<A, Counts extends true ? [A, ...Rest] : Rest, G>>
          >
    >
  : unknown

interface OfOne<G extends Gives, O> extends Result {
  readonly type: Computed<this['input'], [], G, O>
}

export interface Unary<G extends Gives = 'same'> {
  <
    X extends Input | MathOptions | undefined = undefined,
    const O extends MathOptions | number | undefined = undefined,
  >(
    x?: X,
    options?: O,
    ...extras: O extends number ? [list: MapExtras[1]] : []
  ): BareCall<X, Input, MathOptions, OfOne<G, O>, <Y extends Input>(x: Y) => Computed<Y, [], G, X>>
  assign<Out extends Output>(x: Input, out: Out, options?: AssignOptions): Out
}

export type Binary<G extends Gives = 'same'> = Explaining<[b: Input], MathOptions> &
  BinaryForms<G> &
  Explained<Input, Input, MathOptions> &
  Callback<G>

export type Comparison = Explaining<[b: Input], MathOptions> &
  BinaryForms<'bool'> &
  WithText &
  Explained<Input, Input, MathOptions> &
  Callback<'bool'>

interface WithText {
  (a: ArrayInput, b: string | Date): NdArray<'bool'>
  <B extends string | Date>(b: B): Piped<B, (a: ArrayInput) => NdArray<'bool'>>
}

/** What `list.reduce` calls. As a type of its own it keeps its type parameters, unlike an overload. */
type Callback<G extends Gives> = <A extends Input, B extends Input>(
  a: A,
  b: B,
  ...extras: MapExtras
) => Computed<A, [B], G, object>

interface BinaryForms<G extends Gives> {
  <A extends Input, B extends Input, const O extends MathOptions = object>(
    a: A,
    b: B,
    options?: O,
  ): Computed<A, [B], G, O>
  <B extends Input, const O extends MathOptions = object>(
    b: B,
    options?: O,
  ): Piped<B, <A extends Input>(a: A) => Computed<A, [B], G, O>>
  /** For the types of `scan` and `reduce`. No such property exists. */
  readonly '~gives': G extends 'whole' | 'arithmetic' ? 'same' : G
  assign<Out extends Output>(a: Input, b: Input, out: Out, options?: AssignOptions): Out
}

type Ternarily<A, B, C, O, Conditional> = Computed<
  A,
  [B, C],
  'same',
  O,
  Conditional extends true ? false : true
>

export type Ternary<Conditional extends boolean = false> = Explaining<
  [b: Input, c: Input],
  MathOptions
> &
  TernaryForms<Conditional>

interface TernaryForms<Conditional extends boolean> {
  <A extends Input, B extends Input, C extends Input, const O extends MathOptions = object>(
    a: A,
    b: B,
    c: C,
    options?: O,
  ): Ternarily<A, B, C, O, Conditional>
  <B extends Input, C extends Input, const O extends MathOptions = object>(
    b: B,
    c: C,
    options?: O,
  ): Piped<B, <A extends Input>(a: A) => Ternarily<A, B, C, O, Conditional>>
  /** This adds no call. It keeps the complaint about a wrong one short, as `Explained` does. */
  (a: Input, b: Input, third: Input | MathOptions): unknown
  assign<Out extends Output>(a: Input, b: Input, c: Input, out: Out, options?: AssignOptions): Out
}

// The types of element-wise functions. They mirror the rules in operation.ts.

import type { DTypeOption, Leaf } from '../array/types.js'
import type { Explaining, IfKnown, Piped } from '../call/explaining.js'
import type { ArrayInput, AsNdArray, DTypeIn, DTypeOfBuffer, NdArray } from '../array/types.js'
import type { DataBuffer } from '../dtype/buffer.js'
import type { Casting } from '../dtype/casting.js'
import type { DTypeOfValue, Scalar } from '../dtype/convert.js'
import type { TypedArray } from '../dtype/packed.js'
import type { Common } from '../dtype/promotionTypes.js'
import type { DType, ElementOf, OfKind } from '../dtype/table.js'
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
type Input = ArrayInput | ArrayLike<Scalar> | Lists<Lists<Lists<Lists<Scalar>>>>
type Output = ArrayInput | TypedArray | unknown[]
type AssignOptions = Pick<MathOptions, 'casting'>

type DTypeOf<X> = X extends ArrayInput
  ? DTypeIn<AsNdArray<X>>
  : X extends TypedArray
    ? DTypeOfBuffer<X>
    : DTypeOfValue<X extends ArrayLike<infer E> ? Leaf<E> : X>

type Integral = OfKind<'int' | 'uint'>

type WithNumber<D, N extends number> = D extends Integral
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
    ? D extends Integral | 'bool'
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
type Wrapped<X, D extends DType> = [Extract<X, ArrayInput>] extends [never]
  ? [Extract<X, TypedArray>] extends [never]
    ? [Exclude<X, Scalar>] extends [never]
      ? ElementOf<D>
      : Like<Exclude<X, Scalar>, ElementOf<D>>
    : BufferOf<D>
  : NdArray<D>

/** Integers of up to 32 bits become float64. */
export type Floated<D extends DType> =
  D extends Exclude<Integral, 'int64' | 'uint64'> ? 'float64' : D

type BesideNumber<D extends DType, X> = X extends number ? Floated<D> : D

type DTypeFor<Xs extends unknown[], G extends Gives, O> = DTypeOption<
  O,
  G extends 'arithmetic' ? OfArithmetic<Xs> : Given<Promoted<Xs>, G>
>

type OfArithmetic<Xs extends unknown[]> = [Xs[0]] extends [Scalar]
  ? BesideNumber<Promoted<Xs>, Xs[0]>
  : [Xs[1]] extends [Scalar]
    ? BesideNumber<Promoted<Xs>, Xs[1]>
    : Promoted<Xs>

/** What `dot` gives is typed as both a scalar and an array. Beside scalars alone, it stays both. */
type ArrayResult<A, Rest, D extends DType> = A extends Scalar
  ? Rest extends Scalar[]
    ? ElementOf<D> & NdArray<D>
    : NdArray<D>
  : NdArray<D>

/**
 * The result for a first term `A`, which `Counts` for the dtype unless it is a condition. Being
 * distributive, it stands for what the constraint of `A` gives while `A` is a type parameter.
 * Otherwise the compiler would print every branch of the promotion in each complaint.
 */
type Computed<
  A,
  Rest extends unknown[],
  G extends Gives,
  O,
  Counts = true,
  Whole = A,
> = A extends ArrayInput
  ? ArrayResult<A, Rest, DTypeFor<Counts extends true ? [A, ...Rest] : Rest, G, O>>
  : [Extract<Whole, ArrayInput>] extends [never]
    ? Wrapped<A | Rest[number], DTypeFor<Counts extends true ? [A, ...Rest] : Rest, G, O>>
    : never

export interface Unary<G extends Gives = 'same'> {
  <X extends Input | MathOptions | undefined = undefined, const O extends MathOptions = object>(
    x?: X,
    options?: O,
  ): [X] extends [Input]
    ? Computed<X, [], G, O>
    : IfKnown<Exclude<X, Input>, MathOptions, <Y extends Input>(x: Y) => Computed<Y, [], G, X>>
  assign<Out extends Output>(x: Input, out: Out, options?: AssignOptions): Out
}

export type Binary<G extends Gives = 'same'> = Explaining<[b: Input], MathOptions> & BinaryForms<G>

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
  assign<Out extends Output>(a: Input, b: Input, c: Input, out: Out, options?: AssignOptions): Out
}

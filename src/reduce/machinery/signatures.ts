// The ways to call a reduction, as types.

import type { ArrayInput, AsNdArray } from '../../array/types.js'
import type { MapExtras } from '../../call/dual.js'
import type {
  Apply,
  BareCall,
  Explained,
  Explaining,
  IfKnown,
  Result,
} from '../../call/explaining.js'
import type { DType } from '../../dtype/table.js'
import type { CommonOptions, Input, Item, ItemFor, Kind, Outcome, Reduced } from './types.js'
import type { ReduceOptions, ReductionValue, Rounding, SpreadOptions } from './types.js'

interface OfInput<K extends Kind, O> extends Result {
  readonly type: Reduced<K, O, unknown, this['input']>
}

type InputFor<K, A> = ArrayInput | Iterable<ItemFor<K, A>>

/** A reduction with all its arguments but the input. */
export interface Prepared<K extends Kind, O, A = unknown> extends ReductionValue<K, O, A> {
  <X extends InputFor<K, A>>(this: Receiver, x: X): Reduced<K, O, A, X>
}

/** A reduction that needs only its input. It has one signature, so that the dtype survives `pipe`. */
export interface Reducing<K extends Kind, Options = ReduceOptions> extends ReductionValue<
  K,
  undefined
> {
  <
    const X extends InputFor<K, unknown> | (Options & Rounding) | undefined = undefined,
    const O extends (Options & Rounding) | number | undefined = undefined,
  >(
    this: Receiver,
    x?: X,
    options?: O,
    ...extras: O extends number ? [list: MapExtras[1]] : []
  ): BareCall<
    X,
    InputFor<K, unknown>,
    Options & Rounding,
    OfInput<K, NoInfer<O> extends number ? undefined : NoInfer<O>>,
    Prepared<K, X>
  >
}

/** A reduction that needs one more argument. */
export type ReducingWith<K extends Kind, Argument, Options = CommonOptions> = Explaining<
  [argument: Argument],
  Options & Rounding
> & {
  <
    X extends InputFor<K, A>,
    const A extends Argument,
    const O extends (Options & Rounding) | undefined = undefined,
  >(
    x: X,
    argument: A,
    options?: O,
  ): Reduced<K, O, A, X>
  <const A extends Argument, const O extends (Options & Rounding) | undefined = undefined>(
    this: Receiver,
    argument: A,
    options?: O,
  ): IfKnown<O, Options & Rounding, Prepared<K, NoInfer<O>, A>>
} & Explained<InputFor<K, unknown>, Argument, Options & Rounding> & {
    readonly '~reduction': 'lacks its argument'
  }

/**
 * Any function of an array but our reductions, which have overloads of their own. Only `this` tells
 * them apart: with a property beside the signature, a generic flow would not learn `X`.
 */
export type OfArray<X, B = unknown> = (this: 'no reduction', x: X) => B

/** The `this` of any ordinary call. */
type Receiver = void | null | object

/** Where the input is not known yet, a function has to state its own. */
export type Members<X = never> = Readonly<
  Record<string, ReductionValue | (((x: X) => unknown) & { readonly '~reduction'?: never })>
>

export type Aggregating = Explaining<[members: Members], SpreadOptions & Rounding> & {
  <
    X extends ArrayInput,
    const A extends Members<AsNdArray<X>>,
    const O extends (SpreadOptions & Rounding) | undefined = undefined,
  >(
    x: X,
    members: A,
    options?: O,
  ): Reduced<'aggregate', O, A, X>
} & ReducingWith<'aggregate', Members, SpreadOptions>

interface Eventually<O> extends Result {
  readonly type: this['input'] extends AsyncIterable<unknown>
    ? Promise<Outcome<'real', O, unknown, DType>>
    : Outcome<'real', O, unknown, DType>
}

interface Defined<O> extends ReductionValue<'real', O> {
  <X extends Input | AsyncIterable<Item>>(x: X): Apply<Eventually<O>, X>
}

/** What `defineReduction` gives. It is as `Reducing`, but also takes an async source. */
export interface DefinedReduction extends ReductionValue<'real', undefined> {
  <
    const X extends Input | AsyncIterable<Item> | (ReduceOptions & Rounding) | undefined =
      undefined,
    const O extends (ReduceOptions & Rounding) | number | undefined = undefined,
  >(
    x?: X,
    options?: O,
    ...extras: O extends number ? [list: MapExtras[1]] : []
  ): BareCall<
    X,
    Input | AsyncIterable<Item>,
    ReduceOptions & Rounding,
    Eventually<NoInfer<O> extends number ? undefined : NoInfer<O>>,
    Defined<X>
  >
}

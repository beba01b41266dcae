// The types of `rolling`, `cumulative` and `diff`.

import type { DTypeOption, NdArrayOf } from '../../../array/types.js'
import type { MapExtras } from '../../../call/dual.js'
import type { BareCall, Explaining, Piped, Result } from '../../../call/explaining.js'
import type { DType } from '../../../dtype/table.js'
import type { FloatedWhen } from '../../../math/types.js'
import type { Stream } from '../../../stream/stream.js'
import type { ArrayOf, IfStream, Whole, WholeOrBlocks } from '../../../traverse/joined/types.js'
import type { OfArray } from '../../machinery/signatures.js'
import type { DTypeOfItem, Kind, Item, ReductionValue, ResultOf } from '../../machinery/types.js'

export interface LaneOptions<D extends DType = DType> {
  /** Default 0. */
  readonly dim?: number
  /** That of the result, which is rounded to it once. */
  readonly dtype?: D
}

export interface RollingOptions<D extends DType = DType> extends LaneOptions<D> {
  /** Skips NaN, and gives NaN for a window with fewer other elements. */
  readonly minCount?: number
}

export interface DiffOptions extends LaneOptions {
  /** How often to take the differences. Default 1. */
  readonly times?: number
}

type FewNumbers = Extract<
  Kind,
  'total' | 'mean' | 'element' | 'real' | 'count' | 'bool' | 'aggregate'
>
export type OfPrefixes = ReductionValue<FewNumbers>
export type OfWindows = ReductionValue<FewNumbers | 'median' | 'quantile'>

type Shared<D> = [D] extends [never]
  ? { readonly dims: 0 }
  : { readonly dims: 0; readonly dtype: D }

/** What the reduction `R` gives along the lanes of the array `X`, in dtype `D` if there is one. */
export type AlongLanes<R, D, X> = ResultOf<R, DTypeOfItem<X>, Shared<D>>

export type Differences<O, X> = NdArrayOf<DTypeOption<O, FloatedWhen<X, DTypeOfItem<X>>>>

type Along<R, D, X> = X extends Whole
  ? AlongLanes<R, D, X>
  : IfStream<X, Stream<AlongLanes<R, D, ArrayOf<X>>>>

/** The forms of a function whose reduction, one of `Able` or any function of an array, follows `Before`. */
type Forms<Before extends unknown[], Options, Able> = Explaining<
  [...Before, r: unknown],
  Options & LaneOptions
> & {
  <X extends Whole, R extends Able, D extends DType = never>(
    x: X,
    ...args: [...Before, r: R, options?: Options & LaneOptions<D>]
  ): AlongLanes<R, D, X>
  <X extends WholeOrBlocks, R extends Able, D extends DType = never>(
    x: X,
    ...args: [...Before, r: R, options?: Options & LaneOptions<D>]
  ): Along<R, D, X>
  <R extends Able, D extends DType = never>(
    ...args: [...Before, r: R, options?: Options & LaneOptions<D>]
  ): <X extends WholeOrBlocks>(x: X) => Along<R, D, X>
  <X extends WholeOrBlocks, B extends Item, D extends DType = never>(
    x: X,
    ...args: [...Before, f: OfArray<ArrayOf<X>, B>, options?: Options & LaneOptions<D>]
  ): Along<() => B, D, X>
  <X extends WholeOrBlocks, B extends Item, D extends DType = never>(
    ...args: [...Before, f: OfArray<ArrayOf<X>, B>, options?: Options & LaneOptions<D>]
  ): Piped<B, (x: X) => Along<() => B, D, X>>
  /** It adds no call. The compiler reports the last overload, and this one names a wrong option. */
  (...args: [...Before, r: Able, options?: Options & LaneOptions]): unknown
}

export type Rolling = Forms<[size: number], Pick<RollingOptions, 'minCount'>, OfWindows>
export type Accumulating = Forms<[], unknown, OfPrefixes>

type Differenced<O, X> = X extends Whole
  ? Differences<O, X>
  : IfStream<X, Stream<Differences<O, ArrayOf<X>>>>

interface OfInput<O> extends Result {
  readonly type: Differenced<O, this['input']>
}

/** It has one signature, so that the dtype survives `pipe`. */
export type Differencing = <
  const X extends WholeOrBlocks | DiffOptions | undefined = undefined,
  const O extends DiffOptions | number | undefined = undefined,
>(
  x?: X,
  options?: O,
  ...extras: O extends number ? [list: MapExtras[1]] : []
) => BareCall<
  X,
  WholeOrBlocks,
  DiffOptions,
  OfInput<O>,
  <Y extends WholeOrBlocks>(x: Y) => Differenced<X, Y>
>

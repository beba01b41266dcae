import type { DTypeOption, Leaf } from '../array/types.js'
import type { ArrayInput, DTypeOf } from '../array/types.js'
import type { ElementAs, ElementIn, ItemOf, NdArray } from '../array/types.js'
import { isMapCall, optionsIn } from '../call/dual.js'
import type { BareCall, Result } from '../call/explaining.js'
import { checkNoMore } from '../check/calls.js'
import { checkOptions } from '../check/rules.js'
import type { Casting } from '../dtype/casting.js'
import type { DTypeOfValue, Scalar } from '../dtype/convert.js'
import type { TypedArray } from '../dtype/packed.js'
import type { DType } from '../dtype/table.js'
import type { Shape } from '../layout/shape.js'
import { Collector, COLLECT_RULES, type CollectorOptions } from './collector.js'
import { isOptions, toStream } from './sources.js'
import { allowsCodegen } from './stream.js'
import { fold } from './fold.js'

/**
 * The options of {@link collect}.
 *
 * @example
 * const options: CollectOptions = { dtype: 'uint8', shape: [-1, 2] }
 * toNested(collect([1, 2, 3, 4], options)) // => [[1, 2], [3, 4]]
 */
export interface CollectOptions {
  /** Default: that of the first item. */
  readonly dtype?: DType
  /** The shape of the whole result. One size may be `-1`. */
  readonly shape?: Shape
  /** For items that are arrays. Scalars are checked by value unless it is `'unsafe'`. */
  readonly casting?: Casting
  /** Joins the items along their first dimension, rather than stacking them along a new one. */
  readonly concatenate?: boolean
}

type DTypeOfItem<A> = [A] extends [ArrayInput | TypedArray | Scalar]
  ? DTypeOf<A>
  : DTypeOfValue<Leaf<A>>

export type Collected<A, O, D extends DType = DTypeOption<O, DTypeOfItem<A>>> = NdArray<
  D,
  ElementAs<D, A extends ArrayInput ? ElementIn<A> : A>
>

interface Collecting<O> extends Result {
  readonly type: Collected<ItemOf<this['input']>, O>
}

/** Builds `collect`, bare or called, from a way to gather a source. `F` comes from the declaration. */
export const defineCollect = <F>(
  fill: (source: unknown, options: CollectorOptions) => unknown,
): F =>
  ((...args: unknown[]): unknown => {
    const [first, second] = [args[0], optionsIn(args)]
    if (!isMapCall(args)) checkNoMore('collect', args.slice(isOptions(first) ? 1 : 2))
    const options = checkOptions('collect', isOptions(first) ? first : second, COLLECT_RULES)
    const run = (source: unknown): unknown => fill(source, options)
    return isOptions(first) ? run : run(first)
  }) as F

const addTo = (collector: Collector, item: unknown): Collector => (collector.add(item), collector)

/**
 * Gathers scalars into an array, or arrays of one shape along a new first dimension.
 *
 * @example
 * pipe(array([[1, 2], [3, 4]]), columns, collect, toNested) // => [[1, 3], [2, 4]]
 * pipe([1, 2], collect({ dtype: 'int8' })).data // => Int8Array(2) [1, 2]
 */
export const collect: <
  const S extends Iterable<unknown> | CollectOptions | undefined = undefined,
  const O extends CollectOptions | undefined = undefined,
>(
  source?: S,
  options?: O,
) => BareCall<
  S,
  Iterable<unknown>,
  CollectOptions,
  Collecting<O>,
  <A>(source: Iterable<A>) => Collected<A, S>
> = defineCollect((source, options) => {
  const stream = toStream('collect', source as Iterable<unknown>)
  const collector = new Collector('collect', options, allowsCodegen(stream.recipe))
  if (Array.isArray(source)) collector.expect(source.length, true)
  fold('collect', stream, collector, addTo, collector)
  collector.settleLike(stream.recipe)
  return collector.toArray()
})

import { ownArray } from '../array/adopt.js'
import type { ArrayInput } from '../array/types.js'
import type { Explained, Explaining, IfKnown } from '../call/explaining.js'
import type { Scalar } from '../dtype/convert.js'
import { calling, definitionOf, withDefinition } from '../reduce/machinery/define.js'
import { reduceArray } from '../reduce/machinery/ofArray.js'
import { Intake } from '../reduce/machinery/ofStream.js'
import type { Reduction } from '../reduce/machinery/reduction.js'
import type {
  CommonOptions,
  DTypeOfInput,
  DTypeOfItem,
  ItemFor,
  Kind,
  Outcome,
} from '../reduce/machinery/types.js'
import type { ReduceOptions, ReductionValue, Rounding } from '../reduce/machinery/types.js'
import { visitAll } from './eager.js'
import { toAsyncStream, type AsyncSource, type ItemOfSource } from './sources.js'

type Input<K, A = unknown> = ArrayInput | AsyncSource<ItemFor<K, A>>

type Reduced<K extends Kind, O, A, S> = Promise<
  S extends ArrayInput
    ? Outcome<K, O, A, DTypeOfInput<S>>
    : Outcome<K, O, A, DTypeOfItem<ItemOfSource<S>>, ItemOfSource<S> extends Scalar ? true : false>
>

interface Prepared<K extends Kind, O, A = unknown> extends ReductionValue<K, O, A> {
  <S extends Input<K, A>>(source: S): Reduced<K, O, A, S>
}

export interface AsyncReducing<K extends Kind, Options = ReduceOptions> extends ReductionValue<
  K,
  undefined
> {
  <
    const S extends Input<K> | (Options & Rounding) | undefined = undefined,
    const O extends (Options & Rounding) | undefined = undefined,
  >(
    source?: S,
    options?: O,
  ): [S] extends [Input<K>]
    ? Reduced<K, NoInfer<O>, unknown, S>
    : IfKnown<Exclude<S, Input<K>>, Options & Rounding, Prepared<K, S>>
}

export type AsyncReducingWith<K extends Kind, Argument, Options = CommonOptions> = Explaining<
  [argument: Argument],
  Options & Rounding
> & {
  <
    S extends Input<K, A>,
    const A extends Argument,
    const O extends (Options & Rounding) | undefined = undefined,
  >(
    source: S,
    argument: A,
    options?: O,
  ): Reduced<K, O, A, S>
  <const A extends Argument, const O extends (Options & Rounding) | undefined = undefined>(
    argument: A,
    options?: O,
  ): IfKnown<O, Options & Rounding, Prepared<K, NoInfer<O>, A>>
} & Explained<Input<K>, Argument, Options & Rounding>

async function reduce(reduction: Reduction, source: unknown): Promise<unknown> {
  const x = ownArray(reduction.fn, source)
  if (x) return reduceArray(reduction, x)
  const stream = toAsyncStream(reduction.fn, source as AsyncSource<unknown>)
  const intake = new Intake(reduction, stream.recipe)
  await visitAll(stream.recipe.open(), (item) => intake.add(item))
  return intake.result()
}

/** One of the core's reductions, for async sources. `F` comes from the declaration. */
export function asynchronous<F>(reduction: object): F {
  const definition = definitionOf(reduction)
  return withDefinition(calling(definition, reduce), definition) as F
}

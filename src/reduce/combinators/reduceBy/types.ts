import type { ArrayInput, ElementIn } from '../../../array/types.js'
import type { Piped } from '../../../call/explaining.js'
import type { ArrayOf, WholeOrBlocks } from '../../../traverse/joined/types.js'
import type { OfArray } from '../../machinery/signatures.js'
import type { DTypeOfInput, ReductionValue, ResultOf } from '../../machinery/types.js'
import type { Label } from './numbering.js'

/** A string is a label, not a list of them. */
type Key = ArrayInput | (ArrayLike<Label> & object)
export type Labels = Key | readonly [Key, ...Key[]] | readonly Key[]
type LabelIn<L> = L extends ArrayInput ? ElementIn<L> : L extends ArrayLike<infer E> ? E : never

/** A Map for each key. Of a list that is no tuple, the depth is not known. */
export type Keyed<L, V> = L extends readonly [infer First extends Key, ...infer Rest]
  ? Map<LabelIn<First>, Rest extends readonly [] ? V : Keyed<Rest, V>>
  : L extends readonly (infer Each extends Key)[]
    ? Map<LabelIn<Each>, unknown>
    : Map<LabelIn<L>, V>

/** What the reduction `R` gives for the groups of the array `X`. */
export type Grouped<L, R, X> = Keyed<L, ResultOf<R, DTypeOfInput<X>>>

export interface Grouping {
  <X extends WholeOrBlocks, L extends Labels, R extends ReductionValue>(
    x: X,
    labels: L,
    r: R,
  ): Grouped<L, R, ArrayOf<X>>
  <L extends Labels, R extends ReductionValue>(
    labels: L,
    r: R,
  ): <X extends WholeOrBlocks>(x: X) => Grouped<L, R, ArrayOf<X>>
  <X extends WholeOrBlocks, L extends Labels, B>(
    x: X,
    labels: L,
    f: OfArray<ArrayOf<X>, B>,
  ): Keyed<L, B>
  <X extends WholeOrBlocks, L extends Labels, B>(
    labels: L,
    f: OfArray<ArrayOf<X>, B>,
  ): Piped<B, (x: X) => Keyed<L, B>>
}

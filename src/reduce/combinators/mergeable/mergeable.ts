import type { Monoid } from 'fp-ts/lib/Monoid.js'
import { ownArray } from '../../../array/adopt.js'
import { blank, isRecord } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { show } from '../../../check/show.js'
import type { DType } from '../../../dtype/table.js'
import { sameList } from '../../../layout/shape.js'
import { checkInParts, innerOf } from '../../machinery/inParts.js'
import { talliesOf } from '../../machinery/ofArray.js'
import { intakeOf } from '../../machinery/ofStream.js'
import { inputOf, type Reduction, type Tally } from '../../machinery/reduction.js'
import { reductionOf } from '../../machinery/reductionOf.js'
import { resultOf } from '../../machinery/result.js'
import type { OfArray } from '../../machinery/signatures.js'
import { merged, type Like } from '../../machinery/tally.js'
import type { Input, ReductionValue, ResultOf } from '../../machinery/types.js'
import { open, restore, store, storedFields } from './storedState.js'
import type { MergeableState, Opened, Stored } from './storedState.js'

export type { MergeableState }

const FN = 'mergeable'

const likeOf = ([{ dtype, outline }]: Opened[]): Like => ({ ...outline, dtype })

function checkAlike(a: Like, b: Like): void {
  if (a.dtype !== b.dtype) {
    throw new TypeError(`${FN}: the parts must have one dtype, got ${a.dtype} and ${b.dtype}`)
  }
  if (!sameList(a.shape.slice(1), b.shape.slice(1))) {
    throw new RangeError(
      `${FN}: the shapes of the parts may differ only in dimension 0, got ${show(a.shape)} and ${show(b.shape)}`,
    )
  }
}

/** Fields that grow with the input, put end to end. Undefined if they have to be merged. */
function endToEnd({ outline, fields }: Opened, later: readonly Stored[]): Stored[] | undefined {
  const { reducer, reduces, count } = outline
  if (!reduces[0]) return fields.concat(later)
  const { joinPlain } = reducer
  const both = joinPlain && fields.map((field, slot) => joinPlain(field, later[slot], count))
  return both?.includes(undefined) ? undefined : (both as Stored[] | undefined)
}

/**
 * The fields of one statistic. Where they are only put end to end, those of a state that is much the
 * longer are left for `result` to check. Else joining one part after another would take quadratic time.
 */
function joinedFields(a: Opened, b: Opened): readonly Stored[] {
  const fields = endToEnd(a, b.fields)
  if (!fields) return storedFields(merged(restore(a), restore(b)))
  const [rowsOfA, rowsOfB] = [a.outline.shape[0], b.outline.shape[0]]
  if (rowsOfA <= 2 * rowsOfB) restore(a)
  if (rowsOfB <= 2 * rowsOfA) restore(b)
  return fields
}

/** The state of two runs of parts, one after the other. Each side is undefined if it has none. */
function joined(reduction: Reduction, a?: Opened[], b?: Opened[]): MergeableState {
  if (!a || !b) {
    const only = a ?? b
    only?.forEach(restore)
    const copies = only?.map(({ fields }) => fields.slice())
    return store(reduction, only && likeOf(only), copies)
  }
  const { dtype, shape, codegen } = likeOf(a)
  checkAlike(likeOf(a), likeOf(b))
  const both = { dtype, shape: shape.with(0, shape[0] + b[0].outline.shape[0]), codegen }
  const states = a.map((opened, k) => joinedFields(opened, b[k]))
  return store(reduction, both, states)
}

/**
 * A reduction in pieces, as an fp-ts Monoid of its states.
 *
 * @example
 * const total: Mergeable<number> = mergeable(count)
 * total.result(total.empty) // => 0
 */
export interface Mergeable<Result> extends Monoid<MergeableState> {
  /** The state of one part: an array with one or more dimensions, or a stream. */
  readonly of: (part: Input) => MergeableState
  readonly result: (state: MergeableState) => Result
}

function stateOf(reduction: Reduction, part: unknown): MergeableState {
  const x = ownArray(FN, part)
  if (x?.ndims === 0)
    throw new RangeError(`${FN}: a part needs a dimension to join along, got shape []`)
  const hasWeights = reduction.statistics.some((each) => innerOf(each).weights)
  if (hasWeights && !(x && x.ndims > 1)) {
    throw new RangeError(`${FN}: dot can do this job only for arrays of two or more dimensions`)
  }
  const input = x ? inputOf(reduction, x) : intakeOf(reduction, part)
  // A stream with no items has no tallies.
  const tallies = isRecord(input) ? talliesOf(reduction, input) : input.close()
  return store(
    reduction,
    tallies && { ...tallies[0], dtype: input.dtype! },
    tallies?.map(storedFields),
  )
}

const talliesIn = (reduction: Reduction, state: unknown): Tally[] =>
  open(reduction, state)?.map(restore) ??
  talliesOf(reduction, blank(FN, 'float64', [0], 'row-major'))

/**
 * A reduction whose parts can be done anywhere. For consecutive parts along dimension 0, the
 * `result` of their states, joined in order, is the reduction of the whole. The second type
 * argument is the dtype of the parts.
 *
 * @example
 * const { of, concat, empty, result } = mergeable(mean)
 * result(pipe(arange(10), parts(3), map(of), reduce(empty, concat))) // => 4.5
 */
export function mergeable<R extends ReductionValue, D extends DType = 'float64'>(
  r: R,
): Mergeable<ResultOf<R, D>>
export function mergeable<B>(flow: OfArray<NdArray<'float64'>, B>): Mergeable<B>
export function mergeable(r: unknown): Mergeable<unknown> {
  const reduction = reductionOf(FN, 'r', r)
  checkInParts(FN, reduction)
  const lone = reduction.statistics.find(
    (each) => innerOf(each).reducers.number?.callers?.merges === false,
  )
  if (lone) throw new TypeError(`${FN}: ${lone.fn} has no merge, so its parts cannot be joined`)
  return {
    empty: Object.freeze(store(reduction)),
    of: (part) => stateOf(reduction, part),
    concat: (first, second) => joined(reduction, open(reduction, first), open(reduction, second)),
    result: (state) => resultOf(reduction, talliesIn(reduction, state)),
  }
}

import type { Monoid } from 'fp-ts/lib/Monoid.js'
import { ownArray } from '../../../array/adopt.js'
import { blank, isRecord } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { plansOf } from '../../../call/plans.js'
import type { DType } from '../../../dtype/table.js'
import { reductionOf } from '../../machinery/define.js'
import { talliesOf } from '../../machinery/ofArray.js'
import { refiller, type Refill } from '../../machinery/ofRun.js'
import { intakeOf } from '../../machinery/ofStream.js'
import { canRefill } from '../../machinery/plans.js'
import { inputOf, type Reduction, type Tally } from '../../machinery/reduction.js'
import { resultOf } from '../../machinery/result.js'
import type { Input, ReductionValue, ResultOf } from '../../machinery/types.js'
import { storedFields } from './fields.js'
import { joined } from './joined.js'
import { open, restore, store, type MergeableState } from './storedState.js'

export type { MergeableState }

const FN = 'mergeable'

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

/** Undefined for a stream with no items. */
function talliesOfPart(reduction: Reduction, part: unknown): Tally[] | undefined {
  const x = ownArray(FN, part)
  if (x?.ndims === 0)
    throw new RangeError(`${FN}: a part needs a dimension to join along, got shape []`)
  const hasWeights = reduction.statistics.some(({ weights }) => weights)
  if (hasWeights && !(x && x.ndims > 1)) {
    throw new RangeError(`${FN}: dot can do this job only for arrays of two or more dimensions`)
  }
  return x ? talliesOf(reduction, inputOf(reduction, x)) : intakeOf(reduction, part).close()
}

const stateOf = (reduction: Reduction, tallies: readonly Tally[] | undefined): MergeableState =>
  store(reduction, tallies?.[0], tallies?.map(storedFields))

const plannedState = /*#__PURE__*/ plansOf(([part, r], isHot) => {
  if (!canRefill(part)) return undefined
  const reduction = reductionOf(FN, 'r', r)
  const tallies = talliesOfPart(reduction, part)!
  // A closure here would keep `part` alive in the plan.
  const refills: Refill[] = []
  for (const tally of tallies) refills.push(refiller(tally, part, isHot ? Infinity : 1))
  return (x) => {
    for (const refill of refills) refill(x as NdArray)
    return stateOf(reduction, tallies)
  }
})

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
): Mergeable<ResultOf<R, D>> {
  const reduction = reductionOf(FN, 'r', r)
  return {
    empty: Object.freeze(store(reduction)),
    of: (part) =>
      ((isRecord(part) ? plannedState(part, r) : undefined) as MergeableState | undefined) ??
      stateOf(reduction, talliesOfPart(reduction, part)),
    concat: (first, second) => joined(reduction, open(reduction, first), open(reduction, second)),
    result: (state) => resultOf(reduction, talliesIn(reduction, state)) as ResultOf<R, D>,
  }
}

import type { Monoid } from 'fp-ts/lib/Monoid.js'
import { adopt, ownArray } from '../array/adopt.js'
import { blank } from '../array/record.js'
import type { ArrayInput } from '../array/types.js'
import { show } from '../check/show.js'
import { sameList } from '../layout/shape.js'
import { Accumulator, inputOf } from './accumulator.js'
import { reductionOf } from './define.js'
import { restore, store, type MergeableState } from './storedState.js'
import type { ReductionValue, ResultOf } from './types.js'
import type { DType } from '../dtype/table.js'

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
  /** The state of one part, which has one or more dimensions. */
  readonly of: (part: ArrayInput) => MergeableState
  readonly result: (state: MergeableState) => Result
}

function joined(a: Accumulator, b: Accumulator): Accumulator {
  if (a.dtype !== b.dtype) {
    throw new TypeError(`${FN}: the parts must have one dtype, got ${a.dtype} and ${b.dtype}`)
  }
  if (!sameList(a.shape.slice(1), b.shape.slice(1))) {
    throw new RangeError(
      `${FN}: the shapes of the parts may differ only in dimension 0, got ${show(a.shape)} and ${show(b.shape)}`,
    )
  }
  a.tallies.forEach((tally, k) => tally.merge(b.tallies[k]))
  return a
}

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
  const nothing = (): Accumulator =>
    Accumulator.of(reduction, blank(FN, 'float64', [0], 'row-major'))
  return {
    empty: Object.freeze(store(reduction, undefined)),
    of(part) {
      const x = inputOf(reduction, ownArray(FN, part) ?? adopt(FN, part, 'the part'))
      if (x.ndims === 0)
        throw new RangeError(`${FN}: a part needs a dimension to join along, got shape []`)
      if (x.ndims === 1 && reduction.statistics.some(({ weights }) => weights)) {
        throw new RangeError(
          `${FN}: dot cannot do this job for 1-D parts, which do not know their place in v`,
        )
      }
      return store(reduction, Accumulator.of(reduction, x))
    },
    concat(first, second) {
      const [a, b] = [restore(reduction, first), restore(reduction, second)]
      return store(reduction, a && b ? joined(a, b) : (a ?? b))
    },
    result: (state) =>
      reduction.assemble((restore(reduction, state) ?? nothing()).results()) as ResultOf<R, D>,
  }
}

import { formOf } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { BOOLEAN, check, INTEGER, LIMIT } from '../../../check/rules.js'
import { writeAt } from '../../../engine/access.js'
import { sizeOf } from '../../../layout/shape.js'
import { COMMON_RULES, defineWith, single } from '../../machinery/define.js'
import {
  onReals,
  reducedIn,
  sizeOfPart,
  type Maker,
  type Statistic,
  type Tally,
} from '../../machinery/reduction.js'
import { finished } from '../../machinery/result.js'
import type { ReducingWith } from '../../machinery/signatures.js'
import type { CommonOptions } from '../../machinery/types.js'
import { admitter } from '../pooled/pairs.js'
import { checkStateSize, lengthAt, NO_STORE } from '../pooled/store.js'
import { ENTRY, keepingBest, type Heap } from './heap.js'

export interface TopKOptions extends CommonOptions {
  /** Default -1. */
  readonly dim?: number
  /** Takes the least elements instead. */
  readonly smallest?: boolean
}

const FN = 'topK'
const RULES = { dim: INTEGER, smallest: BOOLEAN, ...COMMON_RULES }

/** The lanes are as long as the longest. One that `skipNaN` has left shorter ends in NaN. */
function present(tally: Tally, make: Maker, k: number): { values: NdArray; indices: NdArray } {
  const { reducer, state, slots, shape, dtype } = tally
  const width = NO_STORE.length
  let length = slots > 0 ? 0 : Math.min(k, tally.count)
  for (let slot = 0; slot < slots; slot++) length = Math.max(length, lengthAt(state, slot * width))
  const dim = tally.reduces.indexOf(true)
  const step = sizeOf(shape.slice(dim + 1))
  const values = make(dtype, shape.with(dim, length))
  const indices = make('float64', formOf(values).shape)
  const { access } = formOf(values)
  const ranks = indices.data as Float64Array
  const admit = admitter(FN, dtype)
  for (let slot = 0; slot < slots; slot++) {
    const heap = reducer.finish(state, slot * width, 0) as Heap
    let at = (slot - (slot % step)) * length + (slot % step)
    for (let n = heap.length - 1; n >= heap.length - length; n--, at += step) {
      writeAt(access, values.data, at, n < 0 ? NaN : admit(heap.valueAt(n)))
      ranks[at] = n < 0 ? NaN : heap.rankAt(n)
    }
  }
  return { values, indices }
}

/**
 * The `k` greatest elements of each lane along `dim` (default -1), best first, and their positions.
 * The lower position wins a tie, and NaN beats every number. It holds only `k` for each lane. A shorter
 * lane gives all that it has. Where `skipNaN` leaves lanes of unequal length, the shorter end in NaN,
 * in `indices` too.
 *
 * @example
 * const best = topK([5, 9, 1, 9], 3)
 * toNested(best.values) // => [9, 9, 5]
 * toNested(best.indices) // => [1, 3, 0]
 */
export const topK: ReducingWith<'topK', number, TopKOptions> = defineWith({
  fn: FN,
  arity: 1,
  prepare(count, given) {
    const k = check(FN, 'k', count, LIMIT)
    return single(FN, given, RULES, (options) => {
      const { dim = -1, smallest = false } = options
      const sign = smallest ? -1 : 1
      const statistic: Statistic = {
        fn: FN,
        options: { ...options, k },
        reducers: {
          ...onReals(keepingBest({ k, sign, isBig: false })),
          bigint: keepingBest({ k, sign, isBig: true }),
        },
        along: dim,
        present: (tally, make) => present(tally, make, k),
        arrays: 2,
        *passes({ shape, length }) {
          const lanes = sizeOfPart(shape, reducedIn(statistic, shape), 'kept')
          checkStateSize(FN, ENTRY * Math.min(length, lanes * k || 0))
          return finished(yield statistic)
        },
      }
      return statistic
    })
  },
})

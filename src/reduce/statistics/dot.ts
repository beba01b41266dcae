import { ownArray } from '../../array/adopt.js'
import type { NdArray } from '../../array/types.js'
import { mustBe } from '../../check/rules.js'
import { fromNested } from '../../copy/fromNested.js'
import { provenNumeric } from '../../copy/numeric.js'
import { infoOf } from '../../dtype/table.js'
import { COMMON_RULES, defineWith, single } from '../machinery/define.js'
import { isNumberList } from '../machinery/lists.js'
import { onReals } from '../machinery/reduction.js'
import { realSum } from './sum.js'
import type { ReducingWith } from '../machinery/signatures.js'
import type { Vector } from '../machinery/types.js'

/** It is the sum of the products, which the engine makes from the weights. */
const REDUCERS = /*#__PURE__*/ onReals({ ...realSum, add: undefined })

function checkVector(given: unknown): NdArray {
  // Copying a list in this way generates no code, which the array yet to come may forbid.
  const items = isNumberList(given) ? Float64Array.from(given) : given
  const own =
    ownArray('dot', items) ?? (Array.isArray(items) ? fromNested('dot', items, {}) : undefined)
  const v = own?.dtype === 'generic' ? provenNumeric('dot', own) : own
  if (v?.ndims === 1 && infoOf(v.dtype).kind !== 'complex') return v
  const Fault = v && v.ndims !== 1 ? RangeError : TypeError
  throw new Fault(mustBe('dot', 'v', 'a 1-D array of real numbers', v ?? given))
}

/**
 * The sum of the products with `v` along the last dimension, in float64. A 1-D array gives a number.
 *
 * @example
 * dot([1, 2, 3], [4, 5, 6]) // => 32
 * pipe(array([[1, 2], [3, 4]]), rows, map(dot([10, 1])), toArray) // => [12, 34]
 */
export const dot: ReducingWith<'dot', Vector> = /*#__PURE__*/ defineWith({
  fn: 'dot',
  arity: 1,
  prepare(v, options) {
    const weights = checkVector(v)
    return single('dot', options, COMMON_RULES, () => ({
      reducers: REDUCERS,
      along: -1,
      weights,
    }))
  },
})

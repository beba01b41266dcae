import { ownArray } from '../../array/adopt.js'
import type { NdArray } from '../../array/types.js'
import { mustBe } from '../../check/rules.js'
import { fromNested } from '../../copy/fromNested.js'
import { provenNumeric } from '../../copy/numeric.js'
import { infoOf } from '../../dtype/table.js'
import { perDType } from '../../engine/codegen.js'
import { PANEL_SIZE } from '../../engine/panels.js'
import type { Fold, Reducer } from '../../engine/reducer.js'
import { COMMON_RULES, defineWith, single } from '../machinery/define.js'
import { isNumberList } from '../machinery/lists.js'
import { onReals } from '../machinery/reduction.js'
import { realSum, sumFold } from './sum.js'
import type { ReducingWith, Vector } from '../machinery/types.js'

type Multiply = (products: Float64Array, ...args: Parameters<Fold<number, number>>) => void

const multiplyFor = perDType<Multiply>((products, _, __, x, i, step, count, j, jStep, weights) => {
  for (let n = 0; n < count; n++, i += step, j += jStep) products[n] = x[i] * weights[j]
})

/** No caller's code runs while this is in use, so one is enough. It grows to the longest run. */
let products = new Float64Array(0)

/** The sum of the products, so that its kernel and its formula are those of `sum`. */
const weightedSum: Reducer<number, number> = {
  ...realSum,
  add: undefined,
  fold(x, elements): Fold<number, number> {
    const multiply = multiplyFor(x, elements)
    const addUp = sumFold({ dtype: 'float64', codegen: x.codegen }, elements)
    return (state, slot, data, i, step, count, rank, rankStep, weights) => {
      if (products.length < count) products = new Float64Array(Math.max(count, PANEL_SIZE))
      multiply(products, state, slot, data, i, step, count, rank, rankStep, weights)
      addUp(state, slot, products, 0, 1, count, 0, 0, weights)
    }
  },
  kernel: 'dot',
}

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
      reducers: onReals(weightedSum),
      along: -1,
      weights,
    }))
  },
})

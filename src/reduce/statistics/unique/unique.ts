import { formOf } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { provenNumeric } from '../../../copy/numeric.js'
import { familyOf } from '../../../dtype/convert.js'
import type { DType } from '../../../dtype/table.js'
import { writeAt } from '../../../engine/access.js'
import { COMMON_RULES, defineWith, single } from '../../machinery/define.js'
import { maker } from '../../machinery/maker.js'
import type { Maker, Statistic } from '../../machinery/reduction.js'
import { finished } from '../../machinery/result.js'
import type { Reducing } from '../../machinery/signatures.js'
import type { CommonOptions } from '../../machinery/types.js'
import { admitter } from '../pooled/pairs.js'
import { lengthAt } from '../pooled/store.js'
import { bySorting, isMostlyDistinct } from './bySorting.js'
import { distinguishing, type Listing } from './distinct.js'
import { BIGINTS, COMPLEXES, GENERICS, NUMBERS } from './keys.js'

const FN = 'unique'

function resultOf(
  make: Maker,
  dtype: DType,
  length: number,
  list: Listing,
): Record<string, NdArray> {
  const [values, counts, indices] = ([dtype, 'float64', 'float64'] as const).map((of) =>
    make(of, [length]),
  )
  const { access } = formOf(values)
  const admit = admitter(FN, dtype)
  const [times, firsts] = [counts.data as Float64Array, indices.data as Float64Array]
  list((n, value, count, first) => {
    writeAt(access, values.data, n, admit(value))
    times[n] = count
    firsts[n] = first
  })
  // As in every reduction, a generic array of numbers counts as what its elements are.
  const isNumeric = dtype === 'generic' && length > 0 && familyOf(values.get(0)) !== 'unknown'
  return { values: isNumeric ? provenNumeric(FN, values) : values, counts, indices }
}

function statisticOf(options: Statistic['options']): Statistic {
  const statistic: Statistic = {
    fn: FN,
    options,
    reducers: {
      number: distinguishing(NUMBERS),
      boolean: distinguishing(NUMBERS),
      bigint: distinguishing(BIGINTS),
      complex: distinguishing(COMPLEXES),
      unknown: distinguishing(GENERICS),
    },
    arrays: 3,
    present: ({ dtype, reducer, state }, make) =>
      resultOf(make, dtype, lengthAt(state, 0), reducer.finish(state, 0, 0) as Listing),
    *passes(x) {
      if (!isMostlyDistinct(x)) return finished(yield statistic)
      return resultOf(maker(FN, x.codegen), x.dtype, ...bySorting(FN, x, options.skipNaN ?? false))
    },
  }
  return statistic
}

/**
 * The distinct elements in ascending order, how often each occurs, and the position of its first,
 * counted in row-major order. NaN is one value, and last. Its memory grows with the distinct ones.
 *
 * @example
 * const { values, counts, indices } = unique([7, 3, 7, 7, 5])
 * toNested(values) // => [3, 5, 7]
 * toNested(counts) // => [1, 1, 3]
 * toNested(indices) // => [1, 4, 0]
 */
export const unique: Reducing<'unique', CommonOptions> = defineWith({
  fn: FN,
  arity: 0,
  prepare: (given) => single(FN, given, COMMON_RULES, statisticOf),
})

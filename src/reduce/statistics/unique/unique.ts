import { formOf } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { provenNumeric } from '../../../copy/numeric.js'
import { readCopy } from '../../../copy/staging.js'
import { isTypedArray } from '../../../dtype/buffer.js'
import { familyOf } from '../../../dtype/convert.js'
import { infoOf, type DType } from '../../../dtype/table.js'
import { writeAt } from '../../../engine/access.js'
import { orderOf } from '../../../select/radix.js'
import { COMMON_RULES, defineWith, single } from '../../machinery/define.js'
import { maker } from '../../machinery/maker.js'
import type { Maker, Statistic } from '../../machinery/reduction.js'
import { finished } from '../../machinery/result.js'
import type { Reducing } from '../../machinery/signatures.js'
import type { CommonOptions } from '../../machinery/types.js'
import { admitter } from '../pooled/pairs.js'
import { lengthAt } from '../pooled/store.js'
import { distinguishing, type Listing } from './distinct.js'
import { BIGINTS, COMPLEXES, GENERICS, NUMBERS } from './keys.js'

const FN = 'unique'

const FEWEST = 2 ** 15
const MOST = 2 ** 31

/** Whether over a quarter of some numbers in memory are likely to be distinct, going by a sample. */
function isMostlyDistinct(x: NdArray): boolean {
  const { length, dtype, data, strides } = x
  if (length < FEWEST || length > MOST || strides.includes(0)) return false
  if (!isTypedArray(data) || infoOf(dtype).family !== 'number') return false
  const draws = 8 * Math.ceil(Math.sqrt(length))
  const seen = new Set<unknown>()
  for (let n = 0, seed = 1; n < draws; n++) {
    seed = (seed * 48271) % 0x7fffffff
    seen.add(x.iget(seed % length))
  }
  // Among d values, about draws² / 2d of the draws repeat an earlier one.
  return draws - seen.size < draws ** 2 / (2 * (length / 4))
}

/**
 * The number of distinct elements, and their listing. Where most are distinct, a table of them is far
 * larger than the cache. A sort of them all takes no more memory, and a fraction of the time.
 */
function bySorting(x: NdArray, skipNaN: boolean): [number, Listing] {
  const keys = readCopy(FN, x, 'row-major', 'float64').data as Float64Array
  const order = orderOf(keys)
  const sorted = new Float64Array(keys.length)
  for (let i = 0; i < order.length; i++) sorted[i] = keys[order[i]]

  let numbers = sorted.length
  while (Number.isNaN(sorted[numbers - 1])) numbers--
  const nans = skipNaN ? 0 : sorted.length - numbers
  let length = 0
  for (let i = 0; i < numbers; i++) length += +(i === 0 || sorted[i] !== sorted[i - 1])

  // The sort is stable, so each run of equals starts with the first of them.
  const list: Listing = (take) => {
    for (let n = 0, start = 0, end = 1; start < numbers; n++, start = end++) {
      while (end < numbers && sorted[end] === sorted[start]) end++
      take(n, sorted[start], end - start, order[start])
    }
    if (nans > 0) take(length, NaN, nans, order[numbers])
  }
  return [length + Math.sign(nans), list]
}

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
      return resultOf(maker(FN, x.codegen), x.dtype, ...bySorting(x, options.skipNaN ?? false))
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

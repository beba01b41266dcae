import { blank } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { check, COUNT, mustBe, POSITIVE } from '../../../check/rules.js'
import { resultConverter } from '../../../dtype/convert.js'
import { infoOf, type DType } from '../../../dtype/table.js'
import { gapWork } from '../../../engine/running/gaps.js'
import type { LaneWork } from '../../../engine/running/lanes.js'
import { windowWork } from '../../../engine/running/windows.js'
import { copyInto } from '../../../engine/move.js'
import { relaid } from '../../../engine/operand.js'
import { inputOf, reducerFor, type Statistic } from '../../machinery/reduction.js'
import { quantilesIn } from '../../statistics/quantile/interpolation.js'
import { defineLanewise, lanewise } from './lanewise.js'
import { checkReduction, LANE_RULES } from './statistics.js'
import { sweeper } from './sweep.js'
import type { Rolling } from './types.js'
import { quantileWork } from './windowQuantile.js'

const FN = 'rolling'
const RULES = { ...LANE_RULES, minCount: COUNT }

/** For each array that a statistic gives of elements of `dtype`, the work that writes it. */
function outputsOf(
  statistic: Statistic,
  dtype: DType,
  size: number,
  minCount: number,
): LaneWork[][] {
  const { fn, options } = statistic
  const reducer = reducerFor(statistic, dtype)
  const gives = options.dtype ?? reducer.gives ?? dtype
  const { skips: isGap } = reducerFor({ ...statistic, options: { skipNaN: true } }, dtype)
  const hasGaps = minCount > 0 && isGap !== undefined
  if (hasGaps && !['float', 'complex'].includes(infoOf(gives).kind)) {
    throw new TypeError(`${FN}: minCount needs a result that can be NaN, but ${fn} gives ${gives}`)
  }
  const quantiles = quantilesIn(statistic)
  if (quantiles) {
    const [{ between }, convert] = [quantiles, resultConverter(FN, 'float64', gives)]
    const least = options.skipNaN ? Math.max(minCount, 1) : size
    return [quantiles.q]
      .flat()
      .map((q) => [quantileWork({ q, between, convert, size, least }, dtype, gives)])
  }
  const work = windowWork(reducer, dtype, gives, size)
  return [hasGaps ? [work, gapWork(isGap, dtype, gives, size, minCount)] : [work]]
}

const listedIn = (statistic: Statistic): readonly number[] | undefined => {
  const q = quantilesIn(statistic)?.q
  return typeof q === 'number' ? undefined : q
}

/** The results for a list of `q`, along a new first dimension. */
function stacked(arrays: readonly NdArray[]): NdArray {
  const [{ dtype, shape, codegen }] = arrays
  const out = blank(FN, dtype, [arrays.length, ...shape], 'row-major', { codegen })
  const [stride, ...strides] = out.strides
  arrays.forEach((x, k) => copyInto(FN, relaid(out, { shape, strides, offset: k * stride }), x))
  return out
}

export const ROLLING = lanewise(FN, 2, (given, r, options) => {
  const size = check(FN, 'size', given, POSITIVE)
  const [asked, { dim = 0, minCount: least }] = checkReduction(FN, r, options, RULES)
  const reduction = least === undefined ? asked : asked.withDefaults({ skipNaN: true })
  const minCount = least ?? 0
  if (minCount > size) {
    throw new RangeError(mustBe(FN, 'minCount', `at most the size, ${size}`, minCount))
  }
  const { statistics } = reduction
  const lists = statistics.map(listedIn)
  if (lists.some((list) => list?.length === 0))
    throw new RangeError(`${FN}: the list of q is empty`)
  const hasLists = lists.some(Boolean)
  const resultsOf = (outs: NdArray[]): unknown[] =>
    hasLists
      ? lists.map((list) => (list ? stacked(outs.splice(0, list.length)) : outs.shift()))
      : outs
  return {
    fn: FN,
    dim,
    overlap: size - 1,
    admit: (x) => inputOf(reduction, x),
    start(course) {
      const outputs = statistics.flatMap((each) =>
        outputsOf(each, course.like.dtype, size, minCount),
      )
      const sweep = sweeper(FN, { size, outputs }, course)
      return (x, position) => reduction.assemble(resultsOf(sweep(x, position)))
    },
    unjoinable: hasLists
      ? 'a list of q adds a first dimension, which the blocks of a stream cannot have; ' +
        'use aggregate({ low: quantile(0.1), high: quantile(0.9) })'
      : undefined,
  }
})

/**
 * For each lane along `dim` (default 0), the reduction of each complete window: a moving average,
 * say. A value has no effect once it has left the window. The time does not grow with `size`, but as
 * its logarithm for `median` and `quantile`. Of a stream of blocks it yields blocks.
 *
 * @example
 * toNested(rolling(array([1, NaN, 3, 5]), 2, mean({ skipNaN: true }))) // => [1, 3, 4]
 * pipe([[1, 9], [2, 3]], rolling(3, median), map(toNested), toArray) // => [[2, 3]]
 */
export const rolling: Rolling = defineLanewise(ROLLING)

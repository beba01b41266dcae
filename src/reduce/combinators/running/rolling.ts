import { blank, view } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { check, COUNT, mustBe, POSITIVE } from '../../../check/rules.js'
import { resultConverter } from '../../../dtype/convert.js'
import { infoOf } from '../../../dtype/table.js'
import { copyInto } from '../../../engine/move.js'
import { relaid } from '../../../engine/operand.js'
import type { LaneWork } from '../../../engine/running/lanes.js'
import { gapWork, windowWork } from '../../../engine/running/windows.js'
import { innerOf } from '../../machinery/inParts.js'
import { inMemory } from '../../machinery/ofArray.js'
import { inputOf, isClosed, reducerFor, type Statistic } from '../../machinery/reduction.js'
import { applied } from '../../machinery/reductionOf.js'
import { defineLanewise, lanewise, type Course } from './lanewise.js'
import { checkReduction, LANE_RULES, passOf, quantilesOf, reducerOn } from './statistics.js'
import { sweeper } from './sweep.js'
import type { Rolling } from './types.js'
import { quantileWork } from './windowQuantile.js'

const FN = 'rolling'
const RULES = { ...LANE_RULES, minCount: COUNT }

/** For each array that a statistic gives, the work that writes it. */
function outputsOf(
  statistic: Statistic,
  course: Course,
  size: number,
  minCount: number,
): LaneWork[][] {
  const { fn, options } = statistic
  const { dtype } = course.like
  const reducer = reducerOn(statistic, course)
  const gives = options.dtype ?? reducer.gives ?? dtype
  const { skips: isGap } = reducerFor({ ...statistic, options: { skipNaN: true } }, dtype)
  const hasGaps = minCount > 0 && isGap !== undefined
  if (hasGaps && !['float', 'complex'].includes(infoOf(gives).kind)) {
    throw new TypeError(`${FN}: minCount needs a result that can be NaN, but ${fn} gives ${gives}`)
  }
  const quantiles = quantilesOf(statistic)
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
  const q = quantilesOf(statistic)?.q
  return typeof q === 'number' ? undefined : q
}

/** A caller's function of each window. */
function ofWindows(
  { callback, options }: Statistic,
  given: NdArray,
  { dim }: Course,
  size: number,
  minCount: number,
): unknown {
  const x = inMemory(FN, given)
  const { shape, strides, offset } = x
  const origins = shape.with(dim, Math.max(shape[dim] - size + 1, 0))
  const all = view(x, { shape: [...origins, size], strides: [...strides, strides[dim]], offset })
  const { f } = callback!
  const unlessFew = (window: unknown): unknown =>
    (window as NdArray).length < minCount ? NaN : f(window)
  return applied(FN, minCount > 0 ? unlessFew : f, { ...options, dims: -1 }, all)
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
  const lists = reduction.statistics.map(innerOf).map(listedIn)
  if (lists.some((list) => list?.length === 0))
    throw new RangeError(`${FN}: the list of q is empty`)
  return {
    fn: FN,
    dim,
    overlap: size - 1,
    admit: (x) => inputOf(reduction, x),
    isClosed: isClosed(reduction),
    lendsRows: reduction.statistics.some(({ callback }) => callback),
    start: (whole) =>
      passOf(reduction, whole, (statistics, course) => {
        if (statistics[0].callback)
          return (x) => [ofWindows(statistics[0], x, course, size, minCount)]
        const outputs = statistics.flatMap((each) => outputsOf(each, course, size, minCount))
        const [sweep, own] = [sweeper(FN, { size, outputs }, course), statistics.map(listedIn)]
        return (x, position) => {
          const outs = sweep(x, position)
          return own.map((list) => (list ? stacked(outs.splice(0, list.length)) : outs.shift()))
        }
      }),
    unjoinable: lists.some(Boolean)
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
 * Any other function gets each window as a read-only array, without its NaN if there is a `minCount`.
 *
 * @example
 * toNested(rolling(array([1, NaN, 3, 5]), 2, mean({ skipNaN: true }))) // => [1, 3, 4]
 * pipe([[1, 9], [2, 3]], rolling(3, median), map(toNested), toArray) // => [[2, 3]]
 * toNested(rolling(array([1, 4, 9]), 2, (w) => w.get(1) - w.get(0))) // => [3, 5]
 */
export const rolling: Rolling = defineLanewise(ROLLING)

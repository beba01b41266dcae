import { prefixWork } from '../../../engine/running/prefixes.js'
import { inputOf, isClosed } from '../../machinery/reduction.js'
import { defineLanewise, lanewise } from './lanewise.js'
import { checkReduction, LANE_RULES, passOf, reducerOn } from './statistics.js'
import { sweeper } from './sweep.js'
import type { Accumulating } from './types.js'

const FN = 'cumulative'

export const CUMULATIVE = lanewise(FN, 1, (r, options) => {
  const [reduction, { dim = 0 }] = checkReduction(FN, r, options, LANE_RULES)
  return {
    fn: FN,
    dim,
    overlap: 0,
    admit: (x) => inputOf(reduction, x),
    isClosed: isClosed(reduction),
    start: (given) =>
      passOf(reduction, given, (statistics, course) => {
        const { dtype } = course.like
        const outputs = statistics.map((statistic) => {
          const reducer = reducerOn(statistic, course)
          return [prefixWork(reducer, dtype, reducer.gives ?? dtype)]
        })
        return sweeper(FN, { size: undefined, outputs }, course)
      }),
  }
})

/**
 * For each lane along `dim` (default 0), the reduction of each prefix: a running total, say. Of a
 * stream of blocks it yields blocks.
 *
 * @example
 * toNested(cumulative(array([[1, 2], [3, 4]]), sum)) // => [[1, 2], [4, 6]]
 * pipe([[1, 2], [3]], cumulative(sum), map(toNested), toArray) // => [[1, 3], [6]]
 */
export const cumulative: Accumulating = defineLanewise(CUMULATIVE)

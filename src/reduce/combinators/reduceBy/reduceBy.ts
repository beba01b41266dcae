import { adopt, ownArray } from '../../../array/adopt.js'
import { hasMethod } from '../../../check/rules.js'
import { toStream } from '../../../stream/sources.js'
import { isNumberList } from '../../machinery/lists.js'
import { groupingWith, type GroupingJob } from './job.js'
import type { Grouping } from './types.js'

const FN = 'reduceBy'

function run(job: GroupingJob, input: unknown): unknown {
  const x = ownArray(FN, isNumberList(input) ? Float64Array.from(input) : input)
  const isSource = (): boolean =>
    hasMethod(input, Symbol.iterator) || hasMethod(input, Symbol.asyncIterator)
  if (x || !isSource()) return job.ofArray(x ?? adopt(FN, input))
  const blocks = toStream(FN, input as Iterable<unknown>)
  const grouper = job.ofBlocks(blocks.recipe)
  for (const block of blocks) grouper.add(block)
  return grouper.result()
}

/**
 * Group by: a Map from each label, in ascending order, to the reduction of the items along dimension
 * 0 that have it. It reads an array, or a stream of its blocks, once, and holds no group. A list of
 * arrays is several keys, and gives nested Maps. Of equal dates, the first is the label.
 * Any other function of an array gets a read-only copy of each group, and takes no stream.
 *
 * @example
 * const means = reduceBy(array([[1, 2], [5, 5], [3, 4]]), ['b', 'a', 'b'], mean({ dims: [0] }))
 * Array.from(means, ([label, row]) => [label, toNested(row)]) // => [['a', [5, 5]], ['b', [2, 3]]]
 * reduceBy([1, 2, 4], [array([0, 0, 1]), array([7, 7, 8])], sum).get(0)?.get(7) // => 3
 */
export const reduceBy: Grouping = /*#__PURE__*/ groupingWith(run)

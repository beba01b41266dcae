import { ownArray } from '../array/adopt.js'
import type { Piped } from '../call/explaining.js'
import { groupingWith, type GroupingJob } from '../reduce/combinators/reduceBy/job.js'
import type { Grouped, Keyed, Labels } from '../reduce/combinators/reduceBy/types.js'
import type { OfArray, ReductionValue } from '../reduce/machinery/types.js'
import { visitAll } from './eager.js'
import type { Input, Joined } from './joining.js'
import { toAsyncStream, type AsyncSource } from './sources.js'

async function run(job: GroupingJob, input: unknown): Promise<unknown> {
  const x = ownArray('reduceBy', input)
  if (x) return job.ofArray(x)
  const { recipe } = toAsyncStream('reduceBy', input as AsyncSource<unknown>)
  const grouper = job.ofBlocks(recipe)
  await visitAll(recipe.open(), (item) => grouper.add(item))
  return grouper.result()
}

/**
 * Group by, for the blocks joined along dimension 0: a Map from each label to the reduction of the
 * items that have it. There is a label for each item of all the blocks.
 *
 * @example
 * Array.from(await reduceBy([[1, 2], [3]], ['b', 'a', 'b'], sum)) // => [['a', 2], ['b', 4]]
 */
export const reduceBy: {
  <S extends Input, L extends Labels, R extends ReductionValue>(
    source: S,
    labels: L,
    r: R,
  ): Promise<Grouped<L, R, Joined<S>>>
  <L extends Labels, R extends ReductionValue>(
    labels: L,
    r: R,
  ): <S extends Input>(source: S) => Promise<Grouped<L, R, Joined<S>>>
  <S extends Input, L extends Labels, B>(
    source: S,
    labels: L,
    f: OfArray<Joined<S>, B>,
  ): Promise<Keyed<L, B>>
  <S extends Input, L extends Labels, B>(
    labels: L,
    f: OfArray<Joined<S>, B>,
  ): Piped<B, (source: S) => Promise<Keyed<L, B>>>
} = groupingWith(run)

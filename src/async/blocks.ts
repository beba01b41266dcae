// The functions that take a stream of blocks, for async sources.

import { ownArray } from '../array/adopt.js'
import type { Explaining, IfKnown, Piped } from '../call/explaining.js'
import { checkNoMap } from '../check/calls.js'
import type { DType } from '../dtype/table.js'
import { groupingWith, type GroupingJob } from '../reduce/combinators/reduceBy/reduceBy.js'
import type { Grouped, Keyed, Labels } from '../reduce/combinators/reduceBy/types.js'
import { CUMULATIVE } from '../reduce/combinators/running/cumulative.js'
import { DIFF } from '../reduce/combinators/running/diff.js'
import { ROLLING } from '../reduce/combinators/running/rolling.js'
import type { AlongLanes, Differences, DiffOptions } from '../reduce/combinators/running/types.js'
import type { LaneOptions, OfPrefixes, OfWindows } from '../reduce/combinators/running/types.js'
import type { RollingOptions } from '../reduce/combinators/running/types.js'
import type { OfArray } from '../reduce/machinery/signatures.js'
import type { Item, ReductionValue } from '../reduce/machinery/types.js'
import { BATCHES, WINDOWS, type BatchArgs, type WindowArgs } from '../traverse/blocks.js'
import { bothForms } from '../traverse/joined/blockwise.js'
import { Feeder, type BlockJob } from '../traverse/joined/feeder.js'
import type { ArrayOf, Block, JoinedFrom, Whole } from '../traverse/joined/types.js'
import { after, attempting, END, SKIP, visitAll } from './eager.js'
import { operator } from './operator.js'
import type { Puller, Run } from './run.js'
import { toAsyncStream, type AsyncSource, type ItemOfSource } from './sources.js'
import type { AsyncStream } from './stream.js'

/** What `job` makes of the blocks, which are pulled only when nothing is ready. An array is one block. */
function runOnBlocks(fn: string, job: BlockJob, input: unknown): AsyncStream<unknown> {
  const x = ownArray(fn, input)
  const blocks = toAsyncStream(fn, x ? [x] : checkNoMap(fn, input as AsyncSource<unknown>))
  function body(source: Run<unknown>): Puller<unknown> {
    const feeder = new Feeder(fn, job, blocks.recipe)
    let ready: Iterator<unknown> = [].values()
    let isOver = false
    const take = (item: IteratorResult<unknown>): typeof SKIP => {
      isOver = item.done === true
      ready = (isOver ? feeder.end() : feeder.add(item.value))[Symbol.iterator]()
      return SKIP
    }
    return attempting(() => {
      const item = ready.next()
      return !item.done ? item.value : isOver ? END : after(source.pull(), take)
    })
  }
  return operator(fn, body, { arePositions: false })(blocks)
}

type Input = Whole | AsyncSource<Block>

/** The array that a source stands for. */
type Joined<S> = S extends Whole ? ArrayOf<S> : JoinedFrom<ItemOfSource<S>>

type Viewing<Args extends unknown[]> = Explaining<[Args[0]], NonNullable<Args[1]>> & {
  <S extends Input>(source: S, ...args: Args): AsyncStream<Joined<S>>
  (...args: Args): <S extends Input>(source: S) => AsyncStream<Joined<S>>
}

/**
 * Every complete window of `size`, `step` (default 1) apart, of the blocks joined along dimension 0.
 *
 * @example
 * await pipe([[1, 2], [3, 4]], windows(3), map(toNested), toArray) // => [[1, 2, 3], [2, 3, 4]]
 */
export const windows: Viewing<WindowArgs> = bothForms(WINDOWS, runOnBlocks)

/**
 * The blocks joined along dimension 0, and cut anew into runs of `n`. The last may be shorter.
 *
 * @example
 * await pipe([[1], [2, 3]], batches(2), map(toNested), toArray) // => [[1, 2], [3]]
 */
export const batches: Viewing<BatchArgs> = bothForms(BATCHES, runOnBlocks)

type Along<R, D, S> = AsyncStream<AlongLanes<R, D, Joined<S>>>

/** The forms of a function whose reduction, one of `Able` or any function of an array, follows `Before`. */
type Forms<Before extends unknown[], Options, Able> = Explaining<
  [...Before, r: unknown],
  Options & LaneOptions
> & {
  <S extends Input, R extends Able, D extends DType = never>(
    source: S,
    ...args: [...Before, r: R, options?: Options & LaneOptions<D>]
  ): Along<R, D, S>
  <R extends Able, D extends DType = never>(
    ...args: [...Before, r: R, options?: Options & LaneOptions<D>]
  ): <S extends Input>(source: S) => Along<R, D, S>
  <S extends Input, B extends Item, D extends DType = never>(
    source: S,
    ...args: [...Before, f: OfArray<Joined<S>, B>, options?: Options & LaneOptions<D>]
  ): Along<() => B, D, S>
  <S extends Input, B extends Item, D extends DType = never>(
    ...args: [...Before, f: OfArray<Joined<S>, B>, options?: Options & LaneOptions<D>]
  ): Piped<B, (source: S) => Along<() => B, D, S>>
  /** It adds no call. The compiler reports the last overload, and this one names a wrong option. */
  (...args: [...Before, r: Able, options?: Options & LaneOptions]): unknown
}

/**
 * The reduction of each complete window of the blocks joined along dimension 0, in blocks.
 *
 * @example
 * await pipe([[1, 3], [5]], rolling(2, mean), map(toNested), toArray) // => [[2], [4]]
 */
export const rolling: Forms<
  [size: number],
  Pick<RollingOptions, 'minCount'>,
  OfWindows
> = bothForms(ROLLING, runOnBlocks)

/**
 * The reduction of each prefix of the blocks joined along dimension 0, in blocks.
 *
 * @example
 * await pipe([[1, 2], [3]], cumulative(sum), map(toNested), toArray) // => [[1, 3], [6]]
 */
export const cumulative: Forms<[], unknown, OfPrefixes> = bothForms(CUMULATIVE, runOnBlocks)

type Differenced<O, S> = AsyncStream<Differences<O, Joined<S>>>

/**
 * Each element less the one before it, of the blocks joined along dimension 0, in blocks.
 *
 * @example
 * await pipe([[1, 4], [9]], diff, map(toNested), toArray) // => [[3], [5]]
 */
export const diff: <
  const S extends Input | DiffOptions | undefined = undefined,
  const O extends DiffOptions | undefined = undefined,
>(
  source?: S,
  options?: O,
) => [S] extends [Input]
  ? Differenced<O, S>
  : IfKnown<Exclude<S, Input>, DiffOptions, <T extends Input>(source: T) => Differenced<S, T>> =
  bothForms(DIFF, runOnBlocks)

async function runGrouping(job: GroupingJob, input: unknown): Promise<unknown> {
  const x = ownArray('reduceBy', input)
  if (x) return job.ofArray(x)
  const { recipe } = toAsyncStream(
    'reduceBy',
    checkNoMap('reduceBy', input as AsyncSource<unknown>),
  )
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
} = groupingWith(runGrouping)

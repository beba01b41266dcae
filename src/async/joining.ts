// Hands the blocks of an async source to a job.

import { ownArray } from '../array/adopt.js'
import { Feeder, flattened, type BlockJob } from '../traverse/joined/blockwise.js'
import type { ArrayOf, Block, JoinedFrom, Whole } from '../traverse/joined/types.js'
import { after, attempting, END, SKIP } from './eager.js'
import { operator, withPositions } from './operator.js'
import type { ItemOfSource } from './operators.js'
import type { Puller, Run } from './run.js'
import { toAsyncStream, type AsyncSource } from './sources.js'
import type { AsyncStream } from './stream.js'

/** What `feeder` makes of the items of `source`, which is pulled only when nothing is ready. */
function fed(source: Run<unknown>, feeder: Feeder): Puller<unknown> {
  let ready: Iterator<unknown> = [].values()
  let isOver = false
  const take = (item: IteratorResult<unknown>): typeof SKIP => {
    isOver = item.done === true
    ready = flattened(isOver ? feeder.end() : feeder.add(item.value))
    return SKIP
  }
  return attempting(() => {
    const item = ready.next()
    return !item.done ? item.value : isOver ? END : after(source.pull(), take)
  })
}

/** An array is a stream of one block. */
export function runOnBlocks(fn: string, job: BlockJob, input: unknown): AsyncStream<unknown> {
  const x = ownArray(fn, input)
  const blocks = toAsyncStream(fn, x ? [x] : (input as AsyncSource<unknown>))
  const step = operator(fn, (source) => fed(source, new Feeder(fn, job, blocks.recipe)))
  return withPositions(step(blocks), () => false)
}

export type Input = Whole | AsyncSource<Block>

/** The array that a source stands for. */
export type Joined<S> = S extends Whole ? ArrayOf<S> : JoinedFrom<ItemOfSource<S>>

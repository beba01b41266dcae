// What a worker does, on any engine: it turns one task into one state.

import { setImmediate } from 'node:timers/promises'
import type { NdArray } from '../array/types.js'
import { show } from '../check/show.js'
import { copyAs } from '../copy/copy.js'
import { fromHandle } from '../fs/handle.js'
import { sizeOf, type Shape } from '../layout/shape.js'
import { batches } from '../traverse/blocks.js'
import { readZarr, zarrBatches, zarrTiles } from '../zarr/read.js'
import { flat } from './cut.js'
import { openFolder, type Admit } from './folder.js'
import type { Job, LoadedJob } from './job.js'
import { checkState, Refusal, type Part, type Task } from './task.js'

const FN = 'runJob'
const BATCH_ELEMENTS = 2 ** 18
const MAX_BATCH_ELEMENTS = 2 ** 22
/** A state may be as large as a row, and is joined once for each batch. */
const LEAST_BATCH_ROWS = 256
/** A part is read once, in order, so a larger cache would only take memory. */
const CACHE = { cacheBytes: 2 ** 20 }

function rowsPerBatch(shape: Shape): number {
  const row = Math.max(sizeOf(shape.slice(1)), 1)
  const elements = Math.min(Math.max(BATCH_ELEMENTS, LEAST_BATCH_ROWS * row), MAX_BATCH_ELEMENTS)
  return Math.max(Math.floor(elements / row), 1)
}

/** At least one batch. Each is in memory, unless a single row is too large for that. */
export function* batchesOf(x: NdArray): Generator<NdArray, void> {
  for (const batch of x.length === 0 ? [x] : batches(x, rowsPerBatch(x.shape))) {
    yield batch.length > MAX_BATCH_ELEMENTS ? batch : copyAs(FN, batch, batch.dtype, 'row-major')
  }
}

export async function* batchesIn(part: Part, admit?: Admit): AsyncGenerator<NdArray> {
  if ('array' in part) {
    admit?.(part.array.path)
    return yield* batchesOf(fromHandle(part.array, CACHE))
  }
  const z = await openFolder(FN, part.store, admit)
  const { decode } = part
  if ('part' in part) {
    for await (const [, tile] of zarrTiles(z, { part: part.part, decode })) {
      yield* batchesOf(flat(tile))
    }
    return
  }
  const [start, stop] = part.rows
  const options = { region: [{ start, stop }], decode }
  if (start === stop) yield await readZarr(z, options)
  else yield* zarrBatches(z, rowsPerBatch(z.shape), options)
}

/** Joins states in order. `empty` is not among them, so a `concat` may change its first argument. */
export async function joined<S>(job: Job<S>, states: AsyncIterable<S>): Promise<S> {
  let sofar: [S] | undefined
  for await (const state of states) sofar = [sofar ? job.concat(sofar[0], state) : state]
  return sofar ? sofar[0] : job.empty
}

/** What the worker of a queue adds to a task. */
interface Hooks {
  readonly admit?: Admit
  /** Awaited before each batch. By default it gives timers and signals a turn. */
  readonly beforeBatch?: () => Promise<unknown>
}

export async function runTask(
  { job, digest }: LoadedJob,
  task: Task,
  { admit, beforeBatch = setImmediate }: Hooks = {},
): Promise<unknown> {
  if (task.digest !== digest) {
    throw new Refusal(
      `the worker and the submitter have different versions of job ${show(task.job)}; ` +
        'give both the same file, and restart the worker',
    )
  }
  async function* states(): AsyncGenerator<unknown> {
    for await (const batch of batchesIn(task, admit)) {
      await beforeBatch()
      yield job.of(batch)
    }
  }
  const state = await joined(job, states()).catch((thrown: unknown) => {
    // piscina takes a thrown null for success.
    throw thrown instanceof Error
      ? thrown
      : new Error(`job ${show(task.job)} threw ${show(thrown)}`)
  })
  checkState(task.job, state)
  return state
}

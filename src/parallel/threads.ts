import { setMaxListeners } from 'node:events'
import { availableParallelism } from 'node:os'
import type { Piscina } from 'piscina'
import { abortable, map } from '../async/flow.js'
import { ignore } from '../async/run.js'
import { checkOptions, POSITIVE } from '../check/rules.js'
import { loadJob } from './job.js'
import { loadPeer } from './peers.js'
import { runTask } from './runTask.js'
import type { Engine, Task } from './task.js'

/** After 2 s without a task, a thread ends. Until then it does not keep the process alive. */
const ONE_THREAD = { minThreads: 0, maxThreads: 1, idleTimeout: 2000 }

/** The URL of an entry point in rollup.config.mjs. The build puts them all in one folder. */
export const builtFile = (file: string): string => new URL(file, import.meta.url).href

interface Assignment {
  readonly task: Task
  /** The URL of the job. */
  readonly module: string
}

/** What a thread does. */
export const work = async ({ task, module }: Assignment): Promise<unknown> =>
  runTask(await loadJob('runJob', module), task)

/** It needs no piscina, and gives the same bits as any other engine. */
export const THIS_THREAD: Engine = {
  name: 'threads',
  statesOf: (tasks, module, signal) =>
    abortable(map((task: Task) => work({ task, module }))(tasks), signal),
}

/** Runs a task on a piscina of one thread. It rejects if that thread ends, even as it starts. */
function runOn(thread: Piscina, input: Assignment, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    // piscina announces the end of a thread just before it reports the cause, if it has one.
    const onEnd = (): void =>
      void setImmediate(reject, new Error('threads: a thread ended as it started'))
    thread.on('error', reject).on('workerDestroy', onEnd)
    void thread
      .run(input, { filename: builtFile('worker.js'), name: 'work', signal })
      .finally(() => thread.off('error', reject).off('workerDestroy', onEnd))
      .then(resolve, reject)
  })
}

/**
 * Tasks wait here for their turn, and each thread has a piscina to itself. One piscina for all would
 * not replace a thread that a failed job had ended, and the tasks of other jobs would wait for ever.
 */
function poolOf(count: number): (input: Assignment, signal: AbortSignal) => Promise<unknown> {
  const idle: Piscina[] = []
  const waiting: (() => void)[] = []
  let vacancies = count
  return async (input, signal) => {
    const { Piscina } = await loadPeer('threads', 'piscina', () => import('piscina'))
    if (vacancies > 0) vacancies--
    else await new Promise<void>((resolve) => waiting.push(resolve))
    try {
      signal.throwIfAborted()
      // A thread that fails while it is idle harms no task, and the next one starts another.
      const thread = idle.pop() ?? new Piscina(ONE_THREAD).on('error', ignore)
      const state = await runOn(thread, input, signal).catch((error: unknown) => {
        thread.destroy().catch(ignore)
        throw error
      })
      idle.push(thread)
      return state
    } finally {
      const next = waiting.shift()
      if (next) next()
      else vacancies++
    }
  }
}

/**
 * An engine on the cores of this machine, with `workers` threads; by default one for each core. It
 * needs piscina. There is nothing to close.
 *
 * @example
 * import { writeFileSync } from 'node:fs'
 * writeFileSync('rows.mjs', 'export default { empty: 0, of: (x) => x.shape[0], concat: (a, b) => a + b, result: (n) => n }')
 * saveNpy('table.npy', zeros([10, 3]))
 * await runJob('table.npy', { job: 'rows.mjs', engine: threads({ workers: 1 }) }) // => 10
 */
export function threads(options?: { readonly workers?: number }): Engine {
  const { workers = availableParallelism() } = checkOptions('threads', options, {
    workers: POSITIVE,
  })
  const run = poolOf(workers)
  return {
    name: 'threads',
    async *statesOf(tasks, module, signal) {
      const over = new AbortController()
      setMaxListeners(0, over.signal)
      // With a task in reserve for each, no thread waits for this one.
      const concurrency = 2 * workers
      const states = map((task: Task) => run({ task, module }, over.signal), { concurrency })
      try {
        yield* abortable(states(tasks), signal)
      } finally {
        // After a failure, this ends the threads that are still at work.
        over.abort()
      }
    },
  }
}

// Calls of a module's function, in this thread or on piscina's.

import { setMaxListeners } from 'node:events'
import type { Piscina } from 'piscina'
import { abortable, map } from '../async/flow.js'
import { ignore } from '../async/run.js'
import type { AsyncSource } from '../async/sources.js'
import { loadPeer } from './peers.js'

/** After 2 s without a task, a thread ends. Until then it does not keep the process alive. */
const ONE_THREAD = { minThreads: 0, maxThreads: 1, idleTimeout: 2000 }

/** A function, and where another thread finds it. */
export interface Exported<A, B> {
  readonly call: (input: A) => Promise<B>
  /** That of an entry point in rollup.config.mjs. */
  readonly file: string
  readonly name: string
}

/** Gives the result for each input, in order. */
export type Pool = <A, B>(
  f: Exported<A, B>,
  inputs: AsyncSource<A>,
  signal?: AbortSignal,
) => AsyncIterable<B>

/** The build puts all its files in one folder. */
export const builtFile = (file: string): string => new URL(file, import.meta.url).href

export const thisThread: Pool = (f, inputs, signal) => abortable(map(f.call)(inputs), signal)

/** Runs a task on a piscina of one thread. It rejects if that thread ends, even as it starts. */
function runOn(thread: Piscina, input: unknown, options: object): Promise<unknown> {
  return new Promise((resolve, reject) => {
    // piscina announces the end of a thread just before it reports the cause, if it has one.
    const onEnd = (): void =>
      void setImmediate(reject, new Error('threads: a thread ended as it started'))
    thread.on('error', reject).on('workerDestroy', onEnd)
    void thread
      .run(input, options)
      .finally(() => thread.off('error', reject).off('workerDestroy', onEnd))
      .then(resolve, reject)
  })
}

/**
 * Tasks wait here for their turn, and each thread has a piscina to itself. One piscina for all would
 * not replace a thread that a failed job had ended, and the tasks of other jobs would wait for ever.
 */
export function poolOf(count: number): Pool {
  const idle: Piscina[] = []
  const waiting: (() => void)[] = []
  let vacancies = count

  async function run<A, B>(f: Exported<A, B>, input: A, signal: AbortSignal): Promise<B> {
    const { Piscina } = await loadPeer('threads', 'piscina', () => import('piscina'))
    if (vacancies > 0) vacancies--
    else await new Promise<void>((resolve) => waiting.push(resolve))
    try {
      signal.throwIfAborted()
      // A thread that fails while it is idle harms no task, and the next one starts another.
      const thread = idle.pop() ?? new Piscina(ONE_THREAD).on('error', ignore)
      const result = await runOn(thread, input, {
        filename: builtFile(f.file),
        name: f.name,
        signal,
      }).catch((error: unknown) => {
        thread.destroy().catch(ignore)
        throw error
      })
      idle.push(thread)
      return result as B
    } finally {
      const next = waiting.shift()
      if (next) next()
      else vacancies++
    }
  }

  return async function* <A, B>(f: Exported<A, B>, inputs: AsyncSource<A>, signal?: AbortSignal) {
    const over = new AbortController()
    setMaxListeners(0, over.signal)
    // With a task in reserve for each, no thread waits for this one.
    const results = map((input: A) => run(f, input, over.signal), { concurrency: 2 * count })
    try {
      yield* abortable(results(inputs), signal)
    } finally {
      // After a failure, this ends the threads that are still at work.
      over.abort()
    }
  }
}

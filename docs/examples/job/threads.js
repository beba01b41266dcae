// Engines on one machine. Each takes the URL of a task module.

import { map } from 'ndpipe/async'

export const TASK = new URL('task.js', import.meta.url).href

export const inThisThread = (module) => map(async (task) => (await import(module)).default(task))

/** Idle threads do not keep the process alive, so there is nothing to close. */
export async function onThreads(count) {
  const { Piscina } = await import('piscina')
  const pool = new Piscina({ minThreads: count, maxThreads: count })
  // With a task in reserve for each, no thread waits for this one.
  return (filename) => map((task) => pool.run(task, { filename }), { concurrency: 2 * count })
}

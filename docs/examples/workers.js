// Spreads a job over the cores of this machine. It needs piscina, zarrita and @zarrita/storage.

import { availableParallelism } from 'node:os'
import { command, printResult, showProgress } from './job/command.js'
import { runJob } from './job/runJob.js'
import { onThreads, TASK } from './job/threads.js'

const USAGE = `Usage: node docs/examples/workers.js <file.npy | store.zarr> [options]

  --workers N  threads; by default one for each core
  --job NAME   one of those in job/jobs.js; by default statistics
  --parts N    tasks; by default one for every 2^22 elements`

await command(USAGE, { workers: Number, job: String, parts: Number }, async (paths, options) => {
  if (paths.length !== 1) throw new Error(USAGE)
  const { workers = availableParallelism(), job, parts } = options
  const engine = (await onThreads(workers))(TASK)
  printResult(await runJob(paths[0], engine, { job, parts, onProgress: showProgress }))
})

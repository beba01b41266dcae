// Spreads a job over machines that mount the same files at the same paths. It needs a Redis server,
// bullmq, ioredis, zarrita and @zarrita/storage.

import { command, printResult, showProgress } from './job/command.js'
import { onQueue, work } from './job/queue.js'
import { runJob } from './job/runJob.js'

const USAGE = `Usage: node docs/examples/cluster.js work <redis://host:port> [--lock MS]
       node docs/examples/cluster.js submit <redis://host:port> <file.npy | store.zarr> [options]

  --lock MS   the silence after which a worker counts as dead; by default 30000
  --job NAME  one of those in job/jobs.js; by default statistics
  --parts N   tasks; by default one for every 2^22 elements`

// The first signal lets a worker end its part, or a submitter withdraw its tasks. A second kills.
const stop = new AbortController()
const { signal } = stop
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort(new Error('stopped')))

await command(USAGE, { lock: Number, job: String, parts: Number }, async (args, options) => {
  const [verb, address, path] = args
  const { lock, job, parts } = options
  if (verb === 'work' && args.length === 2 && !job && !parts) {
    await work(address, { lockMs: lock ?? 30_000, signal, log: console.log })
  } else if (verb === 'submit' && args.length === 3 && !lock) {
    const engine = onQueue(address, { signal, log: console.error })
    printResult(await runJob(path, engine, { job, parts, onProgress: showProgress }))
  } else throw new Error(USAGE)
})

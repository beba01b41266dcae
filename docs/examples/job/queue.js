// An engine on many machines: BullMQ on Redis. Redis keeps one result for each task however often it
// is tried, so joining them in the order of the tasks counts every part once.

import { randomUUID } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import { Queue, Worker } from 'bullmq'
import { Redis } from 'ioredis'
import { chunksOf } from 'ndpipe'
import runTask from './task.js'

export const QUEUE = 'ndpipe'

const POLL_MS = 10
const TASKS_PER_REQUEST = 500
const ATTEMPTS = 3
/** With the growing delays of ioredis, a submitter rides out about ten seconds without Redis. */
const RECONNECTIONS = 8
/** For what a submitter that was killed leaves behind. */
const EXPIRY = { age: 7 * 24 * 3600 }
const TASK_OPTIONS = {
  attempts: ATTEMPTS,
  backoff: { type: 'fixed', delay: 500 },
  removeOnComplete: EXPIRY,
  removeOnFail: EXPIRY,
}

/** Fails at once if Redis is not there. A connection that is lost later is made again. */
export async function connect(address, options) {
  const { protocol, host, hostname, port } = URL.canParse(address) ? new URL(address) : {}
  if (!/^rediss?:$/.test(protocol) || !hostname || !port) {
    throw new Error('the address of Redis must be redis://host:port, or rediss:// for TLS')
  }
  const connection = new Redis(address, { lazyConnect: true, ...options })
  let cause
  connection.on('error', (error) => (cause ??= error))
  await connection.connect().catch((error) => {
    connection.disconnect()
    throw new Error(`cannot reach Redis at ${host}: ${(cause ?? error).message}`)
  })
  return connection
}

/** Runs tasks until `signal`. One goes to another worker if this is silent for `lockMs`. */
export async function work(address, { lockMs, signal, log }) {
  const connection = await connect(address, { maxRetriesPerRequest: null })
  const worker = new Worker(QUEUE, ({ data }) => runTask(data), {
    connection,
    lockDuration: lockMs,
    stalledInterval: lockMs,
    maxStalledCount: ATTEMPTS - 1,
  })
  worker.on('ready', () => log('ready'))
  worker.on('active', ({ name }) => log(`${name} started`))
  worker.on('completed', ({ name }) => log(`${name} done`))
  worker.on('failed', (job, error) => log(`${job?.name} failed: ${error.message}`))
  worker.on('error', (error) => log(error.message))
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve))
  // Closing waits for Redis, which may be gone.
  await worker.close(connection.status !== 'ready')
  connection.disconnect()
}

/** This asks, and does not listen: an event can be missed, and the job would then never end. */
async function resultOf(queue, id, signal) {
  for (;;) {
    signal?.throwIfAborted()
    const job = await queue.getJob(id)
    if (!job) throw new Error('a task has vanished from Redis; submit the job again')
    if (job.returnvalue) return job.returnvalue
    if (job.finishedOn) throw new Error(`${job.name} failed: ${job.failedReason}`)
    await setTimeout(POLL_MS)
  }
}

export const onQueue = (address, { signal, log } = {}) =>
  async function* (tasks) {
    const connection = await connect(address, { maxRetriesPerRequest: RECONNECTIONS })
    const queue = new Queue(QUEUE, { connection })
    // A command that fails reports that itself.
    queue.on('error', () => {})
    const submission = randomUUID()
    const ids = []
    try {
      for (const some of chunksOf(TASKS_PER_REQUEST)(tasks)) {
        const jobs = some.map((data) => {
          // With an id of our own, a request that is sent twice adds nothing twice.
          const jobId = `${submission}-${ids.length}`
          return { name: `part ${ids.push(jobId)}`, data, opts: { ...TASK_OPTIONS, jobId } }
        })
        await queue.addBulk(jobs)
      }
      // A server may forbid the command that counts them.
      if ((await queue.getWorkersCount().catch(() => {})) === 0) log?.('waiting for a worker')
      for (const id of ids) yield await resultOf(queue, id, signal)
    } catch (cause) {
      if (connection.status === 'ready') throw cause
      throw new Error('the connection to Redis was lost', { cause })
    } finally {
      // After a failure, this also withdraws the tasks that have not started.
      if (connection.status === 'ready') await Promise.allSettled(ids.map((id) => queue.remove(id)))
      await queue.close()
      connection.disconnect()
    }
  }

import { setTimeout } from 'node:timers/promises'
import { ignore } from '../../async/run.js'
import { ANYTHING, checkOptions, FUNCTION, POSITIVE } from '../../check/rules.js'
import { printable } from '../../check/show.js'
import type { Engine, Task } from '../task.js'
import { answered, checkAddress, connect, DEFAULT_TIMEOUT_MS, PARTING_MS } from './connection.js'
import { Silence } from './connection.js'
import { ATTEMPTS, Inbox, QUEUE } from './inbox.js'

const POLL_MS = 10
const TASKS_PER_REQUEST = 500
const TASK_OPTIONS = {
  attempts: ATTEMPTS,
  backoff: { type: 'fixed', delay: 500 },
  removeOnComplete: true,
  // The submitter removes it. This is for one that is killed just then, in seconds.
  removeOnFail: { age: 3600 },
}

const FN = 'queue'
/** The lease of an inbox, in time-outs. It must outlast any silence that the submitter rides out. */
const LEASE = 3
const LEAST_LEASE_MS = 3000
/** Nobody reads BullMQ's events, of which it would keep ten thousand. */
const STREAMS = { events: { maxLen: 1 } }

interface Options {
  /** `redis://host:port`, or `rediss://` for TLS. It may have a password and a database. */
  readonly url: string | URL
  /** The silence of Redis, in ms, after which a job fails. Default 10,000. */
  readonly timeout?: number
  /** Hears that a job is waiting for a worker. */
  readonly onNote?: (note: string) => void
}

/** The states of the tasks, in order. However that ends, nothing of them is left in Redis. */
async function* submit(
  tasks: readonly Task[],
  url: URL,
  { timeout = DEFAULT_TIMEOUT_MS, onNote }: Options,
  signal: AbortSignal | undefined,
): AsyncGenerator<unknown> {
  const [connection, { Queue }] = await connect(FN, url, timeout, signal)
  // A request that fails reports that itself.
  const listener = connection.duplicate().on('error', ignore)
  const queue = new Queue(QUEUE, { connection, streams: STREAMS }).on('error', ignore)
  const inbox = new Inbox(connection)
  const idOf = (part: number): string => `${inbox.id}-${part}`
  const ask = <T>(request: Promise<T>): Promise<T> => answered(request, timeout, signal)
  // How many tasks have been sent, and of how many the state has been taken.
  let [sent, taken] = [0, 0]

  async function send(): Promise<void> {
    while (sent < tasks.length) {
      const jobs = tasks.slice(sent, sent + TASKS_PER_REQUEST).map((task) => {
        const part = ++sent
        const data = { ...task, reply: { inbox: inbox.id, part } }
        // With an id of our own, a request that is sent twice adds nothing twice.
        return { name: `part ${part}`, data, opts: { ...TASK_OPTIONS, jobId: idOf(part) } }
      })
      await ask(queue.addBulk(jobs))
    }
  }

  /** This asks, and does not listen: an event can be missed. */
  async function stateOf(part: number): Promise<unknown> {
    for (let hasGone = false; ;) {
      const arrived = await ask(inbox.take(part))
      if (arrived) return arrived.state
      if (hasGone) throw new Error('a task has vanished from Redis; submit the job again')
      const job = await ask(queue.getJob(idOf(part)))
      if (job?.finishedOn) throw new Error(`part ${part} failed: ${printable(job.failedReason)}`)
      // A task goes after it has delivered, so one more look settles it.
      if (job) await setTimeout(POLL_MS)
      else hasGone = true
    }
  }

  /** A task that is running cannot be removed. Its worker finds the inbox gone, and drops it. */
  async function withdraw(patience: number): Promise<void> {
    await answered(inbox.close(), patience)
    while (taken < sent) {
      const length = Math.min(sent - taken, TASKS_PER_REQUEST)
      const removals = Array.from({ length }, () => queue.remove(idOf(++taken)))
      await answered(Promise.all(removals), patience)
    }
    await answered(connection.del(queue.toKey('events')), patience)
  }

  const leaseMs = Math.max(LEASE * timeout, LEAST_LEASE_MS)
  const renew = (): void => void inbox.renew(leaseMs).catch(ignore)
  const renewal = setInterval(renew, Math.min(leaseMs / 6, 60_000))
  try {
    await ask(inbox.open(listener, leaseMs))
    await send()
    // A server may forbid the command that counts them.
    if ((await ask(queue.getWorkersCount().catch(ignore))) === 0) onNote?.('waiting for a worker')
    while (taken < sent) {
      const state = await stateOf(taken + 1)
      taken++
      yield state
    }
  } catch (cause) {
    if (!(cause instanceof Silence)) throw cause
    connection.disconnect()
    throw new Error(`the connection to Redis was lost: ${cause.message}`, { cause })
  } finally {
    clearInterval(renewal)
    // If Redis is out of reach, the inbox expires, and workers drop the tasks.
    await withdraw(Math.min(timeout, PARTING_MS)).catch(ignore)
    listener.disconnect()
    connection.disconnect()
    queue.close().catch(ignore)
  }
}

/**
 * An engine on many machines: BullMQ on Redis, from which the workers of {@link serve} take the
 * parts. It needs bullmq and ioredis, and is connected only while a job runs. A task carries the name
 * and a digest of its job's file, and no code. If the submitter is killed, its tasks step aside at
 * once; after three times `timeout` its states expire and workers drop the tasks. The job of a
 * submitter that is frozen for that long fails.
 *
 * @example
 * queue({ url: 'redis://127.0.0.1:6379/jobs' }) // throws queue: the database of Redis must be a number
 */
export function queue(options: Options): Engine {
  const rules = { url: ANYTHING, timeout: POSITIVE, onNote: FUNCTION }
  const checked = checkOptions(FN, options, rules) as Options
  const url = checkAddress(FN, checked.url)
  return { name: FN, statesOf: (tasks, _, signal) => submit(tasks, url, checked, signal) }
}

import { setTimeout } from 'node:timers/promises'
import type { Queue } from 'bullmq'
import type { Redis } from 'ioredis'
import { ignore } from '../../async/run.js'
import { ANYTHING, checkOptions, FUNCTION, POSITIVE } from '../../check/rules.js'
import { printable } from '../../check/show.js'
import type { Engine, Task } from '../task.js'
import { answered, checkAddress, connect } from './connection.js'
import { DEFAULT_TIMEOUT_MS, loadPeers, PARTING_MS, Silence } from './connection.js'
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

/** Waits for one request to Redis. */
type Ask = <T>(request: Promise<T>) => Promise<T>

/** The tasks of one job in Redis, from their arrival until nothing is left of them. */
class Submission {
  private readonly inbox: Inbox
  private renewal: NodeJS.Timeout | undefined
  /** How many tasks have been sent, and of how many the state has been taken. */
  private sent = 0
  private taken = 0

  constructor(
    private readonly redis: Redis,
    private readonly queue: Queue,
  ) {
    this.inbox = new Inbox(redis)
  }

  async send(tasks: readonly Task[], listener: Redis, leaseMs: number, ask: Ask): Promise<void> {
    const { inbox } = this
    await ask(inbox.open(listener, leaseMs))
    const renew = (): void => void inbox.renew(leaseMs).catch(ignore)
    this.renewal = setInterval(renew, Math.min(leaseMs / 6, 60_000))
    while (this.sent < tasks.length) {
      const jobs = tasks.slice(this.sent, this.sent + TASKS_PER_REQUEST).map((task) => {
        const part = ++this.sent
        const data = { ...task, reply: { inbox: inbox.id, part } }
        // With an id of our own, a request that is sent twice adds nothing twice.
        return { name: `part ${part}`, data, opts: { ...TASK_OPTIONS, jobId: this.idOf(part) } }
      })
      await ask(this.queue.addBulk(jobs))
    }
  }

  /** The next state. This asks, and does not listen: an event can be missed. */
  async take(ask: Ask): Promise<unknown> {
    const part = this.taken + 1
    for (let hasGone = false; ;) {
      const arrived = await ask(this.inbox.take(part))
      if (arrived) {
        this.taken++
        return arrived.state
      }
      if (hasGone) throw new Error('a task has vanished from Redis; submit the job again')
      const job = await ask(this.queue.getJob(this.idOf(part)))
      if (job?.finishedOn) throw new Error(`part ${part} failed: ${printable(job.failedReason)}`)
      // A task goes after it has delivered, so one more look settles it.
      if (job) await setTimeout(POLL_MS)
      else hasGone = true
    }
  }

  /** A task that is running cannot be removed. Its worker finds the inbox gone, and drops it. */
  async withdraw(ask: Ask): Promise<void> {
    clearInterval(this.renewal)
    await ask(this.inbox.close())
    while (this.taken < this.sent) {
      const length = Math.min(this.sent - this.taken, TASKS_PER_REQUEST)
      const ids = Array.from({ length }, () => this.idOf(++this.taken))
      await ask(Promise.all(ids.map((id) => this.queue.remove(id))))
    }
    await ask(this.redis.del(this.queue.toKey('events')))
  }

  private idOf(part: number): string {
    return `${this.inbox.id}-${part}`
  }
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

async function* submit(
  tasks: readonly Task[],
  url: URL,
  { timeout = DEFAULT_TIMEOUT_MS, onNote }: Options,
  signal: AbortSignal | undefined,
): AsyncGenerator<unknown> {
  const [{ Queue }] = await loadPeers(FN)
  const connection = await connect(FN, url, timeout, signal)
  // A request that fails reports that itself.
  const listener = connection.duplicate().on('error', ignore)
  const queue = new Queue(QUEUE, { connection, streams: STREAMS }).on('error', ignore)
  const submission = new Submission(connection, queue)
  const ask: Ask = (request) => answered(request, timeout, signal)
  try {
    await submission.send(tasks, listener, Math.max(LEASE * timeout, LEAST_LEASE_MS), ask)
    // A server may forbid the command that counts them.
    if ((await ask(queue.getWorkersCount().catch(ignore))) === 0) onNote?.('waiting for a worker')
    for (let left = tasks.length; left > 0; left--) yield await submission.take(ask)
  } catch (cause) {
    if (!(cause instanceof Silence)) throw cause
    connection.disconnect()
    throw new Error(`the connection to Redis was lost: ${cause.message}`, { cause })
  } finally {
    const patience = Math.min(timeout, PARTING_MS)
    // If Redis is out of reach, the inbox expires, and workers drop the tasks.
    await submission.withdraw((request) => answered(request, patience)).catch(ignore)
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

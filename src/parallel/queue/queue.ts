import { ignore } from '../../async/run.js'
import { ANYTHING, checkOptions, FUNCTION, POSITIVE } from '../../check/rules.js'
import type { Engine } from '../engine.js'
import type { Task } from '../task.js'
import { checkAddress } from './address.js'
import {
  answered,
  connect,
  DEFAULT_TIMEOUT_MS,
  loadPeers,
  PARTING_MS,
  Silence,
} from './connection.js'
import { QUEUE } from './inbox.js'
import { Submission, type Ask } from './submission.js'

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

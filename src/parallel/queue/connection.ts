// Connections to Redis, and waits for it that end. BullMQ and ioredis would wait for ever for a server
// that keeps its socket open and says nothing.

import type { Redis } from 'ioredis'
import { check, TEXT } from '../../check/rules.js'
import { loadPeer } from '../peers.js'

/**
 * The URL as ioredis must get it, which turns TLS on only for a scheme in lower case, and reads any
 * database that is not a number as 0. No message repeats the URL, since it may hold a password.
 */
export function checkAddress(fn: string, given: unknown): URL {
  const text = given instanceof URL ? given.href : check(fn, 'url', given, TEXT)
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url || !/^rediss?:$/.test(url.protocol) || !url.hostname || !url.port) {
    throw new TypeError(
      `${fn}: the address of Redis must be redis://host:port, or rediss:// for TLS`,
    )
  }
  if ([url.pathname.slice(1), ...url.searchParams.getAll('db')].some((db) => !/^\d*$/.test(db))) {
    throw new TypeError(`${fn}: the database of Redis must be a number, as in redis://host:port/2`)
  }
  return url
}

export const DEFAULT_TIMEOUT_MS = 10_000
/** How long Redis gets to answer once there is only tidying up to do. */
export const PARTING_MS = 2000
const MAX_RETRY_DELAY_MS = 1000

export class Silence extends Error {}

type BullMq = Omit<typeof import('bullmq'), 'default'>

/** Settles as `request` does, unless `signal` aborts or `ms` pass first. */
export function answered<T>(request: Promise<T>, ms: number, signal?: AbortSignal): Promise<T> {
  let stopWaiting: () => void
  return new Promise<T>((resolve, reject) => {
    const giveUp = (): void => reject(new Silence(`it has not answered for ${ms} ms`))
    // If it is this process that was held up, the answer is read before the immediate runs.
    const timer = setTimeout(() => setImmediate(giveUp), Math.min(ms, 2 ** 31 - 1))
    const onAbort = (): void => reject(signal!.reason as Error)
    signal?.addEventListener('abort', onAbort)
    stopWaiting = () => {
      clearTimeout(timer)
      signal?.removeEventListener('abort', onAbort)
    }
    request.then(resolve, reject)
    if (signal?.aborted) onAbort()
  }).finally(() => stopWaiting())
}

/** Loads the peers, and fails at once if Redis is not there. A connection that is lost later is made again. */
export async function connect(
  fn: string,
  url: URL,
  ms: number,
  signal?: AbortSignal,
): Promise<[Redis, BullMq]> {
  const [bullmq, { Redis }] = await loadPeer(fn, 'bullmq ioredis', () =>
    Promise.all([import('bullmq'), import('ioredis')]),
  )
  const connection = new Redis(url.href, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (tries) => Math.min(100 * tries, MAX_RETRY_DELAY_MS),
    disconnectTimeout: 100,
  })
  // The promise says only that the connection closed. For a database that does not exist it even
  // resolves, on database 0.
  let failure: Error | undefined
  connection.on('error', (error) => (failure ??= error))
  await answered(connection.connect(), ms, signal).catch((error: Error) => (failure ??= error))
  if (!failure) return [connection, bullmq]
  connection.disconnect()
  signal?.throwIfAborted()
  const { db } = connection.options
  const what = db ? `database ${db} of Redis` : 'Redis'
  const why = failure.message || String((failure as NodeJS.ErrnoException).code)
  throw new Error(`cannot reach ${what} at ${url.host}: ${why}`)
}

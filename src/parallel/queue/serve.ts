// The worker of a queue: which jobs it runs, and what it does with an entry.

import type { Job as Queued, Processor } from 'bullmq'
import type { Redis } from 'ioredis'
import { SIGNAL } from '../../async/flow.js'
import { ignore } from '../../async/run.js'
import { ANYTHING, check, checkOptions, FUNCTION, listOf, POSITIVE } from '../../check/rules.js'
import type { Rule } from '../../check/rules.js'
import { isPlainObject, printable, show } from '../../check/show.js'
import { ASYNC_DISPOSE, type AsyncClosable } from '../../stream/protocols.js'
import { loadJob, MODULE, nameOf, urlOf, type LoadedJob } from '../job.js'
import { runTask } from '../runTask.js'
import { checkTask, Refusal } from '../task.js'
import { answered, checkAddress, connect, DEFAULT_TIMEOUT_MS, PARTING_MS } from './connection.js'
import { ATTEMPTS, Inbox, QUEUE, type Reply } from './inbox.js'
import { admitUnder } from './root.js'

const FN = 'serve'

type Entry = Readonly<Record<string, unknown>> & { readonly reply?: Reply }

/**
 * Removes the record of a failure that nobody waits for. A submitter closes its inbox and then removes
 * what is not running, and this looks only once the task has stopped, so one of the two gets it.
 */
async function forget(redis: Redis, failed: Queued<Entry> | undefined): Promise<void> {
  const reply = failed?.data.reply
  if (reply && (await new Inbox(redis, reply.inbox).submitter()) === 'gone') await failed.remove()
}

const succeeds = (request: Promise<unknown>, ms: number): Promise<boolean> =>
  answered(request, ms).then(
    () => true,
    () => false,
  )

type Modules = readonly (string | URL)[] | Readonly<Record<string, string | URL>>

const LIST = listOf(MODULE, 'a list of the URLs or paths of modules, or an object of them by name')

const MODULES: Rule<Modules> = {
  expected: LIST.expected,
  is: (value): value is Modules => LIST.is(isPlainObject(value) ? Object.values(value) : value),
  within: (modules) => Object.keys(modules).length > 0,
}

/** Gives the function from a name to its job. A module is known by its file, and by any key. */
async function loadJobs(given: unknown): Promise<(name: string) => LoadedJob> {
  const modules = check(FN, 'jobs', given, MODULES)
  const byFile = Object.values<string | URL>(modules).map(
    (each) => [nameOf(urlOf(each)), each] as const,
  )
  const urls = new Map<string, string>()
  for (const [name, module] of [...byFile, ...(LIST.is(modules) ? [] : Object.entries(modules))]) {
    if ((urls.get(name) ?? urlOf(module)) !== urlOf(module)) {
      throw new RangeError(
        `${FN}: two jobs are called ${show(name)}; rename the file or key of one`,
      )
    }
    urls.set(name, urlOf(module))
  }
  const jobs = new Map<string, LoadedJob>()
  for (const [name, url] of urls) jobs.set(name, await loadJob(FN, url))
  return (name) => {
    const job = jobs.get(name)
    if (job) return job
    throw new Refusal(`there is no job ${show(name)}; the jobs are ${[...jobs.keys()].join(', ')}`)
  }
}

const DEFAULT_LOCK_MS = 30_000
/** After a lost connection. BullMQ's own pause is 15 seconds. */
const RETRY_MS = 1000
/** How long a task steps aside while its submitter is away. */
const ASIDE_MS = 1000

interface Options {
  /** As for {@link queue}. */
  readonly url: string | URL
  /** The modules of the only jobs that this worker runs. A key is a further name for its job. */
  readonly jobs: Modules
  /** The folder under which every file of a task must lie, once links are resolved. By default the current one. */
  readonly root?: string | URL
  /** The silence, in ms, after which this worker's part goes to another. One batch must take less. Default 30,000. */
  readonly lock?: number
  /** Closes the worker. */
  readonly signal?: AbortSignal
  /** Hears of each part as it starts and ends, and of trouble with Redis. */
  readonly onNote?: (note: string) => void
}

const RULES = {
  url: ANYTHING,
  jobs: ANYTHING,
  root: ANYTHING,
  lock: POSITIVE,
  signal: SIGNAL,
  onNote: FUNCTION,
}

/**
 * Starts a worker, which takes one part at a time from a {@link queue}. It resolves once the worker is
 * ready, which then keeps the process alive, and waits for a Redis that goes away. `close`, or the end
 * of an `await using`, lets it finish its part first.
 *
 * @example
 * await serve({ url: 'redis://127.0.0.1:6379', jobs: ['absent.js'] }) // throws serve: there is no module
 */
export async function serve(options: Options): Promise<{ close(): Promise<void> } & AsyncClosable> {
  const checked = checkOptions(FN, options, RULES) as Options
  const { lock = DEFAULT_LOCK_MS, signal, onNote } = checked
  const url = checkAddress(FN, checked.url)
  const admit = admitUnder(FN, checked.root ?? process.cwd())
  const jobNamed = await loadJobs(checked.jobs)
  const note = (text: string): void => onNote?.(printable(text))
  const [connection, bullmq] = await connect(FN, url, DEFAULT_TIMEOUT_MS, signal)

  const runEntry: Processor<Entry> = async (entry, token) => {
    const { name } = entry
    const { reply, ...given } = entry.data
    const inbox = reply && new Inbox(connection, reply.inbox)
    const submitter = await inbox?.submitter()
    if (submitter === 'gone') return note(`${name} withdrawn`)
    if (submitter === 'away') {
      await entry.moveToDelayed(Date.now() + ASIDE_MS, token)
      throw new bullmq.DelayedError()
    }
    note(`${name} started`)
    try {
      const task = checkTask(given)
      if (!inbox) throw new Refusal('the task does not say where its state goes')
      // BullMQ renews a lock on a timer, which a batch holds up. This gives each batch the whole lock.
      const beforeBatch = (): Promise<unknown> => entry.extendLock(token!, lock).catch(ignore)
      const state = await runTask(jobNamed(task.job), task, { admit, beforeBatch })
      await inbox.deliver(reply.part, state)
      note(`${name} done`)
    } catch (error) {
      const { message } = error as Error
      note(`${name} failed: ${message}`)
      throw error instanceof Refusal ? new bullmq.UnrecoverableError(message) : new Error(message)
    }
  }

  const worker = new bullmq.Worker<Entry>(QUEUE, runEntry, {
    connection,
    lockDuration: lock,
    stalledInterval: lock,
    maxStalledCount: ATTEMPTS - 1,
    runRetryDelay: RETRY_MS,
  })
  worker.on('error', (error) => note(error.message))
  // Nobody reads BullMQ's stream of events.
  worker.on('completed', () => void connection.del(worker.toKey('events')).catch(ignore))
  let tidied = Promise.resolve()
  worker.on('failed', (entry) => void (tidied = forget(connection, entry).catch(ignore)))

  const answers = (): Promise<boolean> => succeeds(connection.ping(), PARTING_MS)
  async function shutDown(): Promise<void> {
    signal?.removeEventListener('abort', onAbort)
    // Closing waits for the part, which may be long, and for Redis, which may be gone.
    let isThere = await answers()
    const closed = worker.close(!isThere).catch(ignore)
    while (!(await succeeds(closed, PARTING_MS)) && isThere) isThere = await answers()
    if (isThere) await succeeds(tidied, PARTING_MS)
    worker.disconnect().catch(ignore)
    connection.disconnect()
  }
  let closing: Promise<void> | undefined
  const close = (): Promise<void> => (closing ??= shutDown())
  const onAbort = (): void => void close()

  try {
    await answered(worker.waitUntilReady(), DEFAULT_TIMEOUT_MS, signal)
  } catch (error) {
    await close()
    throw error
  }
  signal?.addEventListener('abort', onAbort)
  return { close, ...({ [ASYNC_DISPOSE]: close } as object as AsyncClosable) }
}

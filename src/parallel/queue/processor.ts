// What a worker does with one entry of the queue.

import { realpathSync, statSync } from 'node:fs'
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path'
import type { Processor, Job as Queued } from 'bullmq'
import type { Redis } from 'ioredis'
import { ignore } from '../../async/run.js'
import { printable } from '../../check/show.js'
import { checkPath } from '../../fs/path.js'
import type { Admit } from '../folder.js'
import type { LoadedJob } from '../job.js'
import { runTask } from '../runTask.js'
import { checkTask, Refusal } from '../task.js'
import type { BullMq } from './connection.js'
import { Inbox, type Reply } from './inbox.js'

/** `path` with its links resolved, as far as it exists. So a refusal does not tell whether it does. */
function resolved(path: string): string {
  try {
    return realpathSync.native(path)
  } catch {
    return dirname(path) === path ? path : join(resolved(dirname(path)), basename(path))
  }
}

/** Whoever can write to Redis names the files of a task, so a worker reads only those under its root. */
export function admitUnder(fn: string, given: unknown): Admit {
  const root = resolved(checkPath(fn, given))
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) {
    throw new RangeError(`${fn}: the root ${printable(root)} is not a folder`)
  }
  return (path) => {
    const way = relative(root, resolved(checkPath('the task', path)))
    if (way.split(sep)[0] !== '..' && !isAbsolute(way)) return
    throw new Refusal(
      `${printable(path)} leads outside the worker's root, ${printable(root)}; ` +
        'start the worker with a root that holds the data',
    )
  }
}

/** How long a task steps aside while its submitter is away. */
const ASIDE_MS = 1000

export type Entry = Readonly<Record<string, unknown>> & { readonly reply?: Reply }

interface Settings {
  readonly jobNamed: (name: string) => LoadedJob
  readonly admit: Admit
  readonly lock: number
  readonly note: (text: string) => void
}

export function processorOf(
  { DelayedError, UnrecoverableError }: BullMq,
  redis: Redis,
  { jobNamed, admit, lock, note }: Settings,
): Processor<Entry> {
  return async (entry, token) => {
    const { name } = entry
    const { reply, ...given } = entry.data
    const inbox = reply && new Inbox(redis, reply.inbox)
    const submitter = await inbox?.submitter()
    if (submitter === 'gone') return note(`${name} withdrawn`)
    if (submitter === 'away') {
      await entry.moveToDelayed(Date.now() + ASIDE_MS, token)
      throw new DelayedError()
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
      throw error instanceof Refusal ? new UnrecoverableError(message) : new Error(message)
    }
  }
}

/**
 * Removes the record of a failure that nobody waits for. A submitter closes its inbox and then removes
 * what is not running, and this looks only once the task has stopped, so one of the two gets it.
 */
export async function forget(redis: Redis, failed: Queued<Entry> | undefined): Promise<void> {
  const reply = failed?.data.reply
  if (reply && (await new Inbox(redis, reply.inbox).submitter()) === 'gone') await failed.remove()
}

// A task is one part of a job, as JSON. It is a message and not stored data, so a worker takes only
// the tasks of its own version.

import { ANYTHING, BOOLEAN, checkOptions, INTEGERS, POSITIVE, TEXT } from '../check/rules.js'
import type { Handle } from '../fs/checkHandle.js'
import { Refusal } from './state.js'

export const TASK_VERSION = 3

type InStore = { readonly store: string; readonly decode?: boolean }

/** The elements of a part: a view of a file, a run of a store's rows, or a share of its chunks. */
export type Part =
  | { readonly array: Handle }
  | (InStore & { readonly rows: readonly [start: number, stop: number] })
  | (InStore & { readonly part: readonly [k: number, n: number] })

/** `job` and `digest` are the name and the digest of the submitter's module. */
export type Task = Part & {
  readonly version: number
  readonly job: string
  readonly digest: string
}

const RULES = {
  version: POSITIVE,
  job: TEXT,
  digest: TEXT,
  array: ANYTHING,
  store: TEXT,
  rows: INTEGERS,
  part: INTEGERS,
  decode: BOOLEAN,
}

/** Checks what came from a queue. The readers check the handles and the ranges. */
export function checkTask(given: Readonly<Record<string, unknown>>): Task {
  if (given.version !== TASK_VERSION) {
    const older = Number(given.version) > TASK_VERSION ? 'worker' : 'submitter'
    throw new Refusal(
      `the task is of another release of ndpipe than the worker; upgrade the ${older}`,
    )
  }
  const task = checkOptions('the task', given, RULES)
  const hasPart = task.array ?? (task.store && (task.rows ?? task.part))
  if (task.job && task.digest && hasPart) return task as Task
  throw new Refusal('the task does not name a job and its input')
}

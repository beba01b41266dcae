// A task is one part of a job, as JSON, and its state is the reply. Both are messages and not stored
// data, so a worker takes only the tasks of its own version.

import { ANYTHING, BOOLEAN, checkOptions } from '../check/rules.js'
import { hasMethod, INTEGERS, POSITIVE, TEXT } from '../check/rules.js'
import type { Rule } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import type { Handle } from '../fs/handle.js'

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

/** A fault that another try would only repeat. */
export class Refusal extends TypeError {}

const MAX_DEPTH = 100

const isKept = (value: unknown): boolean =>
  typeof value === 'number'
    ? Number.isFinite(value) && !Object.is(value, -0)
    : value === null || typeof value === 'string' || typeof value === 'boolean'

/** The first thing in `value` that JSON would change, as in `.sums[2] is NaN`. */
function changeIn(value: unknown, depth: number): string | undefined {
  if (isKept(value)) return undefined
  if (depth > MAX_DEPTH) return ' is nested too deeply, or holds itself'
  const isList = Array.isArray(value)
  if (!isList && !isPlainObject(value)) return ` is ${Object.is(value, -0) ? '-0' : show(value)}`
  for (const key of isList ? value.keys() : Object.keys(value)) {
    const change = changeIn((value as Record<string, unknown>)[key], depth + 1)
    if (change) return depth > 8 ? change : `${isList ? `[${key}]` : `.${key}`}${change}`
  }
  return undefined
}

/** A queue carries states as JSON. Threads could carry more, but then a job would depend on its engine. */
export function checkState(job: string, state: unknown): void {
  const change = changeIn(state, 0)
  if (!change) return
  throw new Refusal(
    `job ${show(job)}: state${change}, which JSON would change; ` +
      'write it as text, or use mergeable, whose states hold any number',
  )
}

/**
 * Where the parts of a job run. {@link threads} and {@link queue} make one, which serves any number
 * of jobs and holds nothing open between them.
 *
 * @example
 * const engine: Engine = threads({ workers: 2 })
 * engine.name // => 'threads'
 */
export interface Engine {
  readonly name: 'threads' | 'queue'
  /**
   * The states of the tasks, in their order. However that ends, no task is left waiting.
   *
   * @internal
   */
  statesOf(tasks: readonly Task[], module: string, signal?: AbortSignal): AsyncIterable<unknown>
}

export const ENGINE: Rule<Engine> = {
  expected: 'what threads() or queue({ url }) gives',
  is: (value): value is Engine => hasMethod(value, 'statesOf'),
}

import { createHash } from 'node:crypto'
import { readFileSync, statSync } from 'node:fs'
import { parse } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { NdArray } from '../array/types.js'
import { hasMethod, isObject, TEXT, type Rule } from '../check/rules.js'
import { show } from '../check/show.js'
import type { DType } from '../dtype/table.js'

/**
 * The default export of a job's module. Every `mergeable` is one. A state must survive JSON, on every
 * engine: one with NaN, an infinity, -0, a bigint, `undefined` or an instance of a class is refused.
 * The states of `mergeable` hold any number.
 *
 * @example
 * const rowCount: Job<number, number> = {
 *   empty: 0,
 *   of: (part) => part.shape[0],
 *   concat: (a, b) => a + b,
 *   result: (state) => state,
 * }
 * rowCount.of(zeros([5, 2])) // => 5
 */
export interface Job<State = unknown, Result = unknown, D extends DType = DType> {
  /** The state of no parts. */
  readonly empty: State
  /**
   * The state of a run of dimension 0. It comes in memory, in batches of whole rows and of 2^18 to
   * 2^22 elements, so one part may take several calls. A larger row stays a view of the file.
   */
  of(part: NdArray<D>): State | PromiseLike<State>
  /** The state of two consecutive runs. */
  concat(first: State, second: State): State
  result(state: State): Result
}

export const MODULE: Rule<string | URL> = {
  expected: 'the URL or the path of a module, since every worker must load the job for itself',
  is: (value): value is string | URL => value instanceof URL || (TEXT.is(value) && value !== ''),
}

/** A path counts from the current folder. */
export const urlOf = (module: string | URL): string =>
  module instanceof URL || /^(file|data):/i.test(module)
    ? new URL(module).href
    : pathToFileURL(module).href

/** What a queue calls a job: the name of its file, without the extension. */
export const nameOf = (url: string): string =>
  url.startsWith('file:') ? parse(fileURLToPath(url)).name : 'unnamed'

const isJob = (value: unknown): value is Job =>
  isObject(value) &&
  'empty' in value &&
  ['of', 'concat', 'result'].every((name) => hasMethod(value, name))

const defaultOf = (module: unknown): unknown => (isObject(module) ? module.default : undefined)

export interface LoadedJob {
  readonly job: Job
  /** Of the module's text, without the modules that it imports. */
  readonly digest: string
}

/** Line endings do not count, since a checkout may change them. */
export function digestOf(url: string): string {
  const text = url.startsWith('file:') ? readFileSync(new URL(url), 'utf8') : url
  return createHash('sha256').update(text.replaceAll('\r\n', '\n')).digest('hex')
}

/** The digest of each module when this thread imported it. Node never loads a module again. */
const imported = new Map<string, string>()

export async function loadJob(fn: string, url: string): Promise<LoadedJob> {
  const where = url.startsWith('file:') ? fileURLToPath(url) : show(url)
  if (url.startsWith('file:') && !statSync(where, { throwIfNoEntry: false })?.isFile()) {
    throw new RangeError(`${fn}: there is no module ${where}`)
  }
  const digest = imported.get(url) ?? digestOf(url)
  imported.set(url, digest)
  // The message of a syntax error does not name its file.
  const module: unknown = await import(url).catch((cause: unknown) => {
    throw new Error(`${fn}: cannot load ${where}: ${String(cause)}`, { cause })
  })
  // A module that was compiled to CommonJS has its default export one level down.
  const job = [defaultOf(module), defaultOf(defaultOf(module)), module].find(isJob)
  if (job) return { job, digest }
  throw new TypeError(
    `${fn}: the default export of ${where} must be a mergeable, or have empty, of, concat and ` +
      `result, got ${show(defaultOf(module))}`,
  )
}

// Functions of an array that also take a stream of its blocks. Each is defined once, as work that is
// handed the blocks one by one and never pulls, and so serves sync and async sources alike.

import { adopt, ownArray } from '../../array/adopt.js'
import { isMapCall } from '../../call/dual.js'
import { snapshot } from '../../call/keys.js'
import type { Plan } from '../../call/plans.js'
import { checkNoMap } from '../../check/calls.js'
import { hasMethod, isObject } from '../../check/rules.js'
import { show } from '../../check/show.js'
import { expanding } from '../../stream/expanding.js'
import { isOptions, toStream } from '../../stream/sources.js'
import { Feeder, type BlockJob } from './feeder.js'

export interface Blockwise {
  readonly fn: string
  /** How many arguments it needs beside its input and its options. */
  readonly arity: number
  /** Checks those arguments, and then the options. */
  prepare(...args: unknown[]): BlockJob
}

/** A list may be a source or a size, which shows in the number of arguments after it. */
const startsWithInput = (args: readonly unknown[], arity: number): boolean =>
  isObject(args[0]) && (!isOptions(args[arity]) || !(Array.isArray(args[0]) || isOptions(args[0])))

/** Both forms of a function that does `run` with a job and its input. `F` comes from the declaration. */
export const bothForms = <F>(
  definition: Blockwise,
  run: (fn: string, job: BlockJob, input: unknown) => unknown,
  planned?: Plan,
): F =>
  ((...args: unknown[]): unknown => {
    const { fn, arity } = definition
    if (isMapCall(args)) return run(fn, definition.prepare(), args[0])
    const skip = startsWithInput(args, arity) ? 1 : 0
    if (args.some((arg, k) => k > skip + arity && arg !== undefined)) {
      const cause = skip ? 'too many arguments' : 'too many arguments, or no input first'
      throw new TypeError(`${fn}: ${cause}, got ${args.map((arg) => show(arg)).join(', ')}`)
    }
    const [b, c, d] = [args[skip], args[skip + 1], args[skip + 2]]
    if (skip) return planned?.(args[0], b, c, d) ?? run(fn, definition.prepare(b, c, d), args[0])
    const own = planned ? args.map((arg) => snapshot(arg)) : args
    const job = definition.prepare(...own)
    return (input: unknown) => planned?.(input, own[0], own[1], own[2]) ?? run(fn, job, input)
  }) as F

const isSource = (input: unknown): input is Iterable<unknown> =>
  hasMethod(input, Symbol.iterator) || hasMethod(input, Symbol.asyncIterator)

function run(fn: string, job: BlockJob, input: unknown): unknown {
  const x = ownArray(fn, input)
  if (x || !isSource(input)) return job.ofArray(x ?? adopt(fn, input))
  const source = toStream(fn, checkNoMap(fn, input))
  return expanding(fn, source, (downstream) => new Feeder(fn, job, source.recipe, downstream), {
    arePositions: false,
  })
}

/** The public function, for arrays and sync sources. */
export const blockwise = <F>(definition: Blockwise, planned?: Plan): F =>
  bothForms(definition, run, planned)

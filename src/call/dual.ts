// The two ways to call a function on arrays: `rows(x, options)` and `pipe(x, rows(options))`.

import { isObject } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { adopt, adoptAll, isArrayOrList } from '../array/adopt.js'
import type { ArrayOrList, AsNdArray, NdArray } from '../array/types.js'
import { isTypedArray } from '../dtype/buffer.js'
import type { Apply, BareCall, Explained, Explaining, Piped, Result } from './explaining.js'
import type { Plans as Planned } from './plans.js'
import { known, stepOf, type Step } from './steps.js'

/** The result has the dtype and the elements of the input. */
export interface SameArray extends Result {
  readonly type: this['input']
}

export type ArrayStep<R extends Result> = <X extends ArrayOrList>(x: X) => Apply<R, AsNdArray<X>>

interface OnArray<R extends Result> extends Result {
  readonly type: Apply<R, AsNdArray<this['input']>>
}

interface OnArrayOrDims<R extends Result, Second> extends Result {
  readonly type: this['input'] extends readonly number[]
    ? Second extends undefined
      ? ArrayStep<R>
      : Apply<OnArray<R>, this['input']>
    : Apply<OnArray<R>, this['input']>
}

export type { Apply, Piped, Result }

/** A function of an array and at least one more argument. */
export type Dual<Args extends unknown[], R extends Result> = Args['length'] extends 1
  ? BothForms<Args, R>
  : Explaining<[Args[0]], NonNullable<Args[1]>> &
      BothForms<Args, R> &
      Explained<ArrayOrList, Args[0], Args[1]>

interface BothForms<Args extends unknown[], R extends Result> {
  <X extends ArrayOrList>(x: X, ...args: Args): Apply<R, AsNdArray<X>>
  (...args: Args): ArrayStep<R>
}

/** What `list.map(f)` passes after the item. */
export type MapExtras = [index: number, list: readonly unknown[]]

/**
 * A function of an array and an optional argument, which `pipe` also takes bare. It has a single
 * signature, because the dtype would not survive `pipe` through overloads.
 */
export type Bare<Arg, R extends Result> = <
  X extends ArrayOrList | Arg | undefined = undefined,
  List extends MapExtras[1] = never,
>(
  first?: X,
  second?: X extends ArrayOrList ? ([List] extends [never] ? Arg : number) : undefined,
  list?: List,
) => BareCall<X, ArrayOrList, Arg, OnArray<R>, ArrayStep<R>>

/** Like {@link Bare}, where the argument may be a list of dimensions, as a lone list of numbers is. */
export type BareWithDims<Arg, R extends Result> = <
  X extends ArrayOrList | Arg | undefined = undefined,
  Second extends Arg | number | undefined = undefined,
>(
  first?: X,
  second?: X extends ArrayOrList ? Second : undefined,
  ...extras: Second extends number ? [list?: MapExtras[1]] : []
) => BareCall<X, ArrayOrList, Arg, OnArrayOrDims<R, Second>, ArrayStep<R>>

/** Like {@link Bare}, for a function of the array alone. */
export type Alone<R extends Result> = <X extends ArrayOrList | undefined = undefined>(
  x?: X,
) => BareCall<X, ArrayOrList, undefined, OnArray<R>, ArrayStep<R>>

/** Takes the arguments other than the subject, checks them, and gives the rest of the work. */
export type Prepare<Subject> = (...args: unknown[]) => (subject: Subject) => unknown

/** What a function works on: how to tell it from the other arguments, and how to check it. */
export interface SubjectKind<Subject> {
  readonly name: string
  readonly is: (first: unknown, args: readonly unknown[]) => boolean
  readonly take: (fn: string, subject: unknown) => Subject
}

export const ARRAYS: SubjectKind<NdArray[]> = { name: 'a list', is: Array.isArray, take: adoptAll }

/** No argument but the subject is ever one of these. */
const isInstance = (value: unknown): boolean =>
  isObject(value) && !isPlainObject(value) && !Array.isArray(value)

/** Whether these are the item, index and list that `list.map(f)` passes, of which only the item counts. */
export const isMapCall = (args: readonly unknown[]): boolean =>
  args.length === 3 &&
  typeof args[1] === 'number' &&
  (Array.isArray(args[2]) || isTypedArray(args[2])) &&
  Object.is(args[2][args[1]], args[0])

/** The options that follow the first argument. `list.map(f)` passes none. */
export const optionsIn = (args: readonly unknown[]): unknown =>
  isMapCall(args) ? undefined : args[1]

/** A function's plans, from the function as it runs without them. They get the subject first. */
export interface Plans {
  (call: (...args: unknown[]) => unknown): Planned
  /** What every function with such plans is, as a step. */
  readonly step?: Step
}

/** Builds both forms of a function. `F`, its public type, comes from the declaration. */
export function dualOn<F, Subject>(
  kind: SubjectKind<Subject>,
  fn: string,
  prepare: Prepare<Subject>,
  plans?: Plans,
): F {
  const arity = prepare.length
  // No function takes more than three arguments beside its subject.
  const call = (subject: unknown, b?: unknown, c?: unknown, d?: unknown): unknown =>
    prepare(b, c, d)(kind.take(fn, subject))
  const planned = plans?.(call)

  function piped(args: readonly unknown[]): unknown {
    const run = prepare(args[0], args[1], args[2])
    const plan = planned?.piped(args)
    const apply = (subject: unknown): unknown => plan?.(subject) ?? run(kind.take(fn, subject))
    const step = stepOf(run) ?? plans?.step
    return step ? known(apply, step) : apply
  }

  const main = (...args: unknown[]): unknown => {
    const skip = kind.is(args[0], args) ? 1 : 0
    if (skip && isMapCall(args)) return planned?.(args[0]) ?? call(args[0])
    const extras =
      args.length > skip + arity && args.slice(skip + arity).some((arg) => arg !== undefined)
    // With no argument to mistake them for, extras do no harm.
    if (skip ? extras && arity > 0 : extras || isInstance(args[0])) {
      const cause = skip ? 'too many arguments' : `the first argument must be ${kind.name}`
      throw new TypeError(`${fn}: ${cause}, got ${args.map((arg) => show(arg)).join(', ')}`)
    }
    if (!skip) return piped(args)
    const [subject, b, c, d] = args
    return planned?.(subject, b, c, d) ?? call(subject, b, c, d)
  }
  return (plans?.step ? known(main, plans.step) : main) as F
}

/**
 * A list may be the array, or the first argument of the piped form, as in `reshape([2, 3])`. So it is
 * the array only if the `needs` arguments that the function needs follow it. Where that is 0, as for
 * `flip`, a lone list of numbers is dimensions. Undefined says that the piped form takes no list.
 */
export function dual<F>(
  fn: string,
  prepare: Prepare<NdArray>,
  plans?: Plans,
  needs: number | undefined = prepare.length > 1 ? 1 : undefined,
): F {
  function is(first: unknown, args: readonly unknown[]): boolean {
    if (needs === undefined || !Array.isArray(first)) return isArrayOrList(first)
    if (args[prepare.length] !== undefined) return true
    if (needs === 0) return first.length > 0 && typeof first[0] !== 'number'
    return args[needs] !== undefined && !isPlainObject(args[needs])
  }
  return dualOn({ name: 'an ndarray', is, take: adopt }, fn, prepare, plans)
}

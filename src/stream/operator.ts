import { known, stepOf } from '../call/steps.js'
import { checkNoMore } from '../check/calls.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { isOptions, toStream } from './sources.js'
import { Stream } from './stream.js'

/**
 * A step from any iterable to a stream.
 *
 * @example
 * const halve: Operator<number, number> = map((v) => v / 2)
 * toArray(halve([2, 4])) // => [1, 2]
 */
export type Operator<A, B> = (source: Iterable<A> | Stream<A>) => Stream<B>

/** An operator that changes no item. */
export type Selector = <A>(source: Iterable<A>) => Stream<A>

/** Every stage is made here, so that V8 sees them all as one kind of object. */
export const stageOf = (
  kind: Stage['kind'],
  callback?: object,
  initial?: unknown,
  key: string = '',
): Stage => ({
  kind,
  callback: callback as Stage['callback'],
  known: stepOf(callback),
  initial,
  key,
})

/**
 * Makes an operator from the function that starts its iterator. With a `stage`, which must mean the
 * same, a terminal runs that instead.
 */
export const operator =
  <A, B>(
    label: string,
    run: (source: Stream<A>) => Iterator<B>,
    stage?: Stage,
    selects?: boolean,
  ): Operator<A, B> =>
  (source) => {
    const upstream = toStream(label, source)
    return new Stream({
      label: () => label,
      open: () => run(upstream),
      upstream: upstream.recipe,
      stage,
      selects,
    })
  }

/** Lets a step without arguments be used bare or called. `F` comes from the declaration. */
export const bareOrCalled = <F>(fn: string, step: (source: never) => unknown): F =>
  ((...args: never[]) => {
    if (args.length > 1) checkNoMore(fn, args.slice(1))
    return args.length === 0 ? step : step(args[0])
  }) as F

/** `count`, bare or called, from its step. */
export function counter<F>(step: (source: never) => unknown): F {
  const call = bareOrCalled<(...args: unknown[]) => unknown>('count', known(step, { counts: true }))
  const count = (...args: unknown[]): unknown => {
    // It looks like the reductions, which do have options.
    if (!args.some((arg) => isOptions(arg) && Object.keys(arg ?? {}).length > 0))
      return call(...args)
    throw new TypeError(
      'count: it has no options; for dims or skipNaN, use aggregate({ count }, options)',
    )
  }
  return known(count, { counts: true }) as F
}

/** Marks `count` for the types of reductions. No such property exists. */
export interface Counting {
  readonly '~reduction': { readonly kind: 'count'; readonly options: undefined }
}

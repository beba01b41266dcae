import type { ItemOf } from '../array/types.js'
import { checkNoMore } from '../check/calls.js'
import { check, FUNCTION } from '../check/rules.js'
import { fold } from './fold.js'
import { bareOrCalled, counter, type Counting } from './operator.js'
import {
  dropWhile,
  filter,
  take,
  tap,
  type Arithmetic,
  type Start,
  type Total,
} from './operators.js'
import { toStream } from './sources.js'

const append = <A>(list: A[], item: A): A[] => (list.push(item), list)
const increment = (n: number): number => n + 1

const countOf = (fn: string, source: Iterable<unknown>): number =>
  fold(fn, source, 0, increment, { ignoresItems: true })

/** A list of the first item, or an empty one. */
export const headOf = <A>(fn: string, source: Iterable<A>): A[] =>
  fold(fn, take(1)(toStream(fn, source)), [] as A[], append)

/** A list of the first item that passes, or an empty one. */
export function firstMatch<A>(
  fn: string,
  test: (item: A) => unknown,
): (source: Iterable<A>) => A[] {
  check(fn, 'the callback', test, FUNCTION)
  return (source) => headOf(fn, filter(test)(toStream(fn, source)))
}

/**
 * Combines the items from left to right.
 *
 * @example
 * pipe([1, 2, 3], reduce(0, (total, v) => total + v)) // => 6
 */
export function reduce<B extends Start>(
  initial: B,
  f: Arithmetic<NoInfer<B>>,
): <A>(source: Iterable<A>) => Total<B, A>
export function reduce<A, B>(initial: B, f: (total: B, item: A) => B): (source: Iterable<A>) => B
export function reduce<A, B>(
  initial: B,
  f: (total: B, item: A) => B,
  ...extra: []
): (source: Iterable<A>) => B {
  checkNoMore('reduce', extra)
  check('reduce', 'the callback', f, FUNCTION)
  return (source) => fold('reduce', source, initial, f)
}

/**
 * Calls `f` on each item.
 *
 * @example
 * const seen: number[] = []
 * pipe([1, 2], forEach((v) => seen.push(v)))
 * seen // => [1, 2]
 */
export function forEach<A>(f: (item: A) => unknown, ...extra: []): (source: Iterable<A>) => void {
  checkNoMore('forEach', extra)
  check('forEach', 'the callback', f, FUNCTION)
  return (source) => void countOf('forEach', tap(f)(toStream('forEach', source)))
}

/**
 * The items in a list.
 *
 * @example
 * toArray(indices([1, 2])) // => [[0, 0], [0, 1]]
 */
export const toArray: <S extends Iterable<unknown> | undefined = undefined>(
  source?: S,
) => S extends Iterable<unknown> ? ItemOf<S>[] : <A>(source: Iterable<A>) => A[] = bareOrCalled(
  'toArray',
  (source: Iterable<unknown>) => fold('toArray', source, [] as unknown[], append, { isPure: true }),
)

interface Count extends Counting {
  <S extends Iterable<unknown> | undefined = undefined>(
    source?: S,
  ): S extends Iterable<unknown> ? number : Counting & ((source: Iterable<unknown>) => number)
}

/**
 * The number of items. As a value, it is the reduction that gives the number of elements.
 *
 * @example
 * pipe(zeros([3, 2]), rows, count) // => 3
 */
export const count: Count = counter((source: Iterable<unknown>) => countOf('count', source))

/**
 * The first item that passes, or `undefined`.
 *
 * @example
 * pipe([1, 4, 9], find((v) => v > 2)) // => 4
 */
export function find<A, B extends A>(
  test: (item: A) => item is B,
): (source: Iterable<A>) => B | undefined
export function find<A>(test: (item: A) => unknown): (source: Iterable<A>) => A | undefined
export function find<A>(
  test: (item: A) => unknown,
  ...extra: []
): (source: Iterable<A>) => A | undefined {
  checkNoMore('find', extra)
  const search = firstMatch('find', test)
  return (source) => search(source)[0]
}

/**
 * Whether any item passes. It stops at the first that does.
 *
 * @example
 * pipe([1, 4], some((v) => v > 2)) // => true
 */
export function some<A>(
  test: (item: A) => unknown,
  ...extra: []
): (source: Iterable<A>) => boolean {
  checkNoMore('some', extra)
  const search = firstMatch('some', test)
  return (source) => search(source).length > 0
}

/**
 * Whether all items pass. It stops at the first that does not.
 *
 * @example
 * pipe([1, 4], every((v) => v > 2)) // => false
 */
export function every<A>(
  test: (item: A) => unknown,
  ...extra: []
): (source: Iterable<A>) => boolean {
  checkNoMore('every', extra)
  check('every', 'the callback', test, FUNCTION)
  return (source) => headOf('every', dropWhile(test)(toStream('every', source))).length === 0
}

import type { ItemOf } from '../array/types.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { stepOf } from '../call/steps.js'
import { checkNoMore } from '../check/calls.js'
import { check, FUNCTION, LIMIT, POSITIVE } from '../check/rules.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { bareOrCalled, operator, stageOf, type Operator, type Selector } from './operator.js'
import { staged } from './staged.js'
import type { Stream } from './stream.js'

/** An operator that has a callback and a stage of its own name. */
const withCallback = <A, B>(kind: Stage['kind'], f: unknown, initial?: unknown): Operator<A, B> =>
  staged(
    kind,
    stageOf(kind, check(kind, 'the callback', f, FUNCTION), initial),
    kind !== 'map' && kind !== 'scan',
  )

/**
 * Applies `f` to each item.
 *
 * @example
 * pipe([1, 2], map((v) => v * 10), toArray) // => [10, 20]
 */
export const map = <A, B>(f: (item: A) => B, ...extra: []): Operator<A, B> => {
  checkNoMore('map', extra)
  const steps = stepOf(f)?.steps
  if (!steps) return withCallback('map', f)
  // A flow of our steps is a stage for each, which a terminal can then fuse.
  const maps = steps.map((step) => map(step))
  return (source) =>
    maps.reduce((items, next) => next(items), source as Iterable<unknown>) as Stream<B>
}

/**
 * Keeps the items that pass. A type guard narrows them.
 *
 * @example
 * pipe([1, null, 3], filter((v) => v !== null), toArray) // => [1, 3]
 */
export function filter<A, B extends A>(keep: (item: A) => item is B): Operator<A, B>
export function filter<A>(
  keep: (item: A) => unknown,
): <B extends A>(source: Iterable<B>) => Stream<B>
export function filter<A>(keep: (item: A) => unknown, ...extra: []): Operator<A, A> {
  checkNoMore('filter', extra)
  return withCallback('filter', keep)
}

/**
 * Calls `f` on each item as it passes.
 *
 * @example
 * const seen: number[] = []
 * pipe([1, 2, 3], tap((v) => seen.push(v)), first) // => 1
 * seen // => [1]
 */
export const tap = <A>(f: (item: A) => unknown, ...extra: []): Operator<A, A> => {
  checkNoMore('tap', extra)
  return withCallback('tap', f)
}

/** What a total that arithmetic keeps may start as. */
export type Start = number | bigint | ArrayInput

/** `add` and its like. A callback with overloads is inferred from the last alone, and loses its dtype. */
export type Arithmetic<B = bigint> = {
  /** One that gives floats, as `hypot` does, would not leave a bigint one. */
  readonly '~gives': B extends bigint ? 'same' : 'same' | 'float'
} & ((total: number, item: number) => unknown)

/** What arithmetic makes of a total that starts as `B`, and items `A`. */
export type Total<B, A> =
  | (B extends number ? number : B extends bigint ? bigint : NdArray)
  | (A extends ArrayInput ? NdArray : A)

/**
 * Yields the accumulator after each item. The initial value is not yielded.
 *
 * @example
 * pipe([1, 2, 3], scan(0, (total, v) => total + v), toArray) // => [1, 3, 6]
 */
export function scan<B extends Start>(
  initial: B,
  f: Arithmetic<NoInfer<B>>,
): <A>(source: Iterable<A>) => Stream<Total<B, A>>
export function scan<A, B>(initial: B, f: (total: B, item: A) => B): Operator<A, B>
export function scan<A, B>(initial: B, f: (total: B, item: A) => B, ...extra: []): Operator<A, B> {
  checkNoMore('scan', extra)
  return withCallback('scan', f, initial)
}

/**
 * The first `n` items. It never pulls one more.
 *
 * @example
 * pipe([1, 2, 3], take(2), toArray) // => [1, 2]
 */
export function take(n: number, ...extra: []): Selector {
  checkNoMore('take', extra)
  const label = `take(${check('take', 'n', n, LIMIT)})`
  // A stage would read an item before it learnt that none is wanted.
  if (n === 0) return operator(label, () => [].values(), undefined, true)
  return staged(label, stageOf('take', undefined, n), true) as Selector
}

/**
 * All but the first `n` items.
 *
 * @example
 * pipe([1, 2, 3], drop(2), toArray) // => [3]
 */
export function drop(n: number, ...extra: []): Selector {
  checkNoMore('drop', extra)
  const stage = stageOf('drop', undefined, check('drop', 'n', n, LIMIT))
  return staged(`drop(${n})`, stage, true) as Selector
}

/**
 * The items before the first that fails.
 *
 * @example
 * pipe([1, 2, 9, 3], takeWhile((v) => v < 5), toArray) // => [1, 2]
 */
export function takeWhile<A, B extends A>(test: (item: A) => item is B): Operator<A, B>
export function takeWhile<A>(test: (item: A) => unknown): Operator<A, A>
export function takeWhile<A>(test: (item: A) => unknown, ...extra: []): Operator<A, A> {
  checkNoMore('takeWhile', extra)
  return withCallback('takeWhile', test)
}

/**
 * The items from the first that fails on.
 *
 * @example
 * pipe([1, 2, 9, 3], dropWhile((v) => v < 5), toArray) // => [9, 3]
 */
export const dropWhile = <A>(test: (item: A) => unknown, ...extra: []): Operator<A, A> => {
  checkNoMore('dropWhile', extra)
  return withCallback('dropWhile', test, true)
}

/**
 * Pairs each item with its position.
 *
 * @example
 * pipe(['a', 'b'], enumerate, toArray) // => [[0, 'a'], [1, 'b']]
 */
export const enumerate: <S extends Iterable<unknown> | undefined = undefined>(
  source?: S,
) => S extends Iterable<unknown>
  ? Stream<[index: number, item: ItemOf<S>]>
  : <A>(source: Iterable<A>) => Stream<[index: number, item: A]> = bareOrCalled(
  'enumerate',
  staged('enumerate', stageOf('enumerate', undefined, 0)),
)

// At the top level, since each new closure of a generator function gets a prototype, which is slow.
function* chunked<A>(source: Iterable<A>, n: number): Generator<A[]> {
  let chunk: A[] = []
  for (const item of source) {
    if (chunk.push(item) < n) continue
    yield chunk
    chunk = []
  }
  if (chunk.length > 0) yield chunk
}

/**
 * Groups the items in lists of `n`. The last may be shorter.
 *
 * @example
 * pipe([1, 2, 3], chunksOf(2), toArray) // => [[1, 2], [3]]
 */
export function chunksOf(n: number, ...extra: []): <A>(source: Iterable<A>) => Stream<A[]> {
  checkNoMore('chunksOf', extra)
  check('chunksOf', 'n', n, POSITIVE)
  return <A>(source: Iterable<A>) =>
    operator(`chunksOf(${n})`, (s: Iterable<A>) => chunked(s, n))(source)
}

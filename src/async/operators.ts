// The operators of stream/operators.ts for async sources. Every callback may return a promise.

import type { ItemOf } from '../array/types.js'
import { checkNoMore, passes } from '../check/calls.js'
import { check, FUNCTION, LIMIT, POSITIVE } from '../check/rules.js'
import { bareOrCalled } from '../stream/operator.js'
import type { Arithmetic, Start, Total } from '../stream/operators.js'
import { yieldsPositions } from '../stream/stream.js'
import { after, itemwise, SKIP } from './eager.js'
import {
  operator,
  selector,
  withPositions,
  type AsyncOperator,
  type AsyncSelector,
  type Open,
} from './operator.js'
import type { Puller, Run } from './run.js'
import { toAsyncStream, type AsyncSource } from './sources.js'
import type { AsyncStream } from './stream.js'

export type ItemOfSource<S> =
  S extends ReadableStream<infer A> ? A : S extends AsyncIterable<infer A> ? A : Awaited<ItemOf<S>>

function withCallback<A, B>(
  fn: string,
  f: unknown,
  body: (source: Run<A>, open: Open) => Puller<B>,
): AsyncOperator<A, B> {
  check(fn, 'the callback', f, FUNCTION)
  return operator(fn, body)
}

function selectingBy<A>(
  fn: string,
  f: unknown,
  body: (source: Run<A>) => Puller<A>,
): AsyncOperator<A, A> {
  check(fn, 'the callback', f, FUNCTION)
  return operator(fn, body, true)
}

/**
 * Keeps the items that pass.
 *
 * @example
 * await pipe([1, 2, 3], filter(async (v) => v !== 2), toArray) // => [1, 3]
 */
export function filter<A, B extends A>(keep: (item: A) => item is B): AsyncOperator<A, B>
export function filter<A>(keep: (item: A) => unknown): AsyncOperator<A, A>
export function filter<A>(keep: (item: A) => unknown, ...extra: []): AsyncOperator<A, A> {
  checkNoMore('filter', extra)
  return selectingBy('filter', keep, (source) =>
    itemwise<A, A>(source, (item) => after(keep(item), (result) => (passes(result) ? item : SKIP))),
  )
}

/**
 * Calls `f` on each item as it passes, and waits for it.
 *
 * @example
 * const seen: number[] = []
 * await pipe([1, 2], tap((v) => seen.push(v)), first) // => 1
 * seen // => [1]
 */
export const tap = <A>(f: (item: A) => unknown, ...extra: []): AsyncOperator<A, A> => {
  checkNoMore('tap', extra)
  return selectingBy('tap', f, (source) =>
    itemwise<A, A>(source, (item) => after(f(item), () => item)),
  )
}

/**
 * Yields the accumulator after each item.
 *
 * @example
 * await pipe([1, 2, 3], scan(0, (total, v) => total + v), toArray) // => [1, 3, 6]
 */
export function scan<B extends Start>(
  initial: B,
  f: Arithmetic<NoInfer<B>>,
): <A>(source: AsyncSource<A>) => AsyncStream<Total<B, A>>
export function scan<A, B>(
  initial: B,
  f: (total: B, item: A) => B | PromiseLike<B>,
): AsyncOperator<A, B>
export function scan<A, B>(
  initial: B,
  f: (total: B, item: A) => B | PromiseLike<B>,
  ...extra: []
): AsyncOperator<A, B> {
  checkNoMore('scan', extra)
  return withCallback('scan', f, (source) => {
    let total = initial
    return itemwise<A, B>(source, (item) => after(f(total, item), (next) => (total = next)))
  })
}

/**
 * The first `n` items.
 *
 * @example
 * await pipe([1, 2, 3], take(2), toArray) // => [1, 2]
 */
export const take = (n: number, ...extra: []): AsyncSelector => {
  checkNoMore('take', extra)
  return selector(`take(${check('take', 'n', n, LIMIT)})`, async function* (source) {
    for (let left = n; left > 0; left--) {
      const item = await source.next()
      if (item.done) return
      yield item.value
    }
    await source.return()
  })
}

/**
 * All but the first `n` items.
 *
 * @example
 * await pipe([1, 2, 3], drop(2), toArray) // => [3]
 */
export const drop = (n: number, ...extra: []): AsyncSelector => {
  checkNoMore('drop', extra)
  return selector(`drop(${check('drop', 'n', n, LIMIT)})`, (source) => {
    let seen = 0
    return itemwise(source, (item) => (seen++ >= n ? item : SKIP))
  })
}

/**
 * The items before the first that fails.
 *
 * @example
 * await pipe([1, 9, 3], takeWhile((v) => v < 5), toArray) // => [1]
 */
export function takeWhile<A, B extends A>(test: (item: A) => item is B): AsyncOperator<A, B>
export function takeWhile<A>(test: (item: A) => unknown): AsyncOperator<A, A>
export function takeWhile<A>(test: (item: A) => unknown, ...extra: []): AsyncOperator<A, A> {
  checkNoMore('takeWhile', extra)
  return selectingBy('takeWhile', test, async function* (source) {
    for await (const item of source) {
      if (!passes(await test(item))) return
      yield item
    }
  })
}

/**
 * The items from the first that fails on.
 *
 * @example
 * await pipe([1, 9, 3], dropWhile((v) => v < 5), toArray) // => [9, 3]
 */
export const dropWhile = <A>(test: (item: A) => unknown, ...extra: []): AsyncOperator<A, A> => {
  checkNoMore('dropWhile', extra)
  return selectingBy('dropWhile', test, async function* (source) {
    let dropping = true
    for await (const item of source) if (!(dropping &&= passes(await test(item)))) yield item
  })
}

/**
 * Pairs each item with its position.
 *
 * @example
 * await pipe(['a'], enumerate, toArray) // => [[0, 'a']]
 */
export const enumerate: <S extends AsyncSource<unknown> | undefined = undefined>(
  source?: S,
) => S extends undefined
  ? <A>(source: AsyncSource<A>) => AsyncStream<[index: number, item: A]>
  : AsyncStream<[index: number, item: ItemOfSource<S>]> = bareOrCalled(
  'enumerate',
  operator('enumerate', (source) => {
    let index = 0
    return itemwise(source, (item) => [index++, item])
  }),
)

/**
 * Groups the items in lists of `n`. The last may be shorter.
 *
 * @example
 * await pipe([1, 2, 3], chunksOf(2), toArray) // => [[1, 2], [3]]
 */
export const chunksOf = (
  n: number,
  ...extra: []
): (<A>(source: AsyncSource<A>) => AsyncStream<A[]>) => {
  checkNoMore('chunksOf', extra)
  return operator(`chunksOf(${check('chunksOf', 'n', n, POSITIVE)})`, async function* <
    A,
  >(source: Run<A>) {
    const chunk: A[] = []
    for await (const item of source) if (chunk.push(item) === n) yield chunk.splice(0)
    if (chunk.length > 0) yield chunk
  })
}

async function* zipped<A, B>(source: Run<A>, partners: Run<B>): AsyncGenerator<[A, B]> {
  for await (const item of source) {
    const partner = await partners.next()
    if (partner.done) return
    yield [item, partner.value]
  }
}

/**
 * Pairs each item with one of `other`, until either ends.
 *
 * @example
 * await pipe([1, 2, 3], zip(['a', 'b']), toArray) // => [[1, 'a'], [2, 'b']]
 */
export function zip<B>(
  other: AsyncSource<B>,
  ...extra: []
): <A>(source: AsyncSource<A>) => AsyncStream<[A, B]> {
  checkNoMore('zip', extra)
  const second = toAsyncStream('zip', other)
  return operator('zip', (source, open) => zipped(source, open(second, true)))
}

async function* joined<A, B>(first: Run<A>, second: Run<B>): AsyncGenerator<A | B> {
  yield* first
  yield* second
}

/**
 * Yields the items of `other` after those of the source. If `other` fails while it waits, the
 * error comes in its turn; if its turn never comes, it is closed.
 *
 * @example
 * await pipe([1], concat([2]), toArray) // => [1, 2]
 */
export function concat<B>(
  other: AsyncSource<B>,
  ...extra: []
): <A>(source: AsyncSource<A>) => AsyncStream<A | B> {
  checkNoMore('concat', extra)
  const second = toAsyncStream('concat', other)
  const arePositions = yieldsPositions(second.recipe)
  return <A>(first: AsyncSource<A>) =>
    withPositions(
      operator('concat', (source: Run<A>, open) => joined(source, open(second, true)))(first),
      () => arePositions,
    )
}

/**
 * Makes an async generator function a stage. It is called afresh on each run.
 *
 * @example
 * const twice = through(async function* (source: AsyncIterable<number>) {
 *   for await (const v of source) yield* [v, v]
 * })
 * await pipe([1, 2], twice, toArray) // => [1, 1, 2, 2]
 */
export const through = <A, B>(
  stage: (source: AsyncIterableIterator<A>) => AsyncSource<B>,
  ...extra: []
): AsyncOperator<A, B> => {
  checkNoMore('through', extra)
  return withCallback('through', stage, async function* (source, open) {
    yield* open(stage(source))
  })
}

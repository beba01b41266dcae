// The operators of stream/operators.ts for async sources. Every callback may return a promise.

import { checkNoMore, passes } from '../check/calls.js'
import { check, LIMIT, POSITIVE } from '../check/rules.js'
import { bareOrCalled } from '../stream/operator.js'
import type { Arithmetic, Start, Total } from '../stream/operators.js'
import { positionsOf } from '../stream/positions.js'
import { after, attempting, END, flattening, itemwise, leave, SKIP, type Attempt } from './eager.js'
import { checkCallback, operator, selector } from './operator.js'
import type { AsyncOperator, AsyncSelector } from './operator.js'
import type { Puller, Run } from './run.js'
import { toAsyncStream, type AsyncSource, type ItemOfSource } from './sources.js'
import type { AsyncStream } from './stream.js'

/** An operator whose callback picks or watches items. `F` comes from the declaration. */
function selecting<F>(
  fn: string,
  body: (source: Run<unknown>, f: (item: unknown) => unknown) => Puller<unknown>,
): F {
  return ((f: (item: unknown) => unknown, ...extra: unknown[]) => {
    checkCallback(fn, f, extra)
    return selector(fn, (source) => body(source, f))
  }) as F
}

export type Combining<A, B> = (total: B, item: A) => B | PromiseLike<B>

type Selecting = <A>(f: (item: A) => unknown) => AsyncOperator<A, A>

interface Narrowing {
  <A, B extends A>(test: (item: A) => item is B): AsyncOperator<A, B>
  <A>(test: (item: A) => unknown): AsyncOperator<A, A>
}

/**
 * Keeps the items that pass.
 *
 * @example
 * await pipe([1, 2, 3], filter(async (v) => v !== 2), toArray) // => [1, 3]
 */
export const filter: Narrowing = selecting('filter', (source, keep) =>
  itemwise(source, (item) => after(keep(item), (result) => (passes(result) ? item : SKIP))),
)

/**
 * Calls `f` on each item as it passes, and waits for it.
 *
 * @example
 * const seen: number[] = []
 * await pipe([1, 2], tap((v) => seen.push(v)), first) // => 1
 * seen // => [1]
 */
export const tap: Selecting = selecting('tap', (source, f) =>
  itemwise(source, (item) => after(f(item), () => item)),
)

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
export function scan<A, B>(initial: B, f: Combining<A, B>): AsyncOperator<A, B>
export function scan<A, B>(initial: B, f: Combining<A, B>, ...extra: []): AsyncOperator<A, B> {
  checkCallback('scan', f, extra)
  return operator('scan', (source) => {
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
  return selector(`take(${check('take', 'n', n, LIMIT)})`, (source) => {
    let left = n
    const pass = (item: IteratorResult<unknown>): unknown => (item.done ? END : item.value)
    return attempting(() => (left-- > 0 ? after(source.pull(), pass) : leave(source)))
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
export const takeWhile: Narrowing = selecting('takeWhile', (source, test) =>
  itemwise(source, (item) =>
    after(test(item), (result) => (passes(result) ? item : leave(source))),
  ),
)

/**
 * The items from the first that fails on.
 *
 * @example
 * await pipe([1, 9, 3], dropWhile((v) => v < 5), toArray) // => [9, 3]
 */
export const dropWhile: Selecting = selecting('dropWhile', (source, test) => {
  let dropping = true
  return itemwise(source, (item) =>
    after(dropping && test(item), (result) => {
      dropping = passes(result)
      return dropping ? SKIP : item
    }),
  )
})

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
export function chunksOf(n: number, ...extra: []): <A>(source: AsyncSource<A>) => AsyncStream<A[]> {
  checkNoMore('chunksOf', extra)
  check('chunksOf', 'n', n, POSITIVE)
  return operator(`chunksOf(${n})`, <A>(source: Run<A>) => {
    const chunk: A[] = []
    function add(item: IteratorResult<A, undefined>): Attempt<A[]> {
      if (item.done) return chunk.length > 0 ? chunk.splice(0) : END
      return chunk.push(item.value) === n ? chunk.splice(0) : SKIP
    }
    return attempting(() => after(source.pull(), add))
  })
}

const zipped = <A, B>(source: Run<A>, partners: Run<B>): Puller<[A, B]> =>
  itemwise(source, (item) =>
    after(partners.pull(), (partner): Attempt<[A, B]> =>
      partner.done ? leave(source) : [item, partner.value],
    ),
  )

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

const joined = <A>(...runs: Run<A>[]): Puller<A> => flattening(() => runs.shift() ?? END)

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
  const arePositions = positionsOf(second.recipe)
  const link = { arePositions }
  return <A>(first: AsyncSource<A>) =>
    operator<A, A | B>(
      'concat',
      (source, open) => joined<A | B>(source, open(second, true)),
      link,
    )(first)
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
  checkCallback('through', stage, extra)
  return operator('through', (source, open) => {
    const starts = [(): Run<B> => open(stage(source))]
    return flattening(() => starts.pop()?.() ?? END)
  })
}

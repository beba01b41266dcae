// The kinds of source that async operators take, and how a run of each is opened and closed.

import type { ItemOf } from '../array/types.js'
import { hasMethod, mustBe } from '../check/rules.js'
import { claim, isIterable, toStream } from '../stream/sources.js'
import { attempting, END, type Attempt } from './eager.js'
import { DONE, ignore, Run } from './run.js'
import { AsyncStream, type AsyncRecipe } from './stream.js'
import { isNodeStream, openNodeStream } from './nodeStream.js'

/**
 * What async operators take: an async iterable such as a Node stream, a web stream, or a plain
 * iterable, whose promises are awaited.
 *
 * @example
 * const source: AsyncSource<number> = [1, Promise.resolve(2)]
 * await toArray(source) // => [1, 2]
 */
export type AsyncSource<A> = AsyncIterable<A> | Iterable<A | PromiseLike<A>> | ReadableStream<A>

export type ItemOfSource<S> =
  S extends ReadableStream<infer A> ? A : S extends AsyncIterable<infer A> ? A : Awaited<ItemOf<S>>

/** Through a reader, because not every browser makes these async iterable. */
function openWebStream<A>(source: ReadableStream<A>): Run<A> {
  const reader = claim(source).getReader()
  return new Run({ next: () => reader.read() as Promise<IteratorResult<A>> }, async () => {
    // Cancelling a stream that failed only repeats its error.
    await reader.cancel().catch(ignore)
    reader.releaseLock()
  })
}

/** An iterator may hold something from its birth, but other iterables start work only when asked. */
function openIterable<A>(source: AsyncIterable<A>, isWaiting = false): Run<A> {
  const start = (): AsyncIterator<A> => claim(source[Symbol.asyncIterator]())
  if (!isWaiting || hasMethod(source, 'next')) return new Run(start())
  let items: AsyncIterator<A> | undefined
  return new Run({
    next: () => (items ??= start()).next(),
    return: async () => (await items?.return?.()) ?? DONE,
  })
}

/** Other promises get their turn at the first item of a plain iterable, and then after so many. */
const ITEMS_IN_A_ROW = 256

/** It waits for those of its items that are promises. */
function openSync<A>(source: Iterable<A | PromiseLike<A>>): Run<A> {
  /** Unset while it is busy, since a source that fails, or ends, is not closed. */
  let items: Iterator<A | PromiseLike<A>> | undefined
  let count = 0
  function attempt(): Attempt<A> {
    const own = items ?? source[Symbol.iterator]()
    items = undefined
    const item = own.next()
    if (item.done) return END
    items = own
    return count++ % ITEMS_IN_A_ROW === 0 ? Promise.resolve(item.value) : item.value
  }
  const puller = attempting(attempt)
  // It is closed at once, with no wait for a promise that it has given.
  return new Run({ next: () => puller.next() }, () => items?.return?.())
}

/** Any source as an async stream. `fn` is the public function that was given it. */
export function toAsyncStream<A>(fn: string, source: AsyncSource<A>): AsyncStream<A> {
  const stream = (label: string, open: AsyncRecipe<A>['open']): AsyncStream<A> =>
    new AsyncStream({ label: () => label, open })
  if (source instanceof AsyncStream) return source as AsyncStream<A>
  if (hasMethod(source, 'getReader')) {
    return stream('web stream', () => openWebStream(source as ReadableStream<A>))
  }
  if (hasMethod(source, Symbol.asyncIterator)) {
    const iterable = source as AsyncIterable<A>
    return isNodeStream(iterable)
      ? stream('Node stream', () => openNodeStream(iterable))
      : stream('async iterable', (isWaiting) => openIterable(iterable, isWaiting))
  }
  if (!isIterable(source)) {
    throw new TypeError(mustBe(fn, 'the source', 'an iterable, async or not, or a stream', source))
  }
  const items = toStream(fn, source)
  // A promise that fails before its turn would end the process.
  if (Array.isArray(source))
    for (const item of source) if (item instanceof Promise) item.catch(ignore)
  return new AsyncStream({ ...items.recipe, open: () => openSync(items) })
}

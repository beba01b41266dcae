// The kinds of source that async operators take, and how a run of each is opened and closed.

import type { ItemOf } from '../array/types.js'
import { hasMethod, mustBe } from '../check/rules.js'
import { claim, isIterable, toStream } from '../stream/sources.js'
import { discard, DONE, ignore, Run, withinGrace, type Ending } from './run.js'
import { AsyncStream, type AsyncRecipe } from './stream.js'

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

async function* awaited<A>(source: Iterable<A | PromiseLike<A>>): AsyncGenerator<A> {
  for (const item of source) yield await item
}

/** What we need of a Node `Readable`. This folder also runs in browsers, so it imports none. */
interface NodeStream<A> extends AsyncIterable<A> {
  readonly destroyed?: boolean
  readonly method?: unknown
  readonly httpVersion?: unknown
  on(event: 'error', listener: (error: unknown) => void): unknown
  removeListener?(event: 'error', listener: (error: unknown) => void): unknown
  destroy(): void
}

const isNodeStream = <A>(source: AsyncIterable<A>): source is NodeStream<A> =>
  hasMethod(source, 'destroy') && hasMethod(source, 'pipe')

/** A client's response is of the same class, but has no method. */
const isServerRequest = ({ method, httpVersion }: NodeStream<unknown>): boolean =>
  typeof method === 'string' && typeof httpVersion === 'string'

class NodeRun<A> extends Run<A> {
  override async expectEnd(): Promise<void> {
    await withinGrace(this.next())
  }
}

/**
 * A stream that ends or fails is left to Node's iterator, which honours `autoClose` and
 * `autoDestroy`. An early exit cannot be: that iterator does nothing before its first pull or
 * during one.
 */
function openNodeStream<A>(source: NodeStream<A>): Run<A> {
  // An error that comes before the first pull, or after an early exit, must not end the process.
  let failure: { readonly error: unknown } | undefined
  const onError = (error: unknown): unknown => (failure ??= { error })
  claim(source).on('error', onError)

  const chunks = source[Symbol.asyncIterator]()
  let isStarted = false
  const next = (): Promise<IteratorResult<A>> => {
    // The iterator listens only from its first pull, and would wait for an error that has passed.
    if (failure && !isStarted) throw failure.error
    isStarted = true
    return chunks.next()
  }
  const release = (ending: Ending): void => {
    if (isStarted && ending !== 'early') {
      // What becomes of a stream that stays open is its owner's affair.
      if (!failure && !source.destroyed) source.removeListener?.('error', onError)
    } else if (isServerRequest(source)) {
      // Its socket must carry the answer and the next request, so the rest of the body has to go by.
      discard(chunks).catch(ignore)
    } else source.destroy()
  }
  return new NodeRun({ next }, release)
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
  return new AsyncStream({ ...items.recipe, open: () => new Run(awaited(items)) })
}

// Operators that govern when a source is pulled: ahead of the consumer, several at once, or no more.

import { checkNoMore } from '../check/calls.js'
import { check, checkOptions, hasMethod, POSITIVE, type Rule } from '../check/rules.js'
import { identity } from '../dtype/convert.js'
import { followingInner } from '../stream/positions.js'
import { after, attempting, END, flattening, itemwise, SKIP, type Attempt } from './eager.js'
import { checkCallback, operator, optionsAfter, selector } from './operator.js'
import type { AsyncOperator, AsyncSelector, Open } from './operator.js'
import { CONCURRENCY_RULES, interleaved, overlapped, type ConcurrencyOptions } from './overlap.js'
import { DONE, ignore, isThenable, type Puller, type Run } from './run.js'
import { toAsyncStream, type AsyncSource } from './sources.js'
import type { AsyncStream } from './stream.js'

/**
 * Applies `f` to each item and awaits the result. With `concurrency`, that many calls run at once,
 * and the results still come in order, unless `ordered` is false.
 *
 * @example
 * await pipe([1, 2, 3], map(async (v) => v * 10, { concurrency: 2 }), toArray) // => [10, 20, 30]
 */
export function map<A, B>(
  f: (item: A) => B,
  options?: ConcurrencyOptions,
  ...extra: []
): AsyncOperator<A, Awaited<B>> {
  checkCallback('map', f, extra)
  const limits = checkOptions('map', options, CONCURRENCY_RULES)
  const { concurrency = 1 } = limits
  return operator('map', (source) =>
    concurrency > 1
      ? overlapped(source, f, limits)
      : itemwise(source, f as (item: A) => Awaited<B>),
  )
}

/** The items of each inner source in turn, while those after it get their first item ready. */
async function* inTurn<A, B>(
  source: Run<A>,
  inner: (item: A) => Promise<Run<B>>,
  concurrency: number,
): AsyncGenerator<B> {
  const begin = async (item: A): Promise<[IteratorResult<B>, Run<B>]> => {
    const run = await inner(item)
    return [await run.next(), run]
  }
  for await (const [head, rest] of overlapped(source, begin, { concurrency })) {
    if (!head.done) yield head.value
    yield* rest
  }
}

type Expanding<A, B> = (item: A) => AsyncSource<B> | PromiseLike<AsyncSource<B>>

/**
 * Yields the items of `f(item)` for each item in turn. With `concurrency`, that many of those
 * sources are open at once, and `ordered: false` mixes their items as they come.
 *
 * @example
 * await pipe([1, 2], flatMap((v) => [v, -v]), toArray) // => [1, -1, 2, -2]
 */
export function flatMap<A, B>(f: Expanding<A, B>, options?: ConcurrencyOptions): AsyncOperator<A, B>
export function flatMap<A, B>(f: Expanding<A, B>, ...rest: unknown[]): AsyncOperator<A, B> {
  const options = optionsAfter('flatMap', f, rest)
  const { concurrency = 1, ordered = true } = checkOptions('flatMap', options, CONCURRENCY_RULES)
  const flatten = ordered ? inTurn : interleaved
  const [arePositions, tell] = followingInner()
  function body(source: Run<A>, open: Open): Puller<B> {
    function opened(items: AsyncSource<B>): Run<B> {
      const stream = toAsyncStream('flatMap', items)
      tell(stream.recipe)
      return open(stream)
    }
    if (concurrency > 1) return flatten(source, async (item) => opened(await f(item)), concurrency)
    return flattening(() =>
      after(source.pull(), (item) => (item.done ? END : after(f(item.value), opened))),
    )
  }
  return operator('flatMap', body, { arePositions })
}

/**
 * Pulls up to `n` items ahead while the consumer is busy.
 *
 * @example
 * await pipe([1, 2, 3], prefetch(2), toArray) // => [1, 2, 3]
 */
export function prefetch(n: number, ...extra: []): AsyncSelector {
  checkNoMore('prefetch', extra)
  const concurrency = check('prefetch', 'n', n, POSITIVE) + 1
  return selector(`prefetch(${n})`, (source) => overlapped(source, identity, { concurrency }))
}

export const SIGNAL: Rule<AbortSignal> = {
  expected: 'an AbortSignal',
  is: (value): value is AbortSignal => hasMethod(value, 'throwIfAborted'),
}

/** A source in memory never waits, so a run pauses this often to let the timer of a signal fire. */
const PAUSE_EVERY_MS = 50

/** Lets the event loop turn. A browser would slow a timer in a hidden tab. */
const pause = (): Promise<void> =>
  new Promise((resume) => {
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = () => resume(port1.close())
    port2.postMessage(0)
  })

function untilAborted<A>(source: Run<A>, signal: AbortSignal): Puller<A> {
  let wake: (result: IteratorResult<A>) => void = ignore
  let [isListening, hasLeft] = [false, false]
  let resumed = Date.now()
  function stop(): void {
    hasLeft = true
    signal.removeEventListener('abort', onAbort)
    wake(DONE)
  }
  function onAbort(): void {
    stop()
    source.return().catch(ignore)
  }
  // Whoever closes the source, a pull must not go on waiting for it.
  source.onEarlyExit = stop
  function take(item: IteratorResult<A>): Attempt<A> {
    if (item.done) stop()
    signal.throwIfAborted()
    return item.done ? END : item.value
  }
  return attempting(() => {
    signal.throwIfAborted()
    if (!isListening) signal.addEventListener('abort', onAbort)
    isListening = true
    if (Date.now() - resumed > PAUSE_EVERY_MS)
      return pause().then(() => ((resumed = Date.now()), SKIP))
    const pulled = source.pull()
    if (hasLeft) return take(DONE)
    if (!isThenable(pulled)) return take(pulled)
    // `Promise.race` would leave a reaction on the abort promise for every item.
    return new Promise<IteratorResult<A>>((resolve, reject) => {
      wake = resolve
      pulled.then(resolve, reject)
    }).then(take, (error) => {
      stop()
      throw error
    })
  })
}

/**
 * When `signal` aborts, closes the source and fails with the signal's reason, even in mid-pull.
 *
 * @example
 * const signal = AbortSignal.abort(new Error('enough'))
 * await pipe([1, 2], withSignal(signal), toArray) // throws enough
 */
export function withSignal(signal: AbortSignal, ...extra: []): AsyncSelector {
  checkNoMore('withSignal', extra)
  check('withSignal', 'signal', signal, SIGNAL)
  return selector('withSignal', (source) => untilAborted(source, signal))
}

/** `withSignal`, for the functions that have a `signal` option. */
export const abortable = <A>(source: AsyncStream<A>, signal?: AbortSignal): AsyncStream<A> =>
  signal ? withSignal(signal)(source) : source

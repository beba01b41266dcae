// Operators that govern when a source is pulled: ahead of the consumer, several at once, or no more.

import { checkNoMore } from '../check/calls.js'
import { check, checkOptions, hasMethod, POSITIVE, type Rule } from '../check/rules.js'
import { identity } from '../dtype/convert.js'
import { yieldsPositions } from '../stream/stream.js'
import { itemwise } from './eager.js'
import { checkCallback, operator, optionsAfter, selector } from './operator.js'
import type { AsyncOperator, AsyncSelector, Open } from './operator.js'
import { CONCURRENCY_RULES, interleaved, overlapped, type ConcurrencyOptions } from './overlap.js'
import { DONE, ignore, type Run } from './run.js'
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
  let arePositions: boolean | undefined
  async function* body(source: Run<A>, open: Open): AsyncGenerator<B> {
    async function inner(item: A): Promise<Run<B>> {
      const stream = toAsyncStream('flatMap', await f(item))
      arePositions = yieldsPositions(stream.recipe)
      return open(stream)
    }
    if (concurrency > 1) yield* flatten(source, inner, concurrency)
    else for await (const item of source) yield* await inner(item)
  }
  return operator('flatMap', body, { arePositions: () => arePositions })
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

async function* untilAborted<A>(source: Run<A>, signal: AbortSignal): AsyncGenerator<A> {
  let wake: (result: IteratorResult<A>) => void = ignore
  // Whoever closes the source, this generator must wake to remove its listener.
  source.onEarlyExit = () => wake(DONE)
  const onAbort = (): void => {
    wake(DONE)
    source.return().catch(ignore)
  }
  signal.throwIfAborted()
  signal.addEventListener('abort', onAbort)
  try {
    for (;;) {
      // `Promise.race` would leave a reaction on the abort promise for every item.
      const item = await new Promise<IteratorResult<A>>((resolve, reject) => {
        wake = resolve
        source.next().then(resolve, reject)
      })
      signal.throwIfAborted()
      if (item.done) return
      yield item.value
    }
  } finally {
    signal.removeEventListener('abort', onAbort)
  }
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

// Operators that govern when a source is pulled: ahead of the consumer, several at once, or no more.

import { check, checkOptions, FUNCTION, hasMethod, POSITIVE, type Rule } from '../check/rules.js'
import { identity } from '../dtype/convert.js'
import { operator, type AsyncOperator, type AsyncSelector } from './operator.js'
import { DONE, ignore, type Run } from './run.js'
import type { AsyncStream } from './stream.js'

/** Keeps up to `window` items under way, counting the one that the consumer holds. */
async function* ahead<A, B>(
  source: Run<A>,
  window: number,
  f: (item: A) => B,
): AsyncGenerator<Awaited<B>> {
  const queue: Promise<IteratorResult<Awaited<B>>>[] = []
  let pull: Promise<IteratorResult<A>> | undefined
  let failed = false
  const next = (): Promise<IteratorResult<A>> => (failed ? Promise.resolve(DONE) : source.next())
  for (;;) {
    while (queue.length < window) {
      // Pulls go one at a time, and only the calls of `f` overlap.
      pull = pull ? pull.then(next) : next()
      const result = pull.then(async (item) => (item.done ? DONE : { value: await f(item.value) }))
      // The consumer meets the error in its turn, or leaves before that.
      result.catch(() => (failed = true))
      queue.push(result)
    }
    const head = await queue.shift()!
    if (head.done) return
    yield head.value
  }
}

/**
 * Applies `f` to each item and awaits the result. With `concurrency`, that many calls run at once,
 * and the results still come in order.
 *
 * @example
 * await pipe([1, 2, 3], map(async (v) => v * 10, { concurrency: 2 }), toArray) // => [10, 20, 30]
 */
export function map<A, B>(
  f: (item: A) => B,
  options?: { readonly concurrency?: number },
): AsyncOperator<A, Awaited<B>> {
  check('map', 'the callback', f, FUNCTION)
  const { concurrency = 1 } = checkOptions('map', options, { concurrency: POSITIVE })
  return operator('map', (source) => ahead(source, concurrency, f))
}

/**
 * Pulls up to `n` items ahead while the consumer is busy.
 *
 * @example
 * await pipe([1, 2, 3], prefetch(2), toArray) // => [1, 2, 3]
 */
export function prefetch(n: number): AsyncSelector {
  const window = check('prefetch', 'n', n, POSITIVE) + 1
  return operator(`prefetch(${n})`, (source) => ahead(source, window, identity)) as AsyncSelector
}

export const SIGNAL: Rule<AbortSignal> = {
  expected: 'an AbortSignal',
  is: (value): value is AbortSignal => hasMethod(value, 'throwIfAborted'),
}

async function* untilAborted<A>(source: Run<A>, signal: AbortSignal): AsyncGenerator<A> {
  let wake: (result: IteratorResult<A>) => void = ignore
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
export function withSignal(signal: AbortSignal): AsyncSelector {
  check('withSignal', 'signal', signal, SIGNAL)
  return operator('withSignal', (source) => untilAborted(source, signal)) as AsyncSelector
}

/** `withSignal`, for the functions that have a `signal` option. */
export const abortable = <A>(source: AsyncStream<A>, signal?: AbortSignal): AsyncStream<A> =>
  signal ? withSignal(signal)(source) : source

// Calls that overlap in time: the one mechanism behind `concurrency` and `prefetch`.

import { BOOLEAN, POSITIVE } from '../check/rules.js'
import { discard, DONE, ignore, type Run } from './run.js'

/**
 * The options of the async `map` and `flatMap`.
 *
 * @example
 * const options: ConcurrencyOptions = { concurrency: 8, ordered: false }
 * await pipe([1, 2, 3], map(async (v) => v, options), count) // => 3
 */
export interface ConcurrencyOptions {
  /** How many items may be under way at once. Default 1. */
  readonly concurrency?: number
  /** With `false`, results come as they are ready rather than in the order of their items. */
  readonly ordered?: boolean
}

export const CONCURRENCY_RULES = { concurrency: POSITIVE, ordered: BOOLEAN }

/** Gives a result or throws a failure. A rejected promise could go unhandled while it waits. */
type Outcome<A> = () => IteratorResult<A, undefined>

const failing = (error: unknown) => (): never => {
  throw error
}

/** Outcomes that are put in any order, and taken by one consumer in the order of their positions. */
class ReorderBuffer<A> {
  private readonly ready = new Map<number, Outcome<A>>()
  private wake = ignore
  private next = 0

  put(position: number, outcome: Outcome<A>): void {
    this.ready.set(position, outcome)
    if (position === this.next) this.wake()
  }

  async take(): Promise<IteratorResult<A, undefined>> {
    if (!this.ready.has(this.next)) await new Promise<void>((resolve) => (this.wake = resolve))
    const outcome = this.ready.get(this.next)!
    this.ready.delete(this.next++)
    return outcome()
  }
}

/**
 * Keeps up to `concurrency` items under way, counting the one that the consumer holds. Pulls go one
 * at a time, and only the calls of `f` overlap. None starts after a failure.
 */
export async function* overlapped<A, B>(
  source: Run<A>,
  f: (item: A) => B,
  { concurrency = 1, ordered = true }: ConcurrencyOptions,
): AsyncGenerator<Awaited<B>> {
  const results = new ReorderBuffer<Awaited<B>>()
  let [started, finished, consumed] = [0, 0, 0]
  let [isPulling, isOver] = [false, false]

  const end = (position: number, outcome: Outcome<never>): void => {
    isOver = true
    results.put(position, outcome)
  }
  const call = async (item: A, position: number): Promise<void> => {
    try {
      const value = await f(item)
      results.put(ordered ? position : finished++, () => ({ value }))
    } catch (error) {
      end(ordered ? position : finished++, failing(error))
    }
  }
  const fill = async (): Promise<void> => {
    isPulling = true
    try {
      while (!isOver && started - consumed < concurrency) {
        const item = await source.next()
        if (item.done) end(started, () => DONE)
        else if (!isOver) void call(item.value, started++)
      }
    } catch (error) {
      end(started, failing(error))
    }
    isPulling = false
  }

  for (; ; consumed++) {
    if (!isPulling) void fill()
    const result = await results.take()
    if (result.done) return
    yield result.value
  }
}

/** Calls `f` on up to `concurrency` items at once. However it ends, no call is then under way. */
export async function forEachOverlapped<A>(
  source: Run<A>,
  f: (item: A) => unknown,
  concurrency: number,
): Promise<void> {
  const calls = new Set<unknown>()
  const tracked = async (item: A): Promise<void> => {
    const call = Promise.resolve(f(item))
    calls.add(call)
    await call
    calls.delete(call)
  }
  try {
    await discard(overlapped(source, tracked, { concurrency, ordered: false }))
  } finally {
    await Promise.allSettled([source.return(), ...calls])
  }
}

/** The items of up to `concurrency` inner sources as they come. Each is at most one item ahead. */
export async function* interleaved<A, B>(
  source: Run<A>,
  inner: (item: A) => Promise<Run<B>>,
  concurrency: number,
): AsyncGenerator<B> {
  const offers = new ReorderBuffer<[item: B, onTaken: () => void]>()
  let offered = 0
  const offer = (item: B): Promise<void> =>
    new Promise((onTaken) => offers.put(offered++, () => ({ value: [item, onTaken] })))
  const offerAll = async (outer: A): Promise<void> => {
    for await (const item of await inner(outer)) await offer(item)
  }
  discard(overlapped(source, offerAll, { concurrency, ordered: false })).then(
    () => offers.put(offered++, () => DONE),
    (error) => offers.put(offered++, failing(error)),
  )
  for (let next = await offers.take(); !next.done; next = await offers.take()) {
    const [item, onTaken] = next.value
    yield item
    onTaken()
  }
}

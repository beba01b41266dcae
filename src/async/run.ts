/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging -- it types the disposer */

import { ASYNC_DISPOSE, type AsyncClosable } from '../stream/protocols.js'

/** How long a run that has all it needs waits for a source that is still busy with a pull. */
const GRACE_MS = 100

export const DONE: IteratorReturnResult<undefined> = Object.freeze({ value: undefined, done: true })

export const ignore = (): void => {}

export type Eventually<T> = T | PromiseLike<T>

export const isThenable = <T>(value: Eventually<T>): value is PromiseLike<T> =>
  typeof (value as Partial<PromiseLike<T>> | null | undefined)?.then === 'function'

/** An async iterator, which need not make a promise of an item that it has at hand. */
export interface Puller<A> {
  next(): Eventually<IteratorResult<A>>
  return?(value?: unknown): unknown
}

/** Settles as `work` does, or resolves when the grace is over. */
export function withinGrace(work: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, GRACE_MS)
    void work.then(resolve, reject).then(() => clearTimeout(timer))
  })
}

/** Pulls every item, and keeps none. */
export async function discard(items: AsyncIterator<unknown>): Promise<void> {
  while (!(await items.next()).done);
}

/** A run ends because its iterator is done or has failed, or because its reader leaves early. */
export type Ending = 'done' | 'failed' | 'early'

/**
 * One run of an async stream. A generator hears of `return` only after its pending `next`, which a
 * stalled source may never end. So a run also closes what lies behind it directly, with `release`.
 */
export class Run<A> implements AsyncIterableIterator<A> {
  /** Called on an early exit, for a reader that must not go on waiting for a stalled pull. */
  onEarlyExit = ignore
  private pending = 0
  private closing: Promise<unknown> | undefined

  /** `release` is called once, however the run ends. */
  constructor(
    private readonly iterator: Puller<A>,
    private readonly release: (ending: Ending) => unknown = ignore,
  ) {}

  next(): Promise<IteratorResult<A, undefined>> {
    return Promise.resolve(this.pull())
  }

  /** `next`, without a promise where the item is at hand. It never throws. */
  pull(): Eventually<IteratorResult<A, undefined>> {
    if (this.closing) return DONE
    this.pending++
    try {
      const result = this.iterator.next()
      return isThenable(result)
        ? Promise.resolve(result).then(
            (item) => this.received(item),
            (error) => this.failed(error),
          )
        : this.received(result)
    } catch (error) {
      return this.failed(error)
    }
  }

  private received(result: IteratorResult<A>): Eventually<IteratorResult<A, undefined>> {
    this.pending--
    if (this.closing) return DONE
    return result.done ? this.close('done').then(() => DONE) : result
  }

  private async failed(error: unknown): Promise<IteratorResult<A, undefined>> {
    this.pending--
    // A pull that fails because it was closed is no error.
    if (this.closing) return DONE
    await this.close('failed').catch(ignore)
    throw error
  }

  async return(): Promise<IteratorReturnResult<undefined>> {
    await this.close('early')
    return DONE
  }

  /** `yield*` passes on an error from its consumer, and raises a TypeError if it cannot. */
  async throw(error: unknown): Promise<IteratorReturnResult<undefined>> {
    await this.close('early').catch(ignore)
    throw error
  }

  /**
   * Says that the reader has had what should be the last item. Only a source for which an early
   * exit differs from its own end has a reason to wait for that end.
   */
  async expectEnd(): Promise<void> {}

  [Symbol.asyncIterator](): this {
    return this
  }

  /** @internal */
  async [ASYNC_DISPOSE](): Promise<void> {
    await this.return()
  }

  isClosed(): boolean {
    return this.closing !== undefined
  }

  private close(ending: Ending): Promise<unknown> {
    if (this.closing) return this.closing
    const isEarly = ending === 'early'
    const attempt = async (step: () => unknown): Promise<unknown> => await step()
    const work = Promise.all([
      attempt(() => this.release(ending)),
      isEarly && attempt(() => this.iterator.return?.()),
    ])
    if (isEarly) this.onEarlyExit()
    return (this.closing = isEarly && this.pending > 0 ? withinGrace(work.catch(ignore)) : work)
  }
}

export interface Run<A> extends AsyncIterableIterator<A>, AsyncClosable {}

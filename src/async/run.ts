/** How long a run that has all it needs waits for a source that is still busy with a pull. */
const GRACE_MS = 100

export const DONE: IteratorReturnResult<undefined> = Object.freeze({ value: undefined, done: true })

export const ignore = (): void => {}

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
    private readonly iterator: AsyncIterator<A>,
    private readonly release: (ending: Ending) => unknown = ignore,
  ) {}

  async next(): Promise<IteratorResult<A, undefined>> {
    if (this.closing) return DONE
    let result: IteratorResult<A>
    this.pending++
    try {
      result = await this.iterator.next()
    } catch (error) {
      // A pull that fails because it was closed is no error.
      if (this.isClosed()) return DONE
      await this.close('failed').catch(ignore)
      throw error
    } finally {
      this.pending--
    }
    if (this.isClosed()) return DONE
    if (!result.done) return result
    await this.close('done')
    return DONE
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

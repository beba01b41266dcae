/** How long closing waits for a source that is still busy with a pull. */
const GRACE_MS = 100

export const DONE: IteratorReturnResult<undefined> = Object.freeze({ value: undefined, done: true })

export const ignore = (): void => {}

function withinGrace(work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, GRACE_MS)
    void work.catch(ignore).then(() => (clearTimeout(timer), resolve()))
  })
}

/**
 * One run of an async stream. A generator hears of `return` only after its pending `next`, which a
 * stalled source may never end. So a run also closes what lies behind it directly, with `release`.
 */
export class Run<A> implements AsyncIterableIterator<A> {
  private pending = 0
  private closing: Promise<unknown> | undefined

  /** `release` is called once, however the run ends. */
  constructor(
    private readonly iterator: AsyncIterator<A>,
    private readonly release: () => unknown = ignore,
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
      await this.close(false).catch(ignore)
      throw error
    } finally {
      this.pending--
    }
    if (this.isClosed()) return DONE
    if (!result.done) return result
    await this.close(false)
    return DONE
  }

  async return(): Promise<IteratorReturnResult<undefined>> {
    await this.close(true)
    return DONE
  }

  [Symbol.asyncIterator](): this {
    return this
  }

  isClosed(): boolean {
    return this.closing !== undefined
  }

  private close(isEarly: boolean): Promise<unknown> {
    if (this.closing) return this.closing
    const attempt = async (step: () => unknown): Promise<unknown> => await step()
    const work = Promise.all([
      attempt(this.release),
      isEarly && attempt(() => this.iterator.return?.()),
    ])
    return (this.closing = isEarly && this.pending > 0 ? withinGrace(work) : work)
  }
}

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging -- it types the disposer */

import { INSPECT } from '../text/print.js'
import { ASYNC_DISPOSE, type AsyncClosable } from '../stream/protocols.js'
import { describe, type Link } from '../stream/stream.js'
import { DONE, type Run } from './run.js'

export interface AsyncRecipe<A> extends Link {
  /** A run that `isWaiting` its turn watches and closes what exists already, but starts nothing. */
  readonly open: (isWaiting?: boolean) => Run<A>
}

/**
 * A lazy recipe for items that arrive over time. Each `for await` or terminal starts a fresh run;
 * `next` and `return` step through one more by hand, which `await using` closes.
 *
 * @example
 * const doubled: AsyncStream<number> = pipe([1, 2], map(async (v) => v * 2))
 * String(doubled) // => 'AsyncStream(Array(2) | map)'
 * await doubled.next() // => { value: 2, done: false }
 */
export class AsyncStream<A> implements AsyncIterable<A> {
  /** @internal */
  readonly recipe: AsyncRecipe<A>
  /** @internal */
  private cursor: Run<A> | 'closed' | undefined

  /** @internal */
  constructor(recipe: AsyncRecipe<A>) {
    this.recipe = recipe
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<A> & AsyncClosable {
    return this.recipe.open()
  }

  async next(): Promise<IteratorResult<A, undefined>> {
    const cursor = (this.cursor ??= this.recipe.open())
    return cursor === 'closed' ? DONE : cursor.next()
  }

  async return<R = undefined>(value?: R): Promise<IteratorReturnResult<R>> {
    const cursor = this.cursor
    this.cursor = 'closed'
    if (cursor !== 'closed') await cursor?.return()
    return { value: value as R, done: true }
  }

  /** @internal */
  async [ASYNC_DISPOSE](): Promise<void> {
    await this.return()
  }

  toString(): string {
    return `AsyncStream(${describe(this.recipe)})`
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString()
  }
}

export interface AsyncStream<A> extends AsyncIterable<A>, AsyncClosable {}

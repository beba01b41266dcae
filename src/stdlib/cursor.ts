import { toList } from '../array/fields.js'
import type { HostIterator } from '../array/types.js'
import { ITERATOR } from '../engine/iterators.js'
import { Stream, type Recipe } from '../stream/stream.js'
import type { Loose } from './arguments.js'

/**
 * A stream that is also one of stdlib's iterators: its methods need no `this`, its last result has
 * no `value`, and iterating it gives another like it. Pipelines use only its recipe.
 */
export class Cursor<A> extends Stream<A> {
  constructor(recipe: Recipe<A>, run?: Iterator<A>) {
    super(recipe, run)
    const [next, end] = [super.next.bind(this), super.return.bind(this)]
    const finished = <R>(): R => ({ done: true }) as R
    this.next = () => {
      const result = next()
      return result.done ? finished() : result
    }
    this.return = <R>(...value: [R?]): IteratorReturnResult<R> => {
      const result = end(...value)
      return value.length === 0 ? finished() : result
    }
    this[Symbol.iterator] = () =>
      Object.setPrototypeOf(new Cursor(recipe, recipe.open()), ITERATOR) as HostIterator<A>
  }
}

/** A traversal that gives a {@link Cursor}, however it is called, and takes array-like lists. */
export const withCursor = <F>(traversal: F): F =>
  ((...args: unknown[]): unknown => {
    const result = (traversal as Loose)(...args.map(toList))
    return result instanceof Stream ? new Cursor(result.recipe) : withCursor(result)
  }) as F

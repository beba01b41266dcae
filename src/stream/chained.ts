import { asIterator } from '../engine/iterators.js'
import { FINISHED } from './stream.js'

/** As a generator, it closes `groups` in the language's way, and V8 spends no inlining on it. */
function* iteratorsOf<A>(groups: Iterable<Iterable<A>>): Generator<Iterator<A>, undefined> {
  for (const group of groups) yield group[Symbol.iterator]()
}

/** It hands on the results of each inner iterator as they are, at a fraction of a generator's cost. */
class Chained<A> implements Iterator<A> {
  private inner: Iterator<A> | undefined = undefined

  constructor(private readonly iterators: Generator<Iterator<A>, undefined>) {}

  next(): IteratorResult<A> {
    for (; ; this.inner = undefined) {
      const inner = (this.inner ??= this.iterators.next().value ?? FINISHED)
      try {
        const result = inner.next()
        if (!result.done || inner === FINISHED) return result
      } catch (error) {
        this.inner = FINISHED
        this.iterators.throw(error)
      }
    }
  }

  return(value?: unknown): IteratorResult<A> {
    const { inner } = this
    this.inner = FINISHED
    try {
      inner?.return?.()
    } catch (error) {
      this.iterators.throw(error)
    }
    this.iterators.return(undefined)
    return { value, done: true }
  }
}

/** The items of each group in turn. */
export const chained = <A>(groups: Iterable<Iterable<A>>): IterableIterator<A> =>
  asIterator(new Chained(iteratorsOf(groups)))

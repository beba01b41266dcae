// Operators that make any number of items of each. A terminal runs them through fold.ts.

import { asIterator } from '../engine/iterators.js'
import { FINISHED, Stream, type Expansion, type Recipe } from './stream.js'

export const NONE: readonly never[] = []

/** As a generator, it closes `source` in the language's way, and V8 spends no inlining on it. */
function* iteratorsOf<A>(
  source: Iterable<unknown>,
  expansion: Expansion<A>,
): Generator<Iterator<A>, undefined> {
  for (const item of source) {
    const items = expansion.add(item)
    if (items !== NONE) yield items[Symbol.iterator]()
  }
  yield expansion.end()[Symbol.iterator]()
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

/** The streams that `concat` has joined. It keeps its own stack, so that there may be any number. */
export function* streamsIn<A>(halves: readonly Stream<A>[]): Generator<Stream<A>> {
  const pending = halves.toReversed()
  for (let part = pending.pop(); part; part = pending.pop()) {
    if (part.recipe.halves) pending.push(...part.recipe.halves.toReversed())
    else yield part
  }
}

/** The items that `expansion` makes of those of `source`. */
export const expanded = <A>(source: Iterable<unknown>, expansion: Expansion<A>): Iterator<A> =>
  asIterator(new Chained(iteratorsOf(source, expansion)))

/** The same as a stream, with an expansion for each run. */
export const expanding = <A>(
  label: string,
  source: Stream<unknown>,
  expand: NonNullable<Recipe<A>['expand']>,
  more?: Pick<Recipe<A>, 'stage' | 'arePositions'>,
): Stream<A> =>
  new Stream({
    label: () => label,
    open: () => expanded(source, expand({})),
    upstream: source.recipe,
    expand,
    ...more,
  })

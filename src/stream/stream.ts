import { INSPECT } from '../text/print.js'
import type { Source, Stage } from '../engine/fuse.js'

/** One link of a pipeline: a source, or an operator with the link before it. */
export interface Link {
  readonly label: () => string
  readonly upstream?: Link
}

export interface Recipe<A> extends Link {
  /** Starts a run. */
  readonly open: () => Iterator<A>
  readonly upstream?: Recipe<unknown>
  /** Set on a traversal and on an operator that the engine can fuse. */
  readonly source?: Source
  readonly stage?: Stage
  /** Set on a traversal that can give its views as nested lists without making the views. */
  readonly asLists?: () => Stream<unknown>
}

export function describe(last: Link): string {
  const labels = []
  for (let link: Link | undefined = last; link; link = link.upstream) labels.push(link.label())
  return labels.reverse().join(' | ')
}

/** False if the pipeline starts at an array that has `codegen: false`. */
export function allowsCodegen(last: Recipe<unknown>): boolean {
  let link = last
  while (link.upstream) link = link.upstream
  return link.source?.arrays.every((x) => x.codegen) ?? true
}

const FINISHED: Iterator<never, undefined> = { next: () => ({ value: undefined, done: true }) }

// The declarations show no private member of Stream, so its ESM and CommonJS types are one type.

/**
 * A lazy recipe for items. Each `for…of` or terminal starts a fresh run. `next` and `return` step
 * through one more run by hand, without affecting the others.
 *
 * @example
 * const evens: Stream<number> = pipe(arange(10), values, filter((v) => v % 2 === 0), take(2))
 * String(evens) // => 'Stream(values of float64[10] | filter | take(2))'
 * evens.next() // => { value: 0, done: false }
 * toArray(evens) // => [0, 2]
 */
export class Stream<A> implements Iterable<A> {
  /** @internal */
  readonly recipe: Recipe<A>
  /** @internal */
  private cursor: Iterator<A> | undefined

  /** @internal */
  constructor(recipe: Recipe<A>, cursor?: Iterator<A>) {
    this.recipe = recipe
    this.cursor = cursor
  }

  [Symbol.iterator](): Iterator<A> {
    return this.recipe.open()
  }

  next(): IteratorResult<A, undefined> {
    return (this.cursor ??= this.recipe.open()).next() as IteratorResult<A, undefined>
  }

  return<R = undefined>(value?: R): IteratorReturnResult<R> {
    const cursor = this.cursor
    this.cursor = FINISHED
    cursor?.return?.()
    return { value: value as R, done: true }
  }

  toString(): string {
    return `Stream(${describe(this.recipe)})`
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString()
  }
}

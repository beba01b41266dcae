/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging -- it types the disposer */

import { INSPECT } from '../text/print.js'
import type { HostIterator, NdArray } from '../array/types.js'
import type { Literal } from '../engine/js/iterator.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import type { Making } from '../engine/js/pipeline/readings.js'
import type { Layout, Order, Shape } from '../layout/shape.js'
import { DISPOSE, type Closable } from './protocols.js'

/** Views of one array: an inner layout at each of some origins. */
export interface Views {
  readonly origins: Layout
  readonly order: Order
  readonly inner: Omit<Layout, 'offset'>
  /** For blocks: their size along each dimension at its last origin, where they may be cut short. */
  readonly last?: Shape
  readonly readonly: boolean
}

/** A traversal, as the engine sees it. It holds nothing that needs closing. */
export interface Source {
  readonly name: string
  readonly size: number
  readonly arrays: readonly NdArray[]
  /** It has an item at each position of these, in `order`. */
  readonly layouts: readonly Layout[]
  readonly order: Order
  /** Set unless the items are elements. */
  readonly literal?: () => Literal
  /** Set if the items are made of the elements of the arrays, which share a shape. */
  readonly elements?: { readonly making: Making; readonly order: Order }
  /** Set if the items are views of the one array, or with `elements` the elements of those views. */
  readonly views?: Views
  /** Each item is one position of the dimensions that it lacks, as a row is, and not a block. */
  readonly dropsDims?: boolean
}

/**
 * Whether each item is one position along dimension 0 of the array that the items make, and not a block
 * of them. Undefined if nothing tells. It is a function where that shows only once there is an item.
 */
export type ArePositions = boolean | undefined | (() => boolean | undefined)

/** One link of a pipeline: a source, or an operator with the link before it. */
export interface Link {
  readonly label: () => string
  readonly upstream?: Link
  /** Set on a traversal. */
  readonly source?: Source
  /** Set on an operator that yields only items that it was given. */
  readonly selects?: boolean
  /** Set on an operator that may know better than the links before it. */
  readonly arePositions?: ArePositions
}

export interface Recipe<A> extends Link {
  /** Starts a run. */
  readonly open: () => Iterator<A>
  readonly upstream?: Recipe<unknown>
  /** Set on an operator that the engine can fuse. */
  readonly stage?: Stage
  /** Set on an operator that makes any number of items of each. It starts one run of that. */
  readonly expand?: (downstream: Downstream) => Expansion<A>
  /** Set on `concat`. */
  readonly halves?: readonly Stream<A>[]
}

/** A few items in a list, or any number as a stream. */
export type Items<A = unknown> = readonly A[] | Stream<A>

/** Each call gives the items that are then complete, which must all be taken before the next. */
export interface Expansion<A = unknown> {
  add(item: unknown): Items<A>
  end(): Items<A>
}

/** What follows an operator. */
export interface Downstream {
  /** It runs no code of a caller's, so nobody can tell how far ahead its items are computed. */
  readonly isPure?: boolean
  /** It is pure, and joins its items along their first dimension, so nobody can tell where they are cut. */
  readonly joinsBlocks?: boolean
}

export function describe(last: Link): string {
  const labels = []
  for (let link: Link | undefined = last; link; link = link.upstream) labels.push(link.label())
  return labels.reverse().join(' | ')
}

function firstLink(last: Link): Link {
  let link = last
  while (link.upstream) link = link.upstream
  return link
}

/** False if the pipeline starts at an array that has `codegen: false`. */
export const allowsCodegen = (last: Link): boolean =>
  firstLink(last).source?.arrays.every((x) => x.codegen) ?? true

export const FINISHED: Iterator<never, undefined> = {
  next: () => ({ value: undefined, done: true }),
}

// The declarations show no private member of Stream, so its ESM and CommonJS types are one type.

/**
 * A lazy recipe for items. Each `for…of` or terminal starts a fresh run. `next` and `return` step
 * through one more run by hand, without affecting the others, and `using` closes that run.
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
    // With every field in one order, V8 sees one kind of recipe, which a short run depends on.
    const { label, open, upstream, source, stage, selects, arePositions, expand, halves } = recipe
    this.recipe = { label, open, upstream, source, stage, selects, arePositions, expand, halves }
    this.cursor = cursor
  }

  [Symbol.iterator](): HostIterator<A> {
    return this.recipe.open() as HostIterator<A>
  }

  next(): IteratorResult<A, undefined> {
    // The result of a generated iterator makes its value when that is read.
    const result = (this.cursor ??= this.recipe.open()).next()
    return result.done ? { value: undefined, done: true } : { value: result.value, done: false }
  }

  return<R = undefined>(value?: R): IteratorReturnResult<R> {
    const cursor = this.cursor
    this.cursor = FINISHED
    cursor?.return?.()
    return { value: value as R, done: true }
  }

  /** @internal */
  [DISPOSE](): void {
    this.return()
  }

  toString(): string {
    return `Stream(${describe(this.recipe)})`
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString()
  }
}

export interface Stream<A> extends Iterable<A>, Closable {}

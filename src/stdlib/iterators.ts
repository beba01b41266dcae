import { toList } from '../array/fields.js'
import type { ArrayInput, HostIterator } from '../array/types.js'
import { hasMethod } from '../check/rules.js'
import { ITERATOR } from '../engine/iterators.js'
import { Stream, type Recipe } from '../stream/stream.js'
import { entries, indices, values } from '../traverse/elements.js'
import { columnEntries, columns, matrices, matrixEntries, rowEntries } from '../traverse/stacks.js'
import { rows, selectDimension, stacks, subarrays } from '../traverse/stacks.js'
import { toArrayEach, type NestedEach } from '../traverse/toArrayEach.js'
import { interleaveSubarrays } from '../traverse/together.js'
import type { Loose } from './arguments.js'

/**
 * A stream that is also one of stdlib's iterators: its methods need no `this`, its last result has
 * no `value`, and iterating it gives another like it. Pipelines use only its recipe.
 */
class Cursor<A> extends Stream<A> {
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
const withCursor = <F>(traversal: F): F =>
  ((...args: unknown[]): unknown => {
    const result = (traversal as Loose)(...args.map(toList))
    return result instanceof Stream ? new Cursor(result.recipe) : withCursor(result)
  }) as F

/**
 * `values`, as one of stdlib's iterators.
 *
 * @example
 * nditerValues(array([3, 4])).next() // => { value: 3, done: false }
 */
export const nditerValues: typeof values = withCursor(values)

/**
 * `indices`, as one of stdlib's iterators.
 *
 * @example
 * nditerIndices([2, 2]).next().value // => [0, 0]
 */
export const nditerIndices: typeof indices = withCursor(indices)

/**
 * `entries`, as one of stdlib's iterators.
 *
 * @example
 * nditerEntries(array([3, 4])).next().value // => [[0], 3]
 */
export const nditerEntries: typeof entries = withCursor(entries)

/**
 * `rows`, as one of stdlib's iterators.
 *
 * @example
 * nditerRows(zeros([2, 3])).next().value?.shape // => [3]
 */
export const nditerRows: typeof rows = withCursor(rows)

/**
 * `columns`, as one of stdlib's iterators.
 *
 * @example
 * nditerColumns(zeros([2, 3])).next().value?.shape // => [2]
 */
export const nditerColumns: typeof columns = withCursor(columns)

/**
 * `matrices`, as one of stdlib's iterators.
 *
 * @example
 * nditerMatrices(zeros([4, 2, 3])).next().value?.shape // => [2, 3]
 */
export const nditerMatrices: typeof matrices = withCursor(matrices)

/**
 * `rowEntries`, as one of stdlib's iterators.
 *
 * @example
 * nditerRowEntries(zeros([2, 3])).next().value?.[0] // => [0, null]
 */
export const nditerRowEntries: typeof rowEntries = withCursor(rowEntries)

/**
 * `columnEntries`, as one of stdlib's iterators.
 *
 * @example
 * nditerColumnEntries(zeros([2, 3])).next().value?.[0] // => [null, 0]
 */
export const nditerColumnEntries: typeof columnEntries = withCursor(columnEntries)

/**
 * `matrixEntries`, as one of stdlib's iterators.
 *
 * @example
 * nditerMatrixEntries(zeros([4, 2, 3])).next().value?.[0] // => [0, null, null]
 */
export const nditerMatrixEntries: typeof matrixEntries = withCursor(matrixEntries)

/**
 * `subarrays`, as one of stdlib's iterators.
 *
 * @example
 * nditerSubarrays(zeros([4, 2, 3]), 2).next().value?.shape // => [2, 3]
 */
export const nditerSubarrays: typeof subarrays = withCursor(subarrays)

/**
 * `stacks`, as one of stdlib's iterators.
 *
 * @example
 * nditerStacks(zeros([4, 2, 3]), [0, 2]).next().value?.shape // => [4, 3]
 */
export const nditerStacks: typeof stacks = withCursor(stacks)

/**
 * `selectDimension`, as one of stdlib's iterators.
 *
 * @example
 * nditerSelectDimension(zeros([4, 2, 3]), 1).next().value?.shape // => [4, 3]
 */
export const nditerSelectDimension: typeof selectDimension = withCursor(selectDimension)

/**
 * `interleaveSubarrays`, as one of stdlib's iterators.
 *
 * @example
 * [...nditerInterleaveSubarrays([zeros([2, 3]), zeros([2, 3])], 1)].length // => 4
 */
export const nditerInterleaveSubarrays: typeof interleaveSubarrays = withCursor(interleaveSubarrays)

/**
 * stdlib's `nditer2arrayEach`. Its `next` goes on from wherever the iterator has got to.
 *
 * @example
 * const remaining = nditerRows(array([[1], [2]]))
 * remaining.next()
 * nditer2arrayEach(remaining).next().value // => [2]
 */
export function nditer2arrayEach<X extends ArrayInput>(
  iterator: Iterator<X> | Iterable<X>,
): NestedEach<X> {
  const { recipe } = toArrayEach(iterator as Iterable<ArrayInput>)
  if (!hasMethod(iterator, 'next')) return new Cursor(recipe) as NestedEach<X>
  const cursor = iterator as Iterator<X>
  const rest = toArrayEach({
    next: () => cursor.next(),
    return: cursor.return?.bind(cursor),
  } as Iterator<ArrayInput>)
  return new Cursor(recipe, rest.recipe.open()) as NestedEach<X>
}

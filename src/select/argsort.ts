import type { NdArray } from '../array/types.js'
import type { Bare, Result } from '../call/dual.js'
import { sorting, type SortOptions } from './sortLanes.js'

interface Indices extends Result {
  readonly type: NdArray<'float64'>
}

/**
 * For each lane along `dim` (default -1), the indices that {@link sort} would take it in.
 *
 * @example
 * toNested(argsort(array([5, 9, 5, 1]), { descending: true })) // => [1, 0, 2, 3]
 */
export const argsort: Bare<SortOptions, Indices> = sorting('argsort', 'indices')

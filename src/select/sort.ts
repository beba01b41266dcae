import type { Bare, SameArray } from '../call/dual.js'
import { sorting, type SortOptions } from './sortLanes.js'

/**
 * A copy with each lane along `dim` (default -1) in order. The sort is stable, and NaN comes last.
 *
 * @example
 * toNested(sort(array([[3, NaN, 1], [2, 5, 4]]))) // => [[1, 3, NaN], [2, 4, 5]]
 */
export const sort: Bare<SortOptions, SameArray> = sorting('sort', 'values')

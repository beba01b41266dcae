import { asLazy } from '../array/adopt.js'
import { dual, type Alone, type SameArray } from '../call/dual.js'
import { viewPlans } from '../call/layoutPlans.js'

/**
 * A read-only view on which element-wise functions give lazy arrays. Those hold no values: whoever
 * reads one computes what it reads, a block at a time. Without a `dtype`, a callback is also called
 * once at the start, to settle that.
 *
 * @example
 * const x = array([1, 2, 3])
 * const squares = square(lazy(x))
 * x.set(0, 10)
 * sum(squares) // => 113
 */
export const lazy: Alone<SameArray> = dual('lazy', () => asLazy, viewPlans)

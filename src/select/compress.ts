import { ownArray } from '../array/adopt.js'
import { formOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { fromNested } from '../copy/fromNested.js'
import { runStepOf } from '../layout/axes.js'
import { offsetOfNth } from '../layout/indexing.js'
import { sameList, type Shape } from '../layout/shape.js'
import { gathered } from './gather.js'
import { isNested, listFor, type Positions } from './arguments/indices.js'
import type { Many } from './arguments/inputs.js'
import { trueElements, trueItems } from './arguments/masks.js'
import { flattened } from './arguments/picks.js'
import { selector, type Selector } from './arguments/selector.js'

const FN = 'compress'

/** The shape of a mask, and the row-major positions of its true elements. */
function readMask(given: unknown): [Shape, Positions] {
  const isList = Array.isArray(given)
  if (isList && !isNested(given)) return [[given.length], trueItems(FN, given)]
  const mask = isList ? fromNested(FN, given, { dtype: 'generic' }) : ownArray(FN, given)
  if (mask?.ndims) return [formOf(mask).shape, trueElements(FN, mask)]
  throw new TypeError(mustBe(FN, 'the mask', 'a list or an array with dimensions', given))
}

/** The items at row-major positions among `count` dimensions from `dim` on. */
function gatheredAcross(x: NdArray, positions: Positions, dim: number, count: number): NdArray {
  const [flat, items] = flattened(x, dim, count)
  if (runStepOf(items, 'row-major') === 1) return gathered(FN, flat, positions, dim)
  const located = new (listFor(flat.shape[dim]))(positions.length)
  for (let j = 0; j < located.length; j++)
    located[j] = offsetOfNth(items, positions[j], 'row-major')
  return gathered(FN, flat, located, dim)
}

/**
 * A new array of the items where `mask` is true: NumPy's `x[mask]`. The mask has the sizes of the
 * dimensions from `dim` (default 0) on. Those become one, in row-major order. A number is true unless
 * it is 0.
 *
 * @example
 * const x = array([[3, -1], [0, 4]])
 * toNested(compress(x, [false, true])) // => [[0, 4]]
 * toNested(compress(x, greater(x, 0))) // => [3, 4]
 */
export const compress: Selector<Many<boolean | number | bigint>> = selector(FN, 0, (given) => {
  const [sizes, positions] = readMask(given)
  return (x, dim) => {
    const [{ shape }, count] = [formOf(x), sizes.length]
    if (sameList(sizes, shape.slice(dim, dim + count))) {
      return count === 1
        ? gathered(FN, x, positions, dim)
        : gatheredAcross(x, positions, dim, count)
    }
    const [mask, there] =
      count === 1
        ? [`length ${sizes[0]}`, `size ${shape[dim]}`]
        : [`shape ${show(sizes)}`, `sizes ${show(shape.slice(dim))}`]
    const dims = count === 1 ? `dimension ${dim}` : `from dimension ${dim} on, an array`
    throw new RangeError(
      `${FN}: the mask has ${mask}, but ${dims} of shape ${show(shape)} has ${there}`,
    )
  }
})

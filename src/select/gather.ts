import { blank, formOf, operandOf, packed } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import type { Operand } from '../engine/operand.js'
import { checkRank, sizeOf, type Order } from '../layout/shape.js'
import { areStoredAlike, copyItems } from './items/copyItems.js'
import type { Positions } from './arguments/indices.js'
import { checkPicks, locate, pickedShape, type Choice } from './arguments/picks.js'
import { readItems } from './items/readItems.js'
import { selector, type Selector } from './arguments/selector.js'

const FN = 'gather'

/**
 * Fills `out` with the items of `x` along `dim` at `positions`, which lie within that dimension.
 * `out` is in memory of our own, and has the shape of `x` but for a size of `positions.length`.
 */
export function gatherInto(
  fn: string,
  out: Operand,
  x: Operand,
  positions: Positions,
  dim: number,
): void {
  if (sizeOf(out.shape) === 0) return
  if (!areStoredAlike(out, x)) return readItems(fn, out, x, positions, dim)
  copyItems(out, x, dim, { from: positions, to: undefined, first: 0, end: positions.length })
}

/** {@link gatherInto} a new array. */
export function gathered(
  fn: string,
  x: NdArray,
  positions: Positions,
  dim: number,
  order: Order = x.order,
): NdArray {
  const shape = formOf(x).shape.slice()
  shape[dim] = positions.length
  const out = blank(fn, x.dtype, shape, order, { codegen: x.codegen })
  gatherInto(fn, operandOf(out), operandOf(x), positions, dim)
  return out
}

/**
 * A new array of the items at `indices` along `dim` (default 0): NumPy's `take`, or fancy indexing.
 * They may repeat, and count from the end if negative. Their dimensions take the place of `dim`. A
 * file is read once, in its own order.
 *
 * A list of ndarrays is coordinates, one for each dimension from `dim` on: NumPy's `x[rows, columns]`.
 * They broadcast together, and numbers and lists may stand beside them. It takes what `nonzero` gives.
 *
 * @example
 * toNested(gather(array([[0, 1], [2, 3], [4, 5]]), [2, 0])) // => [[4, 5], [0, 1]]
 * toNested(gather(array([10, 20, 30]), [[0, 0], [2, 1]])) // => [[10, 10], [30, 20]]
 * toNested(gather(array([[0, 1], [2, 3]]), [array([1, 0]), array([0, 1])])) // => [2, 1]
 */
export const gather: Selector<Choice> = selector(FN, 0, (given, isStep) => {
  const picks = checkPicks(FN, given, isStep)
  return (x, dim) => {
    const shape = pickedShape(FN, x, dim, picks)
    const [flat, positions] = locate(FN, x, dim, picks)
    if (picks.shape.length === 1) return gathered(FN, flat, positions, dim)
    checkRank(FN, shape.length)
    const { data } = gathered(FN, flat, positions, dim, 'row-major')
    return packed(x.dtype, data, shape, 'row-major', { codegen: x.codegen })
  }
})

import { blank, layoutOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { show } from '../check/show.js'
import { relaid, type Operand } from '../engine/operand.js'
import { broadcastLayout } from '../layout/broadcast.js'
import type { Index } from '../layout/indexing.js'
import { narrow, packedLayout, type Layout, type Shape } from '../layout/shape.js'
import { gatherInto } from './gather.js'
import { checkIndices, listFor, ownIndices, resolve, type Positions } from './arguments/indices.js'
import type { Many } from './arguments/inputs.js'
import { addOffsets } from './arguments/picks.js'
import { selector, type Selector } from './arguments/selector.js'

const FN = 'gatherAlong'

/** For each element of the result: where its lane starts in `x`, and where its index is. */
function lanesAndIndices(x: Layout, indices: Layout, dim: number): [Layout, Layout] {
  const meets = (size: number, d: number): boolean =>
    d === dim || size === 1 || indices.shape[d] === 1 || size === indices.shape[d]
  if (x.shape.length !== indices.shape.length || !x.shape.every(meets)) {
    throw new RangeError(
      `${FN}: indices of shape ${show(indices.shape)} must have the dimensions of shape ` +
        `${show(x.shape)}, and broadcast with it in all but dimension ${dim}`,
    )
  }
  const shape: Shape = indices.shape.map((size, d) => (size === 1 && d !== dim ? x.shape[d] : size))
  return [broadcastLayout(FN, narrow(x, dim, 0, 1), shape), broadcastLayout(FN, indices, shape)]
}

const wholeBuffer = (x: NdArray): Operand =>
  relaid(x, { shape: [x.data.length], strides: [1], offset: 0 })

/** Each element is an item of the whole buffer, so a file is read once here too. */
function gatheredAlong(x: NdArray, positions: Positions, given: Shape, dim: number): NdArray {
  const layouts = lanesAndIndices(layoutOf(x), packedLayout(given, 'row-major'), dim)
  const out = blank(FN, x.dtype, layouts[0].shape, 'row-major', { codegen: x.codegen })
  if (out.length === 0) return out
  const located = new (listFor(x.data.length))(out.length)
  addOffsets(located, layouts, positions, x.strides[dim], x.codegen)
  gatherInto(FN, wholeBuffer(out), wholeBuffer(x), located, 0)
  return out
}

/**
 * From each lane along `dim` (default -1), the elements at that lane's own `indices`: NumPy's
 * `take_along_axis`. It takes what `argsort` and `topK` give. The indices have as many dimensions as
 * the array, and the two broadcast in the others.
 *
 * @example
 * const x = array([[30, 10, 20], [5, 6, 4]])
 * toNested(gatherAlong(x, argsort(x))) // => [[10, 20, 30], [4, 5, 6]]
 */
export const gatherAlong: Selector<Many<Index>> = selector(FN, -1, (given, isStep) => {
  const checked = checkIndices(FN, given)
  const indices = isStep ? ownIndices(checked) : checked
  return (x, dim) => gatheredAlong(x, resolve(FN, indices, x, dim), indices.shape, dim)
})

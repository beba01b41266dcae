// Views under a shape that the caller gives.

import { reshaped } from '../copy/copy.js'
import type { Dual, SameArray } from '../call/dual.js'
import { computed } from '../array/lazy.js'
import type { NdArray } from '../array/types.js'
import { expressionOf } from '../engine/expression.js'
import { view } from '../array/record.js'
import { check, INTEGERS } from '../check/rules.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { reshapeLayout, resolveShape } from '../layout/reshape.js'
import { checkShape, packedLayout, type Shape } from '../layout/shape.js'
import { viewing } from './viewing.js'

const asIfPacked = (x: NdArray): NdArray =>
  computed('reshape', expressionOf(x), 'row-major', packedLayout(x.shape, 'row-major'))

/**
 * The same elements, read in row-major order, under another shape. One size may be `-1`. It is a
 * view if strides can express it, and else a copy. A lazy array stays lazy.
 *
 * @example
 * toNested(reshape(arange(6), [2, -1])) // => [[0, 1, 2], [3, 4, 5]]
 */
export const reshape: Dual<[shape: Shape], SameArray> = viewing(
  'reshape',
  { needs: 1 },
  (given) => {
    const shape = [...check('reshape', 'shape', given, INTEGERS)]
    return (x) => {
      const resolved = resolveShape('reshape', shape, x.length)
      const mustPack = x.lazy && !reshapeLayout(x, resolved, 'row-major')
      return reshaped('reshape', mustPack ? asIfPacked(x) : x, resolved, 'row-major')
    }
  },
)

/**
 * A read-only view that repeats the array to fill `shape`.
 *
 * @example
 * toNested(broadcastTo(array([1, 2]), [2, 2])) // => [[1, 2], [1, 2]]
 */
export const broadcastTo: Dual<[shape: Shape], SameArray> = viewing(
  'broadcastTo',
  { needs: 1 },
  (given) => {
    const shape = checkShape('broadcastTo', given)
    return (x) => view(x, broadcastLayout('broadcastTo', x, shape), true)
  },
)

// Where there are many results, a state for each would cost more than their elements do. So they go
// straight to the output, a block at a time.

import { blank, operandOf } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { isBulk } from '../../dtype/buffer.js'
import { expressionOf, operandsOf } from '../../engine/expression.js'
import { reduceLanes } from '../../engine/lanes.js'
import { LANES_AT_ONCE, MIN_GENERATED, SMALL } from '../../engine/limits.js'
import { isComputed } from '../../engine/operand.js'
import type { Statistic } from './reduction.js'
import { checkWeights, outlineOf } from './tally.js'

/** The result, unless it is better had from a tally of all of `x`. */
export function ofLanes(statistic: Statistic, x: NdArray, isAlone: boolean): NdArray | undefined {
  // The members of an aggregate share their pass over a lazy array, and a file is read in its own order.
  if (statistic.present || x.length === 0 || (isComputed(x.data) && !isAlone)) return undefined
  const { reducer, reduces, slots, count, resultShape, codegen } = outlineOf(statistic, x)
  const dtype = reducer.gives ?? x.dtype
  const areMany = slots >= (count <= SMALL ? MIN_GENERATED : 8 * LANES_AT_ONCE)
  if (!areMany || reducer.isPooled || reducer.foldRows || dtype === 'generic') return undefined
  if (operandsOf(expressionOf(x)).some(({ data }) => isBulk(data))) return undefined
  checkWeights(statistic, x.shape, true)
  const out = blank(statistic.fn, dtype, resultShape, 'row-major', { codegen })
  reduceLanes(
    statistic.fn,
    { x: operandOf(x), weights: statistic.weights },
    reduces,
    reducer,
    out.data,
  )
  return out
}

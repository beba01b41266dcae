// The result of `quantile` for an array whose lanes have no state.

import { blank } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { copyInto } from '../../../engine/move.js'
import { relaid, type Operand } from '../../../engine/operand.js'
import { allDims, packedLayout, pickDims } from '../../../layout/shape.js'
import { reducedIn, type Statistic } from '../../machinery/reduction.js'

/**
 * Gives the result for an input like `x`, which `fill` writes. It gets the dimensions of `x`, with
 * size 1 for those that are reduced, and a last one for the quantiles.
 */
export function resultFrom(
  statistic: Statistic,
  { shape, codegen }: NdArray,
  fill: (out: Operand) => void,
): unknown {
  const { fn, options } = statistic
  const reduces = reducedIn(statistic, shape)
  const lanes = shape.map((size, dim) => (reduces[dim] ? 1 : size))
  const first = Array.isArray(options.q) ? [options.q.length] : []
  const rest = options.keepdims ? lanes : shape.filter((_, dim) => !reduces[dim])
  const isScalar = first.length === 0 && options.dims === undefined && !options.keepdims
  const result = blank(fn, 'float64', [...first, ...rest], 'row-major', { codegen })
  const layout = packedLayout([first[0] ?? 1, ...lanes], 'row-major')
  fill(relaid(result, pickDims(layout, [...allDims(shape.length + 1).slice(1), 0])))
  return isScalar ? result.get() : result
}

/** `quantiles` has those of each lane side by side. */
export const resultByLanes = (statistic: Statistic, x: NdArray, quantiles: Float64Array): unknown =>
  resultFrom(statistic, x, (out) => {
    const found = { dtype: 'float64' as const, data: quantiles, codegen: x.codegen }
    copyInto(statistic.fn, out, relaid(found, packedLayout(out.shape, 'row-major')))
  })

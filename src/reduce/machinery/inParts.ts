// What it takes to do a reduction on some rows at a time, if it has a flow or a caller's function.

import { asLazy } from '../../array/adopt.js'
import { blank } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { stepOf } from '../../call/steps.js'
import { show } from '../../check/show.js'
import type { Operand } from '../../engine/operand.js'
import { sameList } from '../../layout/shape.js'
import type { Reduction, Statistic } from './reduction.js'

/** Refuses a function of an array, for which `fn` would have to hold all of its input. */
export function checkInParts(fn: string, { statistics }: Reduction): void {
  if (!statistics.some(({ callback }) => callback)) return
  throw new TypeError(
    `${fn}: a function of an array needs all of it at once, but here it comes in parts; make a reduction with defineReduction`,
  )
}

/** The statistic that has the reducers. */
export const innerOf = (statistic: Statistic): Statistic => statistic.flow?.inner ?? statistic

/** What that gets for `x`, computed as it is read. */
export const mappedFor = ({ flow }: Statistic, x: NdArray): NdArray =>
  flow ? flow.before.reduce((y, f) => f(y) as NdArray, asLazy(x)) : x

/** The same for some rows of an array, which the steps must treat as they would any others. */
export function rowsFor(statistic: Statistic, rows: NdArray): NdArray {
  if (!statistic.flow) return rows
  const operands = statistic.flow.before.flatMap((f) => stepOf(f)!.operands!)
  const varies = operands.find(({ ndims, shape }) => ndims >= rows.ndims && shape[0] > 1)
  const mapped = varies ?? mappedFor(statistic, rows)
  if (!varies && sameList(mapped.shape, rows.shape)) return mapped
  throw new RangeError(
    `${statistic.fn}: the operands of a flow must broadcast to one row, of shape ${show(rows.shape.slice(1))}, got ${operands.map(({ shape }) => show(shape)).join(', ')}; run those steps first`,
  )
}

/** The dtype and shape of that, for arrays like these. */
export function likeFor<L extends Pick<Operand, 'dtype' | 'shape'>>(
  statistic: Statistic,
  like: L,
): L {
  if (!statistic.flow) return like
  const none = blank(statistic.fn, like.dtype, like.shape.with(0, 0), 'row-major', {
    codegen: false,
  })
  return { ...like, dtype: rowsFor(statistic, none).dtype }
}

import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { dual, type Dual, type SameArray } from '../call/dual.js'
import { MOVE } from '../call/layoutPlans.js'
import { check, checkOptions, INTEGER } from '../check/rules.js'
import { readInto } from '../copy/staging.js'
import { relaid } from '../engine/operand.js'
import { resolveIndex } from '../layout/indexing.js'
import { checkDim, narrow } from '../layout/shape.js'
import { DIM_RULES, type DimOptions } from './arguments/selector.js'

const FN = 'roll'

function rolled(x: NdArray, shift: number, dim: number): NdArray {
  const out = blank(FN, x.dtype, x.shape, x.order, { codegen: x.codegen })
  if (out.length === 0) return out
  const size = x.shape[dim]
  const wrapped = resolveIndex(FN, shift, size, 'wrap')
  const move = (from: number, to: number, count: number): void =>
    readInto(FN, relaid(out, narrow(out, dim, to, count)), relaid(x, narrow(x, dim, from, count)))
  move(0, wrapped, size - wrapped)
  if (wrapped > 0) move(size - wrapped, 0, wrapped)
  return out
}

/**
 * A copy with the items along `dim` (default 0) moved `shift` places on, or back if it is negative.
 * Those that leave at one end come in at the other.
 *
 * @example
 * toNested(roll(array([1, 2, 3, 4]), 1)) // => [4, 1, 2, 3]
 */
export const roll: Dual<[shift: number, options?: DimOptions], SameArray> = dual(
  FN,
  (given, options) => {
    const shift = check(FN, 'shift', given, INTEGER)
    const { dim = 0 } = checkOptions(FN, options, DIM_RULES)
    return (x) => rolled(x, shift, checkDim(FN, dim, x.shape))
  },
  MOVE,
)

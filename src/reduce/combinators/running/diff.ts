import type { Form } from '../../../array/form.js'
import { blank, formOf, recordAt, view } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { checkOptions, COUNT, INTEGER } from '../../../check/rules.js'
import { copyAs } from '../../../copy/copy.js'
import { provenNumeric } from '../../../copy/numeric.js'
import { canCast } from '../../../dtype/casting.js'
import { commonDType } from '../../../dtype/promotion.js'
import { DTYPE, isIntegral, type DType } from '../../../dtype/table.js'
import { narrow } from '../../../layout/shape.js'
import { subtract } from '../../../math/binaryFunctions.js'
import { notEqual } from '../../../math/comparisons.js'
import { mapArrays } from '../../../math/mapValues.js'
import { isNarrowInteger } from '../../../math/operation.js'
import { defineLanewise, lanewise } from './lanewise.js'
import type { Differencing } from './types.js'

const FN = 'diff'
const RULES = { dim: INTEGER, dtype: DTYPE, times: COUNT }

const minus = (a: bigint, b: bigint): bigint => a - b

/** Takes each element from the next along `dim`, in `dtype`. Unless it `wraps`, a result must fit. */
function differencer(dim: number, dtype: DType, wraps: boolean): (x: NdArray) => NdArray {
  let last: { readonly form: Form; readonly shorter: Form } | undefined
  return (x) => {
    const form = formOf(x)
    if (last?.form !== form) {
      last = { form, shorter: formOf(view(x, narrow(x, dim, 0, form.shape[dim] - 1))) }
    }
    const earlier = recordAt(last.shorter, x.data, x.offset)
    const later = recordAt(last.shorter, x.data, x.offset + form.strides[dim])
    if (dtype === 'bool') return notEqual(later, earlier)
    if (isIntegral(dtype) && !wraps) return mapArrays(FN, [later, earlier], minus, { dtype })
    return dtype === x.dtype ? subtract(later, earlier) : subtract(later, earlier, { dtype })
  }
}

export const DIFF = lanewise(FN, 0, (options) => {
  const { dim = 0, times = 1, dtype: asked } = checkOptions(FN, options, RULES)
  return {
    fn: FN,
    dim,
    overlap: times,
    admit: (x) => (x.dtype === 'generic' ? provenNumeric(FN, x) : x),
    start({ like, dim }) {
      const gives = asked ?? (isNarrowInteger(like.dtype) ? 'float64' : like.dtype)
      const working = commonDType(FN, like.dtype, gives)
      if (working !== gives && !canCast(like.dtype, gives, 'same-kind')) {
        throw new TypeError(
          `${FN}: differences of ${like.dtype} cannot be ${gives}; cast the result`,
        )
      }
      const difference = differencer(dim, working, asked !== undefined)
      return (x) => {
        const { shape, length } = formOf(x)
        if (length === 0 || shape[dim] <= times) {
          const shorter = shape.with(dim, Math.max(shape[dim] - times, 0))
          return blank(FN, gives, shorter, like.order, { codegen: like.codegen })
        }
        let result = x
        for (let left = times; left > 0; left--) {
          result = difference(result)
          if (result.lazy) result = copyAs(FN, result)
        }
        return times > 0 && working === gives ? result : copyAs(FN, result, gives)
      }
    },
  }
})

/**
 * Each element less the one before it along `dim` (default 0), `times` times over. Integers of
 * up to 32 bits give `float64`, and a 64-bit difference must fit; with an integer `dtype` they wrap.
 * Bools give whether they change. Of a stream of blocks it yields blocks.
 *
 * @example
 * toNested(diff(array([1, 4, 9, 16]), { times: 2 })) // => [2, 2]
 * toNested(diff(Uint8Array.of(5, 3))) // => [-2]
 */
export const diff: Differencing = defineLanewise(DIFF)

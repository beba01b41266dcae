import { computed } from '../array/lazy.js'
import type { ArrayOrList, ElementAs, ElementIn, NdArray } from '../array/types.js'
import { dual, type Piped } from '../call/dual.js'
import type { Explained, Explaining } from '../call/explaining.js'
import { known } from '../call/steps.js'
import { checkOptions } from '../check/rules.js'
import { CASTING, checkCast, type Casting } from '../dtype/casting.js'
import { checkDType, type DType } from '../dtype/table.js'
import { castTo, expressionOf } from '../engine/expression.js'
import { copyAs } from './copy.js'

/** The elements of `x` in `dtype`, computed when they are read. */
export const lazyCast = (fn: string, x: NdArray, dtype: DType): NdArray =>
  computed(fn, castTo(fn, expressionOf(x), dtype), x.order)

export type CastArgs<D> = [dtype: D, options?: { readonly casting?: Casting }]
export type Cast<X, D extends DType> = NdArray<D, ElementAs<D, ElementIn<X>>>

/**
 * A copy in another dtype, which is lazy if the array is. By default any cast is allowed, and converts as typed arrays do.
 *
 * @example
 * toNested(cast(array([1.9, 300]), 'uint8')) // => [1, 44]
 */
export const cast: Explaining<[dtype: string], { readonly casting?: Casting }> & {
  <X extends ArrayOrList, D extends DType>(x: X, ...args: CastArgs<D>): Cast<X, D>
  <D extends DType>(...args: CastArgs<D>): Piped<D, <X extends ArrayOrList>(x: X) => Cast<X, D>>
} & Explained<ArrayOrList, DType, { readonly casting?: Casting }> = dual(
  'cast',
  (name, options) => {
    const dtype = checkDType('cast', name)
    const { casting = 'unsafe' } = checkOptions('cast', options, { casting: CASTING })
    const run = (x: NdArray): NdArray => {
      checkCast('cast', x.dtype, dtype, casting)
      return x.lazy ? lazyCast('cast', x, dtype) : copyAs('cast', x, dtype)
    }
    return known(run, { operands: [], call: ['cast', dtype] })
  },
)

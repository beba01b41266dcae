import { check, checkOptions } from '../check/rules.js'
import { CASTING, checkCast, type Casting } from '../dtype/casting.js'
import { checkDType, type DType } from '../dtype/table.js'
import { copyInto } from '../engine/elementwise.js'
import { INDICES, offsetAt, type Index } from '../layout/indexing.js'
import { reshapeLayout } from '../layout/reshape.js'
import { ORDER, packedLayout, type Order, type Shape } from '../layout/shape.js'
import { dual, type Bare, type Piped, type SameArray } from '../call/dual.js'
import { blank, store, view } from '../array/record.js'
import type { ArrayInput, AsNdArray, ElementAs, ElementIn, NdArray } from '../array/types.js'

/** A packed, writable copy. */
export function copyAs(fn: string, x: NdArray, dtype = x.dtype, order = x.order): NdArray {
  const out = blank(fn, dtype, x.shape, order, { codegen: x.codegen })
  copyInto(fn, out, x)
  return out
}

/** `x` read in `order` under another shape: a view where strides can express it, else a copy. */
export function reshaped(fn: string, x: NdArray, shape: Shape, order: Order): NdArray {
  const layout = reshapeLayout(x, shape, order)
  return layout ? view(x, layout) : view(copyAs(fn, x, x.dtype, order), packedLayout(shape, order))
}

/**
 * A packed, writable copy, laid out in `order` (default: that of the array).
 *
 * @example
 * copy(array([[1, 2], [3, 4]]), { order: 'column-major' }).data // => Float64Array(4) [1, 3, 2, 4]
 */
export const copy: Bare<{ readonly order?: Order }, SameArray> = dual('copy', (options) => {
  const { order } = checkOptions('copy', options, { order: ORDER })
  return (x) => copyAs('copy', x, x.dtype, order)
})

export type CastArgs<D> = [dtype: D, options?: { readonly casting?: Casting }]
export type Cast<X, D extends DType> = NdArray<D, ElementAs<D, ElementIn<X>>>

/**
 * A copy in another dtype. By default any cast is allowed, and converts as typed arrays do.
 *
 * @example
 * toNested(cast(array([1.9, 300]), 'uint8')) // => [1, 44]
 */
export const cast: {
  <X extends ArrayInput, D extends DType>(x: X, ...args: CastArgs<D>): Cast<X, D>
  <D extends DType>(...args: CastArgs<D>): Piped<D, <X extends ArrayInput>(x: X) => Cast<X, D>>
} = dual('cast', (name, options) => {
  const dtype = checkDType('cast', name)
  const { casting = 'unsafe' } = checkOptions('cast', options, { casting: CASTING })
  return (x) => {
    checkCast('cast', x.dtype, dtype, casting)
    return copyAs('cast', x, dtype)
  }
})

/**
 * A copy with one element changed.
 *
 * @example
 * toNested(withValue(array([[1, 2], [3, 4]]), [0, 1], 9)) // => [[1, 9], [3, 4]]
 */
export const withValue: {
  <X extends ArrayInput>(x: X, subs: readonly Index[], value: ElementIn<X>): AsNdArray<X>
  <V>(
    subs: readonly Index[],
    value: V,
  ): Piped<V, <X extends ArrayInput>(x: X & (V extends ElementIn<X> ? X : never)) => AsNdArray<X>>
} = dual('withValue', (given, value) => {
  const subs = [...check('withValue', 'subs', given, INDICES)]
  return (x) => {
    const index = offsetAt('withValue', packedLayout(x.shape, x.order), subs, x.submode)
    const out = copyAs('withValue', x)
    store('withValue', out, index, value)
    return out
  }
})

import { check, checkOptions } from '../check/rules.js'
import { copyInto } from '../engine/move.js'
import { INDICES, offsetAt, type Index } from '../layout/indexing.js'
import { reshapeLayout } from '../layout/reshape.js'
import { ORDER, packedLayout, type Order, type Shape } from '../layout/shape.js'
import { dual, type Bare, type Piped, type SameArray } from '../call/dual.js'
import { MOVE } from '../call/layoutPlans.js'
import { blank, formOf, operandOf, store, view } from '../array/record.js'
import type { ArrayOrList, AsNdArray, ElementIn, NdArray } from '../array/types.js'

/** A packed, writable copy. */
export function copyAs(fn: string, x: NdArray, dtype = x.dtype, order = x.order): NdArray {
  const out = blank(fn, dtype, formOf(x).shape, order, { codegen: x.codegen })
  copyInto(fn, operandOf(out), operandOf(x))
  return out
}

const plannedCopy = MOVE((x, order) => copyAs('copy', x as NdArray, undefined, order as Order))

/** The same in the dtype of `x`, with plans. `array` does without, to keep them out of small bundles. */
export const copyOf = (fn: string, x: NdArray, order = x.order): NdArray =>
  (plannedCopy(x, order) as NdArray | undefined) ?? copyAs(fn, x, x.dtype, order)

/** `x` read in `order` under another shape: a view where strides can express it, else a copy. */
export function reshaped(fn: string, x: NdArray, shape: Shape, order: Order): NdArray {
  const layout = reshapeLayout(x, shape, order)
  return layout ? view(x, layout) : view(copyOf(fn, x, order), packedLayout(shape, order))
}

/**
 * A packed, writable copy, laid out in `order` (default: that of the array).
 *
 * @example
 * copy(array([[1, 2], [3, 4]]), { order: 'column-major' }).data // => Float64Array(4) [1, 3, 2, 4]
 */
export const copy: Bare<{ readonly order?: Order }, SameArray> = dual('copy', (options) => {
  const { order } = checkOptions('copy', options, { order: ORDER })
  return (x) => copyOf('copy', x, order)
})

/**
 * A copy with one element changed.
 *
 * @example
 * toNested(withValue(array([[1, 2], [3, 4]]), [0, 1], 9)) // => [[1, 9], [3, 4]]
 */
export const withValue: {
  <X extends ArrayOrList>(x: X, subs: readonly Index[], value: ElementIn<X>): AsNdArray<X>
  <V>(
    subs: readonly Index[],
    value: V,
  ): Piped<V, <X extends ArrayOrList>(x: X & (V extends ElementIn<X> ? X : never)) => AsNdArray<X>>
} = dual(
  'withValue',
  (given, value) => {
    const subs = [...check('withValue', 'subs', given, INDICES)]
    return (x) => {
      const { shape, traits } = formOf(x)
      const index = offsetAt('withValue', packedLayout(shape, x.order), subs, traits.submode)
      const out = copyOf('withValue', x)
      store('withValue', out, index, value)
      return out
    }
  },
  undefined,
  /* needs */ 2,
)

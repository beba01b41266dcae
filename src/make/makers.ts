// New arrays of one value.

import { TRAIT_RULES, type NdArrayOptions } from '../array/fields.js'
import { blank } from '../array/record.js'
import type { ElementAs, NdArray } from '../array/types.js'
import { checkOptions } from '../check/rules.js'
import { fillWith } from '../dtype/buffer.js'
import { admission, admit, type DTypeOfValue } from '../dtype/convert.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { checkShape, ORDER, type Order, type Shape } from '../layout/shape.js'

/**
 * The options of `zeros`, `ones`, `full`, `fromFunction`, `arange` and `linspace`.
 *
 * @example
 * const options: MakeOptions<'uint8'> = { dtype: 'uint8', order: 'column-major' }
 * zeros([2, 3], options).strides // => [1, 2]
 */
export interface MakeOptions<D extends DType = DType> extends NdArrayOptions {
  readonly dtype?: D
  readonly order?: Order
}

export type Numbers<D extends DType> = NdArray<D, ElementAs<D, number>>

export const RULES = { dtype: DTYPE, order: ORDER, ...TRAIT_RULES }

/** A new array of one value, checked by value. */
function filled(fn: string, shape: Shape, value: unknown, options: MakeOptions): NdArray {
  const rule = admission(fn, value, options)
  const element = admit(rule, value, () => 'the value')
  const out = blank(fn, rule.dtype, shape, options.order ?? 'row-major', options)
  fillWith(out.data, element)
  return out
}

/**
 * An array of zeros; `float64` by default.
 *
 * @example
 * toNested(zeros([2], { dtype: 'int64' })) // => [0n, 0n]
 */
export function zeros<D extends DType = 'float64'>(
  shape: Shape,
  options?: MakeOptions<D>,
): Numbers<NoInfer<D>> {
  const given = checkOptions('zeros', options, RULES)
  const { dtype = 'float64', order = 'row-major' } = given
  return blank('zeros', dtype, checkShape('zeros', shape), order, given) as Numbers<D>
}

/**
 * An array of ones; `float64` by default.
 *
 * @example
 * toNested(ones([1, 2])) // => [[1, 1]]
 */
export const ones = <D extends DType = 'float64'>(
  shape: Shape,
  options?: MakeOptions<D>,
): Numbers<NoInfer<D>> =>
  filled('ones', checkShape('ones', shape), 1, checkOptions('ones', options, RULES)) as Numbers<D>

/**
 * An array of one value, which decides the dtype unless the options do.
 *
 * @example
 * toNested(full([2], true)) // => [true, true]
 */
export const full = <E, D extends DType = DTypeOfValue<E>>(
  shape: Shape,
  value: E,
  options?: MakeOptions<D>,
): NoInfer<NdArray<D, ElementAs<D, E>>> =>
  filled('full', checkShape('full', shape), value, checkOptions('full', options, RULES)) as never

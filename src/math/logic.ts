// Functions that give bool, other than comparisons.

import { define } from './define.js'
import type { Binary, Unary } from './types.js'

const connective = (fn: string, boolean: (a: boolean, b: boolean) => boolean): Binary<'bool'> =>
  define(fn, 2, { gives: 'bool', conditions: 2, vector: (v, a, b) => v.op(fn, a, b), boolean })

/**
 * Whether both are true or not zero.
 *
 * @example
 * and([true, true, false], [1, 0, 1]) // => [true, false, false]
 */
export const and: Binary<'bool'> = connective('and', (a, b) => a && b)

/**
 * Whether either is true or not zero.
 *
 * @example
 * or([true, false, false], [0, 2, 0]) // => [true, true, false]
 */
export const or: Binary<'bool'> = connective('or', (a, b) => a || b)

/**
 * Whether exactly one is true or not zero.
 *
 * @example
 * xor([true, true, false], [1, 0, 0]) // => [false, true, false]
 */
export const xor: Binary<'bool'> = connective('xor', (a, b) => !a !== !b)

/**
 * Whether it is false or zero.
 *
 * @example
 * not([0, 3, NaN]) // => [true, false, false]
 */
export const not: Unary<'bool'> = define('not', 1, {
  gives: 'bool',
  conditions: 1,
  vector: (v, x) => v.op('not', x),
  boolean: (x) => !x,
})

/**
 * Whether it is NaN, or a complex number with a part that is.
 *
 * @example
 * isNaN([1, NaN]) // => [false, true]
 */
export const isNaN: Unary<'bool'> = define('isNaN', 1, {
  gives: 'bool',
  vector: (v, x) => v.op('ne', x, x),
  number: (x) => x !== x,
  bigint: () => false,
  boolean: () => false,
  complex: ({ re, im }) => re !== re || im !== im,
})

/**
 * Whether it is neither NaN nor infinite.
 *
 * @example
 * isFinite([1, NaN, -Infinity]) // => [true, false, false]
 */
export const isFinite: Unary<'bool'> = define('isFinite', 1, {
  gives: 'bool',
  vector: (v, x) => v.floats.op('lt', v.op('abs', x), v.constant(Infinity)),
  number: Number.isFinite,
  bigint: () => true,
  boolean: () => true,
  complex: ({ re, im }) => Number.isFinite(re) && Number.isFinite(im),
})

/**
 * Whether it is infinite, or a complex number with a part that is.
 *
 * @example
 * isInfinite([1, NaN, -Infinity]) // => [false, false, true]
 */
export const isInfinite: Unary<'bool'> = define('isInfinite', 1, {
  gives: 'bool',
  vector: (v, x) => v.floats.op('eq', v.op('abs', x), v.constant(Infinity)),
  number: (x) => Math.abs(x) === Infinity,
  bigint: () => false,
  boolean: () => false,
  complex: ({ re, im }) => Math.abs(re) === Infinity || Math.abs(im) === Infinity,
})

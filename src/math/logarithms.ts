import * as complex from './complex.js'
import { define } from './define.js'
import * as float32 from './float32.js'
import type { Binary, Unary } from './types.js'
import { fractional } from './unaryFunctions.js'

/**
 * e to the power `x`.
 *
 * @example
 * exp([0]) // => [1]
 */
export const exp: Unary<'float'> = fractional('exp', Math.exp, complex.exp, {
  vector: float32.vectorExp,
  exceptions: { float32: float32.exp },
})

/**
 * The natural logarithm.
 *
 * @example
 * log([1, 0]) // => [0, -Infinity]
 */
export const log: Unary<'float'> = fractional('log', Math.log, complex.log, {
  vector: float32.vectorLog,
  exceptions: { float32: float32.log },
})

/**
 * The logarithm to base 2.
 *
 * @example
 * log2([1, 8]) // => [0, 3]
 */
export const log2: Unary<'float'> = fractional('log2', Math.log2, complex.log2)

/**
 * The logarithm to base 10.
 *
 * @example
 * log10([1, 100]) // => [0, 2]
 */
export const log10: Unary<'float'> = fractional('log10', Math.log10, complex.log10)

/**
 * `log(1 + x)`, with all its digits where `x` is near 0.
 *
 * @example
 * log1p([0, 1e-20]) // => [0, 1e-20]
 */
export const log1p: Unary<'float'> = fractional('log1p', Math.log1p, complex.log1p)

/**
 * `exp(x) - 1`, with all its digits where `x` is near 0.
 *
 * @example
 * expm1([0, 1e-20]) // => [0, 1e-20]
 */
export const expm1: Unary<'float'> = fractional('expm1', Math.expm1, complex.expm1)

/**
 * `log(exp(a) + exp(b))` without overflow: the sum of two probabilities that are held as logarithms.
 *
 * @example
 * logAddExp([1000, -Infinity], 5) // => [1000, 5]
 */
export const logAddExp: Binary<'float'> = define('logAddExp', 2, {
  gives: 'float',
  // Two equal infinities have no difference.
  number: (a, b) =>
    a === b ? a + Math.LN2 : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b))),
})

// Circular and hyperbolic functions, and their inverses.

import * as complex from './complex.js'
import * as inverse from './complexInverses.js'
import { define } from './define.js'
import * as float32 from './float32.js'
import type { Binary, Unary } from './types.js'
import { fractional } from './unaryFunctions.js'

/**
 * The sine of an angle in radians.
 *
 * @example
 * sin([0, Math.PI / 2]) // => [0, 1]
 */
export const sin: Unary<'float'> = fractional('sin', Math.sin, complex.sin)

/**
 * The cosine of an angle in radians.
 *
 * @example
 * cos([0, Math.PI]) // => [1, -1]
 */
export const cos: Unary<'float'> = fractional('cos', Math.cos, complex.cos)

/**
 * The tangent of an angle in radians.
 *
 * @example
 * tan([0]) // => [0]
 */
export const tan: Unary<'float'> = fractional('tan', Math.tan, complex.tan)

/**
 * The angle from -π/2 to π/2 that has this sine. A real beyond ±1 gives NaN.
 *
 * @example
 * asin([0, 2]) // => [0, NaN]
 */
export const asin: Unary<'float'> = fractional('asin', Math.asin, inverse.asin)

/**
 * The angle from 0 to π that has this cosine. A real beyond ±1 gives NaN.
 *
 * @example
 * acos([1, -1]) // => [0, 3.141592653589793]
 */
export const acos: Unary<'float'> = fractional('acos', Math.acos, inverse.acos)

/**
 * The angle from -π/2 to π/2 that has this tangent.
 *
 * @example
 * atan([0, Infinity]) // => [0, 1.5707963267948966]
 */
export const atan: Unary<'float'> = fractional('atan', Math.atan, inverse.atan)

/**
 * `atan2(y, x)` is the angle of the point (x, y), from -π to π. In a pipe, the piped value is `y`.
 *
 * @example
 * atan2([0, 0], [1, -1]) // => [0, 3.141592653589793]
 */
export const atan2: Binary<'float'> = define('atan2', 2, { gives: 'float', number: Math.atan2 })

/**
 * The distance of the point (a, b) from the origin, even where their squares would overflow.
 *
 * @example
 * hypot([3, 5], [4, 12]) // => [5, 13]
 */
export const hypot: Binary<'float'> = define('hypot', 2, {
  gives: 'float',
  number(a, b) {
    // `Math.hypot` is many times slower, and only the extremes need it.
    const squares = a * a + b * b
    return squares > 1e-290 && squares < Infinity ? Math.sqrt(squares) : Math.hypot(a, b)
  },
})

/**
 * The hyperbolic sine.
 *
 * @example
 * sinh([0, -Infinity]) // => [0, -Infinity]
 */
export const sinh: Unary<'float'> = fractional('sinh', Math.sinh, complex.sinh)

/**
 * The hyperbolic cosine.
 *
 * @example
 * cosh([0, -Infinity]) // => [1, Infinity]
 */
export const cosh: Unary<'float'> = fractional('cosh', Math.cosh, complex.cosh)

/**
 * The hyperbolic tangent.
 *
 * @example
 * tanh([0, Infinity]) // => [0, 1]
 */
export const tanh: Unary<'float'> = fractional('tanh', Math.tanh, complex.tanh, {
  vector: float32.vectorTanh,
  exceptions: { float32: float32.tanh },
})

/**
 * The inverse of {@link sinh}.
 *
 * @example
 * asinh([0, Infinity]) // => [0, Infinity]
 */
export const asinh: Unary<'float'> = fractional('asinh', Math.asinh, inverse.asinh)

/**
 * The inverse of {@link cosh}. A real below 1 gives NaN.
 *
 * @example
 * acosh([1, 0]) // => [0, NaN]
 */
export const acosh: Unary<'float'> = fractional('acosh', Math.acosh, inverse.acosh)

/**
 * The inverse of {@link tanh}. A real beyond ±1 gives NaN.
 *
 * @example
 * atanh([0, 1]) // => [0, Infinity]
 */
export const atanh: Unary<'float'> = fractional('atanh', Math.atanh, inverse.atanh)

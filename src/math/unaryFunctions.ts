import { identity, roundHalfEven } from '../dtype/convert.js'
import type { Complex } from '../dtype/packed.js'
import * as complex from './complex.js'
import { define } from './define.js'
import type { Operation } from './operation.js'
import type { Unary } from './types.js'

/** A function whose results are floats, whatever it is given. */
export const fractional = (
  fn: string,
  number: (x: number) => number,
  onComplex?: (z: Complex) => Complex,
  more?: Operation,
): Unary<'float'> => define(fn, 1, { gives: 'float', number, complex: onComplex, ...more })

const rounding = (fn: string, operation: Operation, instruction: string = fn): Unary =>
  define(fn, 1, {
    vector: (v, x) => (v.kind === 'float' ? v.op(instruction, x) : x),
    bigint: identity,
    boolean: identity,
    ...operation,
  })

/**
 * The absolute value of a number, an array-like or an ndarray. It keeps the dtype, except that
 * complex gives real. `abs.assign(x, out)` broadcasts into `out` and returns it.
 *
 * @example
 * abs(-2) // => 2
 * abs([-1, 2]) // => [1, 2]
 * toNested(abs.assign(array([-1, 2]), zeros([2, 2]))) // => [[1, 2], [1, 2]]
 */
export const abs: Unary<'magnitude'> = define('abs', 1, {
  vector: (v, x) => (v.kind === 'uint' ? x : v.op('abs', x)),
  isCheap: true,
  gives: 'magnitude',
  number: Math.abs,
  bigint: (x) => (x < 0n ? -x : x),
  boolean: identity,
  complex: complex.abs,
})

/**
 * `-x`. Unsigned integers wrap.
 *
 * @example
 * negate([1, -2]) // => [-1, 2]
 */
export const negate: Unary = define('negate', 1, {
  vector: (v, x) => v.op('neg', x),
  isCheap: true,
  number: (x) => -x,
  bigint: (x) => -x,
  complex: complex.byParts((x) => -x),
})

/**
 * -1, 0 or 1; for a complex number, the one of size 1 in its direction.
 *
 * @example
 * sign([-5, 0, 3]) // => [-1, 0, 1]
 */
export const sign: Unary = define('sign', 1, {
  number: (x) => Math.sign(x) + 0,
  bigint: (x) => (x < 0n ? -1n : x > 0n ? 1n : 0n),
  complex: complex.sign,
})

/**
 * `x * x`. Integers wrap, and `bool` stays `bool`.
 *
 * @example
 * square([3, -4]) // => [9, 16]
 */
export const square: Unary = define('square', 1, {
  vector: (v, x) => v.op('mul', x, x),
  isCheap: true,
  number: (x) => x * x,
  wrapping: (x) => Math.imul(x, x),
  bigint: (x) => x * x,
  boolean: identity,
  complex: (z) => complex.multiply(z, z),
})

/**
 * The square root. Integers give float64.
 *
 * @example
 * sqrt(Uint8Array.of(4, 9)) // => Float64Array(2) [2, 3]
 */
export const sqrt: Unary<'float'> = fractional('sqrt', Math.sqrt, complex.sqrt, {
  vector: (v, x) => v.op('sqrt', x),
})

/**
 * Rounds down, and keeps the dtype.
 *
 * @example
 * floor([1.5, -1.5]) // => [1, -2]
 */
export const floor: Unary = rounding('floor', { number: Math.floor })

/**
 * Rounds up, and keeps the dtype.
 *
 * @example
 * ceil([1.5, -1.5]) // => [2, -1]
 */
export const ceil: Unary = rounding('ceil', { number: Math.ceil })

/**
 * Rounds toward zero, and keeps the dtype.
 *
 * @example
 * trunc([1.5, -1.5]) // => [1, -1]
 */
export const trunc: Unary = rounding('trunc', { number: Math.trunc })

/**
 * Rounds to the nearest integer. As in NumPy, a half goes to the even one. It keeps the dtype.
 *
 * @example
 * round([0.5, 1.5, 2.6]) // => [0, 2, 3]
 */
export const round: Unary = rounding(
  'round',
  {
    number: roundHalfEven,
    complex: complex.byParts(roundHalfEven),
  },
  'nearest',
)

/**
 * The real part, as a new array of the same precision.
 *
 * @example
 * real([{ re: 1, im: 2 }]) // => [1]
 */
export const real: Unary<'real'> = define('real', 1, {
  gives: 'real',
  number: identity,
  bigint: identity,
  boolean: identity,
  complex: (z) => z.re,
})

/**
 * The imaginary part, as a new array of the same precision.
 *
 * @example
 * imag([{ re: 1, im: 2 }]) // => [2]
 */
export const imag: Unary<'real'> = define('imag', 1, {
  gives: 'real',
  number: () => 0,
  bigint: () => 0n,
  boolean: () => false,
  complex: (z) => z.im,
})

/**
 * The complex conjugate. It keeps the dtype.
 *
 * @example
 * conj({ re: 1, im: 2 }) // => { re: 1, im: -2 }
 */
export const conj: Unary = define('conj', 1, {
  number: identity,
  bigint: identity,
  boolean: identity,
  complex: ({ re, im }) => ({ re, im: -im }),
})

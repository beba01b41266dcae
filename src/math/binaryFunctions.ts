import { isRecord } from '../array/record.js'
import { show } from '../check/show.js'
import { isIntegral } from '../dtype/table.js'
import * as complex from './complex.js'
import { define } from './define.js'
import type { Operation } from './operation.js'
import { powerBySquaring } from './power.js'
import type { Binary } from './types.js'

/**
 * `a + b`, with broadcasting and promotion. Integers wrap. Every binary function has this form,
 * the pipe form `add(b)`, and `add.assign(a, b, out)`.
 *
 * @example
 * toNested(add(array([[10], [20]]), array([1, 2, 3]))) // => [[11, 12, 13], [21, 22, 23]]
 */
export const add: Binary = define('add', 2, {
  kernel: 'add',
  number: (a, b) => a + b,
  bigint: (a, b) => a + b,
  boolean: (a, b) => a || b,
  complex: complex.add,
})

/**
 * `a - b`. In a pipe, the piped value is `a`.
 *
 * @example
 * pipe([5, 7], subtract(1)) // => [4, 6]
 */
export const subtract: Binary = define('subtract', 2, {
  kernel: 'subtract',
  number: (a, b) => a - b,
  bigint: (a, b) => a - b,
  complex: complex.subtract,
})

/**
 * `a * b`.
 *
 * @example
 * multiply([1, 2], [3, 4]) // => [3, 8]
 */
export const multiply: Binary = define('multiply', 2, {
  kernel: 'multiply',
  number: (a, b) => a * b,
  wrapping: Math.imul,
  bigint: (a, b) => a * b,
  boolean: (a, b) => a && b,
  complex: complex.multiply,
})

/**
 * `a / b`. Integers give float64.
 *
 * @example
 * divide(Uint8Array.of(1, 3), 2) // => Float64Array(2) [0.5, 1.5]
 */
export const divide: Binary<'float'> = define('divide', 2, {
  kernel: 'divide',
  gives: 'float',
  number: (a, b) => a / b,
  complex: complex.divide,
})

function negativePower(dtype: string, exponent: unknown): never {
  throw new RangeError(
    `pow: ${dtype} cannot take the negative power ${show(exponent)}; pass { dtype: 'float64' }`,
  )
}

/** Lazy exponents are not read here, and any may change later, so each element is checked too. */
const refuseNegativePowers: Operation['prepare'] = (args, dtype) => {
  const given = args[1]
  const exponents = !isIntegral(dtype) ? [] : !isRecord(given) ? [given] : given.lazy ? [] : given
  for (const exponent of exponents) if ((exponent as number) < 0) negativePower(dtype, exponent)
  return args
}

/**
 * `a` to the power `b`. Integers wrap, and refuse a negative power.
 *
 * @example
 * pow([2, 3], 2) // => [4, 9]
 */
export const pow: Binary = define('pow', 2, {
  // JavaScript has NaN for 1 ** NaN and for (-1) ** Infinity, where IEEE 754 has 1.
  number: (a, b) => (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b),
  wrapping: (a, b) =>
    b < 0
      ? negativePower('an integer', b)
      : Math.abs(a ** b) < 2 ** 31
        ? Math.round(a ** b)
        : powerBySquaring(Math.imul, 1, a, BigInt(b)),
  bigint: (a, b) =>
    b < 0n
      ? negativePower('an integer', b)
      : powerBySquaring((x, y) => BigInt.asUintN(64, x * y), 1n, a, b),
  boolean: (a, b) => a || !b,
  complex: complex.pow,
  prepare: refuseNegativePowers,
})

/**
 * The smaller of `a` and `b`. NaN propagates.
 *
 * @example
 * minimum([1, 5], 3) // => [1, 3]
 */
export const minimum: Binary = define('minimum', 2, {
  kernel: 'minimum',
  number: (a, b) => Math.min(a, b),
  bigint: (a, b) => (a < b ? a : b),
  boolean: (a, b) => a && b,
})

/**
 * The larger of `a` and `b`. NaN propagates.
 *
 * @example
 * maximum([1, 5], 3) // => [3, 5]
 */
export const maximum: Binary = define('maximum', 2, {
  kernel: 'maximum',
  number: (a, b) => Math.max(a, b),
  bigint: (a, b) => (a > b ? a : b),
  boolean: (a, b) => a || b,
})

/**
 * The remainder of `a / b`, with the sign of `b`. For integers, a divisor of 0 gives 0.
 *
 * @example
 * mod([7, -7], 3) // => [1, 2]
 */
export const mod: Binary = define('mod', 2, {
  number(a, b) {
    const rest = a % b
    if (rest === 0) return b < 0 ? -0 : 0
    return rest < 0 === b < 0 ? rest : rest + b
  },
  bigint: (a, b) => (b === 0n ? 0n : ((a % b) + b) % b),
})

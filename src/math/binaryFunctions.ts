import { isRecord } from '../array/record.js'
import { show } from '../check/show.js'
import { identity } from '../dtype/convert.js'
import { isIntegral } from '../dtype/table.js'
import { COMBINATIONS } from './combinations.js'
import * as complex from './complex.js'
import { define } from './define.js'
import type { Operation } from './operation.js'
import { isSmallPower, power, powerBySquaring, vectorPower } from './power.js'
import { withSignOf } from './signs.js'
import type { Binary } from './types.js'

const ARITHMETIC: Operation = { floatsBesideNumbers: true, unbounded: {} }

/**
 * `a + b`, with broadcasting and promotion. Two integer arrays wrap. With a plain number, integers of
 * up to 32 bits give `float64`, and a 64-bit result that does not fit is an error. Every binary
 * function has this form, the pipe form `add(b)`, and `add.assign(a, b, out)`.
 *
 * @example
 * toNested(add(array([[10], [20]]), array([1, 2, 3]))) // => [[11, 12, 13], [21, 22, 23]]
 */
export const add: Binary<'arithmetic'> = define('add', 2, {
  ...COMBINATIONS.add,
  ...ARITHMETIC,
  cancels: true,
})

/**
 * `a - b`. In a pipe, the piped value is `a`.
 *
 * @example
 * pipe([5, 7], subtract(1)) // => [4, 6]
 */
export const subtract: Binary<'arithmetic'> = define('subtract', 2, {
  ...ARITHMETIC,
  cancels: true,
  vector: (v, a, b) => v.op('sub', a, b),
  isCheap: true,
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
export const multiply: Binary<'arithmetic'> = define('multiply', 2, {
  ...COMBINATIONS.multiply,
  ...ARITHMETIC,
})

/**
 * `a / b`. Integers give float64.
 *
 * @example
 * divide(Uint8Array.of(1, 3), 2) // => Float64Array(2) [0.5, 1.5]
 */
export const divide: Binary<'float'> = define('divide', 2, {
  vector: (v, a, b) => v.op('div', a, b),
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
 * `a` to the power `b`. Its dtype is that of {@link add}, and an integer one refuses a negative power.
 *
 * @example
 * pow([2, 3], 2) // => [4, 9]
 */
export const pow: Binary<'arithmetic'> = define('pow', 2, {
  number: power,
  vectorFor: ([, b]) => (typeof b === 'number' && isSmallPower(b) ? vectorPower(b) : undefined),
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
  floatsBesideNumbers: true,
  unbounded: {
    // A large power of a bigint could fill the memory.
    bigint: (a, b) =>
      b < 0n
        ? negativePower('an integer', b)
        : b > 64n && a * a > 1n
          ? Number(a) ** Number(b)
          : powerBySquaring((x, y) => x * y, 1n, a, b),
  },
})

/**
 * The smaller of `a` and `b`. NaN propagates.
 *
 * @example
 * minimum([1, 5], 3) // => [1, 3]
 */
export const minimum: Binary = define('minimum', 2, COMBINATIONS.minimum)

/**
 * The larger of `a` and `b`. NaN propagates.
 *
 * @example
 * maximum([1, 5], 3) // => [3, 5]
 */
export const maximum: Binary = define('maximum', 2, COMBINATIONS.maximum)

const remainder = (a: bigint, b: bigint): bigint => ((a % b) + b) % b

/**
 * The remainder of `a / b`, with the sign of `b`. For integers, a divisor of 0 is an error beside
 * a plain number, and else gives 0.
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
  bigint: (a, b) => (b === 0n ? 0n : remainder(a, b)),
  unbounded: { bigint: (a, b) => (b === 0n ? NaN : remainder(a, b)) },
  cancels: true,
})

const quotient = (a: bigint, b: bigint): bigint =>
  a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n)

const wholeQuotient = (a: number, b: number): number => (b === 0 ? 0 : Math.floor(a / b))

/** NumPy's steps, each rounded to the precision of the operands. */
function byRemainder(a: number, b: number, round: (x: number) => number): number {
  const rest = a % b
  const exact = round(round(a - rest) / b)
  const whole = rest === 0 || rest < 0 === b < 0 ? exact : round(exact - 1)
  // What rounding has left of a fraction goes, a half downwards. A zero has the quotient's sign.
  return -Math.round(-whole) || withSignOf(whole, a / b)
}

/** A quotient that looks whole may have been rounded up, as 1 / 0.1 is. So may a large one. */
function floored(a: number, b: number, large: number, round: (x: number) => number): number {
  const ratio = a / b
  const floor = Math.floor(ratio)
  const isPlain = floor !== ratio && Math.abs(ratio) < large
  return isPlain || b === 0 ? floor : byRemainder(a, b, round)
}

/**
 * `a / b` rounded down: the quotient that goes with {@link mod}. It keeps the dtype. A divisor of 0
 * counts as it does there.
 *
 * @example
 * floorDivide([7, -7], 2) // => [3, -4]
 */
export const floorDivide: Binary = define('floorDivide', 2, {
  number: (a, b) => floored(a, b, 2 ** 50, identity),
  wrapping: wholeQuotient,
  bigint: (a, b) => (b === 0n ? 0n : quotient(a, b)),
  unbounded: {
    number: (a, b) => Math.floor(a / b),
    bigint: (a, b) => (b === 0n ? Number(a) / 0 : quotient(a, b)),
  },
  cancels: true,
  exceptions: {
    uint8c: wholeQuotient,
    float32: (a: number, b: number) => floored(a, b, 2 ** 21, Math.fround),
  },
})

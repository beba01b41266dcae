// Functions on the bits of integers.

import { check, INTEGER } from '../check/rules.js'
import { define } from './define.js'
import type { Operation } from './operation.js'
import type { Binary, Unary } from './types.js'

type Bitwise = Operation & Required<Pick<Operation, 'wrapping' | 'bigint'>>

/** Plain numbers have no dtype, and are often the elements of integer arrays. They count as int64. */
function asInt64(fn: string, f: Bitwise['bigint'], a: number, b: number): number {
  const [x, y] = [a, b].map((n) => BigInt(check(fn, 'an operand', n, INTEGER)))
  return Number(BigInt.asIntN(64, f(x, y, 0n) as bigint))
}

/** Arrays of floats are refused, so `number` meets only plain numbers. */
function bitwise<F>(fn: string, arity: 1 | 2, operation: Bitwise): F {
  const { wrapping, bigint, exceptions } = operation
  return define(fn, arity, {
    number: (a, b = 0) =>
      (a | 0) === a && (b | 0) === b ? wrapping(a, b) : asInt64(fn, bigint, a, b),
    ...operation,
    exceptions: { float64: null, float32: null, float16: null, uint8c: wrapping, ...exceptions },
  })
}

/**
 * `a & b`, for integers and bools. All the bit functions keep the dtype, 64 bits included. Whole
 * numbers with no array among them count as `int64`, and give a number. `bitwiseAnd(mask, 1)` is
 * refused, because a bool array and a number promote to `float64`.
 *
 * @example
 * bitwiseAnd(Uint8Array.of(12, 10), 6) // => Uint8Array(2) [4, 2]
 */
export const bitwiseAnd: Binary<'whole'> = bitwise('bitwiseAnd', 2, {
  vector: (v, a, b) => v.op('and', a, b),
  wrapping: (a, b) => a & b,
  bigint: (a, b) => a & b,
  boolean: (a, b) => a && b,
})

/**
 * `a | b`, for integers and bools.
 *
 * @example
 * bitwiseOr(Uint8Array.of(12, 10), 6) // => Uint8Array(2) [14, 14]
 */
export const bitwiseOr: Binary<'whole'> = bitwise('bitwiseOr', 2, {
  vector: (v, a, b) => v.op('or', a, b),
  wrapping: (a, b) => a | b,
  bigint: (a, b) => a | b,
  boolean: (a, b) => a || b,
})

/**
 * `a ^ b`, for integers and bools.
 *
 * @example
 * bitwiseXor(Uint8Array.of(12, 10), 6) // => Uint8Array(2) [10, 12]
 */
export const bitwiseXor: Binary<'whole'> = bitwise('bitwiseXor', 2, {
  vector: (v, a, b) => v.op('xor', a, b),
  wrapping: (a, b) => a ^ b,
  bigint: (a, b) => a ^ b,
  boolean: (a, b) => !a !== !b,
})

/**
 * `~x`: each bit of an integer turned over. Of a bool, it is `not`.
 *
 * @example
 * bitwiseNot(Uint8Array.of(0, 15)) // => Uint8Array(2) [255, 240]
 */
export const bitwiseNot: Unary<'whole'> = bitwise('bitwiseNot', 1, {
  vector: (v, x) => v.op('not', x),
  wrapping: (x) => ~x,
  bigint: (x) => ~x,
  boolean: (x) => !x,
  exceptions: { uint8c: (x: number) => 255 - x },
})

const shiftedLeft = (a: bigint, b: bigint): bigint => (b >= 0n && b < 64n ? a << b : 0n)

/**
 * `a << b`, for integers. Beside a plain number, a result that does not fit is an error. Otherwise
 * bits that leave the dtype are lost, and a shift that is negative or too wide gives 0.
 *
 * @example
 * leftShift(Uint8Array.of(1, 3), 1) // => Uint8Array(2) [2, 6]
 * leftShift(Uint8Array.of(1, 129), 1n) // => Uint8Array(2) [2, 2]
 */
export const leftShift: Binary<'whole'> = bitwise('leftShift', 2, {
  wrapping: (a, b) => (b >= 0 && b < 32 ? a << b : 0),
  bigint: shiftedLeft,
  // 32 bits that move by 30 at most stay within 64, and need no bigint.
  number: (a, b) =>
    (a | 0) === a && (b & 31) === b && b < 31
      ? (a | 0) * (1 << b)
      : asInt64('leftShift', shiftedLeft, a, b),
  exceptions: { uint8c: (a: number, b: number) => a << Math.min(b, 8) },
  unbounded: {
    number: (a, b) => (b < 0 ? NaN : a === 0 ? 0 : a * (b < 31 ? 1 << b : 2 ** b)),
    bigint: (a, b) => (b < 0n ? NaN : b > 64n && a !== 0n ? Number(a) * 2 ** Number(b) : a << b),
  },
})

/**
 * `a >> b`, for integers. It keeps the sign, so a shift by the width of the dtype or more gives 0 or
 * -1. So does a negative shift.
 *
 * @example
 * rightShift(Int8Array.of(12, -12), 2) // => Int8Array(2) [3, -3]
 */
export const rightShift: Binary<'whole'> = bitwise('rightShift', 2, {
  wrapping: (a, b) => (b >= 0 && b < 32 ? a >> b : a >> 31),
  bigint: (a, b) => a >> (b >= 0n && b < 64n ? b : 64n),
  exceptions: { uint32: (a: number, b: number) => (b < 32 ? a >>> b : 0) },
})

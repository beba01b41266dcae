import { isRecord } from '../array/record.js'
import { infoOf, isIntegral } from '../dtype/table.js'
import { define } from './define.js'
import type { Operation } from './operation.js'
import type { Ternary } from './types.js'

/** A scalar bound beyond the range of an integer dtype clips nothing, so it is no error. */
const boundsWithinRange: Operation['prepare'] = ([x, low, high], dtype) => {
  if (!isIntegral(dtype)) return [x, low, high]
  const { kind, digits } = infoOf(dtype)
  const most = (1n << BigInt(digits)) - 1n
  const least = kind === 'int' ? -most - 1n : 0n
  return [
    x,
    !isRecord(low) && (low as number) < least ? least : low,
    !isRecord(high) && (high as number) > most ? most : high,
  ]
}

/**
 * `x` held between `low` and `high`. NaN propagates, and if the bounds cross, `high` wins.
 *
 * @example
 * pipe([-5, 1, 9], clip(0, 2)) // => [0, 1, 2]
 */
export const clip: Ternary = define('clip', 3, {
  number: (x, low, high) => Math.min(Math.max(x, low), high),
  bigint: (x, low, high) => (x > high || low > high ? high : x < low ? low : x),
  boolean: (x, low, high) => (x || low) && high,
  vector: (v, x, low, high) => v.op('min', v.op('max', x, low), high),
  prepare: boundsWithinRange,
})

const choose = (condition: unknown, a: unknown, b: unknown): unknown => (condition ? a : b)

/**
 * `a` where the condition is true or not zero, and `b` elsewhere.
 *
 * @example
 * where([true, false], [1, 2], 0) // => [1, 0]
 */
export const where: Ternary<true> = define('where', 3, {
  conditions: 1,
  vector: (v, condition, a, b) => v.op('bitselect', a, b, condition),
  number: choose,
  bigint: choose,
  boolean: choose,
  complex: choose,
  unknown: choose,
})

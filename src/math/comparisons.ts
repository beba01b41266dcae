import { sameValue } from '../dtype/convert.js'
import { define } from './define.js'
import type { Operation } from './operation.js'
import type { Comparison } from './types.js'

/** One function serves every ordered family, and any mix of them. */
function comparison(
  fn: string,
  instruction: string,
  test: (a: never, b: never) => boolean,
  more?: Operation,
): Comparison {
  const f = test as (a: unknown, b: unknown) => boolean
  return define(fn, 2, {
    gives: 'bool',
    compares: 'order',
    vector: (v, a, b) => v.op(instruction, a, b),
    number: f,
    bigint: f,
    boolean: f,
    unknown: f,
    ...more,
  })
}

/**
 * Whether `a` equals `b`, as bool. Every comparison also takes a generic array and a string or a date.
 *
 * @example
 * equal([1, 2, NaN], [1, 3, NaN]) // => [true, false, false]
 * toNested(equal(array(['Ulm', 'Rome'], { dtype: 'generic' }), 'Ulm')) // => [true, false]
 */
export const equal: Comparison = comparison('equal', 'eq', (a, b) => a === b, {
  compares: 'equality',
  complex: sameValue,
  unknown: sameValue,
})

/**
 * Whether `a < b`, as bool.
 *
 * @example
 * pipe([1, 5], less(3)) // => [true, false]
 */
export const less: Comparison = comparison('less', 'lt', (a, b) => a < b)

/**
 * Whether `a > b`, as bool.
 *
 * @example
 * pipe([1, 5], greater(3)) // => [false, true]
 */
export const greater: Comparison = comparison('greater', 'gt', (a, b) => a > b)

const differs = (a: unknown, b: unknown): boolean => !sameValue(a, b)

/**
 * Whether `a` differs from `b`, as bool. NaN differs from everything.
 *
 * @example
 * notEqual([1, 2, NaN], [1, 3, NaN]) // => [false, true, true]
 */
export const notEqual: Comparison = comparison('notEqual', 'ne', (a, b) => a !== b, {
  compares: 'equality',
  complex: differs,
  unknown: differs,
})

/**
 * Whether `a <= b`, as bool.
 *
 * @example
 * pipe([1, 3, 5], lessEqual(3)) // => [true, true, false]
 */
export const lessEqual: Comparison = comparison('lessEqual', 'le', (a, b) => a <= b)

/**
 * Whether `a >= b`, as bool.
 *
 * @example
 * pipe([1, 3, 5], greaterEqual(3)) // => [false, true, true]
 */
export const greaterEqual: Comparison = comparison('greaterEqual', 'ge', (a, b) => a >= b)

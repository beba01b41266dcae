// The two sides of a comparison. Text beside numbers is a mistake, which JavaScript's operators would hide.

import { fromNested } from '../array/fromNested.js'
import { isRecord } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { show } from '../check/show.js'
import type { Argument } from './operation.js'

const isGeneric = (arg: Argument): arg is NdArray => isRecord(arg) && arg.dtype === 'generic'

/** A lazy array is not read to find out. */
function isAllText(x: NdArray): boolean {
  if (x.lazy || x.length === 0) return false
  for (const element of x) if (typeof element !== 'string') return false
  return true
}

/** Those that are given, where a string or a date is a generic array with no dimensions. */
export function comparands(
  fn: string,
  operands: readonly unknown[],
  argumentOf: (value: unknown) => Argument,
): Argument[] {
  const args = operands.map((value) =>
    typeof value === 'string' || value instanceof Date
      ? fromNested(fn, value, { dtype: 'generic' })
      : argumentOf(value),
  )
  const k = args.findIndex(isGeneric)
  if (k < 0 || args.every(isGeneric)) return args
  const [given, x] = [operands[k], args[k] as NdArray]
  if (given instanceof Date || typeof given === 'string') {
    throw new TypeError(
      `${fn}: cannot compare numbers with ${show(given)}; if they are dates in milliseconds, use Date.parse or getTime`,
    )
  }
  if (!isAllText(x)) return args
  throw new TypeError(
    `${fn}: the array holds ${show(x.iget(0))} and the like, not numbers; compare it with a string, or convert it with mapValues`,
  )
}

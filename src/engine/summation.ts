// The order of additions, which is part of a sum's bits and so is the same on every back end.
//
// A run is taken in groups of 16 elements while it has that many, then of 4, then singly. A group is
// added as a balanced tree, neighbours first, so that alternating signs cancel. Each group joins the
// total without loss (Knuth's TwoSum), so the error does not grow with the length.

import type { Indexed } from '../dtype/buffer.js'
import { perDType } from './codegen.js'
import { PANEL_SIZE } from './limits.js'

export const GROUPS = [16, 4, 1]

/** Arithmetic on whatever stands for a number in generated code. */
export type Operate<T> = (operator: 'add' | 'sub', a: T, b: T) => T

export function tree<T>(items: readonly T[], operate: Operate<T>): T {
  if (items.length === 1) return items[0]
  const half = items.length / 2
  return operate('add', tree(items.slice(0, half), operate), tree(items.slice(half), operate))
}

/** What rounding has taken from `sum`, which is `a + b`. */
export function roundoff<T>(a: T, b: T, sum: T, operate: Operate<T>): T {
  const taken = operate('sub', sum, a)
  return operate('add', operate('sub', a, operate('sub', sum, taken)), operate('sub', b, taken))
}

/** Writes the sum of a run to `out[0]`, and what rounding has taken from it to `out[1]`. */
export type AddRun = (
  out: Float64Array,
  x: Indexed<number>,
  i: number,
  step: number,
  count: number,
) => void

export const addRunFor = /*#__PURE__*/ perDType<AddRun>((out, x, i, step, count) => {
  let sum = 0
  let lost = 0
  for (let left = count; left > 0; i += step) {
    const size = left >= 16 ? 16 : left >= 4 ? 4 : 1
    let part = x[i]
    if (size > 1) part = part + x[(i += step)] + (x[(i += step)] + x[(i += step)])
    if (size > 4) {
      const second = x[(i += step)] + x[(i += step)] + (x[(i += step)] + x[(i += step)])
      const third = x[(i += step)] + x[(i += step)] + (x[(i += step)] + x[(i += step)])
      const fourth = x[(i += step)] + x[(i += step)] + (x[(i += step)] + x[(i += step)])
      part = part + second + (third + fourth)
    }
    const next = sum + part
    lost += sum - (next - (next - sum)) + (part - (next - sum))
    sum = next
    left -= size
  }
  out[0] = sum
  out[1] = lost
})

// Only our own arithmetic runs while these two are in use, so one of each is enough.

export const PARTIAL = /*#__PURE__*/ new Float64Array(2)

let terms: Float64Array | undefined

/** Room for the terms of one run, where those are not the elements themselves. */
export const termsFor = (count: number): Float64Array =>
  terms && terms.length >= count ? terms : (terms = new Float64Array(Math.max(count, PANEL_SIZE)))

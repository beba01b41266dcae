// The order of additions, which is part of a sum's bits and so is the same on every back end.
//
// A run is taken in groups of 16 elements while it has that many, then of 4, then singly. A group is
// added as a balanced tree, neighbours first, so that alternating signs cancel. Each group joins the
// total without loss (Knuth's TwoSum), so the error does not grow with the length.

import type { Indexed } from '../dtype/buffer.js'
import { perDType } from './codegen.js'
import { PANEL_SIZE } from './limits.js'
import type { Track } from './panels.js'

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

type Run = Omit<Track, 'rowStep'>

/** Writes the products of two runs in typed arrays to a third. */
export const multiplyFor = /*#__PURE__*/ perDType(
  (count: number, x: Run, y: Run, to: Run): void => {
    const [a, b, out] = [x.data, y.data, to.data] as Indexed<number>[]
    const [di, dj, dk] = [Math.trunc(x.step), Math.trunc(y.step), Math.trunc(to.step)]
    let [i, j, k] = [Math.trunc(x.start), Math.trunc(y.start), Math.trunc(to.start)]
    let left = Math.trunc(count)
    for (; left % 4 > 0; left--, i += di, j += dj, k += dk) out[k] = a[i] * b[j]
    // V8 checks each buffer again at each turn.
    for (; left > 0; left -= 4, i += di, j += dj, k += dk) {
      out[k] = a[i] * b[j]
      out[(k += dk)] = a[(i += di)] * b[(j += dj)]
      out[(k += dk)] = a[(i += di)] * b[(j += dj)]
      out[(k += dk)] = a[(i += di)] * b[(j += dj)]
    }
  },
)

// Only our own arithmetic runs while these two are in use, so one of each is enough.

export const PARTIAL = /*#__PURE__*/ new Float64Array(2)

let terms: Float64Array | undefined

/** Room for the terms of one run, where those are not the elements themselves. */
export const termsFor = (count: number): Float64Array =>
  terms && terms.length >= count ? terms : (terms = new Float64Array(Math.max(count, PANEL_SIZE)))

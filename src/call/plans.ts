// A call on small arrays would spend most of its time settling dtypes, broadcasting and loops. All
// that follows from the function and the forms of its arguments, so it is kept as a plan.

import { formOf, isRecord } from '../array/record.js'
import { isEnabled } from '../engine/codegen.js'
import { MAX_ELEMENTS, runFor, type Run, type Settled } from './settled.js'

/** A function with its options. Nothing else, but for the arguments' keys, may affect `settle`. */
export interface Planner {
  readonly fn: string
  readonly id: number
  settle(this: void, args: readonly unknown[]): Settled | undefined
}

let planners = 0

export const planner = (fn: string, settle: Planner['settle']): Planner => ({
  fn,
  id: ++planners,
  settle,
})

interface Plan {
  readonly id: number
  readonly a: number
  readonly b: number
  readonly c: number
  readonly d: number
  calls: number
  run: Run | undefined
}

const MAX_PLANS = 1024
/** A plan is made at its second call, and gets code of its own at this one. */
const HOT = 16

const plans = new Map<number, Plan>()
const NO_KEY = -1

/** Numbers share a key if no dtype tells them apart: by a fraction, a sign or a width. */
function keyOfNumber(value: number): number {
  if (!Number.isInteger(value)) return -2
  const size = value < 0 ? -value - 1 : value
  if (size >= 2 ** 32) return size < 2 ** 127 ? -3 : NO_KEY
  return (value < 0 ? -40 : -4) - Math.min(Math.clz32(size), 25)
}

function keyOf(arg: unknown): number {
  if (arg === undefined) return 0
  if (typeof arg === 'number') return keyOfNumber(arg)
  if (!isRecord(arg)) return NO_KEY
  const { id, length, traits } = formOf(arg)
  return length > MAX_ELEMENTS || length === 0 || traits.lazy ? NO_KEY : id
}

/** The result of a call by its plan, or undefined if the caller must do the work. */
export function runPlan(by: Planner, a: unknown, b?: unknown, c?: unknown, d?: unknown): unknown {
  const ka = keyOf(a)
  const kb = keyOf(b)
  const kc = keyOf(c)
  const kd = keyOf(d)
  if (ka === NO_KEY || kb === NO_KEY || kc === NO_KEY || kd === NO_KEY) return undefined
  const id = isEnabled() ? by.id : -by.id
  const hash =
    (Math.imul(id, 0x2c1b3c6d) +
      Math.imul(ka, 0x297a2d39) +
      Math.imul(kb, 0x1b873593) +
      Math.imul(kc * 31 + kd, 0x5bd1e995)) >>
    2
  let plan = plans.get(hash)
  if (plan?.id !== id || plan.a !== ka || plan.b !== kb || plan.c !== kc || plan.d !== kd) {
    if (plans.size === MAX_PLANS) plans.clear()
    plans.set(hash, (plan = { id, a: ka, b: kb, c: kc, d: kd, calls: 0, run: undefined }))
  }
  if (plan.calls < HOT && (++plan.calls === 2 || plan.calls === HOT)) {
    const args = [a, b, c, d].filter((arg) => arg !== undefined)
    try {
      plan.run = runFor(by.fn, by.settle(args), args, plan.calls === HOT)
    } catch (error) {
      // The caller will meet a fault in the arguments, and word it.
      if (!(error instanceof TypeError || error instanceof RangeError)) throw error
    }
  }
  return plan.run?.(a, b, c, d)
}

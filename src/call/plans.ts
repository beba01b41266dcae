// A call on small arrays would spend most of its time on checks, dtypes, layouts and loops. All that
// follows from its key, so it is worked out once and kept as a plan.

import { formOf, isRecord, trusted } from '../array/record.js'
import type { Private } from '../array/recordClass.js'
import type { NdArray } from '../array/types.js'
import { isFile, isInMemory } from '../engine/access.js'
import { onConfigure } from '../engine/codegen.js'
import { MAX_PLANNED, MIN_VECTORISED, PANEL_SIZE, PLANNED_AT } from '../engine/limits.js'
import {
  edgeOfElement,
  forgetPlans,
  kindOf,
  plant,
  snapshot,
  type Key,
  type Roots,
  type Plan,
} from './keys.js'

export type { Plan }

/**
 * Makes the plan for all calls with the key of `args`, if it can. The plan may hold what the key
 * holds: forms, plain values and steps. It must take buffers, offsets and a caller's callbacks from
 * its own arguments. This is asked at the second such call, and again once the call `isHot`, when
 * code of its own would pay. It may throw what the call would throw.
 *
 * With `upTo`, the arrays are vectors of one length, and the plan must serve any other up to that.
 */
export type Planner = (args: readonly unknown[], isHot: boolean, upTo?: number) => Plan | undefined

function hasUpTo(most: number, x: NdArray): boolean {
  const { length, dtype } = formOf(x)
  return length > 0 && length <= most && dtype !== 'generic'
}

/** The arrays that a function has plans for. */
const TAKES = {
  memory: (x: NdArray) => hasUpTo(PANEL_SIZE, x) && isInMemory(formOf(x).access),
  ours: (x: NdArray) =>
    hasUpTo(MAX_PLANNED, x) && [isInMemory, isFile].some((is) => is(formOf(x).access)),
  all: () => true,
}

export interface Planning {
  /** Default `'memory'`: up to a panel, in typed arrays and packed buffers. `'ours'` has files too. */
  readonly takes?: keyof typeof TAKES
  /** So many of the first arguments are arrays or numbers, whose values the key leaves out. */
  readonly operands?: number
  /** The planner knows `upTo`. */
  readonly anyLength?: boolean
  /** The plans hold a caller's functions. They lie outside the keys, and so go when their function does. */
  readonly areOwned?: boolean
}

/** Plans that read the private fields of their arguments, and test the buffers themselves. */
const unguarded = /*#__PURE__*/ new WeakSet<Plan>()

export const asUnguarded = (plan: Plan): Plan => (unguarded.add(plan), plan)

const LOST = {}

/** An argument whose arrays have fields that can be trusted. */
function own(arg: unknown): unknown {
  if (isRecord(arg)) return trusted(arg) ?? LOST
  if (!Array.isArray(arg) || !arg.some(isRecord)) return arg
  const list = arg.map(own)
  return list.includes(LOST) ? LOST : list
}

/** The caller words the error for a lost buffer. */
const guarded =
  (plan: Plan): Plan =>
  (a, b, c, d) => {
    if ((a = own(a)) === LOST) return undefined
    if (b === undefined && c === undefined && d === undefined) return plan(a)
    const isLost = (b = own(b)) === LOST || (c = own(c)) === LOST || (d = own(d)) === LOST
    return isLost ? undefined : plan(a, b, c, d)
  }

export interface Plans extends Plan {
  /** The same for a call of one array, in fewer steps. */
  readonly ofArray: (x: NdArray) => unknown
  /** The same for a piped form, which has the other arguments as they are now. */
  readonly piped: (args: readonly unknown[]) => Plan
}

/** The roots for calls whose first argument is no array, and for calls on vectors of any length. */
const LOOSE: Roots = { plans: undefined }
const VECTORS: Roots = { plans: null }

/** The length that the arrays among some arguments share, if each has a kind. Otherwise 0 or -1. */
function sharedLength(length: number, arg: unknown): number {
  if (length < 0 || !isRecord(arg)) return length
  const form = formOf(arg)
  return kindOf(form) !== null && (length === 0 || length === form.length) ? form.length : -1
}

let functions = 0

/** The plans of one function: it finds that of a call, makes it if it is due, and runs it. */
export function plansOf(
  planner: Planner,
  { takes = 'memory', operands = 0, anyLength, areOwned }: Planning = {},
): Plans {
  /** Numbers go to the functions that are used, so that the lists of roots stay short. */
  let n = 0
  const owned = areOwned ? new WeakMap<Key, Plan>() : undefined

  function firstKey(roots: Roots): Key | undefined {
    // Many forms, such as those of ever smaller blocks, meet one call alone. They get no tree.
    if (roots.plans === undefined) return void (roots.plans = null)
    onConfigure.add(forgetPlans)
    return plant(roots, (n ||= ++functions))
  }

  function step(key: Key | undefined, arg: unknown, k: number, length: number): Key | undefined {
    if (length > 0 && isRecord(arg)) return key?.withVector(formOf(arg).kind!)
    return k < operands ? key?.withOperand(arg) : key?.with(arg)
  }

  /** With a `length` above 0, the key is that of vectors of any length. */
  function keyOf(
    length: number,
    a?: unknown,
    b?: unknown,
    c?: unknown,
    d?: unknown,
  ): Key | undefined {
    const roots = length > 0 ? VECTORS : isRecord(a) ? formOf(a) : LOOSE
    let key = (roots.plans?.[n] as Key | undefined) ?? firstKey(roots)
    if (length > 0 || roots === LOOSE) key = step(key, a, 0, length)
    if (b !== undefined || c !== undefined || d !== undefined) key = step(key, b, 1, length)
    if (c !== undefined || d !== undefined) key = step(key, c, 2, length)
    return d === undefined ? key : step(key, d, 3, length)
  }

  function warm(key: Key, length: number, given: unknown[]): void {
    if (++key.calls !== PLANNED_AT.plain && key.calls !== PLANNED_AT.generated) return
    const count = given.findLastIndex((arg) => arg !== undefined) + 1
    const args = given.slice(0, count).map((arg) => own(snapshot(arg)))
    // A getter may have answered otherwise this time.
    if (args.includes(LOST) || keyOf(length, ...args) !== key) return
    if (!args.flat().filter(isRecord).every(TAKES[takes])) return
    const upTo = length < MIN_VECTORISED ? MIN_VECTORISED - 1 : MAX_PLANNED
    try {
      const plan = planner(args, key.calls === PLANNED_AT.generated, length > 0 ? upTo : undefined)
      const safe = plan && (unguarded.has(plan) ? plan : guarded(plan))
      if (safe && owned) owned.set(key, safe)
      else if (safe) key.plan = safe
    } catch (error) {
      // The caller will meet a fault in the arguments, and word it.
      if (!(error instanceof TypeError || error instanceof RangeError)) throw error
    }
  }

  function run(length: number, a?: unknown, b?: unknown, c?: unknown, d?: unknown): unknown {
    const key = keyOf(length, a, b, c, d)
    if (!key) return undefined
    if (key.calls < PLANNED_AT.generated) warm(key, length, [a, b, c, d])
    key.isWarm = !owned && key.calls >= PLANNED_AT.generated
    return (owned?.get(key) ?? key.plan)?.(a, b, c, d)
  }

  /** A call on items tends to have the same second argument as the last, and then needs no search. */
  function lastKeyOf(a: unknown, b: unknown): Key | undefined {
    const isElement = operands > 1 && typeof b === 'number'
    const edge = isElement ? edgeOfElement(b) : isRecord(b) ? formOf(b) : undefined
    if (edge === undefined || !isRecord(a)) return undefined
    return (formOf(a).plans?.[n] as Key | undefined)?.lastAlong(edge)
  }

  function find(a?: unknown, b?: unknown, c?: unknown, d?: unknown): unknown {
    const last = c === undefined && d === undefined ? lastKeyOf(a, b) : undefined
    if (last?.isWarm && last.plan) return last.plan(a, b)
    let length = anyLength ? sharedLength(0, a) : -1
    if (length >= 0) length = sharedLength(sharedLength(sharedLength(length, b), c), d)
    return (length > 0 ? run(length, a, b, c, d) : undefined) ?? run(0, a, b, c, d)
  }

  // This is short, so that V8 inlines it into a callback.
  const ofArray: Plans['ofArray'] = (x) => {
    const key = (x as unknown as Private)['~form'].plans?.[n] as Key | undefined
    return key?.isWarm === true ? key.plan?.(x) : find(x)
  }

  function piped(args: readonly unknown[]): Plan {
    const [b, c, d] = args.map((arg) => snapshot(arg))
    return (a) => find(a, b, c, d)
  }
  return Object.assign(find, { ofArray, piped })
}

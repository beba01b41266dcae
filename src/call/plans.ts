// A call on small arrays would spend most of its time on checks, dtypes, layouts and loops. All that
// follows from its key, so it is worked out once and kept as a plan.

import { formOf, isRecord, trusted } from '../array/record.js'
import type { Private } from '../array/recordClass.js'
import type { NdArray } from '../array/types.js'
import { isFile, isInMemory } from '../engine/access.js'
import { onConfigure } from '../engine/codegen.js'
import { MAX_PLANNED, PANEL_SIZE, PLANNED_AT } from '../engine/limits.js'
import { forgetPlans, plant, snapshot, type Key, type Roots, type Plan } from './keys.js'

export type { Plan }

/**
 * Makes the plan for all calls with the key of `args`, if it can. The plan may hold what the key
 * holds: forms, plain values and steps. It must take buffers, offsets and a caller's callbacks from
 * its own arguments. This is asked at the second such call, and again once the call `isHot`, when
 * code of its own would pay. It may throw what the call would throw.
 */
export type Planner = (args: readonly unknown[], isHot: boolean) => Plan | undefined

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
}

/** The roots for calls whose first argument is no array. */
const LOOSE: Roots = { plans: undefined }
let functions = 0

/** The plans of one function: it finds that of a call, makes it if it is due, and runs it. */
export function plansOf(
  planner: Planner,
  { takes = 'memory', operands = 0 }: Planning = {},
): Plans {
  /** Numbers go to the functions that are used, so that the lists of roots stay short. */
  let n = 0

  function firstKey(roots: Roots): Key | undefined {
    // Many forms, such as those of ever longer slices, meet one call alone. They get no tree.
    if (roots.plans === undefined) return void (roots.plans = null)
    onConfigure.add(forgetPlans)
    return plant(roots, (n ||= ++functions))
  }

  const step = (key: Key | undefined, arg: unknown, k: number): Key | undefined =>
    k < operands ? key?.withOperand(arg) : key?.with(arg)

  function keyOf(a?: unknown, b?: unknown, c?: unknown, d?: unknown): Key | undefined {
    const roots = isRecord(a) ? formOf(a) : LOOSE
    let key = (roots.plans?.[n] as Key | undefined) ?? firstKey(roots)
    if (roots === LOOSE) key = step(key, a, 0)
    if (b !== undefined || c !== undefined || d !== undefined) key = step(key, b, 1)
    if (c !== undefined || d !== undefined) key = step(key, c, 2)
    return d === undefined ? key : step(key, d, 3)
  }

  function warm(key: Key, given: unknown[]): void {
    if (++key.calls !== PLANNED_AT.plain && key.calls !== PLANNED_AT.generated) return
    const count = given.findLastIndex((arg) => arg !== undefined) + 1
    const args = given.slice(0, count).map((arg) => own(snapshot(arg)))
    // A getter may have answered otherwise this time.
    if (args.includes(LOST) || keyOf(...args) !== key) return
    if (!args.flat().filter(isRecord).every(TAKES[takes])) return
    try {
      const plan = planner(args, key.calls === PLANNED_AT.generated)
      if (plan) key.plan = unguarded.has(plan) ? plan : guarded(plan)
    } catch (error) {
      // The caller will meet a fault in the arguments, and word it.
      if (!(error instanceof TypeError || error instanceof RangeError)) throw error
    }
  }

  function find(a?: unknown, b?: unknown, c?: unknown, d?: unknown): unknown {
    const key = keyOf(a, b, c, d)
    if (!key) return undefined
    if (key.calls < PLANNED_AT.generated) warm(key, [a, b, c, d])
    key.isWarm = key.calls >= PLANNED_AT.generated
    return key.plan?.(a, b, c, d)
  }

  // This is short, so that V8 inlines it into a callback.
  const ofArray: Plans['ofArray'] = (x) => {
    const key = (x as unknown as Private)['~form'].plans?.[n] as Key | undefined
    return key?.isWarm ? key.plan?.(x) : find(x)
  }
  return Object.assign(find, { ofArray })
}

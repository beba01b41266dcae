// The key of a call: all that its plan may depend on. It is a path through a tree, with a turn for
// the form of each array and for each plain value, so finding it allocates nothing.

import { formOf, trusted, isRecord } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { isPlainObject } from '../check/show.js'
import { stepOf } from './steps.js'

/** Turns that no value of a caller's can equal. */
const LIST = {}
const FIELDS = {}
const END = {}
const CALLBACK = {}
const MINUS_ZERO = {}

/** More items or levels than this are data rather than settings. */
const MAX_ITEMS = 16
const MAX_DEPTH = 3

const isFlat = (value: unknown): value is Readonly<Record<string, unknown>> =>
  isPlainObject(value) && !('data' in value) && !('length' in value)

/** The turn for a step stands in for it, so that a key keeps no weights alive. */
const turnsOfSteps = new WeakMap<object, object>()

function turnOfFunction(f: object): object {
  if (!stepOf(f)) return CALLBACK
  if (!turnsOfSteps.has(f)) turnsOfSteps.set(f, {})
  return turnsOfSteps.get(f)!
}

/** Numbers share a turn if no dtype tells them apart: by a fraction, a sign or a width. */
function turnOfElement(value: number): number | undefined {
  if (!Number.isInteger(value)) return 0
  const size = value < 0 ? -value - 1 : value
  if (size >= 2 ** 63) return size > 2 ** 64 && size < 2 ** 127 ? -2 : undefined
  if (size >= 2 ** 32) return Math.sign(value)
  return (value < 0 ? 40 : 2) + Math.min(Math.clz32(size), 25)
}

/** What the keys of one function share. */
export interface Tree {
  size: number
  takes(x: NdArray): boolean
}

export class Key<Plan> {
  plan: Plan | undefined = undefined
  /** A loop tends to take the same turn again, which then needs no hash. */
  private lastTurn: unknown = undefined
  private last: Key<Plan> | undefined = undefined
  private next: Map<unknown, Key<Plan>> | undefined = undefined

  constructor(readonly tree: Tree) {
    tree.size++
  }

  /** The key with one more argument, unless that cannot be part of a key. */
  with(value: unknown, depth: number = 0): Key<Plan> | undefined {
    if (isRecord(value)) {
      return this.tree.takes(value) && trusted(value) ? this.turn(formOf(value)) : undefined
    }
    if (typeof value === 'function') return this.turn(turnOfFunction(value))
    if (typeof value !== 'object' || value === null) {
      return this.turn(Object.is(value, -0) ? MINUS_ZERO : value)
    }
    if (depth === MAX_DEPTH) return undefined
    if (Array.isArray(value)) return this.withItems(value, depth + 1)
    return isFlat(value) ? this.withFields(value, depth + 1) : undefined
  }

  /** The same for an operand, of which a plan must not know the value. */
  withOperand(value: unknown): Key<Plan> | undefined {
    if (typeof value !== 'number') return isRecord(value) ? this.with(value) : undefined
    const turn = turnOfElement(value)
    return turn === undefined ? undefined : this.turn(turn)
  }

  private withItems(list: readonly unknown[], depth: number): Key<Plan> | undefined {
    let key = list.length > MAX_ITEMS ? undefined : this.turn(LIST)
    for (let i = 0; key && i < list.length; i++) key = key.with(list[i], depth)
    return key?.turn(END)
  }

  private withFields(fields: Record<string, unknown>, depth: number): Key<Plan> | undefined {
    let key: Key<Plan> | undefined = this.turn(FIELDS)
    for (const name in fields) key = key?.turn(name).with(fields[name], depth)
    return key?.turn(END)
  }

  private turn(turn: unknown): Key<Plan> {
    if (this.last && this.lastTurn === turn) return this.last
    if (this.last) this.next ??= new Map([[this.lastTurn, this.last]])
    let key = this.next?.get(turn)
    if (!key) {
      key = new Key(this.tree)
      this.next?.set(turn, key)
    }
    this.lastTurn = turn
    return (this.last = key)
  }
}

/** A copy of the lists and options in a value, as far as a key looks into them. */
export function snapshot(value: unknown, depth: number = 0): unknown {
  if (typeof value !== 'object' || value === null || depth === MAX_DEPTH) return value
  if (Array.isArray(value)) {
    // A longer list has no key, and must not get one by shrinking.
    return value.slice(0, MAX_ITEMS + 1).map((item) => snapshot(item, depth + 1))
  }
  if (!isFlat(value)) return value
  const fields: [string, unknown][] = []
  for (const name in value) fields.push([name, snapshot(value[name], depth + 1)])
  return Object.fromEntries(fields)
}

// The key of a call: all that its plan may depend on. It is a path through a tree, with an edge for
// the form of each array and for each plain value, so finding it allocates nothing. Each function has
// a tree on the form of its first array, so a call of one array finds its plan in one step.

import type { Form } from '../array/form.js'
import { formOf, isRecord } from '../array/record.js'
import { isPlainObject } from '../check/show.js'
import { dtypes } from '../dtype/table.js'
import { isInMemory } from '../engine/access.js'
import { numberOf } from '../engine/cache.js'
import { MAX_KEYS, MAX_PLANNED, MAX_UNROLLED_VECTOR } from '../engine/limits.js'
import { MIN_VECTORISED, SMALL, TREE } from '../engine/limits.js'
import { stepOf } from './steps.js'

/** Does a call, or gives undefined if the caller must do the work. */
export type Plan = (a?: unknown, b?: unknown, c?: unknown, d?: unknown) => unknown

/** Edges that no value of a caller's can equal. */
const [LIST, FIELDS, END, CALLBACK, STEP, MINUS_ZERO, VECTOR] = [{}, {}, {}, {}, {}, {}, {}]

/** More items or levels than this are data rather than settings. */
const MAX_ITEMS = 16
const MAX_DEPTH = 4

const isFlat = (value: unknown): value is Readonly<Record<string, unknown>> =>
  isPlainObject(value) && !('data' in value) && !('length' in value)

/** Numbers share a edge if no dtype tells them apart: by a fraction, a sign or a width. */
export function edgeOfElement(value: number): number | undefined {
  if (!Number.isInteger(value)) return 0
  // Each small power has a kernel of its own.
  if (value >= 1 && value <= 8) return 100 + value
  const size = value < 0 ? -value - 1 : value
  if (size >= 2 ** 63) return size > 2 ** 64 && size < 2 ** 127 ? -2 : undefined
  if (size >= 2 ** 32) return Math.sign(value)
  return (value < 0 ? 40 : 2) + Math.min(Math.clz32(size), 25)
}

const DTYPES = dtypes()

/**
 * Programs slice vectors to ever new lengths, so those share their plans. This is a number for all about a
 * vector but its length. Null for other arrays, and for a short vector, whose code is unrolled.
 */
export function kindOf(form: Form): number | null {
  if (form.kind !== undefined) return form.kind
  const { dtype, access, order, shape, strides, length, traits } = form
  const isVector = shape.length === 1 && length > (traits.isItem ? SMALL : MAX_UNROLLED_VECTOR)
  const shares = isVector && length <= MAX_PLANNED && !traits.lazy && isInMemory(access)
  const flags = (traits.bits << 2) | (order === 'row-major' ? 0 : 2) | +(length < MIN_VECTORISED)
  return (form.kind = shares ? (strides[0] * 32 + DTYPES.indexOf(dtype)) * 128 + flags : null)
}

/** Where the trees of all functions start, by the function's number. */
export type Roots = Pick<Form, 'plans'>

/** All that have trees, and the keys in those. */
const planted: Roots[] = []
let keys = 0

export function forgetPlans(): void {
  for (const roots of planted.splice(0)) roots.plans = null
  keys = 0
}

export function plant(roots: Roots, n: number): Key {
  if (!roots.plans) planted.push(roots)
  return ((roots.plans ??= [])[n] = new Key({
    keys: 0,
    misses: 0,
    remove: () => void (roots.plans && (roots.plans[n] = undefined)),
  }))
}

interface Tree {
  keys: number
  /** The calls that it has had no key for. */
  misses: number
  remove(): void
}

export class Key {
  calls = 0
  /** Its plan, or its lack of one, is final. */
  isWarm = false
  plan: Plan | undefined = undefined
  /** A loop tends to take the same edge again, which then needs no hash. */
  private lastEdge: unknown = undefined
  private last: Key | undefined = undefined
  private next: Map<unknown, Key> | undefined = undefined

  constructor(private readonly tree: Tree) {
    tree.keys++
    if (++keys > MAX_KEYS) forgetPlans()
  }

  /** The key with one more argument, unless that cannot be part of a key. */
  with(value: unknown, depth: number = 0): Key | undefined {
    if (typeof value === 'function') {
      // A number stands in for a step, so that a key keeps no weights alive.
      return stepOf(value) ? this.along(STEP)?.along(numberOf(value)) : this.along(CALLBACK)
    }
    if (typeof value !== 'object' || value === null) {
      return this.along(Object.is(value, -0) ? MINUS_ZERO : value)
    }
    // A plan is handed arrays only as arguments, or in a list that is one.
    if (isRecord(value)) return depth < 2 ? this.along(formOf(value)) : undefined
    if (depth >= MAX_DEPTH) return undefined
    if (Array.isArray(value)) return this.withItems(value, depth + 1)
    return isFlat(value) ? this.withFields(value, Math.max(depth + 1, 2)) : undefined
  }

  /** The same for an operand, of which a plan must not know the value. */
  withOperand(value: unknown): Key | undefined {
    if (typeof value !== 'number') return isRecord(value) ? this.along(formOf(value)) : undefined
    const edge = edgeOfElement(value)
    return edge === undefined ? undefined : this.along(edge)
  }

  /** The same for a vector of this kind and any length. */
  withVector(kind: number): Key | undefined {
    return this.along(VECTOR)?.along(kind)
  }

  private withItems(list: readonly unknown[], depth: number): Key | undefined {
    let key = list.length > MAX_ITEMS ? undefined : this.along(LIST)
    for (let i = 0; key && i < list.length; i++) key = key.with(list[i], depth)
    return key?.along(END)
  }

  private withFields(fields: Record<string, unknown>, depth: number): Key | undefined {
    let key: Key | undefined = this.along(FIELDS)
    for (const name in fields) key = key?.along(name)?.with(fields[name], depth)
    return key?.along(END)
  }

  lastAlong(edge: unknown): Key | undefined {
    return this.lastEdge === edge ? this.last : undefined
  }

  private along(edge: unknown): Key | undefined {
    return this.lastAlong(edge) ?? this.find(edge)
  }

  private find(edge: unknown): Key | undefined {
    let key = this.next?.get(edge)
    if (!key) {
      // Ever new values, such as the slices of each row, would cost more in keys than plans save.
      if (this.tree.keys === TREE.keys) return this.miss()
      if (this.last) this.next ??= new Map([[this.lastEdge, this.last]])
      key = new Key(this.tree)
      this.next?.set(edge, key)
    }
    this.lastEdge = edge
    return (this.last = key)
  }

  private miss(): undefined {
    if (++this.tree.misses !== TREE.misses) return
    keys -= this.tree.keys
    this.tree.remove()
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

// The state of a reduction as plain data. It waits in queues and files between releases, so its
// format has a version, and it is checked like any input from outside.

import { check, isObject, mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { familyOf, isComplex } from '../dtype/convert.js'
import { checkDType, type DType } from '../dtype/table.js'
import type { Reducer } from '../engine/reducer.js'
import { checkShape, sizeOf } from '../layout/shape.js'
import { Accumulator } from './accumulator.js'
import { reducedIn, reducerFor, signatureOf, type Reduction } from './reduction.js'

const FN = 'mergeable'
const VERSION = 1

/** A field of a state. JSON has no bigint, NaN, infinity or -0, so those are text. */
type Stored =
  number | string | null | readonly Stored[] | { readonly re: Stored; readonly im: Stored }

/**
 * What a reduction knows of some parts. It survives `JSON.stringify` and `structuredClone`.
 *
 * @example
 * const state: MergeableState = mergeable(sum).of(array([1, 2]))
 * state.shape // => [2]
 */
export interface MergeableState {
  readonly type: 'reduction'
  readonly version: number
  /** The reductions, with their arguments. */
  readonly of: readonly string[]
  /** That of the parts; null if there have been none. */
  readonly dtype: DType | null
  /** That of the parts together. */
  readonly shape: readonly number[]
  readonly states: readonly (readonly Stored[])[]
}

function encode(field: unknown): Stored {
  if (typeof field === 'number')
    return Object.is(field, -0) ? '-0' : Number.isFinite(field) ? field : String(field)
  if (typeof field === 'bigint') return `${field}n`
  if (isComplex(field)) return { re: encode(field.re), im: encode(field.im) }
  return field === null ? null : Array.from(field as Iterable<unknown>, encode)
}

function decode(field: unknown, depth: number = 0): unknown {
  if (typeof field === 'number' || field === null) return field
  if (typeof field === 'string' && /^(NaN|-?Infinity|-0)$/.test(field)) return Number(field)
  if (typeof field === 'string' && /^-?\d+n$/.test(field)) return BigInt(field.slice(0, -1))
  if (Array.isArray(field) && depth < 4) return field.map((item) => decode(item, depth + 1))
  if (isObject(field) && 're' in field && depth < 4)
    return { re: decode(field.re, 4), im: decode(field.im, 4) }
  throw new TypeError(`${FN}: the state is damaged: it holds ${show(field)}`)
}

const signaturesOf = ({ statistics }: Reduction): string[] =>
  statistics.map((statistic) => {
    const { weights } = statistic
    return signatureOf(statistic) + (weights ? ` with ${digestOf(weights)}` : '')
  })

/** FNV-1a of the weights as text. */
function digestOf(weights: Iterable<unknown>): string {
  let hash = 0x811c9dc5
  for (const weight of weights) {
    for (const letter of `${String(weight)},`)
      hash = Math.imul(hash ^ letter.charCodeAt(0), 0x01000193)
  }
  return (hash >>> 0).toString(16)
}

export function store(reduction: Reduction, accumulator: Accumulator | undefined): MergeableState {
  const states = accumulator?.tallies.map(({ state, slots, reducer }) =>
    Array.from({ length: slots * reducer.start.length }, (_, i) =>
      encode(reducer.toPlain ? reducer.toPlain(state[i]) : state[i]),
    ),
  )
  return {
    type: 'reduction',
    version: VERSION,
    of: signaturesOf(reduction),
    dtype: accumulator?.dtype ?? null,
    shape: [...(accumulator?.shape ?? [0])],
    states: states ?? [],
  }
}

const LISTS = {
  expected: 'a list of lists',
  is: (value: unknown): value is unknown[][] => Array.isArray(value) && value.every(Array.isArray),
}

/** `value` as field `k` of a state, or undefined if it cannot be that. */
function fieldOf({ start, reads, fromPlain }: Reducer, k: number, value: unknown): unknown {
  if (fromPlain) return fromPlain(value)
  const family = familyOf(value)
  return family === familyOf(start[k]) || (family === 'bigint' && reads === 'int64')
    ? value
    : undefined
}

/** Undefined for the state of no parts. */
export function restore(reduction: Reduction, stored: unknown): Accumulator | undefined {
  if (!isObject(stored) || stored.type !== 'reduction') {
    throw new TypeError(mustBe(FN, 'the state', 'one that of, concat or empty gave', stored))
  }
  if (stored.version !== VERSION) {
    throw new RangeError(
      `${FN}: this release reads states of version ${VERSION}, got ${show(stored.version)}`,
    )
  }
  const [expected, given] = [signaturesOf(reduction), stored.of].map((list) => JSON.stringify(list))
  if (given !== expected) {
    throw new TypeError(
      `${FN}: the state is of a different reduction: ${given?.slice(0, 200)}, not ${expected.slice(0, 200)}`,
    )
  }
  if (stored.dtype === null) return undefined
  const shape = checkShape(FN, stored.shape)
  const states = check(FN, 'the states', stored.states, LISTS)
  const damaged = (cause: string): Error => new TypeError(`${FN}: the state is damaged: ${cause}`)
  if (shape.length === 0 || states.length !== reduction.statistics.length)
    throw damaged('it is incomplete')
  const dtype = checkDType(FN, stored.dtype)
  // Nothing is allocated for a shape before the fields are known to be as many as it needs.
  reduction.statistics.forEach((statistic, k) => {
    const reduces = reducedIn(statistic, shape)
    const needed =
      sizeOf(shape.filter((_, dim) => !reduces[dim])) * reducerFor(statistic, dtype).start.length
    if (states[k].length !== needed)
      throw damaged(`shape ${show(shape)} needs ${needed} fields, not ${states[k].length}`)
  })
  const accumulator = new Accumulator(reduction, dtype, shape, true)
  accumulator.tallies.forEach(({ state, reducer }, k) => {
    states[k].forEach((field, i) => {
      const value = fieldOf(reducer, i % reducer.start.length, decode(field))
      if (value === undefined) throw damaged(`it holds ${show(field)}`)
      state[i] = value
    })
  })
  return accumulator
}

// The slots of a tally as JSON can hold them, and back.

import { ANYTHING, isObject } from '../../../check/rules.js'
import { show } from '../../../check/show.js'
import { familyOf, isComplex } from '../../../dtype/convert.js'
import type { Reducer } from '../../../engine/reducer.js'
import { isListOf } from '../../machinery/lists.js'
import type { Tally } from '../../machinery/reduction.js'

/** A field of a state. JSON has no bigint, NaN, infinity or -0, so those are text. */
export type Stored =
  number | string | readonly Stored[] | { readonly re: Stored; readonly im: Stored }

export const damaged = (cause: string): Error =>
  new TypeError(`mergeable: the state is damaged: ${cause}`)

export const isFull = (value: unknown): value is unknown[] => isListOf(value, ANYTHING.is)

function encode(field: unknown): Stored {
  if (typeof field === 'number') {
    return Object.is(field, -0) ? '-0' : Number.isFinite(field) ? field : String(field)
  }
  if (typeof field === 'bigint') return `${field}n`
  if (isComplex(field)) return { re: encode(field.re), im: encode(field.im) }
  const list = field as ArrayLike<unknown>
  const stored: Stored[] = []
  for (let i = 0; i < list.length; i++) stored.push(encode(list[i]))
  return stored
}

/** Our own states nest no deeper than `depth`. */
function decode(field: unknown, depth: number = 3): unknown {
  if (typeof field === 'number') return field
  if (typeof field === 'string' && /^(NaN|-?Infinity|-0)$/.test(field)) return Number(field)
  if (typeof field === 'string' && /^-?\d+n$/.test(field)) return BigInt(field.slice(0, -1))
  if (depth > 0 && isFull(field)) return field.map((item) => decode(item, depth - 1))
  if (depth > 0 && isObject(field)) return { re: decode(field.re, 0), im: decode(field.im, 0) }
  throw damaged(`it holds ${show(field)}`)
}

/** The number of stored fields for each slot. */
export const widthOf = ({ toPlain, plainFields = 1, start }: Reducer): number =>
  toPlain ? plainFields : start.length

export function storedFields({ reducer, state, slots }: Tally): Stored[] {
  const { toPlain, plainFields, start } = reducer
  const fields: Stored[] = []
  for (let i = 0, end = slots * start.length; i < end; i += toPlain ? start.length : 1) {
    const stored = encode(toPlain ? toPlain(state, i) : state[i])
    if (plainFields) fields.push(...(stored as Stored[]))
    else fields.push(stored)
  }
  return fields
}

/** Whether `plain` can be field `k` of a slot. The best of some bigints starts as an infinity. */
function fits({ start, reads }: Reducer, k: number, plain: unknown): boolean {
  if (familyOf(plain) === familyOf(start[k])) return true
  const isBest = reads === 'int64' && k === 0 && Math.abs(Number(start[k])) === Infinity
  return isBest && typeof plain === 'bigint'
}

/** Fills a tally that has had no elements. There are as many `fields` as it needs. */
export function restoreFields({ reducer, state }: Tally, fields: readonly unknown[]): void {
  const { fromPlain, plainFields, start } = reducer
  for (let i = 0; i < fields.length; i += plainFields ?? 1) {
    const stored = plainFields ? fields.slice(i, i + plainFields) : fields[i]
    const plain = decode(stored)
    const isSound = fromPlain
      ? fromPlain(plain, state, (i / (plainFields ?? 1)) * start.length)
      : fits(reducer, i % start.length, plain)
    if (!isSound) throw damaged(`it holds ${show(stored)}`)
    if (!fromPlain) state[i] = plain
  }
}

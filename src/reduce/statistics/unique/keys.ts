// The elements of each family as the two numbers of a key in a hash table.

import { isComplex } from '../../../dtype/convert.js'
import type { Complex } from '../../../dtype/packed.js'
import {
  BIGINT,
  BOOLEAN,
  DATE,
  genericOrder,
  kindOf,
  NUMBER,
  TEXT,
} from '../../../select/genericOrder.js'
import { isCountList, isListOf, isNumberList } from '../../machinery/lists.js'
import { bigintOf, nearestTo, restOf } from '../pooled/pairs.js'
import { poolOf, type Pool } from '../pooled/store.js'
import type { Distinct, Keying } from './distinct.js'

/** A bool is 0 or 1. */
export const NUMBERS: Keying<number> = {
  reads: 'float64',
  count: (table, value, times, rank) => table.count(+value, 0, times, rank),
  valueOf: (_, key) => key,
  fromPlain: (plain) => (isNumberList(plain) ? plain : undefined),
}

export const BIGINTS: Keying<bigint> = {
  reads: 'int64',
  count(table, value, times, rank) {
    const key = nearestTo(value)
    table.count(key, restOf(value, key), times, rank)
  },
  valueOf: (_, key, rest) => bigintOf(key, rest),
  fromPlain: (plain) => (isListOf(plain, (item) => typeof item === 'bigint') ? plain : undefined),
}

export const COMPLEXES: Keying<Complex> = {
  reads: 'complex128',
  count: (table, { re, im }, times, rank) => table.count(re, im, times, rank),
  valueOf: (_, re, im) => ({ re, im }),
  fromPlain: (plain) => (isListOf(plain, isComplex) ? plain : undefined),
}

/** The strings and bigints of all the slots of a state. Each is known by its place in the list. */
interface Names {
  readonly list: (string | bigint)[]
  readonly places: Map<string | bigint, number>
}

const NAMES = /*#__PURE__*/ new WeakMap<Pool, Names>()

function namesOf({ state }: Distinct): Names {
  const pool = poolOf(state)
  if (!NAMES.has(pool)) NAMES.set(pool, { list: [], places: new Map() })
  return NAMES.get(pool)!
}

function placeOf({ list, places }: Names, name: string | bigint): number {
  const known = places.get(name)
  if (known !== undefined) return known
  places.set(name, list.length)
  return list.push(name) - 1
}

const fromNumber = (key: number, kind: number): unknown =>
  kind === DATE ? new Date(key) : kind === BOOLEAN ? key !== 0 : key

const valueOf = (table: Distinct, key: number, kind: number): unknown =>
  kind >= BIGINT ? namesOf(table).list[key] : fromNumber(key, kind)

/** One flat list: the kind of each, and then its value, or the length and the code units of a text. */
function toPlain(values: readonly unknown[]): unknown[] {
  const plain: unknown[] = []
  for (const value of values) {
    const kind = kindOf('unique', value)
    if (typeof value !== 'string') plain.push(kind, kind === BIGINT ? value : Number(value))
    else {
      plain.push(kind, value.length)
      for (let i = 0; i < value.length; i++) plain.push(value.charCodeAt(i))
    }
  }
  return plain
}

function fromPlain(plain: unknown): unknown[] | undefined {
  if (!Array.isArray(plain)) return undefined
  const values: unknown[] = []
  for (let at = 0; at < plain.length;) {
    const [kind, value] = plain.slice(at, (at += 2)) as unknown[]
    if (typeof value !== (kind === BIGINT ? 'bigint' : 'number')) return undefined
    if (kind === TEXT) {
      const codes: unknown = plain.slice(at, (at += value as number))
      if (!isCountList(codes) || codes.length !== value) return undefined
      values.push(codes.map((code) => String.fromCharCode(code)).join(''))
    } else if (kind === BIGINT) values.push(value)
    else if (kind !== NUMBER && kind !== BOOLEAN && kind !== DATE) return undefined
    else values.push(fromNumber(value as number, kind))
  }
  return values
}

/** It takes what `sort` takes, and has its order. A key is a number for the element, and its kind. */
export const GENERICS: Keying<unknown> = {
  reads: 'generic',
  count(table, value, times, rank) {
    const kind = kindOf('unique', value)
    const key = kind >= BIGINT ? placeOf(namesOf(table), value as string) : Number(value)
    table.count(key, kind, times, rank)
  },
  valueOf,
  order(table) {
    const { data } = table
    const entries = table.entries()
    const values = Array.from(entries, (at) => valueOf(table, data[at + 1], data[at + 2]))
    return values.length > 0 ? genericOrder('unique', values, false).map((n) => entries[n]) : []
  },
  toPlain,
  fromPlain,
}

// The distinct elements of an input, each with its count and its first position.

import type { Indexed } from '../../../dtype/buffer.js'
import { perDType } from '../../../engine/codegen.js'
import type { Fold, Reducer } from '../../../engine/reducer.js'
import { isCountList, isListOf } from '../../machinery/lists.js'
import { NO_STORE, type Pooled } from '../pooled/store.js'
import { Table } from '../pooled/table.js'

/** How the elements of one family are the keys of a table. */
export interface Keying<T> {
  readonly reads: Reducer['reads']
  /** Calls `table.count` with the two numbers that stand for `value`. */
  count(this: void, table: Distinct, value: T, times: number, rank: number): void
  valueOf(this: void, table: Distinct, key: number, rest: number): T
  /** The order of the entries, if it is not that of their keys. */
  order?(this: void, table: Distinct): ArrayLike<number>
  /** The elements as a stored state has them, and back. Undefined if they are not of this family. */
  toPlain?(this: void, values: T[]): unknown
  fromPlain(this: void, plain: unknown): readonly T[] | undefined
}

export class Distinct extends Table {
  constructor(state: Pooled, slot: number) {
    super('unique', state, slot, 4)
  }

  /** Of equal keys, such as the two zeros, it keeps the one with the lowest rank. */
  count(key: number, rest: number, times: number, rank: number): void {
    const at = this.entryFor(key, rest)
    const { data } = this
    if (data[at] === 0 || rank < data[at + 3]) {
      data[at + 1] = key
      data[at + 2] = rest
      data[at + 3] = rank
    }
    data[at] += times
  }
}

/** Hands `take` the distinct elements in order. */
export type Listing = (
  take: (n: number, value: unknown, count: number, first: number) => void,
) => void

type Count = <T>(
  table: Distinct,
  count: Keying<T>['count'],
  x: Indexed<T>,
  ...run: number[]
) => void

const countFor = perDType<Count>((table, count, x, i, step, length, rank, rankStep) => {
  for (let n = 0; n < length; n++, i += step) count(table, x[i], 1, rank + n * rankStep)
})

/** The plain form: values, counts and first positions, and three more lists for each part that waits. */
const isTriples = (plain: unknown): plain is unknown[][] =>
  isListOf(plain, Array.isArray) && plain.length > 0 && plain.length % 3 === 0

/** Later parts wait until they are as long as what has been merged, which so repays a merge. */
function joinPlain(first: unknown, second: unknown, shift: number): unknown {
  if (!isTriples(first) || !isTriples(second)) return undefined
  const both = first.concat(second)
  let waiting = 0
  for (let k = 4; k < both.length; k += 3) waiting += both[k].length + 1
  if (waiting >= first[1].length) return undefined
  for (let k = first.length + 2; k < both.length; k += 3) {
    const firsts = both[k]
    if (!isCountList(firsts)) return undefined
    both[k] = firsts.map((rank) => rank + shift)
  }
  return both
}

/** The reducer that finishes with a listing. */
export function distinguishing<T>(keying: Keying<T>): Reducer<T, number> {
  const { reads, count, valueOf, order = (table) => table.ascending() } = keying
  const listingOf =
    (table: Distinct): Listing =>
    (take) => {
      const { data } = table
      const entries = order(table)
      for (let n = 0; n < entries.length; n++) {
        const at = entries[n]
        take(n, valueOf(table, data[at + 1], data[at + 2]), data[at], data[at + 3])
      }
    }
  return {
    reads,
    start: NO_STORE,
    isPooled: true,
    fold(subject, elements): Fold<T, number> {
      const countInto = countFor(subject, elements)
      return (state, slot, x, i, step, length, rank, rankStep) =>
        countInto(new Distinct(state, slot), count, x, i, step, length, rank, rankStep)
    },
    merge(state, slot, other, from, shift) {
      const [table, next] = [new Distinct(state, slot), new Distinct(other, from)]
      const { data } = next
      table.expect(table.length + next.length)
      for (const at of next.entries()) {
        count(table, valueOf(next, data[at + 1], data[at + 2]), data[at], data[at + 3] + shift)
      }
    },
    finish: (state, slot) => listingOf(new Distinct(state, slot)),
    toPlain(state, slot) {
      const [values, counts, firsts]: [T[], number[], number[]] = [[], [], []]
      listingOf(new Distinct(state, slot))((_, value, times, first) => {
        values.push(value as T)
        counts.push(times)
        firsts.push(first)
      })
      return [keying.toPlain?.(values) ?? values, counts, firsts]
    },
    joinPlain,
    fromPlain(plain, state, slot) {
      if (!isTriples(plain)) return false
      const table = new Distinct(state, slot)
      for (let k = 0; k < plain.length; k += 3) {
        const [values, counts, firsts] = [keying.fromPlain(plain[k]), plain[k + 1], plain[k + 2]]
        if (!values || !isCountList(counts) || counts.includes(0) || !isCountList(firsts)) {
          return false
        }
        if (counts.length !== values.length || firsts.length !== values.length) return false
        table.expect(values.length)
        values.forEach((value, n) => count(table, value, counts[n], firsts[n]))
      }
      return true
    },
    needsRanks: true,
  }
}

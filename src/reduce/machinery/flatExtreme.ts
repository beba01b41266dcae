// The least or greatest of 64-bit integers, for many slots, with no bigint in the state.

import type { Indexed } from '../../dtype/buffer.js'
import type { Reducer } from '../../engine/reducer.js'

type State = Indexed<number>

/** Stored states have the best as a bigint or an infinity, its rank, and 1 if best means least. */
type Plain = readonly [best: bigint | number, rank: number, isLeast: number]

const isEmpty = (state: State, slot: number): boolean => state[slot + 2] === Infinity

const bestAt = (state: State, slot: number): bigint => BigInt(state[slot]) + BigInt(state[slot + 1])

/** State: the number nearest to the best element, the rest of that, and its rank. */
export function flatExtreme(formula: 'min' | 'max' | 'argmin' | 'argmax'): Reducer<bigint, number> {
  const byRank = formula.startsWith('arg')
  const sign = formula.endsWith('min') ? -1 : 1
  const worst = -sign * Infinity

  function offer(state: State, slot: number, near: number, rest: number, rank: number): void {
    const gain = sign * (near - state[slot] || rest - state[slot + 1]) || state[slot + 2] - rank
    if (!(gain > 0)) return
    state[slot] = near
    state[slot + 1] = rest
    state[slot + 2] = rank
  }

  function add(state: State, slot: number, value: bigint, rank: number): void {
    const near = Number(value)
    if (sign * near < sign * state[slot]) return
    offer(state, slot, near, Number.isSafeInteger(near) ? 0 : Number(value - BigInt(near)), rank)
  }

  return {
    reads: 'int64',
    gives: byRank ? 'float64' : undefined,
    holds: 'float64',
    start: [worst, 0, Infinity],
    add,
    fold: () => (state, slot, x, i, step, count, rank, rankStep) => {
      let best = x[i]
      let at = 0
      for (let n = 1; n < count; n++) {
        const value = x[i + n * step]
        if (value === best ? rankStep < 0 : sign < 0 === value < best) [best, at] = [value, n]
      }
      add(state, slot, best, rank + at * rankStep)
    },
    merge: (state, slot, other, from, shift) =>
      offer(state, slot, other[from], other[from + 1], other[from + 2] + shift),
    finish: (state, slot, base) =>
      isEmpty(state, slot) ? NaN : byRank ? state[slot + 2] - base : bestAt(state, slot),
    toPlain: (state, slot): Plain => [
      isEmpty(state, slot) ? worst : bestAt(state, slot),
      state[slot + 2],
      sign < 0 ? 1 : 0,
    ],
    fromPlain(plain, state, slot) {
      const [best, rank] = plain as Plain
      if (typeof rank !== 'number') return false
      if (typeof best === 'bigint') add(state, slot, best, rank)
      return typeof best === 'bigint' || best === worst
    },
    plainFields: 3,
    needsRanks: byRank,
    needsElements: true,
  }
}

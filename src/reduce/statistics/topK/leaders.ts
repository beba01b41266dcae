// The best `k` elements of a lane.

import { perDType } from '../../../engine/codegen.js'
import type { Reducer } from '../../../engine/reducer.js'
import { isCountList } from '../../machinery/lists.js'
import { bigintOf, nearestTo, restOf } from '../pooled/pairs.js'
import { NO_STORE, Store, type Pooled } from '../pooled/store.js'
import { beats, displace, ENTRY, insert, OFFERED, rise, sink, sortHeap } from './entries.js'

/** What is looked for. */
export interface Contest {
  readonly k: number
  /** -1 for the least elements. */
  readonly sign: 1 | -1
  readonly isBig: boolean
}

/** Up to this many leaders are faster kept in order than in a heap. */
const FEW = 32

/** Entries with the worst first: in order if `k` is small, or else as a binary heap. */
export class Leaders extends Store {
  declare readonly contest: Contest

  constructor(contest: Contest, state: Pooled, slot: number) {
    super('topK', state, slot)
    this.contest = contest
  }

  valueAt(n: number): number | bigint {
    const { data, contest } = this
    const at = this.start + ENTRY * n
    const key = contest.sign * data[at]
    return contest.isBig ? bigintOf(key, contest.sign * data[at + 1]) : key
  }

  rankAt(n: number): number {
    return this.data[this.start + ENTRY * n + 2]
  }

  /** Makes room for `count` more offers. */
  expect(count: number): void {
    const { k } = this.contest
    this.reserve(ENTRY * Math.min(this.length + count, k), ENTRY * k)
  }

  offer(value: number | bigint, rank: number): void {
    const { data, start, length, contest } = this
    const { k, sign } = contest
    const key = typeof value === 'bigint' ? nearestTo(value) : value
    OFFERED[0] = sign * key
    OFFERED[1] = typeof value === 'bigint' ? sign * restOf(value, key) : 0
    OFFERED[2] = rank
    const end = start + ENTRY * length
    if (length < k) {
      this.resize(length + 1)
      if (k > FEW) rise(data, start, end)
      else insert(data, start, end)
    } else if (!beats(OFFERED, 0, data, start)) return
    else if (k > FEW) sink(data, start, end)
    else displace(data, start, end)
  }

  /** Puts the worst first and the best last. */
  sort(): this {
    if (this.contest.k > FEW) sortHeap(this.data, this.start, this.start + ENTRY * this.length)
    return this
  }
}

type Offer = (
  leaders: Leaders,
  x: ArrayLike<number | bigint>,
  i: number,
  step: number,
  count: number,
  rank: number,
  rankStep: number,
) => void

/** Most elements fall short of the worst leader, and cost one comparison. */
const offerFor = perDType<Offer>((leaders, x, i, step, count, rank, rankStep) => {
  const { k, sign } = leaders.contest
  leaders.expect(count)
  for (; count > 0 && leaders.length < k; count--, i += step, rank += rankStep) {
    leaders.offer(x[i], rank)
  }
  if (count === 0 || k === 0) return
  // Where they get better and better, each would be a leader for a moment. So those go backwards.
  const last = i + (count - 1) * step
  const middle = x[i + (count >> 1) * step]
  const bar = leaders.valueAt(0)
  if (sign < 0 ? x[last] < middle && middle < bar : x[last] > middle && middle > bar) {
    i = last
    step = 0 - step
    rank += (count - 1) * rankStep
    rankStep = 0 - rankStep
  }
  for (let n = 0; n < count; n++, i += step) {
    const worst = leaders.valueAt(0)
    // An equal element loses too, if it comes after the leader.
    const isLater = rankStep > 0 && rank + n * rankStep > leaders.rankAt(0)
    if (sign < 0) for (; n < count && (x[i] > worst || (isLater && x[i] === worst)); n++) i += step
    else for (; n < count && (x[i] < worst || (isLater && x[i] === worst)); n++) i += step
    if (n < count) leaders.offer(x[i], rank + n * rankStep)
  }
})

/** The reducer that finishes with the leaders in order. As plain data they are two lists. */
export function leading(contest: Contest): Reducer<number | bigint, number> {
  const type = contest.isBig ? 'bigint' : 'number'
  return {
    reads: contest.isBig ? 'int64' : 'float64',
    start: NO_STORE,
    isPooled: true,
    fold(subject, elements) {
      const offer = offerFor(subject, elements)
      return (state, slot, x, i, step, count, rank, rankStep) =>
        offer(new Leaders(contest, state, slot), x, i, step, count, rank, rankStep)
    },
    merge(state, slot, other, from, shift) {
      const [leaders, next] = [new Leaders(contest, state, slot), new Leaders(contest, other, from)]
      leaders.expect(next.length)
      for (let n = 0; n < next.length; n++) leaders.offer(next.valueAt(n), next.rankAt(n) + shift)
    },
    finish: (state, slot) => new Leaders(contest, state, slot).sort(),
    toPlain(state, slot) {
      const leaders = new Leaders(contest, state, slot)
      return [
        Array.from({ length: leaders.length }, (_, n) => leaders.valueAt(n)),
        Array.from({ length: leaders.length }, (_, n) => leaders.rankAt(n)),
      ]
    },
    fromPlain(plain, state, slot) {
      const [values, ranks] = Array.isArray(plain) ? (plain as unknown[]) : []
      if (!Array.isArray(values) || !values.every((value) => typeof value === type)) return false
      if (!isCountList(ranks) || ranks.length !== values.length || ranks.length > contest.k)
        return false
      const leaders = new Leaders(contest, state, slot)
      leaders.expect(ranks.length)
      ranks.forEach((rank, n) => leaders.offer(values[n] as number, rank))
      return true
    },
    needsRanks: true,
  }
}

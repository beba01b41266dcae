// The best `k` elements of a lane, in a binary heap with the worst at its root.

import { perDType } from '../../../engine/codegen.js'
import type { Reducer } from '../../../engine/reducer.js'
import { isCountList } from '../../machinery/lists.js'
import { bigintOf, nearestTo, restOf } from '../pooled/pairs.js'
import { NO_STORE, Store, type Pooled } from '../pooled/store.js'

/** What is looked for. */
export interface Goal {
  readonly k: number
  /** -1 for the least elements. */
  readonly sign: 1 | -1
  readonly isBig: boolean
}

/** An entry is an element as a pair of numbers, and its rank. */
export const ENTRY = 3

/** The entry that is on its way in. As arguments, its numbers would each be boxed. */
const OFFERED = /*#__PURE__*/ new Float64Array(ENTRY)

/** NaN beats every number, and the lower rank wins a tie, so the order of offers does not matter. */
const beats = (a: Float64Array, i: number, b: Float64Array, k: number): boolean =>
  Math.abs(a[i] - b[k]) > 0 ? a[i] > b[k] : winsTie(a, i, b, k)

function winsTie(a: Float64Array, i: number, b: Float64Array, k: number): boolean {
  if ((a[i] === a[i]) !== (b[k] === b[k])) return a[i] !== a[i]
  return a[i + 1] === b[k + 1] ? a[i + 2] < b[k + 2] : a[i + 1] > b[k + 1]
}

function copy(to: Float64Array, at: number, from: Float64Array, i: number): void {
  to[at] = from[i]
  to[at + 1] = from[i + 1]
  to[at + 2] = from[i + 2]
}

/** Adds the offered entry to the heap from `start` to `end`. */
function siftUp(data: Float64Array, start: number, end: number): void {
  let at = end
  for (let n = Math.trunc((end - start) / ENTRY); n > 0;) {
    n = (n - 1) >> 1
    const up = start + ENTRY * n
    if (beats(OFFERED, 0, data, up)) break
    copy(data, at, data, up)
    at = up
  }
  copy(data, at, OFFERED, 0)
}

/** The same, but the worst goes. */
function siftDown(data: Float64Array, start: number, end: number): void {
  let at = start
  for (let down = at + ENTRY; down < end; down = 2 * at - start + ENTRY) {
    if (down + ENTRY < end) down += ENTRY * +beats(data, down, data, down + ENTRY)
    if (!beats(OFFERED, 0, data, down)) break
    copy(data, at, data, down)
    at = down
  }
  copy(data, at, OFFERED, 0)
}

export class Heap extends Store {
  declare readonly goal: Goal

  constructor(goal: Goal, state: Pooled, slot: number) {
    super('topK', state, slot)
    this.goal = goal
  }

  valueAt(n: number): number | bigint {
    const { data, goal } = this
    const at = this.start + ENTRY * n
    const key = goal.sign * data[at]
    return goal.isBig ? bigintOf(key, goal.sign * data[at + 1]) : key
  }

  rankAt(n: number): number {
    return this.data[this.start + ENTRY * n + 2]
  }

  /** Grows to take `count` more offers. */
  expect(count: number): void {
    const { k } = this.goal
    this.reserve(ENTRY * Math.min(this.length + count, k), ENTRY * k)
  }

  offer(value: number | bigint, rank: number): void {
    const { data, start, length, goal } = this
    const { k, sign } = goal
    const key = typeof value === 'bigint' ? nearestTo(value) : value
    OFFERED[0] = sign * key
    OFFERED[1] = typeof value === 'bigint' ? sign * restOf(value, key) : 0
    OFFERED[2] = rank
    const end = start + ENTRY * length
    if (length < k) {
      this.resize(length + 1)
      siftUp(data, start, end)
    } else if (beats(OFFERED, 0, data, start)) siftDown(data, start, end)
  }

  /** Puts the worst first and the best last. That is still a heap, so it can take more offers. */
  sort(): this {
    const { data, start, length } = this
    const end = start + ENTRY * (length - 1)
    for (let last = end; last > start; last -= ENTRY) {
      copy(OFFERED, 0, data, last)
      copy(data, last, data, start)
      siftDown(data, start, last)
    }
    for (let low = start, high = end; low < high; low += ENTRY, high -= ENTRY) {
      copy(OFFERED, 0, data, low)
      copy(data, low, data, high)
      copy(data, high, OFFERED, 0)
    }
    return this
  }
}

type Offer = (heap: Heap, x: ArrayLike<number | bigint>, ...run: number[]) => void

/** Most elements fall short of the root, and cost one comparison. */
const offerFor = perDType<Offer>((heap, x, i, step, count, rank, rankStep) => {
  const { k, sign } = heap.goal
  heap.expect(count)
  for (; count > 0 && heap.length < k; count--, i += step, rank += rankStep) {
    heap.offer(x[i], rank)
  }
  if (count === 0 || k === 0) return
  // Where they get better and better, each would enter the heap. So those go backwards.
  const last = i + (count - 1) * step
  const middle = x[i + (count >> 1) * step]
  const bar = heap.valueAt(0)
  if (sign < 0 ? x[last] < middle && middle < bar : x[last] > middle && middle > bar) {
    i = last
    step = 0 - step
    rank += (count - 1) * rankStep
    rankStep = 0 - rankStep
  }
  for (let n = 0; n < count; n++, i += step) {
    const worst = heap.valueAt(0)
    // An equal element loses too, if it comes after the root.
    const isLater = rankStep > 0 && rank + n * rankStep > heap.rankAt(0)
    if (sign < 0) for (; n < count && (x[i] > worst || (isLater && x[i] === worst)); n++) i += step
    else for (; n < count && (x[i] < worst || (isLater && x[i] === worst)); n++) i += step
    if (n < count) heap.offer(x[i], rank + n * rankStep)
  }
})

/** The reducer that finishes with a sorted heap. As plain data that is two lists. */
export function keepingBest(goal: Goal): Reducer<number | bigint, number> {
  const type = goal.isBig ? 'bigint' : 'number'
  return {
    reads: goal.isBig ? 'int64' : 'float64',
    start: NO_STORE,
    isPooled: true,
    fold(subject, elements) {
      const offer = offerFor(subject, elements)
      return (state, slot, x, i, step, count, rank, rankStep) =>
        offer(new Heap(goal, state, slot), x, i, step, count, rank, rankStep)
    },
    merge(state, slot, other, from, shift) {
      const [heap, next] = [new Heap(goal, state, slot), new Heap(goal, other, from)]
      heap.expect(next.length)
      for (let n = 0; n < next.length; n++) heap.offer(next.valueAt(n), next.rankAt(n) + shift)
    },
    finish: (state, slot) => new Heap(goal, state, slot).sort(),
    toPlain(state, slot) {
      const heap = new Heap(goal, state, slot)
      return [
        Array.from({ length: heap.length }, (_, n) => heap.valueAt(n)),
        Array.from({ length: heap.length }, (_, n) => heap.rankAt(n)),
      ]
    },
    fromPlain(plain, state, slot) {
      const [values, ranks] = Array.isArray(plain) ? (plain as unknown[]) : []
      if (!Array.isArray(values) || !values.every((value) => typeof value === type)) return false
      if (!isCountList(ranks) || ranks.length !== values.length || ranks.length > goal.k)
        return false
      const heap = new Heap(goal, state, slot)
      heap.expect(ranks.length)
      ranks.forEach((rank, n) => heap.offer(values[n] as number, rank))
      return true
    },
    needsRanks: true,
  }
}

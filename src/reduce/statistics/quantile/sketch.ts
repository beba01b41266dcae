// DDSketch (Masson, Rim and Lee, 2019). Elements are counted in buckets whose ends are in a fixed
// ratio, so that one value is within the relative error of all in its bucket. Counts are whole
// numbers and no bucket is ever dropped, so neither the order nor the cut of the input matters.

import type { Indexed } from '../../../dtype/buffer.js'
import { perDType } from '../../../engine/codegen.js'
import type { Reducer } from '../../../engine/reducer.js'
import { isCountList, isListOf, isNumberList } from '../../machinery/lists.js'
import { NO_STORE, type Pooled } from '../pooled/store.js'
import { Table } from '../pooled/table.js'
import type { Ranks } from './ranks.js'

/** After those of the store, a slot has fields for its least and its greatest element. */
const LEAST = 4
const GREATEST = 5

/** The logarithm of every finite number but 0 is within this of 0. */
const LOG_LIMIT = 746
/** Stored, a run of counts goes on over this many empty buckets. */
const MAX_GAP = 4

/** Which bucket has which elements. Stored states depend on it, so it must never change. */
interface Scale {
  /** Of a bucket, in logarithms. A little is kept back for rounding. */
  readonly width: number
  /** The key of the bucket of 1. That of -x is minus that of x, and 0 and infinities are their own. */
  readonly one: number
}

function scaleOf(relativeError: number): Scale {
  const width = 2 * Math.atanh(relativeError) * (1 - 2 ** -16)
  return { width, one: Math.ceil(LOG_LIMIT / width) + 1 }
}

/** The harmonic mean of the ends of a bucket, which is as near to one as to the other. */
function valueOf(key: number, { width, one }: Scale): number {
  if (key === 0 || !Number.isFinite(key)) return key
  const logarithm = (Math.abs(key) - one) * width - Math.log(Math.cosh(width / 2))
  return Math.sign(key) * Math.min(Math.exp(logarithm), Number.MAX_VALUE)
}

class Sketch extends Table {
  constructor(fn: string, state: Pooled, slot: number) {
    super(fn, state, slot, 2)
  }

  /** NaN if there has been one. */
  get ends(): [least: number, greatest: number] {
    return [this.state[this.slot + LEAST], this.state[this.slot + GREATEST]]
  }

  reach(least: number, greatest: number): void {
    const { state, slot } = this
    state[slot + LEAST] = Math.min(state[slot + LEAST], least)
    state[slot + GREATEST] = Math.max(state[slot + GREATEST], greatest)
  }

  count(key: number, times: number): void {
    const at = this.entryFor(key, 0)
    this.data[at] += times
    this.data[at + 1] = key
  }
}

type Add = (sketch: Sketch, scale: Scale, x: ArrayLike<number>, ...run: number[]) => void

const addFor = /*#__PURE__*/ perDType<Add>((sketch, { width, one }, x, i, step, count) => {
  const perUnit = 1 / width
  let least = Infinity
  let greatest = -Infinity
  for (let n = 0; n < count; n++, i += step) {
    const value = +x[i]
    const size = Math.abs(value)
    if (!(value > least && value < greatest)) {
      least = Math.min(least, value)
      greatest = Math.max(greatest, value)
    }
    if (size === 0) sketch.count(0, 1)
    else if (size < Infinity) {
      sketch.count((1 - 2 * +(value < 0)) * ((Math.log(size) * perUnit + one + 0.5) | 0), 1)
    } else if (size === Infinity) sketch.count(value, 1)
  }
  sketch.reach(least, greatest)
})

function estimate(sketch: Sketch, scale: Scale, ranks: Ranks, out: Indexed<number>): void {
  const { data } = sketch
  const [least, greatest] = sketch.ends
  const buckets = sketch.ascending()
  let length = 0
  if (least === least) for (const at of buckets) length += data[at]
  let next = 0
  let passed = 0
  const elements = ranks.placesIn(length).map((place) => {
    if (place === 0 || place === length - 1) return place === 0 ? least : greatest
    while (passed <= place) passed += data[buckets[next++]]
    return Math.min(Math.max(valueOf(data[buckets[next - 1] + 1], scale), least), greatest)
  })
  ranks.interpolate(out, 0, length, elements)
}

/** The two ends, and then runs of buckets: each the key of its first, and their counts. */
function plainOf(sketch: Sketch): number[][] {
  const runs: number[][] = []
  let run = [NaN]
  for (const at of sketch.ascending()) {
    const key = sketch.data[at + 1]
    const gap = key - (run[0] + run.length - 1)
    if (!(gap <= MAX_GAP)) runs.push((run = [key]))
    else for (let n = 0; n < gap; n++) run.push(0)
    run.push(sketch.data[at])
  }
  return [sketch.ends, ...runs]
}

function restore(sketch: Sketch, plain: unknown): boolean {
  if (!isListOf(plain, isNumberList) || plain[0]?.length !== 2) return false
  const [[least, greatest], ...runs] = plain
  sketch.reach(least, greatest)
  for (const [first, ...counts] of runs) {
    if (Math.floor(first) !== first || !isCountList(counts)) return false
    counts.forEach((count, n) => count > 0 && sketch.count(first + n, count))
  }
  return sketch.length === 0 || !(least > greatest)
}

/** The reducer that sketches its elements. It finishes with `give` of the quantiles. */
export function sketching(
  fn: string,
  relativeError: number,
  ranks: Ranks,
  give: (quantiles: number[]) => unknown,
): Reducer<number, number> {
  const scale = scaleOf(relativeError)
  const quantiles: number[] = []
  return {
    reads: 'float64',
    gives: 'float64',
    start: [...NO_STORE, Infinity, -Infinity],
    isPooled: true,
    fold(subject, elements) {
      const add = addFor(subject, elements)
      return (state, slot, x, i, step, count) =>
        add(new Sketch(fn, state, slot), scale, x, i, step, count)
    },
    merge(state, slot, other, from) {
      const [sketch, next] = [new Sketch(fn, state, slot), new Sketch(fn, other, from)]
      sketch.reach(...next.ends)
      sketch.expect(sketch.length + next.length)
      for (const at of next.entries()) sketch.count(next.data[at + 1], next.data[at])
    },
    finish(state, slot) {
      estimate(new Sketch(fn, state, slot), scale, ranks, quantiles)
      return give(quantiles)
    },
    toPlain: (state, slot) => plainOf(new Sketch(fn, state, slot)),
    fromPlain: (plain, state, slot) => restore(new Sketch(fn, state, slot), plain),
  }
}

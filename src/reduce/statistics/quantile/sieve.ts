// One pass of narrowing. A float's leading bits say roughly where it belongs, so the elements are
// sifted by their bits: a few at each level, and most drop out at the first.

import type { Reducer } from '../../../engine/reducer.js'
import { PANEL_SIZE } from '../../../engine/limits.js'
import { HIGH, wordsOf } from '../../../select/radix.js'
import { runCopier } from './held.js'

/** How the bins of one pass were cut into those of the next. The bins of the first are the lanes. */
export interface Level {
  /** How many more bits it looks at. They are an element's digit. */
  readonly bits: number
  /** For each bin and digit, 1 more than the number of the next bin, or 0 to drop the element. */
  readonly links: Int32Array
}

/** Takes an element that has reached a bin. `rest` is the next 32 of its bits. */
export type Sink = (bin: number, value: number, rest: number) => void

/** These bits are all set in a NaN of either width, and only then does adding the lowest carry. */
const EXPONENT = 0x7f800000
const CARRY = 0x00800000

// The two loops that see every element. They take `count` high words, `size` apart from `at` on.

/** Counts them by their digits. False if none can be that of a NaN. */
function countDigits(
  counts: Float64Array,
  base: number,
  shift: number,
  words: Int32Array,
  at: number,
  size: number,
  count: number,
): boolean {
  let carried = 0
  for (; count % 4 > 0; count--, at += size) {
    counts[base + (words[at] >>> shift)]++
    carried |= (words[at] & EXPONENT) + CARRY
  }
  for (; count > 0; count -= 4, at = (at + size) | 0) {
    const a = words[at]
    const b = words[(at = (at + size) | 0)]
    const c = words[(at = (at + size) | 0)]
    const d = words[(at = (at + size) | 0)]
    counts[(base + (a >>> shift)) | 0]++
    counts[(base + (b >>> shift)) | 0]++
    counts[(base + (c >>> shift)) | 0]++
    counts[(base + (d >>> shift)) | 0]++
    carried |= ((a & EXPONENT) + CARRY) | ((b & EXPONENT) + CARRY)
    carried |= ((c & EXPONENT) + CARRY) | ((d & EXPONENT) + CARRY)
  }
  return carried < 0
}

/** Lists in `passed` the positions of those whose digit has a link, and gives their number. */
function findLinked(
  passed: Int32Array,
  links: Int32Array,
  base: number,
  shift: number,
  words: Int32Array,
  at: number,
  size: number,
  count: number,
): number {
  let found = 0
  for (const end = at + size * count; at < end; at = (at + size) | 0) {
    if (links[(base + (words[at] >>> shift)) | 0] !== 0) passed[found++] = at
  }
  return found
}

/** Room for a run of elements, and the same memory as words. */
export class Sieve {
  private readonly values: Float32Array | Float64Array
  private readonly words: Int32Array
  /** How many words an element has, and which of them is the high one. */
  private readonly size: number
  private readonly first: number
  private readonly passed = new Int32Array(PANEL_SIZE)
  readonly levels: Level[] = []

  constructor(isSingle: boolean) {
    this.values = new (isSingle ? Float32Array : Float64Array)(PANEL_SIZE)
    this.words = wordsOf(this.values)
    this.size = isSingle ? 1 : 2
    this.first = isSingle ? 0 : HIGH
  }

  /** The first pass counts each lane's elements by `bits` bits. Those that are NaN it leaves out. */
  counting(counts: Float64Array, bits: number): Reducer<number, number> {
    return this.reducer((lane, count) => this.count(counts, lane << bits, 32 - bits, count))
  }

  /** A later pass gives `sink` the elements that get through all the levels. */
  sifting(sink: Sink): Reducer<number, number> {
    return this.reducer((lane, count) => this.sift(sink, lane, count))
  }

  private count(counts: Float64Array, base: number, shift: number, count: number): void {
    const { values, words, size, first } = this
    if (!countDigits(counts, base, shift, words, first, size, count)) return
    for (let n = 0, at = first; n < count; n++, at += size) {
      counts[base + (words[at] >>> shift)] -= +(values[n] !== values[n])
    }
  }

  private sift(sink: Sink, lane: number, count: number): void {
    const { values, words, size, first, levels, passed } = this
    const [top] = levels
    const found = findLinked(
      passed,
      top.links,
      lane << top.bits,
      32 - top.bits,
      words,
      first,
      size,
      count,
    )
    for (let k = 0; k < found; k++) {
      const at = passed[k]
      const value = values[at >> (size - 1)]
      let high = words[at]
      let low = size === 1 ? 0 : words[at ^ 1]
      let bin = lane
      for (let depth = 0; depth < levels.length && bin >= 0; depth++) {
        const { bits, links } = levels[depth]
        bin = links[(bin << bits) + (high >>> (32 - bits))] - 1
        high = (high << bits) | (low >>> (32 - bits))
        low <<= bits
      }
      if (bin >= 0 && value === value) sink(bin, value, high)
    }
  }

  /** A slot is only the number of a lane: what a pass finds is kept by `take`. */
  private reducer(take: (lane: number, count: number) => void): Reducer<number, number> {
    const { values } = this
    return {
      reads: 'float64',
      start: [0],
      fold(subject, elements) {
        const copy = runCopier(subject, elements)
        return (_, lane, x, i, step, count) => {
          for (let done = 0; done < count; done += PANEL_SIZE) {
            const part = Math.min(count - done, PANEL_SIZE)
            copy(values, 0, x, i + done * step, step, part)
            take(lane, part)
          }
        }
      },
      merge() {},
      finish() {},
    }
  }
}

// One pass of narrowing. A float's leading bits say roughly where it belongs, so the elements are
// sifted by their bits: a few at each level, and most drop out at the first.

import type { Reducer } from '../../../engine/reducer.js'
import { PANEL_SIZE } from '../../../engine/limits.js'
import { HIGH, wordsOf } from '../../../select/radix.js'
import { runCopier } from './held.js'

/** How the bins of one pass were cut into those of the next. The bins of the first are the lanes. */
interface Level {
  /** How many more bits it looks at. They are an element's digit. */
  readonly bits: number
  /** For each bin and digit, 1 more than the number of the next bin, or 0 to drop the element. */
  readonly links: Int32Array
}

/** Takes an element that has reached a bin. `rest` is the next 32 of its bits. */
type Sink = (bin: number, value: number, rest: number) => void

/** Takes runs of elements into a buffer, where it reads their bits as words. */
export class Sieve {
  private readonly values: Float32Array | Float64Array
  private readonly words: Int32Array
  /** How many words an element has, and which of them is the high one. */
  private readonly size: number
  private readonly first: number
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
    for (let n = 0, at = first; n < count; n++, at += size) {
      counts[base + (words[at] >>> shift)] += +(values[n] === values[n])
    }
  }

  private sift(sink: Sink, lane: number, count: number): void {
    const { values, words, size, first, levels } = this
    const [{ bits: topBits, links: topLinks }] = levels
    for (let n = 0, at = first; n < count; n++, at += size) {
      if (topLinks[(lane << topBits) + (words[at] >>> (32 - topBits))] === 0) continue
      const value = values[n]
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

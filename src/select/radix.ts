// The stable order of 64-bit numbers, without comparing them. Each becomes two words that ascend as
// it does. The high words are sorted by their digits, and only ties then need the low ones.

import type { Memory } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'

export type KeyDType = 'float64' | 'int64' | 'uint64'

/** A dtype that holds every element of `dtype` exactly. */
export const keyDTypeOf = (dtype: DType): KeyDType | 'generic' =>
  dtype === 'int64' || dtype === 'uint64' || dtype === 'generic' ? dtype : 'float64'

/** Which of the two words of a value comes first depends on the host. */
export const HIGH = /* @__PURE__ */ new Uint8Array(Uint16Array.of(1).buffer)[0]
const SIGN = 1 << 31
const INFINITY_WORD = 0x7ff00000
/** Up to this many keys, insertion is faster than counting digits. */
const FEW = 40
const MAX_DIGIT_BITS = 11

export const wordsOf = ({ buffer, byteOffset, byteLength }: Memory): Int32Array =>
  new Int32Array(buffer, byteOffset, byteLength / 4)

/** Words, which count as unsigned, each beside the position that it came from. */
interface Keyed {
  readonly keys: Int32Array
  readonly order: Uint32Array
}

const keyed = (length: number): Keyed => ({
  keys: new Int32Array(length),
  order: new Uint32Array(length),
})

function insertionSort({ keys, order }: Keyed, start: number, end: number): void {
  for (let i = start + 1; i < end; i++) {
    const key = keys[i]
    const position = order[i]
    let k = i
    for (; k > start && keys[k - 1] >>> 0 > key >>> 0; k--) {
      keys[k] = keys[k - 1]
      order[k] = order[k - 1]
    }
    keys[k] = key
    order[k] = position
  }
}

/** One stable pass, on the digit of `bits` bits at `shift`. */
function distribute(
  { keys, order }: Keyed,
  { keys: newKeys, order: newOrder }: Keyed,
  start: number,
  end: number,
  shift: number,
  bits: number,
  next: Uint32Array,
): void {
  const mask = (1 << bits) - 1
  next.fill(0, 0, mask + 1)
  for (let i = start; i < end; i++) next[(keys[i] >>> shift) & mask]++
  for (let digit = 0, at = start; digit <= mask; digit++) {
    const count = next[digit]
    next[digit] = at
    at += count
  }
  for (let i = start; i < end; i++) {
    const key = keys[i]
    const at = next[(key >>> shift) & mask]++
    newKeys[at] = key
    newOrder[at] = order[i]
  }
}

/** The bits in which some keys differ, or none if they are in order already. */
function unsortedBits(keys: Int32Array, start: number, end: number): number {
  let differing = 0
  let falls = 0
  for (let i = start + 1; i < end; i++) {
    differing |= keys[i] ^ keys[i - 1]
    falls |= +(keys[i] >>> 0 < keys[i - 1] >>> 0)
  }
  return falls ? differing : 0
}

/** Orders one lane of `length` values after another, in the same scratch memory. */
export class RadixOrder {
  private readonly sorted: Keyed
  private readonly low: Int32Array
  private readonly spare: Keyed
  private readonly counts: Uint32Array

  constructor(
    private readonly length: number,
    private readonly dtype: KeyDType,
    private readonly descending: boolean,
  ) {
    this.sorted = keyed(length)
    this.low = new Int32Array(length)
    this.spare = keyed(length > FEW ? length : 0)
    this.counts = new Uint32Array(length > FEW ? 2 ** MAX_DIGIT_BITS : 0)
  }

  /** The order of the lane whose first value is number `first`. It is valid until the next call. */
  of(words: Int32Array, first: number): Uint32Array {
    const { length, low } = this
    const { keys, order } = this.sorted
    this.encode(words, first)
    this.sort(0, length)
    for (let start = 0, end = 1; start < length; start = end++) {
      while (end < length && keys[end] === keys[start]) end++
      if (end - start === 1) continue
      for (let i = start; i < end; i++) keys[i] = low[order[i]]
      this.sort(start, end)
    }
    return order
  }

  private encode(words: Int32Array, first: number): void {
    const { length, low } = this
    const { keys, order } = this.sorted
    const isFloat = this.dtype === 'float64'
    const bias = this.dtype === 'uint64' ? 0 : SIGN
    const flip = this.descending ? -1 : 0
    for (let i = 0, at = 2 * first; i < length; i++, at += 2) {
      let upper = words[at + HIGH]
      let lower = words[at + 1 - HIGH]
      let isNaN = false
      if (isFloat) {
        // From sign and magnitude to two's complement, in which the two zeros are one.
        const sign = upper >> 31
        const size = upper & ~SIGN
        isNaN = size >= INFINITY_WORD && (size > INFINITY_WORD || lower !== 0)
        upper = ((size ^ sign) + (sign & +(lower === 0))) | 0
        lower = ((lower ^ sign) - sign) | 0
      }
      keys[i] = isNaN ? -1 : upper ^ bias ^ flip
      low[i] = isNaN ? -1 : lower ^ flip
      order[i] = i
    }
  }

  private sort(start: number, end: number): void {
    const { sorted } = this
    if (end - start <= FEW) return insertionSort(sorted, start, end)
    const differing = unsortedBits(sorted.keys, start, end)
    if (differing === 0) return
    const lowest = 31 - Math.clz32(differing & -differing)
    const width = 32 - Math.clz32(differing) - lowest
    // A pass costs as much for each possible digit as for each key.
    const passes = Math.ceil(width / Math.min(32 - Math.clz32(end - start), MAX_DIGIT_BITS))
    const bits = Math.ceil(width / passes)
    let [from, to] = [sorted, this.spare]
    for (let shift = lowest; shift < lowest + width; shift += bits) {
      distribute(from, to, start, end, shift, bits, this.counts)
      ;[from, to] = [to, from]
    }
    if (from === sorted) return
    sorted.keys.set(from.keys.subarray(start, end), start)
    sorted.order.set(from.order.subarray(start, end), start)
  }
}

/** The stable order of some numbers, with NaN last. */
export const orderOf = (keys: Float64Array): Uint32Array =>
  new RadixOrder(keys.length, 'float64', false).of(wordsOf(keys), 0)

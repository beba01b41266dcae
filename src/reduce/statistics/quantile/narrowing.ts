// Exact quantiles of lanes too long to hold. Each pass counts the elements by some more of their
// leading bits, and keeps to the bins that have a wanted place. It ends when a bin can have just
// one value, or when all the bins fit in memory: two passes for float32, and at most four for one
// lane of float64.

import type { NdArray } from '../../../array/types.js'
import { allocate, isAccessor, isTypedArray } from '../../../dtype/buffer.js'
import { infoOf } from '../../../dtype/table.js'
import type { Reducer } from '../../../engine/reducer.js'
import { Quicksort } from '../../../select/sorting/quicksort.js'
import type { Ranks } from './ranks.js'
import { Sieve } from './sieve.js'

/** The most elements that are held at once, and the most counts of one pass. */
export const MAX_HELD = 2 ** 21
const MAX_COUNTS = 2 ** 21

/** The elements of one lane that start with the same bits. */
interface Bin {
  /** Those bits, at the top of 64. */
  readonly prefix: bigint
  readonly size: number
  /** The wanted places, counted from the bin's least element. */
  readonly places: readonly number[]
  /** The elements at those places go here, from `found[at]` on. */
  readonly found: number[]
  readonly at: number
}

const total = (counts: Float64Array): number => counts.reduce((a, b) => a + b, 0)

/** As many bits as the counts have space for. */
const bitsFor = (bins: number, most: number): number =>
  Math.min(Math.max(Math.floor(Math.log2(MAX_COUNTS / bins)), 4), most)

/** The digit that is number `k` by value. The bits of a negative number fall as it rises. */
function digitAt(k: number, digits: number, prefix: bigint, used: number): number {
  const negatives = used === 0 ? digits / 2 : prefix >> 63n ? digits : 0
  return k < negatives ? digits - 1 - k : k - negatives
}

class Narrowing {
  readonly sieve: Sieve
  private readonly isSingle: boolean
  /** After so many bits, those of every element of the dtype are 0. */
  private readonly significant: number
  /** How many bits the bins have in common. */
  private used = 0
  bins: Bin[] = []

  constructor(
    private readonly fn: string,
    { dtype, data }: NdArray,
  ) {
    // A list may hold any number, whatever its dtype says.
    const digits = isTypedArray(data) || isAccessor(data) ? Math.min(infoOf(dtype).digits, 53) : 53
    this.isSingle = digits <= 24
    this.significant = digits + (this.isSingle ? 8 : 11)
    this.sieve = new Sieve(this.isSingle)
  }

  /** The number of bits for the next pass over `bins` bins, and a buffer for their counts. */
  nextCounts(bins: number): [bits: number, counts: Float64Array] {
    const most = this.used === 0 && !this.isSingle ? 20 : 16
    const bits = bitsFor(bins, Math.min(most, this.significant - this.used))
    return [bits, this.zeros(bins * 2 ** bits)]
  }

  /** Goes on to the parts of each bin that have a wanted place, unless `valueIn` knows its value. */
  split(bits: number, counts: Float64Array, valueIn?: (bin: number) => number | undefined): void {
    const digits = 2 ** bits
    const links = new Int32Array(counts.length)
    const parts: Bin[] = []
    this.bins.forEach((bin, n) => {
      const only = valueIn?.(n)
      if (only !== undefined) return fillPlaces(bin, only)
      const { places, found } = bin
      for (let k = 0, passed = 0, next = 0; next < places.length; k++) {
        const digit = digitAt(k, digits, bin.prefix, this.used)
        const [size, first] = [counts[n * digits + digit], next]
        while (next < places.length && places[next] < passed + size) next++
        if (next > first) {
          const prefix = bin.prefix | (BigInt(digit) << BigInt(64 - this.used - bits))
          const own = places.slice(first, next).map((place) => place - passed)
          const part = { prefix, size, places: own, found, at: bin.at + first }
          links[n * digits + digit] = parts.push(part)
        }
        passed += size
      }
    })
    this.sieve.levels.push({ bits, links })
    this.used += bits
    this.bins = parts
    if (this.used < this.significant) return
    for (const bin of parts.splice(0)) fillPlaces(bin, this.valueOf(bin.prefix))
  }

  /** A pass that counts. False if it did not meet the elements of the last. */
  *count(): Generator<Reducer, boolean> {
    const { bins } = this
    const [bits, counts] = this.nextCounts(bins.length)
    const [last, changes] = [this.zeros(bins.length).fill(NaN), this.zeros(bins.length)]
    yield this.sieve.sifting((bin, value, rest) => {
      counts[(bin << bits) + (rest >>> (32 - bits))]++
      changes[bin] += +(value !== last[bin])
      last[bin] = value
    })
    const countsOf = (n: number): Float64Array => counts.subarray(n << bits, (n + 1) << bits)
    if (bins.some(({ size }, n) => size !== total(countsOf(n)))) return false
    this.split(bits, counts, (bin) => (changes[bin] === 1 ? last[bin] : undefined))
    return true
  }

  /** The last pass, which holds the `held` elements of the bins. False as for {@link count}. */
  *collect(held: number): Generator<Reducer, boolean> {
    const data = this.zeros(held)
    let top = 0
    const starts = this.bins.map(({ size }) => (top += size) - size)
    const ends = Float64Array.from(starts)
    yield this.sieve.sifting((bin, value) => void (data[ends[bin]++] = value))
    if (this.bins.some(({ size }, n) => starts[n] + size !== ends[n])) return false
    const sorter = new Quicksort(data)
    this.bins.splice(0).forEach(({ size, places, found, at }, n) => {
      sorter.select(starts[n], starts[n] + size, places)
      places.forEach((place, k) => (found[at + k] = data[starts[n] + place]))
    })
    return true
  }

  private zeros(length: number): Float64Array {
    return allocate(this.fn, 'float64', length) as Float64Array
  }

  private valueOf(prefix: bigint): number {
    const view = new DataView(new ArrayBuffer(8))
    view.setBigUint64(0, prefix)
    return this.isSingle ? view.getFloat32(0) : view.getFloat64(0)
  }
}

const fillPlaces = ({ places, found, at }: Bin, value: number): void =>
  places.forEach((_, k) => (found[at + k] = value))

/**
 * Yields the reducer of each pass over `x`, and gives the quantiles of one lane after another. It
 * gives undefined if the elements change from pass to pass, as those of a lazy array may.
 */
export function* narrowed(
  fn: string,
  x: NdArray,
  lanes: number,
  ranks: Ranks,
): Generator<Reducer, Float64Array | undefined> {
  const narrowing = new Narrowing(fn, x)
  const [bits, counts] = narrowing.nextCounts(lanes)
  yield narrowing.sieve.counting(counts, bits)
  const roots = Array.from({ length: lanes }, (_, lane): Bin => {
    const numbers = total(counts.subarray(lane << bits, (lane + 1) << bits))
    const size = ranks.skipNaN || numbers === x.length / lanes ? numbers : 0
    return { prefix: 0n, size, places: [...ranks.placesIn(size)], found: [], at: 0 }
  })
  narrowing.bins = roots
  narrowing.split(bits, counts)
  while (narrowing.bins.length > 0) {
    const held = narrowing.bins.reduce((sum, { size }) => sum + size, 0)
    if (!(yield* held <= MAX_HELD ? narrowing.collect(held) : narrowing.count())) return undefined
  }
  const { length } = ranks.qs
  const out = allocate(fn, 'float64', lanes * length) as Float64Array
  roots.forEach(({ size, found }, lane) => ranks.interpolate(out, lane * length, size, found))
  return out
}

// How often each key has come: a hash table with open addressing, in a store.

import { orderOf, wordsOf } from '../../../select/radix.js'
import { Store, type Pooled } from './store.js'

const FEWEST = 4
const GOLDEN = 0x9e3779b1 | 0

const cell = /*#__PURE__*/ new Float64Array(1)
const words = /*#__PURE__*/ wordsOf(cell)

/** Its high bits are the best mixed. Neighbouring integers hardly ever collide. */
function hashOf(key: number): number {
  if ((key | 0) === key) return Math.imul(key, GOLDEN)
  cell[0] = key
  const mixed = Math.imul(words[0], GOLDEN) ^ words[1]
  return Math.imul(mixed ^ (mixed >>> 15), GOLDEN)
}

/**
 * An entry is a count, which is 0 while it is free, and a key. In a table of `width` 4 it goes on
 * with a second part of the key, and a field for the caller. All keys with a NaN in them are one.
 */
export class Table extends Store {
  declare private readonly width: 2 | 4

  constructor(fn: string, state: Pooled, slot: number, width: 2 | 4) {
    super(fn, state, slot)
    this.width = width
  }

  /**
   * The position in `data` of the entry for a key. To a new one, the caller must give a count and
   * the key.
   */
  entryFor(key: number, rest: number): number {
    if (this.capacity === 0) this.expect(1)
    const at = this.find(key, rest)
    return this.data[at] > 0 ? at : this.claim(at, key, rest)
  }

  private claim(free: number, key: number, rest: number): number {
    const { capacity } = this
    this.expect(this.length + 1)
    this.resize(this.length + 1)
    return this.capacity === capacity ? free : this.find(key, rest)
  }

  /**
   * Grows to hold `length` entries. A merge must do so first: it takes keys in the order of their
   * hashes, and in a smaller table those would all collide.
   */
  expect(length: number): void {
    const { data, start, capacity, width } = this
    let size = Math.max(capacity, FEWEST * width)
    while (4 * width * length > 3 * size) size *= 2
    if (size === capacity) return
    this.reallocate(size)
    for (let from = start; from < start + capacity; from += width) {
      if (data[from] === 0) continue
      const to = this.find(data[from + 1], width > 2 ? data[from + 2] : 0)
      for (let k = 0; k < width; k++) this.data[to + k] = data[from + k]
    }
  }

  /** The entry that has this key, or else the free one where it belongs. */
  private find(key: number, rest: number): number {
    const { data, start, capacity, width } = this
    const isNaN = key !== key || rest !== rest
    const hash = isNaN ? 0 : rest === 0 ? hashOf(key) : hashOf(key) ^ Math.imul(hashOf(rest), 31)
    // The capacity is a power of 2.
    const home = (hash >>> (Math.clz32(capacity) + 1)) & -width
    for (let i = home; ; i = (i + width) & (capacity - 1)) {
      const at = start + i
      if (data[at] === 0) return at
      const own = data[at + 1]
      const ownRest = width > 2 ? data[at + 2] : 0
      if (isNaN ? own !== own || ownRest !== ownRest : own === key && ownRest === rest) return at
    }
  }

  /** The positions of the entries, in no order. */
  entries(): Uint32Array {
    const { data, start, capacity, width, length } = this
    const found = new Uint32Array(length)
    for (let at = start, n = 0; at < start + capacity; at += width)
      if (data[at] > 0) found[n++] = at
    return found
  }

  /** The positions of the entries by their keys, with NaN last. */
  ascending(): Uint32Array {
    const { data, width } = this
    const entries = this.entries()
    if (width === 2) return sorted(entries, (at) => data[at + 1])
    const isSplit = entries.some((at) => data[at + 2] !== 0)
    return sorted(isSplit ? sorted(entries, (at) => data[at + 2]) : entries, (at) =>
      data[at + 2] === data[at + 2] ? data[at + 1] : NaN,
    )
  }
}

/** Stable, with NaN last. */
function sorted(entries: Uint32Array, keyAt: (at: number) => number): Uint32Array {
  const keys = new Float64Array(entries.length)
  for (let n = 0; n < keys.length; n++) keys[n] = keyAt(entries[n])
  const order = orderOf(keys)
  for (let n = 0; n < keys.length; n++) order[n] = entries[order[n]]
  return order
}

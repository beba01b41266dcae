// Gives each distinct label a number, in the order in which they first come.

import type { NdArray } from '../../../array/types.js'
import { mustBe } from '../../../check/rules.js'
import { stager } from '../../../copy/staging.js'
import { allocate, type Indexed } from '../../../dtype/buffer.js'
import { isScalar } from '../../../dtype/convert.js'
import { infoOf } from '../../../dtype/table.js'
import { relaid } from '../../../engine/operand.js'
import { allDims, narrow } from '../../../layout/shape.js'
import { keyDTypeOf, orderOf, RadixOrder, wordsOf, type KeyDType } from '../../../select/radix.js'

const FN = 'reduceBy'

export type Label = number | bigint | string | boolean | Date

export interface Numbering {
  /** How many labels it has met. */
  readonly size: number
  /** Writes the numbers of `count` labels, from position `start` on. */
  number(start: number, count: number, ids: Int32Array): void
  /** The numbers in the order of their labels. */
  ascending(): ArrayLike<number>
  /** Of several keys, a list with a label for each. */
  labelOf(id: number): Label | Label[]
}

/** As many entries as a Map can have. */
const MAX_GROUPS = 2 ** 24

function checkSize(size: number): void {
  if (size < MAX_GROUPS) return
  throw new RangeError(
    `${FN}: a Map cannot hold more than 2^24 groups; reduce a range of labels at a time`,
  )
}

const isLabel = (value: unknown): value is Label =>
  typeof value === 'object' ? value instanceof Date : typeof value === 'string' || isScalar(value)

export function checkLabel(label: unknown, first: unknown): Label {
  if (typeof label === typeof first && isLabel(label)) return label
  const expected = 'a number, bigint, string, boolean or Date, like the first'
  throw new TypeError(mustBe(FN, 'each label', expected, label))
}

/** The order of distinct labels, with NaN last. */
export const compareLabels = (a: Label, b: Label): number => (a < b || b !== b ? -1 : 1)

/** Gives a stretch of labels side by side, in a buffer that is valid until the next. */
type Stretches = (start: number, count: number) => Indexed<unknown>

/** For labels that only a Map can tell apart. Of equal dates, the first stands for all. */
class MapNumbering implements Numbering {
  private readonly ids = new Map<unknown, number>()
  private readonly labels: Label[] = []

  constructor(private readonly read: Stretches) {}

  get size(): number {
    return this.labels.length
  }

  number(start: number, count: number, ids: Int32Array): void {
    const stretch = this.read(start, count)
    for (let n = 0; n < count; n++) {
      const label = stretch[n]
      const key = typeof label === 'string' ? label : this.check(label).valueOf()
      ids[n] = this.ids.get(key) ?? this.add(key, label)
    }
  }

  private check(label: unknown): Label {
    return checkLabel(label, this.labels[0] ?? label)
  }

  private add(key: unknown, label: unknown): number {
    const { size } = this
    checkSize(size)
    this.labels.push(this.check(label))
    this.ids.set(key, size)
    return size
  }

  /** An invalid date comes last, as NaN does. */
  ascending(): number[] {
    const keys = [...this.ids.keys()] as number[]
    return allDims(this.size).sort((a, b) => compareLabels(keys[a], keys[b]))
  }

  labelOf(id: number): Label {
    return this.labels[id]
  }
}

/** Most labels are whole numbers below this power of 2, and are looked up with no hash. */
const KNOWN = 2 ** 12

/** Numbers the labels from `n` on that are `known`, and gives the position of the first other. */
function numberKnown(
  labels: Float64Array,
  known: Int32Array,
  ids: Int32Array,
  n: number,
  end: number,
): number {
  for (; n < end; n++) {
    const label = labels[n]
    const whole = label & (KNOWN - 1)
    const entry = known[whole]
    if (whole !== label || entry === 0) break
    ids[n] = entry - 1
  }
  return n
}

const GOLDEN = 0x9e3779b1 | 0

/** The entry of `table` that has the label of these two words, or else the free one where it belongs. */
function find(table: Int32Array, words: Int32Array, first: number, second: number): number {
  const mixed = Math.imul(first, GOLDEN) ^ second
  // The length is a power of 2, and the high bits of the hash are the best mixed.
  let at = Math.imul(mixed ^ (mixed >>> 15), GOLDEN) >>> (Math.clz32(table.length) + 1)
  for (; ; at = (at + 1) & (table.length - 1)) {
    const id = table[at] - 1
    if (id < 0 || (words[2 * id] === first && words[2 * id + 1] === second)) return at
  }
}

/** For labels of 8 bytes: a hash table with open addressing. */
class WordNumbering implements Numbering {
  size = 0
  private labels: Indexed<number | bigint> = []
  private words: Int32Array = new Int32Array(0)
  /** Each entry is the number of a label plus 1, or 0 while it is free. At most half are in use. */
  private table = new Int32Array(0)
  /** The same entries for the labels 0, 1, 2 and so on. */
  private readonly known = new Int32Array(KNOWN)

  constructor(
    private readonly read: Stretches,
    private readonly dtype: KeyDType,
    private readonly areBools: boolean = false,
  ) {
    this.makeRoom(64)
  }

  number(start: number, count: number, ids: Int32Array): void {
    const labels = this.read(start, count) as Float64Array
    const stretch = wordsOf(labels)
    const { known } = this
    const areNumbers = this.dtype === 'float64'
    for (let n = 0; n < count; n++) {
      const label = areNumbers ? labels[n] : -1
      const isSmall = (label & (KNOWN - 1)) === label
      if (isSmall && known[label] > 0) {
        n = numberKnown(labels, known, ids, n, count) - 1
        continue
      }
      // The two zeros get the same bits, and so does every NaN.
      if (label === 0 || label !== label) labels[n] = label === 0 ? 0 : NaN
      const first = stretch[2 * n]
      const second = stretch[2 * n + 1]
      const at = find(this.table, this.words, first, second)
      ids[n] = this.table[at] > 0 ? this.table[at] - 1 : this.add(at, first, second)
      if (isSmall) known[label] = ids[n] + 1
    }
  }

  private add(at: number, first: number, second: number): number {
    checkSize(this.size)
    const id = this.size++
    this.words[2 * id] = first
    this.words[2 * id + 1] = second
    this.table[at] = this.size
    if (this.size === this.labels.length && this.size < MAX_GROUPS) this.makeRoom(4 * this.size)
    return id
  }

  private makeRoom(capacity: number): void {
    const labels = allocate(FN, this.dtype, capacity) as Float64Array
    const [words, table] = [wordsOf(labels), new Int32Array(2 * capacity)]
    words.set(this.words)
    for (let id = 0; id < this.size; id++) {
      table[find(table, words, words[2 * id], words[2 * id + 1])] = id + 1
    }
    this.labels = labels
    this.words = words
    this.table = table
  }

  ascending(): Uint32Array {
    return new RadixOrder(this.size, this.dtype, false).of(this.words, 0)
  }

  labelOf(id: number): Label {
    return this.areBools ? this.labels[id] === 1 : this.labels[id]
  }
}

/** Stretches of generic labels, which must all be numbers. */
function unboxed(read: Stretches): Stretches {
  let numbers = new Float64Array(0)
  return (start, count) => {
    const labels = read(start, count)
    if (numbers.length < count) numbers = new Float64Array(count)
    for (let n = 0; n < count; n++) {
      const label = labels[n]
      numbers[n] = typeof label === 'number' ? label : (checkLabel(label, 0) as never)
    }
    return numbers
  }
}

/** The place of each number in the order of the labels. */
export function placesOf(ascending: ArrayLike<number>): Int32Array {
  const places = new Int32Array(ascending.length)
  for (let place = 0; place < places.length; place++) places[ascending[place]] = place
  return places
}

/** Numbers the pairs of labels that occur, each as one number: `MAX_GROUPS * first + second`. */
function paired(first: Numbering, second: Numbering): Numbering {
  let [ids, codes] = [new Int32Array(0), new Float64Array(0)]
  const pairs = new WordNumbering((start, count) => {
    if (ids.length < count) [ids, codes] = [new Int32Array(count), new Float64Array(count)]
    first.number(start, count, ids)
    for (let n = 0; n < count; n++) codes[n] = MAX_GROUPS * ids[n]
    second.number(start, count, ids)
    for (let n = 0; n < count; n++) codes[n] += ids[n]
    return codes
  }, 'float64')
  const firstOf = (id: number): number => Math.floor((pairs.labelOf(id) as number) / MAX_GROUPS)
  const secondOf = (id: number): number => (pairs.labelOf(id) as number) % MAX_GROUPS
  return {
    get size() {
      return pairs.size
    },
    number: (start, count, out) => pairs.number(start, count, out),
    ascending() {
      const [major, minor] = [first, second].map((each) => placesOf(each.ascending()))
      const keys = new Float64Array(pairs.size).map(
        (_, id) => MAX_GROUPS * major[firstOf(id)] + minor[secondOf(id)],
      )
      return orderOf(keys)
    },
    labelOf: (id) => [first.labelOf(firstOf(id)), second.labelOf(secondOf(id))].flat(),
  }
}

/** For keys of one or more labels. It reads a stretch at a time, so they may be files of any length. */
export const numberingOf = (keys: readonly NdArray[], codegen: boolean): Numbering =>
  keys.map((key) => numberingOfKey(key, codegen && key.codegen)).reduce(paired)

function numberingOfKey(given: NdArray, codegen: boolean): Numbering {
  const { dtype, data } = given
  const staged = infoOf(dtype).family === 'complex' ? 'generic' : keyDTypeOf(dtype)
  const stage = stager(FN, relaid({ dtype, data, codegen }, given), staged)
  const read: Stretches = (start, count) =>
    stage(narrow(given, 0, start, count)).data as Indexed<unknown>
  if (staged !== 'generic') return new WordNumbering(read, staged, dtype === 'bool')
  if (typeof given.iget(0) !== 'number') return new MapNumbering(read)
  return new WordNumbering(unboxed(read), 'float64')
}

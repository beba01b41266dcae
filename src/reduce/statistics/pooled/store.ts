// State that grows, for any number of slots, with no object for each. The numbers of all the slots
// of one state lie in a pool of a few large buffers, and a slot's fields say where.

import { allocate, type Indexed } from '../../../dtype/buffer.js'

/** The first fields of a slot: its buffer, where it starts, its capacity and its number of entries. */
export const NO_STORE = [0, 0, 0, 0] as const

/** A typed array costs as much to make as hundreds of numbers do to copy, so small stores share one. */
const SLAB = 2 ** 13
const SMALL = SLAB / 16

/** As many numbers as one buffer can have. */
const MAX_NUMBERS = 2 ** 32

let slab = /*#__PURE__*/ new Float64Array(0)
let slabTop = 0

export interface Pool {
  readonly buffers: Float64Array[]
  /** Its state, if that has one slot. Started anew for item after item, it needs just one buffer. */
  readonly only: Indexed<number> | undefined
}

export type Pooled = Indexed<number> & { pool?: Pool }

export const lengthAt = (state: Indexed<unknown>, slot: number): number => state[slot + 3] as number

/** Refuses at once a state that would take many small steps to run out of memory. */
export function checkStateSize(fn: string, numbers: number): void {
  if (numbers <= MAX_NUMBERS) return
  throw new RangeError(`${fn}: the ${numbers} numbers of its state do not fit in memory`)
}

/** The numbers of one slot, from `data[start]` on. It is a view, which is made when it is needed. */
export class Store {
  declare data: Float64Array
  declare start: number
  /** In numbers. */
  declare capacity: number
  /** In entries, which may each be several numbers. */
  declare length: number
  declare protected readonly fn: string
  declare readonly state: Pooled
  declare protected readonly slot: number

  constructor(fn: string, state: Pooled, slot: number) {
    this.fn = fn
    this.state = state
    this.slot = slot
    this.start = Math.trunc(state[slot + 1])
    this.capacity = Math.trunc(state[slot + 2])
    this.length = Math.trunc(state[slot + 3])
    this.data = this.capacity > 0 ? state.pool!.buffers[Math.trunc(state[slot])] : slab
  }

  /** If each entry is one number. */
  get values(): Float64Array {
    return this.data.subarray(this.start, this.start + this.length)
  }

  resize(length: number): void {
    this.state[this.slot + 3] = this.length = length
  }

  /** Grows to hold `numbers`, or up to `most` where that saves moving again soon. */
  reserve(numbers: number, most: number = Infinity): void {
    const { data, start, capacity } = this
    if (numbers <= capacity) return
    this.reallocate(Math.max(numbers, Math.min(2 * capacity, most)))
    if (capacity > SMALL) this.data.set(data)
    else for (let i = 0; i < capacity; i++) this.data[this.start + i] = data[start + i]
  }

  /** Moves to new memory, which holds zeros. The old numbers stay where they were. */
  protected reallocate(capacity: number): void {
    const { state, slot } = this
    if (capacity > SMALL) {
      this.data = allocate(this.fn, 'float64', capacity) as Float64Array
      this.start = 0
    } else {
      if (slabTop + capacity > slab.length) [slab, slabTop] = [new Float64Array(SLAB), 0]
      this.data = slab
      this.start = slabTop
      slabTop += capacity
    }
    const pool = poolOf(state)
    const place = this.placeIn(pool)
    pool.buffers[place] = this.data
    state[slot] = place
    state[slot + 1] = this.start
    state[slot + 2] = this.capacity = capacity
  }

  /** A new buffer takes the place of one that nothing needs any more. */
  private placeIn({ buffers, only }: Pool): number {
    if (only === this.state) return 0
    if (this.capacity > SMALL) return Math.trunc(this.state[this.slot])
    const { length } = buffers
    return length > 0 && buffers[length - 1] === this.data ? length - 1 : length
  }
}

export const poolOf = (state: Pooled): Pool =>
  (state.pool ??= { buffers: [], only: state.length < 2 * NO_STORE.length ? state : undefined })

// Which rows, or items along the first dimension, belong together.

import type { Numbering } from './numbering.js'

/** Some rows that follow each other. */
export interface Stretch {
  readonly start: number
  readonly count: number
  /** The group of each row. */
  readonly ids: Int32Array
  /** How many rows of its group come before each. */
  readonly ranks: Float64Array
}

/** It holds one stretch at a time, and learns of groups as their rows come. */
export class Groups {
  /** The number of rows of each group, up to the end of the last stretch, and room for more groups. */
  sizes = new Float64Array(0)
  private last: Stretch = { start: -1, count: 0, ids: new Int32Array(0), ranks: this.sizes }

  /** There are `rows` in all. Unless it `counts` them, all sizes and ranks are 0. */
  constructor(
    readonly numbering: Numbering,
    private readonly rows: number,
    private readonly counts: boolean,
  ) {}

  /** A stretch that is the last one again, the next, or the first. */
  within(start: number, count: number): Stretch {
    const { last, numbering } = this
    if (start === last.start) return last
    const ids = count > last.ids.length ? new Int32Array(count) : last.ids
    const ranks = count > last.ranks.length ? new Float64Array(count) : last.ranks
    numbering.number(start, count, ids)
    if (start === 0) this.sizes.fill(0)
    if (numbering.size > this.sizes.length) {
      const larger = new Float64Array(Math.min(4 * numbering.size, this.rows))
      larger.set(this.sizes)
      this.sizes = larger
    }
    const { sizes } = this
    if (this.counts) for (let row = 0; row < count; row++) ranks[row] = sizes[ids[row]]++
    return (this.last = { start, count, ids, ranks })
  }
}

/** The first `count` rows, by group. Those of group `id` lie from `starts[id]` to `starts[id + 1]`. */
export function sortedByGroup(
  ids: Int32Array,
  count: number,
  groups: number,
): { readonly rows: Uint32Array; readonly starts: Uint32Array } {
  const starts = new Uint32Array(groups + 1)
  for (let row = 0; row < count; row++) starts[ids[row]]++
  for (let id = 0; id < groups; id++) starts[id + 1] += starts[id]
  const rows = new Uint32Array(count)
  for (let row = count - 1; row >= 0; row--) rows[--starts[ids[row]]] = row
  return { rows, starts }
}

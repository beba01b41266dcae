import type { Axis } from '../layout/axes.js'
import type { Layout } from '../layout/shape.js'

/**
 * The one strided walker: an odometer over some axes that keeps a buffer index for each layout.
 * Fast loops take the innermost axes for themselves and leave the others to it.
 */
export class Walker {
  /** Where each layout is now. */
  readonly offsets: number[]
  /** The position along each axis, by dimension number. */
  readonly subs: number[] = []
  private state: 'before' | 'walking' | 'done'

  /** `axes` come fastest first. With none, there is one position. */
  constructor(
    private readonly axes: readonly Axis[],
    layouts: readonly (Pick<Layout, 'offset'> & Partial<Layout>)[],
    ndims: number = layouts[0].shape!.length,
  ) {
    this.offsets = layouts.map((layout) => layout.offset)
    for (let dim = 0; dim < ndims; dim++) this.subs.push(0)
    this.state = axes.some((axis) => axis.size === 0) ? 'done' : 'before'
  }

  /** Moves to the next position, which at the first call is the first. False after the last. */
  advance(): boolean {
    const { axes, offsets, subs, state } = this
    if (state === 'before') this.state = 'walking'
    if (state !== 'walking') return state === 'before'
    for (let a = 0; a < axes.length; a++) {
      const { dim, size, strides } = axes[a]
      if (++subs[dim] < size) {
        for (let k = 0; k < offsets.length; k++) offsets[k] += strides[k]
        return true
      }
      subs[dim] = 0
      for (let k = 0; k < offsets.length; k++) offsets[k] -= strides[k] * (size - 1)
    }
    this.state = 'done'
    return false
  }
}

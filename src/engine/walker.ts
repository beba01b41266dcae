import type { Axis } from '../layout/axes.js'

/**
 * The one strided walker: an odometer over some axes that keeps a buffer index for each layout.
 * Fast loops take the innermost axes for themselves and leave the others to it.
 */
export class Walker {
  /** The position along each axis, by dimension number. */
  readonly subs: number[] = []
  /** Steps left along the first axis before it turns over. */
  private left = 0
  private readonly dim: number
  private readonly stride: number
  private state: 'before' | 'walking' | 'done'

  /** `axes` come fastest first; with none, there is one position. `offsets` moves with the walk. */
  constructor(
    private readonly axes: readonly Axis[],
    readonly offsets: number[],
    ndims: number,
  ) {
    for (let dim = 0; dim < ndims; dim++) this.subs.push(0)
    this.dim = axes.length > 0 ? axes[0].dim : 0
    this.stride = axes.length > 0 ? axes[0].strides[0] : 0
    this.state = axes.some((axis) => axis.size === 0) ? 'done' : 'before'
  }

  /** Moves to the next position, which at the first call is the first. False after the last. */
  advance(): boolean {
    if (this.left === 0) return this.turnOver()
    this.left--
    // Most walks follow one layout, and a loop over it would double the cost of a step.
    if (this.offsets.length === 1) {
      this.subs[this.dim]++
      this.offsets[0] += this.stride
    } else this.step(this.axes[0])
    return true
  }

  private step({ dim, strides }: Axis): void {
    const { offsets } = this
    this.subs[dim]++
    for (let k = 0; k < offsets.length; k++) offsets[k] += strides[k]
  }

  private rewind({ dim, size, strides }: Axis): void {
    const { offsets } = this
    this.subs[dim] = 0
    for (let k = 0; k < offsets.length; k++) offsets[k] -= strides[k] * (size - 1)
  }

  private turnOver(): boolean {
    const { axes, subs } = this
    if (this.state === 'walking') {
      let a = 0
      for (; a < axes.length && subs[axes[a].dim] === axes[a].size - 1; a++) this.rewind(axes[a])
      if (a < axes.length) this.step(axes[a])
      else this.state = 'done'
    }
    if (this.state === 'done') return false
    this.state = 'walking'
    this.left = axes.length > 0 ? axes[0].size - 1 : 0
    return true
  }
}

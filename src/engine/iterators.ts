import { isAccessor, read, type Indexed } from '../dtype/buffer.js'
import { axesOf, mergeAxes, unitAxis } from '../layout/axes.js'
import { sizeOf, type Layout, type Order } from '../layout/shape.js'
import type { Operand } from './operand.js'
import { Walker } from './walker.js'

/** `Iterator.prototype`, also on hosts that have no name for it. There it has no helpers yet. */
export const ITERATOR = Object.getPrototypeOf(Object.getPrototypeOf([].values())) as object

/** Gives an iterator back, once its class inherits from that. */
export function asIterator<A>(iterator: Iterator<A>): IterableIterator<A> {
  if (!(Symbol.iterator in iterator))
    Object.setPrototypeOf(Object.getPrototypeOf(iterator), ITERATOR)
  return iterator as IterableIterator<A>
}

// Each `next` below builds its result in one place: only then can V8 do without the object.

/**
 * Makes an item from a position: `offset` in the first layout, and `offsets` in each if there are
 * several. It must copy whatever it keeps.
 */
export type MakeItem<A> = (offset: number, subs: readonly number[], offsets: readonly number[]) => A

/** Steps along a run by itself, and has the walker find the next. */
class Positions<A> implements Iterator<A> {
  private offset = 0
  private left = 0

  constructor(
    private readonly outer: Walker,
    private readonly make: MakeItem<A>,
    private readonly dim: number,
    private readonly count: number,
    private readonly step: number,
  ) {}

  next(): IteratorResult<A> {
    const { subs, offsets } = this.outer
    let done = false
    if (this.left > 0) {
      this.left--
      this.offset += this.step
      subs[this.dim]++
    } else done = !this.nextRun()
    return {
      value: done ? undefined : this.make(this.offset, subs, offsets),
      done,
    } as IteratorResult<A>
  }

  private nextRun(): boolean {
    if (this.count === 0 || !this.outer.advance()) return false
    if (this.count > 1) this.outer.subs[this.dim] = 0
    this.offset = this.outer.offsets[0]
    this.left = this.count - 1
    return true
  }
}

/** One item for each position of `layouts`, which share a shape, in `order`. */
export function positions<A>(
  layouts: readonly Layout[],
  order: Order,
  make: MakeItem<A>,
): IterableIterator<A> {
  const axes = axesOf(layouts, order)
  const { dim, size, strides } = (layouts.length === 1 && axes.shift()) || unitAxis(layouts)
  return asIterator(new Positions(new Walker(axes, layouts), make, dim, size, strides[0]))
}

/** A run of `count` elements, `step` apart, at each place of a walker. */
class Elements<E> implements Iterator<E> {
  private index = 0
  private left = 0

  constructor(
    private readonly data: Indexed<unknown>,
    private readonly step: number,
    private readonly count: number,
    private readonly outer: Walker,
  ) {}

  next(): IteratorResult<E> {
    let value
    const done = this.left === 0 && !this.nextRun()
    if (!done) {
      value = this.data[this.index]
      this.index += this.step
      this.left--
    }
    return { value, done } as IteratorResult<E>
  }

  private nextRun(): boolean {
    if (!this.outer.advance()) return false
    this.index = this.outer.offsets[0]
    this.left = this.count
    return true
  }
}

/** The elements of `x` in `order`. */
export function elements<E>(x: Operand, order: Order): IterableIterator<E> {
  const { data } = x
  if (isAccessor(data) || sizeOf(x.shape) === 0)
    return positions([x], order, (offset) => read(data, offset) as E)
  const [{ strides, size } = unitAxis([x]), ...outer] = mergeAxes(axesOf([x], order))
  return asIterator(new Elements(data, strides[0], size, new Walker(outer, [x])))
}

import { isAccessor, read, type DataBuffer, type Indexed } from '../dtype/buffer.js'
import { axesOf, mergeAxes, unitAxis } from '../layout/axes.js'
import { sizeOf, type Layout, type Order } from '../layout/shape.js'
import { readAt, type Access } from './access.js'
import { copyFor, generate, perDType, repeat, shouldGenerate, template } from './codegen.js'
import type { Operand } from './operand.js'
import { Walker } from './walker.js'

// Each `next` below builds its result in one place: only then can V8 do without the object.

/**
 * Makes an item from a position: `offset` in the first layout, and `offsets` in each if there are
 * several. It must copy whatever it keeps.
 */
export type MakeItem<A> = (offset: number, subs: readonly number[], offsets: readonly number[]) => A

/** Steps along a run by itself, and has the walker find the next. */
class Positions<A> implements IterableIterator<A> {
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

  [Symbol.iterator](): this {
    return this
  }
}

const POSITIONS = template(Positions)

/**
 * One item for each position of `layouts`, which share a shape, in `order`. Walks with the same
 * `kind` share a copy of the iterator, into which V8 can then inline their `make`.
 */
export function positions<A>(
  layouts: readonly Layout[],
  order: Order,
  make: MakeItem<A>,
  kind?: string,
): IterableIterator<A> {
  const axes = axesOf(layouts, order)
  const run = (layouts.length === 1 && axes.shift()) || unitAxis(layouts)
  const outer = new Walker(axes, layouts)
  const Iterator = kind === undefined ? Positions : copyFor(`positions ${kind}`, POSITIONS)
  return new Iterator(outer, make, run.dim, run.size, run.strides[0])
}

const elementsClass = perDType(
  class implements IterableIterator<unknown> {
    private index = 0
    private left = 0

    constructor(
      private readonly data: Indexed<unknown>,
      private readonly outer: Walker,
      private readonly count: number,
      private readonly step: number,
    ) {}

    next(): IteratorResult<unknown> {
      let value
      const done = this.left === 0 && !this.nextRun()
      if (!done) {
        value = this.data[this.index]
        this.index += this.step
        this.left--
      }
      return { value, done } as IteratorResult<unknown>
    }

    private nextRun(): boolean {
      if (!this.outer.advance()) return false
      this.index = this.outer.offsets[0]
      this.left = this.count
      return true
    }

    [Symbol.iterator](): this {
      return this
    }
  },
)

class Run implements IterableIterator<unknown> {
  constructor(
    private readonly access: Access,
    private readonly data: DataBuffer,
    private index: number,
    private readonly step: number,
    private left: number,
  ) {}

  next(): IteratorResult<unknown> {
    let value
    const done = this.left === 0
    if (!done) {
      value = readAt(this.access, this.data, this.index)
      this.index += this.step
      this.left--
    }
    return { value, done } as IteratorResult<unknown>
  }

  [Symbol.iterator](): this {
    return this
  }
}

/** `count` elements, `step` apart. It costs nothing to start, so it suits short arrays. */
export const runOf = (
  access: Access,
  data: DataBuffer,
  start: number,
  step: number,
  count: number,
): IterableIterator<unknown> => new Run(access, data, start, step, count)

/** The elements of `x` in `order`. */
export function elements<E>(x: Operand, order: Order): IterableIterator<E> {
  const { data, shape } = x
  const size = sizeOf(shape)
  if (isAccessor(data) || size === 0) {
    return positions([x], order, (offset) => read(data, offset) as E)
  }
  const axes = mergeAxes(axesOf([x], order))
  const run = axes.shift() ?? unitAxis([x])
  const outer = new Walker(axes, [x])
  const Elements = elementsClass(x, size)
  return new Elements(data, outer, run.size, run.strides[0]) as IterableIterator<E>
}

/** Makes `[subscripts, element]`. A list literal of the right length is far cheaper than a copy. */
export function entryMaker(x: Operand): MakeItem<unknown> {
  const { data, shape } = x
  if (isAccessor(data) || !shouldGenerate(sizeOf(shape), [x])) {
    return (offset, subs) => [subs.slice(), read(data, offset)]
  }
  const list = repeat(shape.length, (dim) => `subs[${dim}],`)
  const source = (): string => `(data) => (offset, subs) => [[${list}], data[offset]]`
  const makerOver = generate<(data: unknown) => MakeItem<unknown>>(`${x.dtype} ${list}`, source)
  return makerOver(data)
}

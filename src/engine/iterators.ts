import { isAccessor, read, type Indexed } from '../dtype/buffer.js'
import { axesOf, mergeAxes, unitAxis } from '../layout/axes.js'
import { sizeOf, type Layout, type Order } from '../layout/shape.js'
import { copyFor, generate, perDType, repeat, shouldGenerate } from './codegen.js'
import type { Operand } from './operand.js'
import { Walker } from './walker.js'

// Each `next` below builds its result in one place: only then can V8 do without the object.

/** Makes an item from a walker's position. It must copy whatever it keeps. */
export type MakeItem<A> = (offsets: readonly number[], subs: readonly number[]) => A

class Positions<A> implements IterableIterator<A> {
  constructor(
    private readonly walker: Walker,
    private readonly make: MakeItem<A>,
  ) {}

  next(): IteratorResult<A> {
    const { walker } = this
    const done = !walker.advance()
    const value = done ? undefined : this.make(walker.offsets, walker.subs)
    return { value, done } as IteratorResult<A>
  }

  [Symbol.iterator](): this {
    return this
  }
}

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
  const { shape } = layouts[0]
  const offsets = layouts.map((layout) => layout.offset)
  const Iterator = kind === undefined ? Positions : copyFor(`positions ${kind}`, Positions)
  return new Iterator(new Walker(axesOf(shape, layouts, order), offsets, shape.length), make)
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

/** The elements of `x` in `order`. */
export function elements<E>(x: Operand, order: Order): IterableIterator<E> {
  const { data, shape } = x
  const size = sizeOf(shape)
  if (isAccessor(data) || size === 0) {
    return positions([x], order, (offsets) => read(data, offsets[0]) as E)
  }
  const axes = mergeAxes(axesOf(shape, [x], order))
  const run = axes.shift() ?? unitAxis([x])
  const outer = new Walker(axes, [x.offset], shape.length)
  const Elements = elementsClass(x, size)
  return new Elements(data, outer, run.size, run.strides[0]) as IterableIterator<E>
}

/** Makes `[subscripts, element]`. A list literal of the right length is far cheaper than a copy. */
export function entryMaker(x: Operand): MakeItem<unknown> {
  const { data, shape } = x
  if (isAccessor(data) || !shouldGenerate(sizeOf(shape), [x])) {
    return (offsets, subs) => [subs.slice(), read(data, offsets[0])]
  }
  const source = (): string =>
    `(data) => (offsets, subs) => [[${repeat(shape.length, (dim) => `subs[${dim}],`)}], data[offsets[0]]]`
  return generate<(data: unknown) => MakeItem<unknown>>(
    `entry ${x.dtype} ${shape.length}`,
    source,
  )(data)
}

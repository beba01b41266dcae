// The iterator of a long traversal, as code that V8 can inline into a caller's `for…of`.

import { axesOf, mergeAxes, unitAxis, type Axis } from '../../layout/axes.js'
import { allDims, type Layout, type Order, type Shape } from '../../layout/shape.js'
import { generate, repeat } from '../codegen.js'
import { asIterator } from '../iterators.js'

/**
 * An item as code. It may use the offsets `o0`, `o1`…, the subscripts `p0`, `p1`…, and the values
 * `k0`, `k1`…
 */
export interface Literal {
  readonly code: string
  readonly values: readonly unknown[]
  /** Tells apart values that V8 should not see in one function. */
  readonly kind: string
}

/** Literals for the lists along the first dimension of `values`, or for the values themselves. */
export function nested(values: readonly string[], [count, ...inner]: Shape): readonly string[] {
  if (inner.length === 0) return values
  const size = values.length / count
  return Array.from(
    { length: count },
    (_, n) => `[${nested(values.slice(n * size, (n + 1) * size), inner).join()}]`,
  )
}

/** The dimensions whose subscripts an item uses. */
export const dimsIn = ({ code }: Literal, { shape }: Layout): number[] =>
  allDims(shape.length).filter((dim) => code.includes(`p${dim}`))

/**
 * The class of an iterator's results, which make their `value` from some fields when it is read.
 * V8 allocates a value that may be either an item or undefined, as that of a plain result is. But a loop
 * has tested `done` by then. Without `return this`, V8 would allocate a result to see that it is an object.
 */
export const resultSource = (fields: readonly string[], value: string): string => `class Result {
  constructor(done, ${fields.join()}) {
    this.done = done; ${fields.map((name) => `this.${name} = ${name};`).join(' ')} return this;
  }
  get value() { if (this.done) return; const { ${fields.join()} } = this; ${value} }
}`

/** A walk over layouts, with no call in it. It keeps its offset in layout `k` as `this.o{k}`. */
export interface Odometer {
  /** For the constructor, which has the argument `start`. */
  readonly setUp: string
  /** Moves on. The statement after this runs at the end instead. */
  readonly step: string
  readonly start: readonly number[]
}

/**
 * Axis `a` is at position `n{a}`. A step along it also takes the faster axes back to 0, and in all
 * moves layout `k` by `j{a}_{k}`.
 */
export function odometer(layouts: readonly Layout[], given: readonly Axis[]): Odometer {
  const axes = given.length > 0 ? given : [unitAxis(layouts)]
  const fields: [name: string, value: number][] = []
  const steps = axes.map(({ size }, a) => {
    fields.push([`n${a}`, a === 0 ? -1 : 0], [`size${a}`, size])
    const moves = repeat(layouts.length, (k) => `this.o${k} += this.j${a}_${k};`)
    return `if (++this.n${a} < this.size${a}) { ${repeat(a, (b) => `this.n${b} = 0;`)} ${moves} } else`
  })
  layouts.forEach(({ offset }, k) => {
    // It starts one step before the first item.
    fields.push([`o${k}`, offset - axes[0].strides[k]])
    axes.reduce((reached, { size, strides }, a) => {
      fields.push([`j${a}_${k}`, strides[k] - reached + 0])
      return reached + (size - 1) * strides[k]
    }, 0)
  })
  return {
    setUp: fields.map(([name], n) => `this.${name} = Math.trunc(start[${n}]);`).join(' '),
    step: steps.join(' '),
    start: fields.map(([, value]) => value),
  }
}

export type Generated<A> = new (...args: unknown[]) => Iterator<A>

/** One item for each position of `layouts`, which share a shape that has some, in `order`. */
export function generatedPositions<A>(
  layouts: readonly Layout[],
  order: Order,
  item: Literal,
): IterableIterator<A> {
  const [all, dims] = [axesOf(layouts, order), dimsIn(item, layouts[0])]
  const axes = dims.length > 0 ? all : mergeAxes(all)
  const { setUp, step, start } = odometer(layouts, axes)
  function source(): string {
    const positionOf = (dim: number): number => axes.findIndex((axis) => axis.dim === dim)
    const names = [...layouts.map((_, k) => `o${k}`), ...dims.map((dim) => `p${dim}`)]
    const subs = dims.map(positionOf).map((a) => (a < 0 ? 0 : `this.n${a}`))
    const values = repeat(item.values.length, (n) => `k${n}`, ', ')
    return `(() => {
      ${resultSource(['from', ...names], `const { ${values} } = from; return ${item.code};`)}
      return class {
        constructor(start, [${values}]) { ${setUp} ${repeat(item.values.length, (n) => `this.k${n} = k${n};`)} }
        next() {
          let done = false;
          ${step} done = true;
          return new Result(done, this, ${[...layouts.map((_, k) => `this.o${k}`), ...subs].join()});
        }
      }
    })()`
  }
  const key = `iterator ${item.kind} ${axes.map(({ dim }) => dim).join()} ${item.code}`
  return asIterator(new (generate<Generated<A>>(key, source))(start, item.values))
}

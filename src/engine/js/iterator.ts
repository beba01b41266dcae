// The iterator of a long traversal, as code that V8 can inline into a caller's `for…of`.

import { axesOf, unitAxis } from '../../layout/axes.js'
import type { Layout, Order, Shape } from '../../layout/shape.js'
import { generate, repeat } from '../codegen.js'
import { asIterator } from '../iterators.js'
import { Walker } from '../walker.js'

/** An item as code. It may use the offset `i`, the subscripts `s0`, `s1`…, and the values `c0`, `c1`… */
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

/**
 * V8 allocates a value that may be either an item or undefined, as that of a plain result is. So a
 * result makes its item only when that is read, by which time the loop has tested `done`. Without
 * `return this`, V8 would not know that the result is an object, and would allocate it to find out.
 */
function iteratorSource(
  { code, values }: Literal,
  ndims: number,
  along: number,
  isOneRun: boolean,
): string {
  const dims = Array.from({ length: ndims }, (_, dim) => dim).filter((dim) =>
    code.includes(`s${dim}`),
  )
  const subs = dims.map((dim) => `, s${dim}`).join('')
  const captured = repeat(values.length, (n) => `c${n}`, ', ')
  return `(() => {
    class Result {
      constructor(done, from, i${subs}) {
        this.done = done; this.from = from; this.i = i; ${dims.map((dim) => `this.s${dim} = s${dim};`).join(' ')}
        return this;
      }
      get value() {
        if (this.done) return undefined;
        const { i${subs} } = this, { ${captured} } = this.from;
        return ${code};
      }
    }
    return class {
      constructor(outer, count, step, [${captured}]) {
        this.outer = outer; this.subs = outer.subs; this.count = count; this.step = step;
        this.nextRun(); this.n--; this.i -= step;
        ${repeat(values.length, (n) => `this.c${n} = c${n};`)}
      }
      next() {
        let done = false;
        if (++this.n < this.count) this.i += this.step; else done = ${isOneRun || '!this.nextRun()'};
        return new Result(done, this, this.i${dims.map((dim) => (dim === along ? ', this.n' : `, this.subs[${dim}]`)).join('')});
      }
      nextRun() {
        if (!this.outer.advance()) return false;
        this.i = Math.trunc(this.outer.offsets[0]); this.n = 0;
        return true;
      }
    }
  })()`
}

type Generated<A> = new (
  outer: Walker,
  count: number,
  step: number,
  values: readonly unknown[],
) => Iterator<A>

/** One item for each position of a layout that has some, in `order`. */
export function generatedPositions<A>(
  layout: Layout,
  order: Order,
  item: Literal,
): IterableIterator<A> {
  const [run = unitAxis([layout]), ...outer] = axesOf([layout], order)
  const ndims = layout.shape.length
  const isOneRun = outer.length === 0
  const Iterator = generate<Generated<A>>(
    `iterator ${item.kind} ${run.dim} ${isOneRun} ${item.code}`,
    () => iteratorSource(item, ndims, run.dim, isOneRun),
  )
  return asIterator(
    new Iterator(
      new Walker(outer, [layout]),
      Math.trunc(run.size),
      Math.trunc(run.strides[0]),
      item.values,
    ),
  )
}

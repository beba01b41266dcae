// The iterator of a long traversal, as code that V8 can inline into a caller's `for…of`.

import { axesOf, unitAxis, type Axis } from '../../layout/axes.js'
import { allDims, type Layout, type Order, type Shape } from '../../layout/shape.js'
import { generate, repeat } from '../codegen.js'
import { asIterator } from '../iterators.js'
import { Walker } from '../walker.js'

/** An item as code. It may use the offsets `i0`, `i1`…, the subscripts `s0`, `s1`…, and the values `c0`, `c1`… */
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
  layouts: readonly Layout[],
  along: number,
  isOneRun: boolean,
): string {
  const each = (text: (k: number) => string): string => repeat(layouts.length, text)
  const subs = allDims(layouts[0].shape.length)
    .filter((dim) => code.includes(`s${dim}`))
    .map((dim) => [`s${dim}`, dim === along ? 'this.n' : `this.subs[${dim}]`])
  const fields = [...layouts.map((_, k) => [`i${k}`, `this.i${k}`]), ...subs]
  const names = fields.map(([name]) => name)
  const captured = repeat(values.length, (n) => `c${n}`, ', ')
  return `(() => {
    class Result {
      constructor(done, from, ${names.join()}) {
        this.done = done; this.from = from; ${names.map((name) => `this.${name} = ${name};`).join(' ')}
        return this;
      }
      get value() {
        if (this.done) return undefined;
        const { ${names.join()} } = this, { ${captured} } = this.from;
        return ${code};
      }
    }
    return class {
      constructor(outer, { size, strides }, [${captured}]) {
        this.outer = outer; this.subs = outer.subs; this.count = Math.trunc(size);
        this.nextRun(); this.n--;
        ${each((k) => `this.i${k} -= this.step${k} = Math.trunc(strides[${k}]);`)}
        ${repeat(values.length, (n) => `this.c${n} = c${n};`)}
      }
      next() {
        let done = false;
        if (++this.n < this.count) { ${each((k) => `this.i${k} += this.step${k};`)} }
        else done = ${isOneRun || '!this.nextRun()'};
        return new Result(done, this, ${fields.map(([, value]) => value).join()});
      }
      nextRun() {
        if (!this.outer.advance()) return false;
        ${each((k) => `this.i${k} = Math.trunc(this.outer.offsets[${k}]);`)} this.n = 0;
        return true;
      }
    }
  })()`
}

type Generated<A> = new (outer: Walker, run: Axis, values: readonly unknown[]) => Iterator<A>

/** One item for each position of `layouts`, which share a shape that has some, in `order`. */
export function generatedPositions<A>(
  layouts: readonly Layout[],
  order: Order,
  item: Literal,
): IterableIterator<A> {
  const [run = unitAxis(layouts), ...outer] = axesOf(layouts, order)
  const isOneRun = outer.length === 0
  const Iterator = generate<Generated<A>>(
    `iterator ${item.kind} ${run.dim} ${isOneRun} ${item.code}`,
    () => iteratorSource(item, layouts, run.dim, isOneRun),
  )
  return asIterator(new Iterator(new Walker(outer, layouts), run, item.values))
}

// The iterator of a long traversal, as code that V8 can inline into a caller's `for…of`.

import { axesOf, mergeAxes, unitAxis, type Axis } from '../../layout/axes.js'
import { allDims, type Layout, type Order } from '../../layout/shape.js'
import { generate, repeat } from '../codegen.js'
import { asIterator } from '../iterators.js'

/** An item as code. It may use the offsets `o0`, `o1`…, the subscripts `p0`, `p1`…, and the values `k0`, `k1`… */
export interface Literal {
  readonly code: string
  readonly values: readonly unknown[]
  /** Tells apart values that V8 should not see in one function. */
  readonly kind: string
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

/** An odometer with no call in it. Axis `a` is at position `n{a}`, and a step along it moves layout `k` by `j{a}_{k}`. */
function iteratorSource(item: Literal, layouts: readonly Layout[], axes: readonly Axis[]): string {
  const each = (text: (k: number) => string): string => repeat(layouts.length, text)
  const fields = [
    ...layouts.map((_, k) => [`o${k}`, `this.o${k}`]),
    ...dimsIn(item, layouts[0]).map((dim) => {
      const a = axes.findIndex((axis) => axis.dim === dim)
      return [`p${dim}`, a < 0 ? '0' : `this.n${a}`]
    }),
  ]
  const values = repeat(item.values.length, (n) => `k${n}`, ', ')
  const step = (a: number): string => `if (++this.n${a} < this.size${a}) {
    ${repeat(a, (faster) => `this.n${faster} = 0;`)} ${each((k) => `this.o${k} += this.j${a}_${k};`)} } else`
  return `(() => {
    ${resultSource(['from', ...fields.map(([name]) => name)], `const { ${values} } = from; return ${item.code};`)}
    return class {
      constructor(axes, offsets, [${values}]) {
        ${repeat(item.values.length, (n) => `this.k${n} = k${n};`)}
        ${each((k) => `this.o${k} = Math.trunc(offsets[${k}]);`)}
        ${repeat(axes.length, (a) => `this.n${a} = ${a ? 0 : -1}; this.size${a} = Math.trunc(axes[${a}].size); ${each((k) => `this.j${a}_${k} = Math.trunc(axes[${a}].strides[${k}]);`)}`)}
      }
      next() {
        let done = false;
        ${repeat(axes.length, step)} done = true;
        return new Result(done, this, ${fields.map(([, value]) => value).join()});
      }
    }
  })()`
}

/** The axes, each with the jumps from the end of all that are faster to its next position. */
function withJumps(axes: readonly Axis[]): Axis[] {
  const reached = axes[0].strides.map(() => 0)
  return axes.map(({ dim, size, strides }) => {
    const jumps = strides.map((stride, k) => stride - reached[k] + 0)
    strides.forEach((stride, k) => (reached[k] += (size - 1) * stride))
    return { dim, size, strides: jumps }
  })
}

/** One item for each position of `layouts`, which share a shape that has some, in `order`. */
export function generatedPositions<A>(
  layouts: readonly Layout[],
  order: Order,
  item: Literal,
): IterableIterator<A> {
  const all = axesOf(layouts, order)
  const [run = unitAxis(layouts), ...outer] = dimsIn(item, layouts[0]).length ? all : mergeAxes(all)
  const axes = withJumps([run, ...outer])
  const Iterator = generate<new (...args: unknown[]) => Iterator<A>>(
    `iterator ${item.kind} ${axes.map(({ dim }) => dim).join()} ${item.code}`,
    () => iteratorSource(item, layouts, axes),
  )
  // It starts one step before the first item.
  const offsets = layouts.map(({ offset }, k) => offset - run.strides[k])
  return asIterator(new Iterator(axes, offsets, item.values))
}

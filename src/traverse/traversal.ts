import type { Result } from '../call/dual.js'
import { checkWritable, formOf, intact, recordClass } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { BOOLEAN, checkOptions } from '../check/rules.js'
import { show, showArray } from '../check/show.js'
import { shouldGenerate } from '../engine/codegen.js'
import { generatedPositions, type Literal } from '../engine/js/iterator.js'
import { positions, type MakeItem } from '../engine/iterators.js'
import { ORDER, sizeOf, type Layout, type Order, type Shape } from '../layout/shape.js'
import { Stream, type Source } from '../stream/stream.js'

/**
 * The option that every traversal has.
 *
 * @example
 * const options: OrderOptions = { order: 'column-major' }
 * toArray(indices([2, 2], options)) // => [[0, 0], [1, 0], [0, 1], [1, 1]]
 */
export interface OrderOptions {
  readonly order?: Order
}

/**
 * The options of the traversals that yield views or cells.
 *
 * @example
 * const x = zeros([2, 2])
 * const options: ViewOptions = { readonly: false }
 * for (const row of rows(x, options)) row.set(0, 7)
 * toNested(x) // => [[7, 0], [7, 0]]
 */
export interface ViewOptions extends OrderOptions {
  /** Default true. `false` throws if the array is read-only. */
  readonly readonly?: boolean
}

export const ORDER_RULES = { order: ORDER }
export const VIEW_RULES = { order: ORDER, readonly: BOOLEAN }

export const checkViewOptions = (fn: string, options: unknown): ViewOptions =>
  checkOptions(fn, options, VIEW_RULES)

/** Whether the items are to be read-only. Writable ones need a writable array. */
export function isToBeReadonly(fn: string, x: NdArray, { readonly = true }: ViewOptions): boolean {
  if (!readonly) checkWritable(fn, x)
  return readonly
}

export function checkNdims(fn: string, x: Layout, least: number): void {
  if (x.shape.length >= least) return
  throw new RangeError(`${fn}: needs ${least} or more dimensions, got shape ${show(x.shape)}`)
}

export interface Views extends Result {
  readonly type: Stream<this['input']>
}

/**
 * A stream of `make` at each position of `layouts`, which share a shape and lie in `arrays`. The
 * other two must mean the same. With `items`, the engine can often do without the items, and with a
 * `literal`, generated code makes them with no call.
 */
export function traversal<A>(
  fn: string,
  arrays: readonly NdArray[],
  layouts: readonly Layout[],
  order: Order = 'row-major',
  make: MakeItem<A>,
  items?: Pick<Source, 'elements' | 'views' | 'dropsDims'>,
  written?: () => Literal | undefined,
): Stream<A> {
  const { shape } = layouts[0]
  const size = sizeOf(shape)
  const literal = (): Literal =>
    written?.() ?? {
      code: `k0(o0, ${subscriptsCode(shape)}, [${layouts.map((_, k) => `o${k}`).join()}])`,
      values: [make],
      kind: `${fn} ${arrays[0]?.dtype}`,
    }
  return new Stream({
    label: () => `${fn} of ${arrays.map(showArray).join(', ') || show(shape)}`,
    open() {
      for (const x of arrays) intact(fn, x)
      return shouldGenerate(size, arrays)
        ? generatedPositions(layouts, order, literal())
        : positions(layouts, order, make)
    },
    source: { name: fn, size, arrays, layouts, order, literal, ...items },
  })
}

export const subscriptsCode = (shape: Shape): string =>
  `[${shape.map((_, dim) => `p${dim}`).join()}]`

/** The code for views like `model`, which `wrap` may put in a list. */
export function viewLiteral(
  model: NdArray,
  wrap: (view: string) => string = (view) => view,
): Literal | undefined {
  const form = formOf(model)
  const values = [recordClass(form), form.head, model.data]
  const kind = `${form.access} ${form.shape.length}`
  return form.length > 0 ? { code: wrap('new k0(k1, k2, o0)'), values, kind } : undefined
}

import type { Result } from '../call/dual.js'
import { checkWritable, formOf, intact, recordClass } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { BOOLEAN, checkOptions } from '../check/rules.js'
import { show, showArray } from '../check/show.js'
import { shouldGenerate } from '../engine/codegen.js'
import { generatedPositions, type Literal } from '../engine/js/iterator.js'
import { positions, type MakeItem } from '../engine/iterators.js'
import { ORDER, sizeOf, type Layout, type Order } from '../layout/shape.js'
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
 * A stream of `make` at each position of `layouts`, which share a shape and lie in `arrays`.
 * With `items`, which must mean the same, the engine can come by them without `make`. So can a long
 * `for…of` with a `literal`.
 */
export function traversal<A>(
  fn: string,
  arrays: readonly NdArray[],
  layouts: readonly Layout[],
  order: Order = 'row-major',
  make: MakeItem<A>,
  items?: Pick<Source, 'elements' | 'views' | 'dropsDims'>,
  literal?: () => Literal | undefined,
): Stream<A> {
  const { shape } = layouts[0]
  const size = sizeOf(shape)
  return new Stream({
    label: () => `${fn} of ${arrays.map(showArray).join(', ') || show(shape)}`,
    open() {
      for (const x of arrays) intact(fn, x)
      if (!shouldGenerate(size, arrays)) return positions(layouts, order, make)
      const item = literal?.()
      const kind = `${fn} ${arrays[0]?.dtype} ${shape.length}`
      return item ? generatedPositions(layouts, order, item) : positions(layouts, order, make, kind)
    },
    source: { name: fn, size, shape, arrays, ...items },
  })
}

/** The code for views like `model`, which `wrap` may put in a list. */
export function viewLiteral(
  model: NdArray,
  wrap: (view: string) => string = (view) => view,
): Literal | undefined {
  const form = formOf(model)
  const values = [recordClass(form), form.head, model.data]
  const kind = `${form.access} ${form.shape.length}`
  return form.length > 0 ? { code: wrap('new c0(c1, c2, i0)'), values, kind } : undefined
}

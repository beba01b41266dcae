import { dual, dualOn, type Bare, type Result } from '../call/dual.js'
import { formOf, intact, store, view } from '../array/record.js'
import { known } from '../call/steps.js'
import type { ItemOf, NdArray } from '../array/types.js'
import { checkOptions } from '../check/rules.js'
import { read } from '../dtype/buffer.js'
import type { MakeItem } from '../engine/iterators.js'
import type { Literal } from '../engine/js/iterator.js'
import { readCode } from '../engine/js/terms.js'
import { checkShape, packedLayout, type Order, type Shape } from '../layout/shape.js'
import { valuesOf } from '../stream/sources.js'
import type { Stream } from '../stream/stream.js'
import {
  checkViewOptions,
  isToBeReadonly,
  ORDER_RULES,
  subscriptsCode,
  traversal,
} from './traversal.js'
import type { OrderOptions, ViewOptions } from './traversal.js'

const valuesIn = (order?: Order): ((x: NdArray) => unknown) =>
  known((x: NdArray) => valuesOf(x, order ?? x.order), { yieldsIn: { order } })

const IN_OWN_ORDER = valuesIn()

interface Values extends Result {
  readonly type: Stream<ItemOf<this['input']>>
}

/**
 * The elements, by default in the array's own order.
 *
 * @example
 * toArray(values(array([[1, 2], [3, 4]]))) // => [1, 2, 3, 4]
 */
export const values: Bare<OrderOptions, Values> = known(
  dual<Bare<OrderOptions, Values>>('values', (options) => {
    const { order } = checkOptions('values', options, ORDER_RULES)
    return order ? valuesIn(order) : IN_OWN_ORDER
  }),
  { yieldsIn: {} },
)

interface Entries extends Result {
  readonly type: Stream<[subs: number[], element: ItemOf<this['input']>]>
}

/**
 * Each element with its subscripts, by default in the array's own order.
 *
 * @example
 * toArray(entries(array([[1, 2]]))) // => [[[0, 0], 1], [[0, 1], 2]]
 */
export const entries: Bare<OrderOptions, Entries> = dual('entries', (options) => {
  const { order } = checkOptions('entries', options, ORDER_RULES)
  return (x) => {
    const { data } = x
    const literal = (): Literal => ({
      code: `[${subscriptsCode(x.shape)}, ${readCode(x, 'k0', 'o0')}]`,
      values: [data],
      kind: `${x.dtype} ${formOf(x).access}`,
    })
    const make: MakeItem<unknown> = (offset, subs) => [subs.slice(), read(data, offset)]
    return traversal('entries', [x], [x], order ?? x.order, make, {}, literal)
  }
})

/**
 * The subscripts of a shape, by default in row-major order. Each is a new list.
 *
 * @example
 * toArray(indices([1, 3])) // => [[0, 0], [0, 1], [0, 2]]
 */
export const indices: <S extends Shape | OrderOptions | undefined = undefined>(
  shape?: S,
  options?: OrderOptions,
) => S extends Shape ? Stream<number[]> : (shape: Shape) => Stream<number[]> = dualOn(
  { name: 'a shape', is: Array.isArray, take: checkShape },
  'indices',
  (options) => {
    const { order = 'row-major' } = checkOptions('indices', options, ORDER_RULES)
    return (shape) =>
      traversal(
        'indices',
        [],
        [packedLayout(shape, 'row-major')],
        order,
        (_, subs) => subs.slice(),
        {},
        () => ({ code: subscriptsCode(shape), values: [], kind: '' }),
      )
  },
)

/**
 * One place in an array. It stays valid after the stream moves on.
 *
 * @example
 * const [cell]: Iterable<Cell<number>> = cells(array([5, 6]))
 * cell.get() // => 5
 */
export interface Cell<E> {
  readonly coords: number[]
  /** The position in this traversal. In the array's own order, it is the index for `iget`. */
  readonly index: number
  /** The index in the buffer. */
  readonly offset: number
  /** `offset` in bytes; null for `generic`. */
  readonly byteOffset: number | null
  get(): E
  set(value: E): void
}

interface Cells extends Result {
  readonly type: Stream<Cell<ItemOf<this['input']>>>
}

/**
 * A {@link Cell} for each element, by default in the array's own order.
 *
 * @example
 * const x = zeros([2, 2])
 * for (const cell of cells(x, { readonly: false })) cell.set(cell.index)
 * toNested(x) // => [[0, 1], [2, 3]]
 */
export const cells: Bare<ViewOptions, Cells> = dual('cells', (given) => {
  const options = checkViewOptions('cells', given)
  return (x) => {
    const { order = x.order } = options
    const target = view(x, x, isToBeReadonly('cells', x, options))
    const bytes = x.BYTES_PER_ELEMENT
    const layouts = [x, packedLayout(x.shape, order)]
    return traversal('cells', [x], layouts, order, (offset, subs, offsets): Cell<unknown> => ({
      coords: subs.slice(),
      index: offsets[1],
      offset,
      byteOffset: bytes && bytes * offset,
      get: () => read(intact('get', x).data, offset),
      set: (value) => store('set', target, offset, value),
    }))
  }
})

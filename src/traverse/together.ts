// Traversals of several arrays at once, after broadcasting.

import { ARRAYS, dualOn } from '../call/dual.js'
import { formOf, isReadonly, view, viewsOf } from '../array/record.js'
import type { ArrayOrList, AsNdArray, ElementIn, NdArray } from '../array/types.js'
import type { Explaining } from '../call/explaining.js'
import { check, checkOptions, POSITIVE } from '../check/rules.js'
import { readAt } from '../engine/access.js'
import type { MakeItem } from '../engine/iterators.js'
import type { Literal } from '../engine/js/iterator.js'
import { readCode } from '../engine/js/terms.js'
import { broadcastLayout, broadcastShapes } from '../layout/broadcast.js'
import { pickDims, sizeOf, type Layout, type Order } from '../layout/shape.js'
import type { Stream } from '../stream/stream.js'
import { lastDims, originsOf } from './stacks.js'
import { checkViewOptions, isToBeReadonly, ORDER_RULES, traversal } from './traversal.js'
import type { OrderOptions, ViewOptions } from './traversal.js'

/** Views of one shape. Those that had to be stretched are read-only. */
function broadcastAll(fn: string, arrays: readonly NdArray[]): NdArray[] {
  const shape = broadcastShapes(fn, arrays)
  const isStretched = (x: NdArray): boolean => x.length !== sizeOf(shape)
  return arrays.map((x) => view(x, broadcastLayout(fn, x, shape), isReadonly(x) || isStretched(x)))
}

type Tuples<Xs> = Stream<{ -readonly [K in keyof Xs]: ElementIn<Xs[K]> }>

/**
 * A tuple of the arrays' elements at each position, by default in row-major order.
 *
 * @example
 * toArray(zipValues([array([1, 2]), array([true])])) // => [[1, true], [2, true]]
 */
export const zipValues: <
  const Xs extends readonly ArrayOrList[] | OrderOptions | undefined = undefined,
>(
  arrays?: Xs,
  options?: OrderOptions,
) => Xs extends readonly unknown[]
  ? Tuples<Xs>
  : <const Ys extends readonly ArrayOrList[]>(arrays: Ys) => Tuples<Ys> = dualOn(
  ARRAYS,
  'zipValues',
  (options) => {
    const { order = 'row-major' } = checkOptions('zipValues', options, ORDER_RULES)
    return (arrays) => {
      const stretched = broadcastAll('zipValues', arrays)
      const accesses = arrays.map((x) => formOf(x).access)
      const make: MakeItem<unknown> = (offset, _, offsets) =>
        accesses.map((access, k) => readAt(access, arrays[k].data, k === 0 ? offset : offsets[k]))
      const literal = (): Literal => ({
        code: `[${arrays.map((x, k) => readCode(x, `k${k}`, `o${k}`)).join()}]`,
        values: arrays.map((x) => x.data),
        kind: accesses.join(),
      })
      const items = { elements: { making: 'tuple', order }, dropsDims: true } as const
      return traversal('zipValues', stretched, stretched, order, make, items, literal)
    }
  },
)

/** Adds a dimension that changes fastest in `order`, and along which nothing moves. */
function withTurns({ shape, strides, offset }: Layout, turns: number, order: Order): Layout {
  const at = order === 'row-major' ? shape.length : 0
  return { shape: shape.toSpliced(at, 0, turns), strides: strides.toSpliced(at, 0, 0), offset }
}

type InterleaveArgs = [n: number, options?: ViewOptions]

/**
 * The subarrays of `n` dimensions of each array in turn.
 *
 * @example
 * const [a, b] = [array([[1], [2]]), array([[8], [9]])]
 * toArray(toArrayEach(interleaveSubarrays([a, b], 1))) // => [[1], [8], [2], [9]]
 */
export const interleaveSubarrays: Explaining<[n: number], NonNullable<InterleaveArgs[1]>> & {
  <Xs extends readonly ArrayOrList[]>(
    arrays: Xs,
    ...args: InterleaveArgs
  ): Stream<AsNdArray<Xs[number]>>
  (
    ...args: InterleaveArgs
  ): <Xs extends readonly ArrayOrList[]>(arrays: Xs) => Stream<AsNdArray<Xs[number]>>
} = dualOn(ARRAYS, 'interleaveSubarrays', (n, given) => {
  const fn = 'interleaveSubarrays'
  const keep = lastDims(check(fn, 'n', n, POSITIVE))
  const options = checkViewOptions(fn, given)
  const { order = 'row-major' } = options
  return (arrays) => {
    const stretched = broadcastAll(fn, arrays)
    const kept = keep(fn, stretched[0])
    const viewers = stretched.map((x) =>
      viewsOf(x, pickDims(x, kept), isToBeReadonly(fn, x, options)),
    )
    const origins = stretched.map((x) => withTurns(originsOf(x, kept), arrays.length, order))
    return traversal(
      fn,
      arrays,
      origins,
      order,
      (offset, subs, offsets) => {
        const turn = subs[order === 'row-major' ? subs.length - 1 : 0]
        return viewers[turn](turn === 0 ? offset : offsets[turn])
      },
      { dropsDims: true },
    )
  }
})

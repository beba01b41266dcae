// The plans of the functions that call a caller's function on each element.

import { formOf } from '../array/record.js'
import { offsetsOf } from '../layout/shape.js'
import type { NdArray } from '../array/types.js'
import { isTypedArray } from '../dtype/buffer.js'
import { readAt } from '../engine/access.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { pickDims, sizeOf, slowestFirst, type Order, type Shape } from '../layout/shape.js'

/** On more elements, a loop of the callback's own is faster. */
const MAX_ELEMENTS = 256

export const areFew = (arrays: readonly NdArray[], shape: Shape): boolean =>
  sizeOf(shape) > 0 &&
  sizeOf(shape) <= MAX_ELEMENTS &&
  arrays.every((x) => isTypedArray(x.data) && !x.lazy)

/** Where arrays like `x`, stretched to `shape`, have each position in `order`. */
export const offsetsIn = (fn: string, x: NdArray, shape: Shape, order: Order): number[] =>
  offsetsOf(pickDims(broadcastLayout(fn, x, shape), slowestFirst(shape.length, order)))

/** `f` of the elements at position `n` of one array or two. */
export type CallAt = (f: unknown, a: NdArray, b: NdArray, n: number) => unknown

export function callerFor(
  fn: string,
  like: readonly NdArray[],
  shape: Shape,
  order: Order,
): CallAt {
  const [inA, inB] = like.map((x) => offsetsIn(fn, x, shape, order))
  const [ofA, ofB] = like.map((x) => formOf(x).access)
  return (callback, a, b, n) => {
    const f = callback as (...elements: unknown[]) => unknown
    const first = readAt(ofA, a.data, a.offset + inA[n])
    return inB ? f(first, readAt(ofB, b.data, b.offset + inB[n])) : f(first)
  }
}

// An array of any size, a block at a time, for those who write its elements in row-major order.

import type { NdArray } from '../array/types.js'
import { stager } from '../copy/staging.js'
import { bytesOf, isBulk, type Memory } from '../dtype/buffer.js'
import { expressionOf, operandsOf } from '../engine/expression.js'
import type { Order } from '../layout/shape.js'
import { batches } from '../traverse/blocks.js'
import { selectDimension } from '../traverse/stacks.js'

export const BLOCK_ELEMENTS = 2 ** 17

/** `'column-major'` if `x` asks for it, or if that order goes forwards through a file that `x` reads. */
export function storedOrder(x: NdArray): Order {
  for (const { data, shape, strides } of operandsOf(expressionOf(x))) {
    const steps = strides.filter((stride, dim) => stride !== 0 && shape[dim] > 1).map(Math.abs)
    if (isBulk(data) && steps.length > 1) return steps[0] < steps.at(-1)! ? 'column-major' : x.order
  }
  return x.order
}

/** Parts of `x`, none larger than a block, in row-major order. */
export function* pieces(x: NdArray): Generator<NdArray> {
  const perBlock = Math.floor(BLOCK_ELEMENTS / (x.length / x.shape[0]))
  if (x.length <= BLOCK_ELEMENTS) yield x
  else if (perBlock > 0) yield* batches(x, perBlock)
  else for (const part of selectDimension(x, 0)) yield* pieces(part)
}

/** The bytes of each piece, which the taker may change. They are valid until the next. */
export function* packedBytes(fn: string, x: NdArray): Generator<Uint8Array> {
  const stage = stager(fn, x)
  for (const piece of pieces(x)) {
    yield bytesOf(stage(piece).data as unknown as Memory).subarray(0, piece.byteLength!)
  }
}

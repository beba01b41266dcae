// An array of any size, a block at a time, for those who write its elements in row-major order.

import type { NdArray } from '../array/types.js'
import { stager } from '../copy/staging.js'
import { bytesOf, type Memory } from '../dtype/buffer.js'
import { batches } from '../traverse/blocks.js'
import { selectDimension } from '../traverse/stacks.js'

export const BLOCK_ELEMENTS = 2 ** 17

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

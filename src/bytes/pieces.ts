// What the writers of all formats share: an array of any size, and its file, a piece at a time.

import type { NdArray } from '../array/types.js'
import { stager } from '../copy/staging.js'
import { allocate, bytesOf, isBulk, type Memory } from '../dtype/buffer.js'
import { expressionOf, operandsOf } from '../engine/expression.js'
import type { Order } from '../layout/shape.js'
import { batches } from '../traverse/blocks.js'
import { selectDimension } from '../traverse/stacks.js'
import type { OwnBytes } from './source.js'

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

/** A file whose size is known before any of its elements is read. */
export interface Encoded {
  readonly byteLength: number
  /** Its bytes in turn. Each chunk is valid until the next. */
  readonly chunks: () => Iterable<Uint8Array>
}

/** Bytes for a place in the file. They are valid until the next block is asked for. */
export interface Block {
  readonly bytes: Uint8Array
  readonly position: number
}

export function* endToEnd(chunks: Iterable<Uint8Array>): Generator<Block> {
  let position = 0
  for (const bytes of chunks) {
    yield { bytes, position }
    position += bytes.byteLength
  }
}

export function allBytes(fn: string, { byteLength, chunks }: Encoded): OwnBytes {
  const file = allocate(fn, 'uint8', byteLength) as OwnBytes
  for (const { bytes, position } of endToEnd(chunks())) file.set(bytes, position)
  return file
}

// A file is cheap to read once from front to back, and a lazy array a block at a time. These bring
// such an array into memory in that way, whatever its view and wherever the elements are going.

import { blank, operandOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { allocate, isBulk, type DataBuffer } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { copyInto } from '../engine/move.js'
import { relaid, type Operand } from '../engine/operand.js'
import { forEachBlock } from '../layout/blocks.js'
import {
  allDims,
  packedLayout,
  pickDims,
  sizeOf,
  type Layout,
  type Order,
} from '../layout/shape.js'

/** Elements enough to repay the set-up of a copy, and few enough to stay in cache. */
export const BLOCK_SIZE = 2 ** 15

/** The dimensions as they lie in memory. One that repeats comes last, so that it rereads nothing. */
export const storedDims = ({ strides, shape }: Layout): number[] =>
  allDims(shape.length).sort((a, b) => Math.abs(strides[b]) - Math.abs(strides[a]))

/** Whether `dims` are the slowest in memory, in this order. Those of size 1 do not count. */
export function areSlowest(x: Layout, dims: readonly number[]): boolean {
  const moves = (dim: number): boolean => x.shape[dim] > 1
  const stored = storedDims(x).filter(moves)
  return dims.filter(moves).every((dim, k) => dim === stored[k])
}

const reversed = ({ shape, strides, offset }: Layout, dim: number): Layout => ({
  shape,
  strides: strides.with(dim, -strides[dim]),
  offset: offset + (shape[dim] - 1) * strides[dim],
})

/** The layouts, all permuted and flipped alike so that row-major order goes forwards in the first. */
export function forwards(layouts: readonly Layout[]): Layout[] {
  const dims = storedDims(layouts[0])
  const backwards = dims.filter((dim) => layouts[0].strides[dim] < 0)
  return layouts.map((layout) => pickDims(backwards.reduce(reversed, layout), dims))
}

/** Copies blocks of `x` to memory, packed in row-major order. Each is valid until the next. */
export function stager(fn: string, x: Operand, dtype: DType = x.dtype): (block: Layout) => Operand {
  let data: DataBuffer = allocate(fn, dtype, 0)
  return (block) => {
    const size = sizeOf(block.shape)
    if (size > data.length) data = allocate(fn, dtype, size)
    const held = relaid({ dtype, data, codegen: x.codegen }, packedLayout(block.shape, 'row-major'))
    copyInto(fn, held, relaid(x, block))
    return held
  }
}

/** Like `copyInto`, but a file is read in its own order and each page once. */
export function readInto(fn: string, out: Operand, x: Operand): void {
  if (!isBulk(x.data)) return copyInto(fn, out, x)
  const stage = stager(fn, x)
  forEachBlock(forwards([x, out]), allDims(x.shape.length), BLOCK_SIZE, ([from, to]) =>
    copyInto(fn, relaid(out, to), stage(from)),
  )
}

/** A packed copy in memory, made by {@link readInto}. */
export function readCopy(
  fn: string,
  x: Operand,
  order: Order = 'row-major',
  dtype: DType = x.dtype,
): NdArray {
  const out = blank(fn, dtype, x.shape, order, { codegen: x.codegen })
  readInto(fn, operandOf(out), x)
  return out
}

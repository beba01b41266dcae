// The products of two stacks of matrices.

import { BLOCK_SIZE, stager } from '../copy/staging.js'
import { forEachBlock } from '../layout/blocks.js'
import { isBulk, read, write } from '../dtype/buffer.js'
import { relaid, type Operand } from '../engine/operand.js'
import { Walker } from '../engine/walker.js'
import { RUN } from '../engine/wasm/product.js'
import { axesOf, mergeAxes, unitAxis } from '../layout/axes.js'
import { allDims, pickDims, sizeOf } from '../layout/shape.js'
import type { Arithmetic } from './arithmetic.js'
import { matrixOf, type Matrix, type Multiplier, type Place, type Product } from './matrix.js'
import { multiplierFor } from './multiplier.js'

/** The result and the two operands. They have the same dimensions before their last two. */
export type Stacks = readonly [out: Operand, a: Operand, b: Operand]

function transposed(x: Operand): Operand {
  const last = x.shape.length - 1
  return relaid(x, pickDims(x, [...allDims(last - 1), last, last - 1]))
}

/** Copies what is above the diagonal to below it. */
function mirror({ rows, rowStep, step }: Matrix, { data, offset }: Place): void {
  for (let i = 1; i < rows; i++) {
    for (let j = 0; j < i; j++) {
      write(data, offset + i * rowStep + j * step, read(data, offset + j * rowStep + i * step))
    }
  }
}

/** A multiplier that writes all of the result, even a symmetric one. */
function whole(fn: string, product: Product): Multiplier {
  const multiply = multiplierFor(fn, product)
  if (!product.isSymmetric) return multiply
  return (out, a, b) => {
    multiply(out, a, b)
    mirror(product.out, out)
  }
}

function eachPair(fn: string, stacks: Stacks, arithmetic: Arithmetic, times: number): Multiplier {
  const [out, a, b] = stacks
  const last = out.shape.length - 1
  const [depth, columns] = b.shape.slice(-2)
  // The rows of matrices that share their right operand are those of one taller matrix.
  const origins = stacks.map(({ strides }, k) => ({
    shape: out.shape.slice(0, last),
    strides: k === 2 ? strides.with(last - 1, 0) : strides,
    offset: 0,
  }))
  const axes = mergeAxes(axesOf(origins, 'row-major'))
  const down = axes[0]?.strides[2] === 0 ? axes.shift()! : unitAxis(origins)
  // With few products in each, the elements below the diagonal are sooner computed than copied.
  const isSymmetric =
    depth >= Math.min(2 * columns, RUN) &&
    a.data === b.data &&
    a.offset === b.offset &&
    down.size === columns &&
    down.strides[1] === b.strides[last] &&
    a.strides[last] === b.strides[last - 1] &&
    axes.every(({ strides }) => strides[1] === strides[2])
  const multiply = whole(fn, {
    out: matrixOf(out, [down.size, columns], [down.strides[0], out.strides[last]]),
    a: matrixOf(a, [down.size, depth], [down.strides[1], a.strides[last]]),
    b: matrixOf(b, [depth, columns], b.strides.slice(-2)),
    arithmetic,
    times: times * sizeOf(axes.map(({ size }) => size)),
    isSymmetric,
  })
  if (axes.length === 0) return multiply
  return (...places) => {
    const moving = places.map(({ data, offset }) => ({ data, offset }))
    for (const walker = new Walker(axes, origins); walker.advance();) {
      for (let k = 0; k < 3; k++) moving[k].offset = places[k].offset + walker.offsets[k]
      multiply(moving[0], moving[1], moving[2])
    }
  }
}

/** For stacks that lie as these do, of which there will be `times`. None may be empty. */
export function stackMultiplier(
  fn: string,
  [out, a, b]: Stacks,
  arithmetic: Arithmetic,
  times: number = 1,
): Multiplier {
  const isColumn = out.shape.at(-1) === 1 && out.shape.at(-2)! > 1
  if (!isColumn) return eachPair(fn, [out, a, b], arithmetic, times)
  // A vector holds neighbours in a row of the result, so a lone column is better done as a row.
  const multiply = eachPair(fn, [transposed(out), transposed(b), transposed(a)], arithmetic, times)
  return (outAt, aAt, bAt) => multiply(outAt, bAt, aAt)
}

/** Writes the product of each pair of matrices to the first stack, which holds zeros. */
export function multiplyStacks(fn: string, stacks: Stacks, arithmetic: Arithmetic): void {
  const [out, ...operands] = stacks
  if (stacks.some(({ shape }) => sizeOf(shape) === 0)) return
  const multiply = (own: Stacks): void => stackMultiplier(fn, own, arithmetic)(...own)
  const dims = allDims(out.shape.length - 2)
  const largest = Math.max(...operands.map((x) => sizeOf(x.shape.slice(-2))))
  const isStack = (x: Operand): boolean => dims.some((dim) => x.strides[dim] !== 0)
  const areMany = largest <= BLOCK_SIZE / 2 && operands.some((x) => isBulk(x.data) && isStack(x))
  if (!areMany) return multiply(stacks)
  // The small matrices of a file or a lazy array are read many at a time.
  const stages = stacks.map((x) => (isBulk(x.data) ? stager(fn, x) : undefined))
  forEachBlock(stacks, dims, BLOCK_SIZE / largest, (blocks) => {
    const [part, a, b] = blocks.map((block, k) => stages[k]?.(block) ?? relaid(stacks[k], block))
    multiply([part, a, b])
  })
}

// The product of two matrices: written out if they are small, and else a block at a time.

import { transposed, type DirectTrack } from '../engine/panels.js'
import type { Machine } from '../engine/wasm/machine.js'
import { productMachineFor, vectorProduct } from '../engine/wasm/product.js'
import { plainProduct } from './arithmetic.js'
import { trackOf, workIn } from './matrix.js'
import type { Multiplier, Product } from './matrix.js'
import { Staging } from './staging.js'
import { blockingOf } from './blocking.js'
import { unrolled } from './unrolled.js'

function inBlocks(fn: string, product: Product, machine?: Machine): Multiplier {
  const { out, a, b, arithmetic, times, isSymmetric } = product
  const most = blockingOf(product)
  const staging = new Staging(fn, product, machine)
  const stageLeft = staging.operand('a', most.rows, most.depth)
  const stageRight = staging.operand('b', most.depth, most.columns)
  const sums = staging.sums(most.rows, most.columns)
  const { prepare, multiply } = machine
    ? vectorProduct(machine, arithmetic.dtype, most)
    : plainProduct(arithmetic, [out, a, b], workIn(product) * times)
  const down = Math.ceil(out.rows / most.rows)
  const across = Math.ceil(out.columns / most.columns)
  const total = a.columns

  return (outAt, aAt, bAt) => {
    let left!: DirectTrack
    let right!: DirectTrack
    // A block stays while it is wanted. Its number is that of its first element.
    let leftHeld = -1
    let rightHeld = -1
    for (let first = 0; first < total; first += most.slab) {
      const end = Math.min(first + most.slab, total)
      for (let n = 0; n < down * across; n++) {
        const i = most.rows * (most.goesDown ? n % down : Math.floor(n / across))
        const j = most.columns * (most.goesDown ? Math.floor(n / down) : n % across)
        if (isSymmetric && j < i) continue
        const isUpper = isSymmetric && j === i
        const rows = Math.min(most.rows, out.rows - i)
        const columns = Math.min(most.columns, out.columns - j)
        const target = trackOf(out, outAt, i, j)
        const block = sums.open(rows, columns, target, first > 0)
        for (let k = first; k < end; k += most.depth) {
          const depth = Math.min(most.depth, end - k)
          if (leftHeld !== i * total + k) left = stageLeft(aAt, i, k, rows, depth)
          if (rightHeld !== j * total + k || isSymmetric) {
            right = isUpper ? transposed(left) : stageRight(bAt, k, j, depth, columns)
            prepare?.(depth, columns, right)
          }
          leftHeld = i * total + k
          rightHeld = j * total + k
          multiply({ rows, depth, columns }, block, left, right, k > 0, isUpper)
        }
        sums.close(rows, columns, target)
      }
    }
  }
}

/**
 * Every product has its blocks at the same addresses. A lazy operand runs a caller's code, which may
 * start another product, and that one must keep out of the kernels' memory.
 */
let isBusy = false

export function multiplierFor(fn: string, product: Product): Multiplier {
  const { out, a, b, arithmetic, times } = product
  const machine = productMachineFor(arithmetic.dtype, workIn(product), times, [out, a, b])
  if (!machine) return unrolled(product) ?? inBlocks(fn, product)
  const byKernels = machine.scratch.during(() => inBlocks(fn, product, machine))
  return (outAt, aAt, bAt) => {
    if (isBusy) return inBlocks(fn, product)(outAt, aAt, bAt)
    isBusy = true
    try {
      byKernels(outAt, aAt, bAt)
    } finally {
      isBusy = false
    }
  }
}

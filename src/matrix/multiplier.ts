// The product of two matrices: written out if they are small, and else a block at a time.

import { isBulk, isTypedArray } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { generate, repeat, shouldGenerate } from '../engine/codegen.js'
import { isComputed } from '../engine/operand.js'
import { transposed, type DirectTrack } from '../engine/panels.js'
import type { Machine } from '../engine/wasm/machine.js'
import { productMachineFor, RUN, vectorProduct, type Sizes } from '../engine/wasm/product.js'
import { plainProduct } from './arithmetic.js'
import { liesInRows, trackOf, workIn } from './matrix.js'
import type { Matrix, Multiplier, Product } from './matrix.js'
import { isAtHand, Staging } from './staging.js'

/** A block of the result this wide and high repays the copies of its operands. */
const SIDE = 512
/** The most elements in a block of an operand. */
const MAX_AREA = SIDE * RUN
/** Elements that are used only a few times come in blocks of this size, which stay in cache. */
const AREA = 2 ** 14
/** The limits of a side. Within all these, the blocks fit the memory of the kernels. */
const MIN_SPAN = 16
const MAX_SPAN = MAX_AREA / MIN_SPAN

/** How a product is cut into blocks. No choice here changes a bit of the result. */
interface Blocking extends Sizes {
  /** The blocks of the result go down its columns first, to follow a larger right operand. */
  readonly goesDown: boolean
  /** How much of the depth is done for all of the result before any more is. */
  readonly slab: number
}

/** Blocks that follow the memory of the larger operand, so that it is read once and in order. */
function blockingOf({ out, a, b, isSymmetric }: Product): Blocking {
  const total = a.columns
  const goesDown = out.columns > out.rows
  const [long, short] = goesDown ? [out.columns, out.rows] : [out.rows, out.columns]
  const liesAlongDepth = goesDown ? !liesInRows(b) : liesInRows(a)
  const { data } = goesDown ? b : a
  // Each block of a lazy array has a set-up to repay.
  const area = isComputed(data) ? MAX_AREA : AREA
  const across = Math.min(short, SIDE)

  const deepest = Math.min(total, MAX_SPAN)
  const isThin = liesAlongDepth && short === across && short * deepest <= MAX_AREA
  const runs = Math.max(Math.floor(area / RUN / Math.min(long, SIDE)), 1)
  const depth = isThin ? deepest : Math.min(deepest, runs * RUN)

  const least = isThin ? Math.min(4 * across, SIDE) : SIDE
  const wanted = Math.min(
    Math.max(area / Math.max(depth, across), least),
    MAX_AREA / depth,
    MAX_SPAN,
  )
  const along = isSymmetric ? across : Math.min(long, Math.max(wanted & -MIN_SPAN, MIN_SPAN))

  // A file that lies across the depth would be read again for each block of the result. Between
  // slabs the sums wait in the result, which must hold them as they are.
  const isFileAcross = isBulk(data) && !liesAlongDepth
  const hasSlabs = isFileAcross && along < long && isTypedArray(out.data)
  const [rows, columns] = goesDown ? [across, along] : [along, across]
  return { rows, depth, columns, goesDown, slab: hasSlabs ? depth : total }
}

/** The most multiplications that are written out. Kernels take over from here. */
const MAX_WORK = 191

/** `sum` plus `a` times `b`, as text: V8 would not inline so many calls. */
const STEPS: Partial<Record<DType, (sum: string, a: string, b: string) => string>> = {
  float64: (sum, a, b) => `${sum} + ${a} * ${b}`,
  float32: (sum, a, b) => `Math.fround(${sum} + Math.fround(${a} * ${b}))`,
  int32: (sum, a, b) => `(${sum} + Math.imul(${a}, ${b}) | 0)`,
}

const element = (name: string, { rowStep, step }: Matrix, i: number, j: number): string =>
  `${name}[${name}At + ${i * rowStep + j * step}]`

const eachElement = ({ rows, columns }: Matrix, text: (i: number, j: number) => string): string =>
  repeat(rows, (i) => repeat(columns, (j) => text(i, j)))

function sourceOf({ out, a, b, arithmetic }: Product): string {
  const plus = STEPS[arithmetic.dtype]!
  const bind = (name: string): string =>
    `const ${name} = ${name}Place.data, ${name}At = Math.trunc(${name}Place.offset);`
  const load = (name: string, x: Matrix): string =>
    eachElement(x, (i, j) => `const ${name}${i}_${j} = ${element(name, x, i, j)};`)
  const sum = (i: number, j: number, count: number): string =>
    count === 0 ? '0' : plus(sum(i, j, count - 1), `a${i}_${count - 1}`, `b${count - 1}_${j}`)
  return `(outPlace, aPlace, bPlace) => {
    ${['out', 'a', 'b'].map(bind).join(' ')} ${load('a', a)} ${load('b', b)}
    ${eachElement(out, (i, j) => `${element('out', out, i, j)} = ${sum(i, j, a.columns)};`)}
  }`
}

/** It gives the bits of the plain loop. Undefined unless the matrices are small, at hand and many. */
function unrolled(product: Product): Multiplier | undefined {
  const { out, a, b, arithmetic, times } = product
  const matrices = [out, a, b]
  const suits =
    arithmetic.dtype in STEPS &&
    workIn(product) <= MAX_WORK &&
    matrices.every((x) => isAtHand(x, product))
  if (!suits || !shouldGenerate(times, matrices)) return undefined
  const key = matrices.map((x) => [x.dtype, x.rows, x.columns, x.rowStep, x.step]).join()
  return generate(`product ${key}`, () => sourceOf(product))
}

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

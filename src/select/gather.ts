import { blank, formOf, operandOf, packed } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { BLOCK_SIZE, forwards, readCopy, stager, storedDims } from '../copy/staging.js'
import { hasMemory, isBulk } from '../dtype/buffer.js'
import { relaid, type Operand } from '../engine/operand.js'
import { forEachBlock } from '../layout/blocks.js'
import { allDims, checkRank, narrow, sizeOf, type Order } from '../layout/shape.js'
import type { Positions } from './arguments/indices.js'
import { checkPicks, locate, pickedShape, type Choice } from './arguments/picks.js'
import { selector, type Selector } from './arguments/selector.js'
import { areStoredAlike, copyItems, type Moves } from './copyItems.js'
import { orderOf } from './radix.js'

const FN = 'gather'

/** Reading through this many unwanted elements is cheaper than starting another copy. */
const MAX_GAP = 512

type Reads = Moves & { readonly from: Positions }

function isAscending(positions: Positions): boolean {
  for (let j = 1; j < positions.length; j++) if (positions[j] < positions[j - 1]) return false
  return true
}

/** The moves in the order of their sources. With `last`, positions on both sides are mirrored. */
function inOrder(positions: Positions, last: number | undefined): Reads {
  const end = positions.length
  if (last === undefined && isAscending(positions)) {
    return { from: positions, to: undefined, first: 0, end }
  }
  const keys = new Float64Array(end)
  for (let j = 0; j < end; j++) {
    keys[j] = last === undefined ? positions[j] : last - positions[end - 1 - j]
  }
  const to = orderOf(keys)
  return { from: keys.map((_, j) => keys[to[j]]), to, first: 0, end }
}

/** Where the span that starts at move `first` ends: its items lie close, and fit in a block. */
function endOfSpan({ from, end }: Reads, first: number, itemSize: number, gap: number): number {
  const furthest = from[first] + Math.max(Math.floor(BLOCK_SIZE / itemSize) - 1, 0)
  const reach = Math.floor(gap / itemSize) + 1
  let j = first + 1
  while (j < end && from[j] <= furthest && from[j] - from[j - 1] <= reach) j++
  return j
}

/** To sort a position takes as much memory as to hold this many elements, and far longer. */
const ELEMENTS_TO_A_POSITION = 4

/** {@link gatherInto} out of a file, a lazy array or an accessor, in one pass from front to back. */
function readItems(
  fn: string,
  out: Operand,
  x: Operand,
  positions: Positions,
  along: number,
): void {
  const isDense = isBulk(x.data) && sizeOf(x.shape) <= ELEMENTS_TO_A_POSITION * positions.length
  if (isDense && !isAscending(positions)) {
    const all = { from: positions, to: undefined, first: 0, end: positions.length }
    return copyItems(out, readCopy(fn, x), along, all)
  }
  const layouts = forwards([x, out])
  const dim = storedDims(x).indexOf(along)
  const moves = inOrder(positions, x.strides[along] < 0 ? x.shape[along] - 1 : undefined)
  const { from, to } = moves
  const dims = allDims(x.shape.length)
  const [outer, inner] = [dims.slice(0, dim), dims.slice(dim + 1)]
  const itemSize = sizeOf(layouts[0].shape.slice(dim + 1))
  // A caller's accessor may charge anything for an element, so it is asked for no others.
  const gap = isBulk(x.data) || hasMemory(x.data) ? MAX_GAP : 0
  const sizeOfSpan = (first: number, end: number): number => from[end - 1] - from[first] + 1
  // With several spans, to read many rows of one and then of the next would be to go back.
  const isOneSpan = endOfSpan(moves, 0, itemSize, gap) === moves.end
  const rows = isOneSpan ? BLOCK_SIZE / (sizeOfSpan(0, moves.end) * itemSize) : 1
  const stage = stager(fn, x, out.dtype)
  forEachBlock(layouts, outer, rows, ([band, outBand]) => {
    for (let first = 0, end = 0; first < moves.end; first = end) {
      end = endOfSpan(moves, first, itemSize, gap)
      const span = narrow(band, dim, from[first], sizeOfSpan(first, end))
      forEachBlock([span, outBand], inner, BLOCK_SIZE, ([block, outBlock]) => {
        const held = stage(block)
        // Positions count from the start of the dimension, of which only the span is held.
        const whole = relaid(held, narrow(held, dim, -from[first], x.shape[along]))
        copyItems(relaid(out, outBlock), whole, dim, { from, to, first, end })
      })
    }
  })
}

/**
 * Fills `out` with the items of `x` along `dim` at `positions`, which lie within that dimension.
 * `out` is in memory of our own, and has the shape of `x` but for a size of `positions.length`.
 */
export function gatherInto(
  fn: string,
  out: Operand,
  x: Operand,
  positions: Positions,
  dim: number,
): void {
  if (sizeOf(out.shape) === 0) return
  if (!areStoredAlike(out, x)) return readItems(fn, out, x, positions, dim)
  copyItems(out, x, dim, { from: positions, to: undefined, first: 0, end: positions.length })
}

/** {@link gatherInto} a new array. */
export function gathered(
  fn: string,
  x: NdArray,
  positions: Positions,
  dim: number,
  order: Order = x.order,
): NdArray {
  const shape = formOf(x).shape.slice()
  shape[dim] = positions.length
  const out = blank(fn, x.dtype, shape, order, { codegen: x.codegen })
  gatherInto(fn, operandOf(out), operandOf(x), positions, dim)
  return out
}

/**
 * A new array of the items at `indices` along `dim` (default 0): NumPy's `take`, or fancy indexing.
 * They may repeat, and count from the end if negative. Their dimensions take the place of `dim`. A
 * file is read once, in its own order.
 *
 * A list of ndarrays is coordinates, one for each dimension from `dim` on: NumPy's `x[rows, columns]`.
 * They broadcast together, and numbers and lists may stand beside them. It takes what `nonzero` gives.
 *
 * @example
 * toNested(gather(array([[0, 1], [2, 3], [4, 5]]), [2, 0])) // => [[4, 5], [0, 1]]
 * toNested(gather(array([10, 20, 30]), [[0, 0], [2, 1]])) // => [[10, 10], [30, 20]]
 * toNested(gather(array([[0, 1], [2, 3]]), [array([1, 0]), array([0, 1])])) // => [2, 1]
 */
export const gather: Selector<Choice> = selector(FN, 0, (given, isStep) => {
  const picks = checkPicks(FN, given, isStep)
  return (x, dim) => {
    const shape = pickedShape(FN, x, dim, picks)
    const [flat, positions] = locate(FN, x, dim, picks)
    if (picks.shape.length === 1) return gathered(FN, flat, positions, dim)
    checkRank(FN, shape.length)
    const { data } = gathered(FN, flat, positions, dim, 'row-major')
    return packed(x.dtype, data, shape, 'row-major', { codegen: x.codegen })
  }
})

import { isBulk, isTypedArray } from '../dtype/buffer.js'
import { isComputed } from '../engine/operand.js'
import { RUN, type Sizes } from '../engine/wasm/product.js'
import { liesInRows } from './matrix.js'
import type { Product } from './matrix.js'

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
export function blockingOf({ out, a, b, isSymmetric }: Product): Blocking {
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

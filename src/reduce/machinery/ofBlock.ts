// Takes a block of an array into tallies, in one pass for all of them.

import { layoutOf } from '../../array/record.js'
import { foldInto } from '../../engine/fold.js'
import type { Destination } from '../../engine/work.js'
import { relaid, type Operand } from '../../engine/operand.js'
import { broadcastLayout } from '../../layout/broadcast.js'
import { narrow, type Layout, type Shape } from '../../layout/shape.js'
import type { Tally } from './reduction.js'
import { grown } from './tally.js'

/** The subscripts at which a block starts. */
export type Origin = readonly number[]

/** Counts, `unit` at a time, in row-major order through the reduced or the kept dimensions alone. */
function counting(
  { reduces, shape }: Tally,
  part: 'reduced' | 'kept',
  unit: number,
  block: Shape,
  origin: Origin,
): Layout {
  const strides = block.map(() => 0)
  let offset = 0
  for (let dim = block.length - 1; dim >= 0; dim--) {
    if (reduces[dim] !== (part === 'reduced')) continue
    strides[dim] = unit
    offset += unit * origin[dim]
    unit *= shape[dim]
  }
  return { shape: block, strides, offset }
}

/** The weights of a block, stretched to its shape. */
function weightsFor({ statistic }: Tally, block: Shape, origin: Origin): Operand | undefined {
  const { fn, weights } = statistic
  const part = weights && narrow(layoutOf(weights), 0, origin.at(-1)!, block.at(-1)!)
  return part && relaid(weights, broadcastLayout(fn, part, block))
}

export interface Weighted extends Destination {
  readonly weights?: Operand
}

/** Where the elements of a block go, if the slots of the tally start at field `first`. */
export function destinationOf(
  tally: Tally,
  block: Shape,
  origin: Origin,
  first: number = 0,
): Weighted {
  const { reducer, state } = tally
  const slots = counting(tally, 'kept', reducer.start.length, block, origin)
  return {
    reducer,
    state,
    slots: { ...slots, offset: first + slots.offset },
    ranks: counting(tally, 'reduced', reducer.needsRanks ? 1 : 0, block, origin),
    weights: weightsFor(tally, block, origin),
  }
}

const keptIn = ({ slots }: Destination): string => slots.strides.map(Boolean).join()

export function addBlock(fn: string, x: Operand, destinations: readonly Weighted[]): void {
  // A shared pass is cut for the slots of the first, which would disorder a caller's other slots.
  const isAlone = (each: Weighted): unknown =>
    each.weights ??
    (each.reducer.callers && destinations.some((other) => keptIn(other) !== keptIn(each)))
  const shared = destinations.filter((each) => !each.reducer.foldRows && !isAlone(each))
  if (shared.length > 0) foldInto(fn, { x }, shared)
  for (const each of destinations) {
    if (isAlone(each)) foldInto(fn, { x, weights: each.weights }, [each])
    each.reducer.foldRows?.(each.state, each.slots.offset, x)
  }
}

/** The tallies, once they have taken in further rows. */
export function appended(fn: string, tallies: readonly Tally[], rows: Operand): Tally[] {
  const origin = tallies[0].shape.map((size, dim) => (dim === 0 ? size : 0))
  const longer = tallies.map((tally) => grown(tally, rows.shape[0]))
  addBlock(
    fn,
    rows,
    longer.map((tally) => destinationOf(tally, rows.shape, origin)),
  )
  return longer
}

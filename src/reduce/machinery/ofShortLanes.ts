// Along one short dimension, a state for every lane would be larger than the array, and cost more
// than the work. Each lane is one run here as it is in a tally, so the bits are the same.

import { blank, formOf } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { forEachBlock } from '../../copy/staging.js'
import { bufferOver, type Memory } from '../../dtype/buffer.js'
import { infoOf } from '../../dtype/table.js'
import { isInMemory } from '../../engine/access.js'
import { expressionOf } from '../../engine/expression.js'
import { finishInto } from '../../engine/finish.js'
import { restart } from '../../engine/reducer.js'
import { hasShortLanes, reduceShortLanes } from '../../engine/folding/shortLanes.js'
import { overBytes } from '../../engine/move.js'
import { relaid } from '../../engine/operand.js'
import { broadcastLayout } from '../../layout/broadcast.js'
import { allDims, packedLayout } from '../../layout/shape.js'
import { addBlock, destinationOf } from './ofBlock.js'
import type { Statistic, Tally } from './reduction.js'
import { checkWeights, outlineOf, withRoom, withShape } from './tally.js'

/** A longer lane is cut where tiles end, and its state is small beside it. */
const MAX_LENGTH = 32
/** The state of so many stays in cache. */
const LANES_AT_ONCE = 2 ** 13

const blankFor = ({ statistic, reducer, dtype, resultShape, codegen }: Tally): NdArray =>
  blank(statistic.fn, reducer.gives ?? dtype, resultShape, 'row-major', { codegen })

/** Writes each result straight from the formula of the reducer, if it can. */
function byFormula(outline: Tally, x: NdArray, dim: number): NdArray | undefined {
  const { statistic, reducer } = outline
  const { fn, weights } = statistic
  const work = {
    expression: expressionOf(x),
    weights: weights && relaid(weights, broadcastLayout(fn, weights, x.shape)),
  }
  const gives = reducer.gives ?? x.dtype
  const isStorable = gives === 'bool' || !infoOf(gives).Packed
  if (!isStorable || !hasShortLanes(work, reducer, dim)) return undefined
  const out = blankFor(outline)
  const lanes = packedLayout(x.shape.toSpliced(dim, 1), 'row-major')
  reduceShortLanes(fn, work, reducer, dim, overBytes(relaid(out, lanes)))
  return out
}

/** Finishes a block of lanes at a time, and reuses their state. */
function byBlocks(outline: Tally, x: NdArray, dim: number): NdArray {
  const { statistic, reducer, codegen } = outline
  const { state } = withRoom(outline, LANES_AT_ONCE)
  const out = blankFor(outline)
  const { dtype } = out
  const [{ buffer }, { bytes }] = [out.data as unknown as Memory, infoOf(dtype)]
  const origin = x.shape.map(() => 0)
  let byteOffset = 0
  forEachBlock([x], allDims(x.ndims).toSpliced(dim, 1), LANES_AT_ONCE, ([block]) => {
    const tally = withShape(outline, block.shape, state)
    restart(reducer, state, false)
    addBlock(statistic.fn, relaid(x, block), [destinationOf(tally, block.shape, origin)])
    const data = bufferOver(dtype, { buffer, byteOffset, byteLength: tally.slots * bytes })
    finishInto(
      relaid({ dtype, data, codegen }, packedLayout([tally.slots], 'row-major')),
      reducer,
      state,
    )
    byteOffset += tally.slots * bytes
  })
  return out
}

/** The result, unless it is better had from a tally of all of `x`. */
export function ofShortLanes(
  statistic: Statistic,
  x: NdArray,
  isAlone: boolean,
): NdArray | undefined {
  // The members of an aggregate share their pass over a file or a lazy array.
  const isCheap = isInMemory(formOf(x).access)
  if (statistic.present || x.ndims < 2 || x.length === 0 || !(isAlone || isCheap)) return undefined
  const outline = outlineOf(statistic, x)
  const { reduces, slots, count } = outline
  const dim = reduces.indexOf(true)
  if (dim < 0 || dim !== reduces.lastIndexOf(true)) return undefined
  checkWeights(statistic, x.shape, true)
  const areMany = isCheap && count <= MAX_LENGTH && slots > 8 * LANES_AT_ONCE
  return (
    byFormula(outline, x, dim) ??
    (areMany && !outline.reducer.isPooled ? byBlocks(outline, x, dim) : undefined)
  )
}

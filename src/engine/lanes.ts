// The fold of lanes: each result of a reduction straight to an array, with no state for all of them at once.

import { bufferOver, type DataBuffer, type Memory } from '../dtype/buffer.js'
import { infoOf } from '../dtype/table.js'
import { forEachBlock } from '../layout/blocks.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { allDims, packedLayout, pickDims, sizeOf, type Layout } from '../layout/shape.js'
import { reduceByFormula } from './compile.js'
import { expressionOf, weighted } from './expression.js'
import { finishInto } from './finish.js'
import { foldInto, isEven, type Input } from './fold.js'
import { LANES_AT_ONCE } from './limits.js'
import { relaid, type Operand } from './operand.js'
import { restart, started, type Reducer } from './reducer.js'

/** Counts in row-major order, `unit` at a time, through the dimensions from `first` up to `end`. */
function counting(shape: readonly number[], first: number, end: number, unit: number): Layout {
  const { strides } = packedLayout(shape.slice(first, end), 'row-major')
  return { shape, strides: shape.map((_, dim) => unit * (strides[dim - first] ?? 0)), offset: 0 }
}

/**
 * Reduces the dimensions that `reduces` marks, of an array that has elements, to a buffer of ours in
 * row-major order. Weights need only broadcast to the array.
 */
export function reduceLanes(
  fn: string,
  input: Input,
  reduces: readonly boolean[],
  reducer: Reducer,
  data: DataBuffer,
): void {
  const { dtype, shape: whole, codegen } = input.x
  const dims = allDims(whole.length).sort((a, b) => +reduces[a] - +reduces[b])
  const outer = dims.filter((dim) => !reduces[dim]).length
  const sorted = (y: Operand): Operand => relaid(y, pickDims(broadcastLayout(fn, y, whole), dims))
  const [x, weights] = [sorted(input.x), input.weights && sorted(input.weights)]
  const results = packedLayout(x.shape.slice(0, outer), 'row-major')
  const out = relaid({ dtype: reducer.gives ?? dtype, data, codegen }, results)
  const expression = weighted(fn, expressionOf(x), weights, reducer)
  const lane = pickDims(x, allDims(whole.length).slice(outer))
  if (reduceByFormula(fn, { expression, outer, reducer }, isEven(lane), out)) return

  const state = started(reducer, Math.min(sizeOf(out.shape), LANES_AT_ONCE), fn)
  const [{ buffer }, { bytes }] = [data as unknown as Memory, infoOf(out.dtype)]
  let byteOffset = 0
  forEachBlock(weights ? [x, weights] : [x], allDims(outer), LANES_AT_ONCE, ([block, part]) => {
    const { shape } = block
    const slots = counting(shape, 0, outer, reducer.start.length)
    const ranks = counting(shape, outer, shape.length, reducer.needsRanks ? 1 : 0)
    if (byteOffset > 0) restart(reducer, state)
    const own = {
      x: relaid(x, block),
      weights: weights && relaid(weights, part),
      areItems: input.areItems,
    }
    foldInto(fn, own, [{ reducer, state, slots, ranks }])
    const lanes = pickDims(block, allDims(outer))
    const finished = bufferOver(out.dtype, {
      buffer,
      byteOffset,
      byteLength: sizeOf(lanes.shape) * bytes,
    })
    finishInto(relaid({ ...out, data: finished }, lanes), reducer, state)
    byteOffset += sizeOf(lanes.shape) * bytes
  })
}

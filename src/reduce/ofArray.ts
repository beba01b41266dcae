import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import type { Indexed } from '../dtype/buffer.js'
import { infoOf } from '../dtype/table.js'
import { writerFor } from '../engine/access.js'
import { isSmall, reduceInto, reduceSmall } from '../engine/foldPanels.js'
import { packedLayout, sizeOf, type Layout, type Shape } from '../layout/shape.js'
import { checkCount, reducerFor, seeded, type Job, type Reducer } from './reducer.js'

/** A layout over `shape` that counts, `unit` at a time, in row-major order through `part` alone. */
function counting(shape: Shape, part: Shape, unit: number): Layout {
  const { strides } = packedLayout(part, 'row-major')
  return { shape, strides: strides.map((s, dim) => (part[dim] === 1 ? 0 : s * unit)), offset: 0 }
}

/** Folds `x` into one slot for each position of `kept`: its shape with 1 for each reduced size. */
function foldArray(
  job: Job,
  reducer: Reducer,
  x: NdArray,
  kept: Shape,
  reduced: Shape,
): Indexed<never> {
  checkCount(job, reducer, sizeOf(reduced))
  const state = seeded(reducer, sizeOf(kept))
  reduceInto(job.fn, x, reducer.reads, reducer.fold(x, x.length), {
    state,
    slots: counting(x.shape, kept, reducer.seed.length),
    ranks: reducer.needsRanks ? counting(x.shape, reduced, 1) : undefined,
  })
  return state
}

export function reduceWhole(job: Job, x: NdArray): unknown {
  const count = x.length
  if (isSmall(x.ndims, count) && infoOf(x.dtype).family === 'number') {
    const { fold, seed, finish } = job.reducers.number
    return finish(reduceSmall(job.fn, x, fold(x, count), seed), 0, count, job.ddof)
  }
  const reducer = reducerFor(job, x.dtype)
  const kept = x.shape.map(() => 1)
  const state = foldArray(job, reducer, x, kept, x.shape)
  return reducer.finish(state, 0, count, job.ddof)
}

export function reduceDims(
  job: Job,
  x: NdArray,
  dims: readonly number[],
  keepdims: boolean,
): NdArray {
  const reducer = reducerFor(job, x.dtype)
  const kept = x.shape.map((size, dim) => (dims.includes(dim) ? 1 : size))
  const reduced = x.shape.map((size, dim) => (dims.includes(dim) ? size : 1))
  const shape = keepdims ? kept : kept.filter((_, dim) => !dims.includes(dim))
  const out = blank(job.fn, reducer.gives ?? x.dtype, shape, 'row-major', { codegen: x.codegen })
  const state = foldArray(job, reducer, x, kept, reduced)
  const count = sizeOf(reduced)
  const write = writerFor(out, out.length)
  for (let i = 0, slots = out.length; i < slots; i++) {
    write(out.data, i, reducer.finish(state, i * reducer.seed.length, count, job.ddof))
  }
  return out
}

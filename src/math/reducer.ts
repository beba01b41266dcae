// Runs a reducer over a whole array, some of its dimensions, or a stream.

import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { show } from '../check/show.js'
import type { Indexed } from '../dtype/buffer.js'
import { dtypeOfValue, familyOf } from '../dtype/convert.js'
import { infoOf, type DType, type Family } from '../dtype/table.js'
import { writerFor } from '../engine/access.js'
import type { Subject } from '../engine/codegen.js'
import { PANEL_SIZE } from '../engine/panels.js'
import { isSmall, reduceInto, reduceSmall, type Fold } from '../engine/reduce.js'
import { borrow, giveBack } from '../engine/staging.js'
import { packedLayout, sizeOf, type Layout, type Shape } from '../layout/shape.js'
import { allowsCodegen, type Stream } from '../stream/stream.js'
import { fold } from '../stream/terminals.js'

/** One reduction, for one family of elements. */
export interface Reducer {
  /** The family that the fold reads, by one of its dtypes. */
  readonly reads: DType
  /** The dtype of results. Without it, that of the input. */
  readonly gives?: DType
  /** The state before any element. */
  readonly seed: readonly unknown[]
  readonly fold: (x: Subject, elements: number) => Fold
  readonly finish: (state: Indexed<never>, slot: number, count: number, ddof: number) => unknown
  readonly needsRanks?: boolean
  readonly needsElements?: boolean
}

/** A reduction as it was called. */
export interface Job {
  readonly fn: string
  readonly reducers: { readonly number: Reducer } & Partial<Record<Family, Reducer>>
  readonly ddof: number
}

function reducerFor({ fn, reducers }: Job, dtype: DType): Reducer {
  const reducer = reducers[infoOf(dtype).family]
  if (reducer) return reducer
  throw new TypeError(`${fn}: not defined for dtype ${dtype}`)
}

function checkCount({ fn }: Job, reducer: Reducer, count: number): void {
  if (count === 0 && reducer.needsElements) throw new RangeError(`${fn}: there are no elements`)
}

function seeded({ reads, seed }: Reducer, slots: number): Indexed<never> {
  const length = slots * seed.length
  const state: Indexed<unknown> = reads === 'float64' ? new Float64Array(length) : new Array(length)
  for (let i = 0; i < length; i++) state[i] = seed[i % seed.length]
  return state as Indexed<never>
}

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
  const state = foldArray(
    job,
    reducer,
    x,
    x.shape.map(() => 1),
    x.shape,
  )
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

/** Gathers the items of a stream in blocks for the fold. The first item decides the reducer. */
class Feed {
  private family: Family = 'unknown'
  private reducer: Reducer
  private state: Indexed<never> = []
  private block: Indexed<unknown> = []
  private held = 0
  private folded = 0

  constructor(
    private readonly job: Job,
    private readonly codegen: boolean,
  ) {
    this.reducer = reducerFor(job, 'float64')
  }

  add(item: unknown): this {
    const element = typeof item === 'number' && this.family === 'number' ? item : this.admit(item)
    this.block[this.held] = element
    if (++this.held === PANEL_SIZE) this.flush()
    return this
  }

  finish(): unknown {
    const { job, reducer } = this
    if (this.held > 0) this.flush()
    checkCount(job, reducer, this.folded)
    giveBack(reducer.reads, this.block)
    return reducer.finish(
      this.folded > 0 ? this.state : seeded(reducer, 1),
      0,
      this.folded,
      job.ddof,
    )
  }

  private admit(item: unknown): unknown {
    const family = familyOf(item)
    if (family === 'unknown' || (family !== this.family && this.family !== 'unknown')) {
      const expected =
        this.family === 'unknown' ? 'a number' : `a ${this.family} like those before it`
      throw new TypeError(
        `${this.job.fn}: item ${this.folded + this.held} is ${show(item)}, not ${expected}`,
      )
    }
    if (this.family === 'unknown') {
      this.family = family
      this.reducer = reducerFor(this.job, dtypeOfValue(item))
      this.state = seeded(this.reducer, 1)
      // Loose bigints need not fit 64 bits.
      if (this.reducer.reads === 'float64') this.block = borrow('float64')
    }
    return this.reducer.reads === 'float64' ? Number(item) : item
  }

  private flush(): void {
    const { reducer, held } = this
    const run = reducer.fold({ dtype: reducer.reads, codegen: this.codegen }, held)
    run(this.state, 0, this.block as Indexed<never>, 0, 1, held, this.folded, 1)
    this.folded += held
    this.held = 0
  }
}

const feed = (to: Feed, item: unknown): Feed => to.add(item)

export const reduceStream = (job: Job, stream: Stream<unknown>): unknown =>
  fold(job.fn, stream, new Feed(job, allowsCodegen(stream.recipe)), feed).finish()

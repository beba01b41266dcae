import type { Indexed } from '../../dtype/buffer.js'
import type { DType } from '../../dtype/table.js'
import type { Subject } from '../codegen.js'

/**
 * Takes `count` elements, `step` apart from `i` on, into the state at `state[slot]` and after. The
 * first is number `rank` among those of its slot, and each adds `rankStep` to that. A fold that
 * takes `weights` finds that of an element at its rank.
 */
export type Fold<T = unknown, S = unknown> = {
  // As a method, it lets reducers of any elements and states share one list.
  fold(
    state: Indexed<S>,
    slot: number,
    data: Indexed<T>,
    i: number,
    step: number,
    count: number,
    rank: number,
    rankStep: number,
    weights: Indexed<number>,
  ): void
}['fold']

/** The folds that have a vector kernel, in vector/kernels. */
export type FoldKernel = 'sum' | 'dot' | 'spread' | 'extreme'

/**
 * One reduction, for one family of elements `T`. Its state is a few fields `S` side by side, and
 * one buffer holds a slot of them for each element of the result.
 */
export interface Reducer<T = unknown, S = unknown> {
  /** The family that it reads, by one of its dtypes. */
  readonly reads: DType
  /** The dtype of results. Without it, that of the input. */
  readonly gives?: DType
  /** The state before any element. */
  readonly start: readonly S[]
  /** Takes in one element, in any order of ranks. Without it, there is no `rolling` or `cumulative`. */
  add?(this: void, state: Indexed<S>, slot: number, value: T, rank: number): void
  /** Takes in a run. Without it, `add` does. */
  fold?(this: void, x: Subject, elements: number): Fold<T, S>
  /** Its `fold` also takes a `ComplexBuffer` for `data`, and reads the parts where they lie. */
  readonly foldsPacked?: boolean
  /** Takes in the state at `other[from]`, whose elements come later, and have ranks `shift` more. */
  merge(
    this: void,
    state: Indexed<S>,
    slot: number,
    other: Indexed<S>,
    from: number,
    shift: number,
  ): void
  /** The result, with ranks counted from `base`. */
  finish(this: void, state: Indexed<S>, slot: number, base: number): unknown
  /** If its fields are objects: one as null, scalars and lists of them, and back or else undefined. */
  toPlain?(this: void, field: S): unknown
  fromPlain?(this: void, plain: unknown): S | undefined
  /** What may stand in for `fold`, and for both that and `finish`. */
  readonly kernel?: FoldKernel
  readonly formula?: 'sum' | 'mean' | 'min' | 'max' | 'argmin' | 'argmax'
  /** Elements for which this holds are left out. */
  skips?(this: void, value: T): boolean
  readonly needsRanks?: boolean
  readonly needsElements?: boolean
}

/** `skips` needs elements that can be indexed. */
export const takesPacked = ({ foldsPacked = false, skips }: Reducer): boolean =>
  foldsPacked && !skips

export const hasNumericState = ({ start, reads }: Reducer): boolean =>
  reads === 'float64' && start.every((field) => typeof field === 'number')

/** The state of `slots` slots, before any element. */
export function started(reducer: Reducer, slots: number): Indexed<unknown> {
  const { start } = reducer
  const length = slots * start.length
  const isNumeric = hasNumericState(reducer)
  const state: Indexed<unknown> = isNumeric ? new Float64Array(length) : new Array(length)
  start.forEach((field, k) => {
    if (field === 0 && isNumeric) return
    for (let i = k; i < length; i += start.length) state[i] = field
  })
  return state
}

import { allocate, type Indexed } from '../dtype/buffer.js'
import { converter, identity } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import type { Subject } from './codegen.js'
import type { FORMULAS } from './js/formulas.js'
import type { Operand } from './operand.js'

/**
 * Takes `count` elements, `step` apart from `i` on, into the state at `state[slot]` and after. The
 * first is number `rank` among those of its slot, and each adds `rankStep` to that.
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
  ): void
}['fold']

/** The arithmetic of a reduction. This is all that one needs. */
interface Arithmetic<T, S> {
  /** The family that it reads, by one of its dtypes. */
  readonly reads: DType
  /** The dtype of results. Without it, that of the input. */
  readonly gives?: DType
  /** The state before any element. */
  readonly start: readonly S[]
  /** Takes in one element, in any order of ranks. Without it, there is no `rolling` or `cumulative`. */
  add?(this: void, state: Indexed<S>, slot: number, value: T, rank: number): void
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
  /** Elements for which this holds are left out. */
  skips?(this: void, value: T): boolean
  /** In the place of that, for a sum with weights: the product of an element that is NaN counts as 0. */
  readonly zeroesNaN?: boolean
  /** Set if its functions are a caller's. They need the elements in row-major order, and may call ndpipe. */
  readonly callers?: { readonly merges: boolean; readonly fields: readonly string[] | undefined }
  readonly needsRanks?: boolean
  readonly needsElements?: boolean
}

/** Where a state lies, if not in a buffer of float64. */
interface Storage<T> {
  /** The dtype of the buffer of its state, if `start` and `reads` do not tell. */
  readonly holds?: DType
  /** Its fields point into a pool that grows with the state, so only `merge` can move a slot. */
  readonly isPooled?: boolean
  /** Of one whose state is bigints of any size: a fixed-width variant, used when the result is an array. */
  flat?(this: void, dtype: DType): Reducer<T>
}

/** The folds that wasm/folds.ts can emit. */
export type VectorFold = 'sum' | 'spread' | 'min' | 'max'

/** Ways to take in many elements at once. */
interface Bulk<T, S> {
  /** Takes in a run. Without it, `add` does. */
  fold?(this: void, x: Subject, elements: number): Fold<T, S>
  /** The same where it `skips`. Without this, `fold` gets the stretches between what is skipped. */
  foldSkipping?(this: void, x: Subject, elements: number): Fold<T, S>
  /** The same reducer as code of its own, for work that repays that. */
  generated?(this: void): Reducer<T, S>
  /** Its `fold` also takes a `ComplexBuffer` for `data`, and reads the parts where they lie. */
  readonly foldsPacked?: boolean
  /** For one that needs whole rows, in the place of `add` and `fold`. They may be a file, or lazy. */
  foldRows?(this: void, state: Indexed<S>, slot: number, rows: Operand): void
  /** A kernel that may stand in for `fold`, and generated code for both that and `finish`. */
  readonly vector?: VectorFold
  readonly formula?: keyof typeof FORMULAS
  /** The result for `count` elements, if the formula does not give that itself. */
  afterFormula?(this: void, value: number, count: number): number
}

/** How `mergeable` stores a slot, if not field by field. */
interface Serialising<S> {
  /** The slot as scalars in lists, and back, or else false. */
  toPlain?(this: void, state: Indexed<S>, slot: number): unknown
  fromPlain?(this: void, plain: unknown, state: Indexed<S>, slot: number): boolean
  /** That plain form is a list of this many stored fields, rather than one. */
  readonly plainFields?: number
  /**
   * For a plain form that grows with the input: that of two slots as `merge` has them, in a time that
   * does not grow with the first. Undefined if a real merge is due. Neither has been checked.
   */
  joinPlain?(this: void, first: unknown, second: unknown, shift: number): unknown
}

/**
 * One reduction, for one family of elements `T`. Its state is a few fields `S` side by side, and
 * one buffer holds a slot of them for each element of the result.
 */
export interface Reducer<T = unknown, S = unknown>
  extends Arithmetic<T, S>, Storage<T>, Bulk<T, S>, Serialising<S> {}

/** The dtype in which a reducer is given elements of `dtype`. In a panel, a bool is a number. */
export const inputDType = ({ reads }: Reducer, dtype: DType): DType =>
  dtype === 'bool' || converter('', dtype, reads) === identity ? dtype : reads

/** `skips` needs elements that can be indexed. */
export const takesPacked = ({ foldsPacked = false, skips }: Reducer): boolean =>
  foldsPacked && !skips

export const hasNumericState = ({ start, reads }: Reducer): boolean =>
  reads === 'float64' && start.every((field) => typeof field === 'number')

/** The dtype of a state. The best of some bigints starts as a number, and does not stay one. */
const stateDType = ({ holds, isPooled, reads, start }: Reducer): DType =>
  holds ?? (isPooled || (typeof start[0] === 'number' && reads !== 'int64') ? 'float64' : 'generic')

/** Sets the fields of `state` to those before any element. If it `isZero`, some already are. */
export function restart(
  { start, isPooled }: Reducer,
  state: PooledState,
  isZero: boolean = false,
): void {
  if (isPooled) state.pool = undefined
  for (let k = 0; k < start.length; k++) {
    const field = start[k]
    if (isZero && field === 0) continue
    for (let i = k; i < state.length; i += start.length) state[i] = field
  }
}

/** The state of `slots` slots, before any element. */
export function started(reducer: Reducer, slots: number, fn: string = 'reduce'): Indexed<unknown> {
  const state = allocate(fn, stateDType(reducer), slots * reducer.start.length) as Indexed<unknown>
  restart(reducer, state, true)
  return state
}

/** A state, with the pool that it has if its reducer `isPooled`. */
export type PooledState = Indexed<unknown> & { pool?: unknown }

/** Gives `to` back, with the pool that the fields of `from` point into. */
export function withPoolOf(from: PooledState, to: PooledState): PooledState {
  if (from.pool) to.pool = from.pool
  return to
}

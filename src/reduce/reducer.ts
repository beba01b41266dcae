import type { Indexed } from '../dtype/buffer.js'
import { infoOf, type DType, type Family } from '../dtype/table.js'
import type { Subject } from '../engine/codegen.js'
import type { Fold } from '../engine/foldPanels.js'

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

export function reducerFor({ fn, reducers }: Job, dtype: DType): Reducer {
  const reducer = reducers[infoOf(dtype).family]
  if (reducer) return reducer
  throw new TypeError(`${fn}: not defined for dtype ${dtype}`)
}

export function checkCount({ fn }: Job, reducer: Reducer, count: number): void {
  if (count === 0 && reducer.needsElements) throw new RangeError(`${fn}: there are no elements`)
}

export function seeded({ reads, seed }: Reducer, slots: number): Indexed<never> {
  const length = slots * seed.length
  const state: Indexed<unknown> = reads === 'float64' ? new Float64Array(length) : new Array(length)
  for (let i = 0; i < length; i++) state[i] = seed[i % seed.length]
  return state as Indexed<never>
}

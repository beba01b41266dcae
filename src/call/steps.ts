// Our own functions describe themselves, so that a pipe, or an operator that is handed one, can do
// better than call it.

import type { NdArray } from '../array/types.js'
import type { DType } from '../dtype/table.js'
import type { Known } from '../engine/js/pipeline/stages.js'
import type { reduceLanes } from '../engine/lanes.js'
import type { Reducer } from '../engine/reducer.js'
import type { Order, Shape } from '../layout/shape.js'

/** How a step reduces an array of some dtype and shape. */
export interface Reducing {
  readonly reducer: Reducer
  /** One for each position along the last dimension. */
  readonly weights?: NdArray
  /** Whether each dimension is reduced. */
  readonly reduces: readonly boolean[]
  /** That of its result, unless that is a scalar. */
  readonly shape?: Shape
  /** The step brings this, so that a program with no math need not carry the compiler. */
  readonly reduceLanes: typeof reduceLanes
}

export interface Step extends Known {
  /** It gives the number of items, and so also serves as a reduction. */
  readonly counts?: boolean
  /** It is element-wise, with these further operands: of a lazy array it gives its expression. */
  readonly operands?: readonly NdArray[]
  /** The name and the arguments of such a step, which a stored state needs. */
  readonly call?: readonly [fn: string, ...args: unknown[]]
  /** One of those is a caller's list, which it reads afresh at each call. */
  readonly readsList?: boolean
  /** It gives a view. */
  readonly isView?: boolean
  /** Set on a reduction. It gives nothing unless one reducer does all the work. */
  reduces?(dtype: DType, shape: Shape): Reducing | undefined
  /** It is a reduction that reads an array of weights. */
  readonly hasWeights?: boolean
  /** It is a `flow` of these steps, none of which is a flow. */
  readonly steps?: readonly ((input: unknown) => unknown)[]
  /** It gives the elements of an array, by default in the array's own order. */
  readonly yieldsIn?: { readonly order?: Order }
}

const STEP = Symbol('step')

interface Described {
  [STEP]?: readonly [f: unknown, step: Step]
}

/** Gives `f` back, described. */
export function known<F extends object>(f: F, step: Step): F {
  ;(f as Described)[STEP] = [f, step]
  return f
}

/** A wrapper that has taken over the properties of a step is not that step. */
export function stepOf(f: unknown): Step | undefined {
  const described = typeof f === 'function' ? (f as Described)[STEP] : undefined
  return described?.[0] === f ? described?.[1] : undefined
}

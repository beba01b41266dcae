// Our own functions describe themselves, so that an operator that is handed one can do better than
// call it for each item.

import type { NdArray } from '../array/types.js'
import type { DType } from '../dtype/table.js'
import type { Reducer } from '../engine/reducer.js'
import type { Known } from '../engine/js/pipeline/stages.js'
import type { Order, Shape } from '../layout/shape.js'

export interface Step extends Known {
  /** It gives the number of items, and so also serves as a reduction. */
  readonly counts?: boolean
  /** It is element-wise, with these further operands: of a lazy array it gives its expression. */
  readonly operands?: readonly NdArray[]
  /** How it reduces such an array to one value, if it does. */
  reduces?(
    dtype: DType,
    shape: Shape,
  ): { readonly reducer: Reducer; readonly weights?: NdArray } | undefined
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

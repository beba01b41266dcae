// Work is the one description that every back end gets: an expression, the panels that it is cut into,
// and where its values go. It says nothing of how it is run. That is for compile.ts.

import type { Indexed } from '../dtype/buffer.js'
import type { Layout } from '../layout/shape.js'
import type { Expression } from './expression.js'
import type { Operand } from './operand.js'
import type { Cut, Located } from './panels.js'
import type { Reducer } from './reducer.js'

/** Where one reducer takes each element. The layouts have the shape of the expression. */
export interface Destination {
  readonly reducer: Reducer
  readonly state: Indexed<unknown>
  /** The slot of each element. It stays in place along the dimensions that are reduced. */
  readonly slots: Layout
  /** The number of each element among those of its slot. */
  readonly ranks: Layout
}

export interface Work {
  /** The public function, for errors. */
  readonly fn: string
  readonly expression: Expression
  /** The values are written to `out`, or folded by each of the `reducers`. */
  readonly out?: Operand
  readonly reducers?: readonly Reducer[]
  /** The operands, and then `out`, or the slots and the ranks of each reducer. */
  readonly layouts: readonly Located[]
  readonly cut: Cut
  /** The elements must be computed in the order of the cut, as a caller's function expects. */
  readonly isOrdered?: boolean
  /** It will run again and again, so that even small work repays code of its own. */
  readonly isHot?: boolean
}

/**
 * Does the work on buffers like those that it was compiled for, in the order of its `layouts`. With
 * `sizes`, by the dimension of each axis of its cut, it does a part.
 */
export type Program = (layouts: readonly Located[], sizes?: readonly number[]) => void

/** Small lanes of an expression, each of which is reduced to one value. */
export interface Lanes {
  /** Its first `outer` dimensions run over the lanes, and the rest over one lane. */
  readonly expression: Expression
  readonly outer: number
  readonly reducer: Reducer
}

// An item, as the code of a fused loop has it at some stage. A view or a list is made only when it
// reaches something that needs it whole.

import type { DType } from '../../../dtype/table.js'
import { sizeOf, type Shape } from '../../../layout/shape.js'
import { nested } from '../iterator.js'
import type { Elements, Lowering } from '../lower.js'

export type Callback = (...args: unknown[]) => unknown

export interface Item {
  /** An expression that gives it, and makes it if need be. */
  readonly made: string
  /** Set on a list that is not made yet: a constant for each of its items. */
  readonly parts?: readonly string[]
  /** Set on an array that is not made yet. */
  readonly array?: UnmadeArray
}

/** Statements, and the item that there is after them. */
export type Lowered = readonly [code: string, item: Item]

export interface UnmadeArray {
  readonly dtype: DType
  readonly shape: Shape
  /** Its elements are surely values of its dtype, which a caller's own buffer does not promise. */
  readonly isOurs: boolean
  /** Unless they are too many to write out. They are read on behalf of `step`, or of the terminal. */
  elements(step?: Callback): Elements | undefined
  /** What a known step gives for it, unless that has to be called. */
  after(step: Callback): Lowered | undefined
  /** With the steps so far computed, as they must be before any code of a caller's runs. */
  computed(): Lowered
}

/** The item is in the variable `v`. */
export const MADE: Item = { made: 'v' }

export const made = (item: Item): Lowered => [item === MADE ? '' : `v = ${item.made};`, MADE]

/** The list of what some expressions give now. */
export function listOf(lowering: Lowering, expressions: readonly string[]): Lowered {
  const declared = expressions.map((expression) => lowering.declare(expression))
  const parts = declared.map(([, variable]) => variable)
  return [declared.map(([code]) => code).join(' '), { made: `[${parts.join()}]`, parts }]
}

/** An unmade array as nested lists. `plainly` is the function that gives those for a real one. */
export function asLists(
  lowering: Lowering,
  { array }: Item,
  plainly: Callback,
): Lowered | undefined {
  const elements = array?.shape.length ? array.elements(plainly) : undefined
  if (!elements) return undefined
  const [code, list] = listOf(lowering, nested(elements.values, array!.shape))
  return [`${elements.code} ${code}`, list]
}

/** It calls `f`, which declares `arity` parameters, with the elements of an item. */
export interface Spreading {
  readonly f: Callback
  readonly arity: number
}

/** A list that a callback gave is taken apart in the loop if it is at most this much too long. */
const MAX_SPARE = 6
const MAX_ARITY = 32

/** Code that sets `r` to what `whole`, the function that spreads, gives for the item. */
export function spreadCall(
  lowering: Lowering,
  item: Item,
  { f, arity }: Spreading,
  whole: Callback,
): string {
  const call = (values: readonly string[]): string => `r = ${lowering.given(f)}(${values.join()});`
  if (item.parts) return call(item.parts)
  const elements = item.array && sizeOf(item.array.shape) >= arity && item.array.elements(whole)
  if (elements) return `${elements.code} ${call(elements.values)}`
  const plainly = `r = ${lowering.given(whole)}(${item.made});`
  if (item !== MADE || arity > MAX_ARITY) return plainly
  // V8 compiles only the cases that have run, and can then inline the callback.
  const cases = Array.from({ length: MAX_SPARE + 1 }, (_, spare) => {
    const values = Array.from({ length: arity + spare }, (_, n) => `v[${n}]`)
    return `if (length === ${values.length}) ${call(values)} else`
  })
  return `{ const length = Array.isArray(v) || ArrayBuffer.isView(v) ? v.length : -1;
    ${cases.join(' ')} ${plainly} }`
}

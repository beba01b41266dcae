// Starting, growing and merging tallies.

import { show } from '../../check/show.js'
import { isTypedArray } from '../../dtype/buffer.js'
import { shouldGenerate } from '../../engine/codegen.js'
import { started, withPoolOf } from '../../engine/reducer.js'
import type { Operand } from '../../engine/operand.js'
import { sizeOf, type Shape } from '../../layout/shape.js'
import { reducedIn, reducerFor, sizeOfPart, type Statistic, type Tally } from './reduction.js'

/** What a tally needs to know of its array. */
export type Like = Pick<Operand, 'dtype' | 'shape' | 'codegen'>

/** The tally of an array of another shape, over the same state unless one is given. */
export function withShape(
  tally: Omit<Tally, 'shape' | 'resultShape' | 'slots' | 'count'>,
  shape: Shape,
  state: Tally['state'] = tally.state,
): Tally {
  const { statistic, reducer, dtype, codegen, reduces } = tally
  const resultShape = statistic.options.keepdims
    ? shape.map((size, dim) => (reduces[dim] ? 1 : size))
    : shape.filter((_, dim) => !reduces[dim])
  const slots = sizeOfPart(shape, reduces, 'kept')
  const count = sizeOfPart(shape, reduces, 'reduced')
  return { statistic, reducer, dtype, shape, codegen, reduces, resultShape, slots, count, state }
}

/** A tally that has no state yet, and so has allocated nothing. */
export function outlineOf(statistic: Statistic, { dtype, shape, codegen }: Like): Tally {
  const generates =
    statistic.reducers.number?.generated && shouldGenerate(sizeOf(shape), [{ codegen }])
  const reducer = reducerFor(statistic, dtype, shape, generates)
  const reduces = reducedIn(statistic, shape)
  return withShape({ statistic, reducer, dtype, codegen, reduces, state: [] }, shape)
}

/** An outline with its state, before any element. */
export function withState(outline: Tally): Tally {
  const { statistic, reducer, shape, slots } = outline
  checkWeights(statistic, shape, shape.length > 1)
  return { ...outline, state: started(reducer, slots, statistic.fn) }
}

/** The tally of an array like this, before any element. */
export const tallyOf = (statistic: Statistic, like: Like): Tally =>
  withState(outlineOf(statistic, like))

/** Until a 1-D input `isWhole`, it may be shorter than the weights. */
export function checkWeights({ fn, weights }: Statistic, shape: Shape, isWhole: boolean): void {
  if (!weights) return
  const length = shape.at(-1)!
  if (length === weights.length || (length < weights.length && !isWhole)) return
  throw new RangeError(
    `${fn}: v must have the length of the last dimension of shape ${show(shape)}, got ${weights.length}`,
  )
}

/** With a state of at least so many slots, which takes over from the old one. */
export function withCapacity(tally: Tally, slots: number): Tally {
  const { statistic, reducer, state } = tally
  const held = state.length / reducer.start.length
  if (slots <= held) return tally
  const larger = started(reducer, Math.max(slots, Math.floor(1.5 * held)), statistic.fn)
  if (isTypedArray(state)) (larger as Float64Array).set(state as Float64Array)
  else for (let i = 0; i < state.length; i++) larger[i] = state[i]
  return { ...tally, state: withPoolOf(state, larger) }
}

/** With more rows along the first dimension. It takes over the state. */
export function grown(tally: Tally, rows: number): Tally {
  const longer = withShape(tally, tally.shape.with(0, tally.shape[0] + rows))
  checkWeights(tally.statistic, longer.shape, false)
  return withCapacity(longer, longer.slots)
}

/** The tally of the rows of `first` and then those of `second`. It takes over the state of `first`. */
export function merged(first: Tally, second: Tally): Tally {
  const { merge, start, isPooled } = first.reducer
  const both = grown(first, second.shape[0])
  const [sharesSlots] = first.reduces
  if (second.shape[0] === 0) return both
  const [base, shift] = sharesSlots ? [0, first.count] : [first.slots * start.length, 0]
  for (let i = 0, end = second.slots * start.length; i < end; i += start.length) {
    if (sharesSlots || isPooled) merge(both.state, base + i, second.state, i, shift)
    else for (let k = i; k < i + start.length; k++) both.state[base + k] = second.state[k]
  }
  return both
}

// The state of the reductions that cannot tell their result before they have seen every element.

import type { NumberArray } from '../../../dtype/packed.js'
import { perDType } from '../../../engine/codegen.js'
import type { Reducer } from '../../../engine/reducer.js'
import { isListOf, isNumberList } from '../../machinery/lists.js'
import { NO_STORE, Store } from '../pooled/store.js'

/** Makes space for `count` more elements, and for `expected` in all. Gives the index of the first. */
function extend(held: Store, count: number, expected: number = 0): number {
  const { length } = held
  held.reserve(Math.max(length + count, expected))
  held.resize(length + count)
  return held.start + length
}

function append(held: Store, values: ArrayLike<number>): void {
  const at = extend(held, values.length)
  if (values.length > 0) held.data.set(values, at)
}

type Copy = (to: NumberArray, at: number, x: ArrayLike<number>, ...run: number[]) => void

/** Lays a run side by side. */
export const runCopier = perDType<Copy>((to, at, x, i, step, count) => {
  if (step === 1 && count > 64 && ArrayBuffer.isView(x)) {
    to.set((x as unknown as Float64Array).subarray(i, i + count), at)
  } else for (const end = at + count; at < end; at++, i += step) to[at] = x[i]
})

/** The plain form is a list of the elements, or a list of such lists. */
const piecesOf = (plain: unknown): readonly unknown[] =>
  Array.isArray(plain) && (plain.length === 0 || Array.isArray(plain[0])) ? plain : [plain]

/** The reducer that holds its elements as float64 and in no order, of which each lane will have `expected`. */
export const holding = (
  fn: string,
  finish: (held: Store) => unknown,
  expected?: number,
): Reducer<number, number> => ({
  reads: 'float64',
  gives: 'float64',
  start: NO_STORE,
  isPooled: true,
  fold(subject, elements) {
    const copy = runCopier(subject, elements)
    return (state, slot, x, i, step, count) => {
      const held = new Store(fn, state, slot)
      const at = extend(held, count, expected)
      copy(held.data, at, x, i, step, count)
    }
  },
  merge: (state, slot, other, from) =>
    append(new Store(fn, state, slot), new Store(fn, other, from).values),
  finish: (state, slot) => finish(new Store(fn, state, slot)),
  toPlain: (state, slot) => new Store(fn, state, slot).values,
  joinPlain: (first, second) => piecesOf(first).concat(piecesOf(second)),
  fromPlain(plain, state, slot) {
    const pieces = isNumberList(plain) ? [plain] : plain
    if (!isListOf(pieces, isNumberList)) return false
    const held = new Store(fn, state, slot)
    for (const piece of pieces) append(held, piece)
    return true
  },
})

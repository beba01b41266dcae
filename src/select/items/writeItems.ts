// Writing items to chosen positions of an array, in the place of what is there or merged with it.

import { isTypedArray, read, write } from '../../dtype/buffer.js'
import { coerce } from '../../dtype/convert.js'
import { copyFor, shouldGenerate } from '../../engine/codegen.js'
import { keyOf } from '../../engine/cache.js'
import type { Operand } from '../../engine/operand.js'
import { areStoredAlike, copyItems, itemWalk, MOVE_PANEL } from './copyItems.js'
import type { ItemWalk, Merge } from './copyItems.js'
import type { Positions } from '../arguments/indices.js'

/** Writes a panel through accessors, or to a list, which does not narrow a value by itself. */
function mergeOneByOne(
  fn: string,
  x: Operand,
  values: Operand,
  to: Positions,
  merge: Merge | undefined,
  walk: ItemWalk,
): void {
  const { itemSteps, run, across, walker } = walk
  const at = (k: number, row: number, item: number, n: number): number =>
    walker.offsets[k] + row * across.strides[k] + item * itemSteps[k] + n * run.strides[k]
  for (let row = 0; row < across.size; row++) {
    for (let j = 0; j < to.length; j++) {
      for (let n = 0; n < run.size; n++) {
        const k = at(0, row, to[j], n)
        const value = read(values.data, at(1, row, j, n))
        write(x.data, k, merge ? coerce(fn, x.dtype, merge(read(x.data, k), value)) : value)
      }
    }
  }
}

/**
 * Writes item `j` of `values` to position `to[j]` of `x` along `dim`, in the order of `j`. `values`
 * is not empty, and lies in memory. It has the dtype of `x`, unless both are floats to be merged.
 */
export function writeItems(
  fn: string,
  x: Operand,
  values: Operand,
  to: Positions,
  dim: number,
  merge: Merge | undefined,
): void {
  const moves = { from: undefined, to, first: 0, end: to.length }
  if (!merge && areStoredAlike(x, values)) return copyItems(x, values, dim, moves)
  const walk = itemWalk([x, values], dim, to.length)
  if (!merge || !isTypedArray(x.data) || !isTypedArray(values.data)) {
    while (walk.walker.advance()) mergeOneByOne(fn, x, values, to, merge, walk)
    return
  }
  const loop = shouldGenerate(walk.elements, [x, values])
    ? copyFor(
        ['merge', x.dtype, values.dtype, to[Symbol.toStringTag], keyOf([merge])].join(),
        MOVE_PANEL,
      )
    : MOVE_PANEL.original
  while (walk.walker.advance()) loop(x.data, values.data, moves, walk, merge)
}

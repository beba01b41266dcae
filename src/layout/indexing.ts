import { check, checkOptions, either, isInteger } from '../check/rules.js'
import { listOf, mustBe, oneOf, type Rule } from '../check/rules.js'
import { show } from '../check/show.js'
import { checkShape, fastestFirst, ORDER, packedLayout, sizeOf } from './shape.js'
import type { Layout, Order, Shape } from './shape.js'

/**
 * What an index outside its range does: `throw`, count from the end if negative (`normalize`),
 * go round (`wrap`), or stop at the edge (`clamp`).
 *
 * @example
 * const mode: IndexMode = 'wrap'
 * array([1, 2, 3], { mode }).get(4) // => 2
 */
export type IndexMode = 'throw' | 'normalize' | 'wrap' | 'clamp'

/** A bigint serves as well as a number, since indices are often the elements of an `int64` array. */
export type Index = number | bigint

export const INDEX: Rule<Index> = {
  expected: 'an integer',
  is: (value): value is Index => isInteger(value) || typeof value === 'bigint',
}
export const INDICES = listOf(INDEX, 'a list of integers')

export const MODE: Rule<IndexMode> = oneOf(['throw', 'normalize', 'wrap', 'clamp'])
const MODES = listOf(MODE, `a list of modes (each ${MODE.expected}), not empty`)
export const SUBMODE: Rule<readonly IndexMode[]> = { ...MODES, within: (list) => list.length > 0 }

/** An index from 0 to `size - 1`. `dim` is for the error, and absent for a linear index. */
export function resolveIndex(
  fn: string,
  given: unknown,
  size: number,
  mode: IndexMode,
  dim?: number,
): number {
  if (!INDEX.is(given)) throw new TypeError(mustBe(fn, 'an index', INDEX.expected, given))
  // Only a remainder needs all the digits of a bigint that is too large for a number.
  const wraps = size > 0 && mode === 'wrap'
  const index = typeof given === 'number' ? given : Number(wraps ? given % BigInt(size) : given)
  if (index >= 0 && index < size) return index + 0
  if (size > 0 && mode === 'clamp') return index < 0 ? 0 : size - 1
  if (wraps) return index < 0 ? size - 1 - ((-index - 1) % size) : index % size
  if (mode === 'normalize' && index < 0 && index >= -size) return index + size
  const where = dim === undefined ? `${size} elements` : `dimension ${dim}, of size ${size}`
  throw new RangeError(`${fn}: index ${given} is out of range for ${where}`)
}

/** The buffer index at `subs`. `modes` has one mode for each dimension, and is recycled. */
export function offsetAt(
  fn: string,
  { shape, strides, offset }: Layout,
  subs: readonly unknown[],
  modes: readonly IndexMode[],
): number {
  if (subs.length !== shape.length) {
    throw new RangeError(
      `${fn}: shape ${show(shape)} takes ${shape.length} subscripts, got ${show(subs)}`,
    )
  }
  let index = offset
  for (let dim = 0; dim < shape.length; dim++) {
    index += strides[dim] * resolveIndex(fn, subs[dim], shape[dim], modes[dim % modes.length], dim)
  }
  return index
}

/** The buffer index of the element that comes at `index` in `order`. */
export function offsetOfNth(
  { shape, strides, offset }: Layout,
  index: number,
  order: Order,
): number {
  for (let i = 0; i < shape.length; i++) {
    const dim = order === 'row-major' ? shape.length - 1 - i : i
    const position = index % shape[dim]
    offset += position * strides[dim]
    index = (index - position) / shape[dim]
  }
  return offset
}

/** The subscripts of the element that comes at `index` in `order`. */
export function subscriptsOf(shape: Shape, index: number, order: Order): number[] {
  const subs = [...shape]
  let rest = index
  for (const dim of fastestFirst(shape.length, order)) {
    subs[dim] = rest % shape[dim]
    rest = (rest - subs[dim]) / shape[dim]
  }
  return subs
}

/**
 * The subscripts of a linear index, counted in `order` (default row-major).
 *
 * @example
 * ind2sub([2, 3], 4) // => [1, 1]
 * ind2sub([2, 3], 4, { order: 'column-major' }) // => [0, 2]
 */
export function ind2sub(
  shape: Shape,
  index: Index,
  options?: { readonly order?: Order; readonly mode?: IndexMode },
): number[] {
  const sizes = checkShape('ind2sub', shape)
  const { order, mode } = checkOptions('ind2sub', options, { order: ORDER, mode: MODE })
  const resolved = resolveIndex('ind2sub', index, sizeOf(sizes), mode ?? 'throw')
  return subscriptsOf(sizes, resolved, order ?? 'row-major')
}

/**
 * The linear index of subscripts, counted in `order` (default row-major).
 *
 * @example
 * sub2ind([2, 3], [1, 1]) // => 4
 * sub2ind([2, 3], [1, 1], { order: 'column-major' }) // => 3
 */
export function sub2ind(
  shape: Shape,
  subs: readonly Index[],
  options?: { readonly order?: Order; readonly mode?: IndexMode | readonly IndexMode[] },
): number {
  const rules = { order: ORDER, mode: either(MODE, SUBMODE) }
  const { order = 'row-major', mode = 'throw' } = checkOptions('sub2ind', options, rules)
  const layout = packedLayout(checkShape('sub2ind', shape), order)
  return offsetAt('sub2ind', layout, check('sub2ind', 'subs', subs, INDICES), [mode].flat())
}

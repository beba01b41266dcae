import { check, INTEGERS } from '../check/rules.js'
import { show } from '../check/show.js'
import { axesOf, mergeAxes } from './axes.js'
import { checkShape, fastestFirst, packedLayout, sizeOf } from './shape.js'
import type { Layout, Order, Shape } from './shape.js'

/** `shape` with its one `-1`, if it has one, worked out so that it holds `size` elements. */
export function resolveShape(fn: string, shape: unknown, size: number): Shape {
  const given = check(fn, 'shape', shape, INTEGERS)
  const open = given.indexOf(-1)
  if (given.some((length, dim) => length < 0 && dim !== open)) {
    throw new RangeError(`${fn}: shape may have one -1 and no other negative, got ${show(given)}`)
  }
  const missing = open < 0 ? 0 : size / sizeOf(given.with(open, 1))
  const resolved = open < 0 ? given : given.with(open, missing)
  if (!Number.isInteger(missing) || sizeOf(resolved) !== size) {
    throw new RangeError(`${fn}: ${size} elements cannot take shape ${show(given)}`)
  }
  return checkShape(fn, resolved)
}

/** The same elements, read in `order`, under another shape: if any strides can express that. */
export function reshapeLayout(layout: Layout, shape: Shape, order: Order): Layout | undefined {
  if (sizeOf(shape) === 0) return packedLayout(shape, order, layout.offset)
  // Each evenly spaced run of the source must split exactly among the new dimensions.
  const runs = mergeAxes(axesOf([layout], order))
  const strides = [...shape]
  let stride = runs.at(0)?.strides[0] ?? 1
  let left = 1
  for (const dim of fastestFirst(shape.length, order)) {
    if (left === 1 && shape[dim] > 1) {
      const run = runs.shift()!
      left = run.size
      stride = run.strides[0]
    }
    if (left % shape[dim] !== 0) return undefined
    strides[dim] = stride
    stride *= shape[dim]
    left /= shape[dim]
  }
  return { shape, strides, offset: layout.offset }
}

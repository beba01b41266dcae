import type { Layout, Order } from './shape.js'

/** One dimension of a walk over several layouts at once. */
export interface Axis {
  readonly dim: number
  readonly size: number
  /** The stride of each layout along this axis. */
  readonly strides: readonly number[]
}

/** The axes of a walk in `order` over layouts of one shape, fastest first. Size 1 needs none. */
export function axesOf(layouts: readonly Layout[], order: Order): Axis[] {
  const { shape } = layouts[0]
  const axes: Axis[] = []
  for (let i = 0; i < shape.length; i++) {
    const dim = order === 'row-major' ? shape.length - 1 - i : i
    if (shape[dim] === 1) continue
    axes.push({ dim, size: shape[dim], strides: layouts.map((layout) => layout.strides[dim]) })
  }
  return axes
}

/** Joins each axis to the one before it wherever one longer run visits the same elements. */
export function mergeAxes(axes: readonly Axis[]): Axis[] {
  const merged: Axis[] = []
  for (const axis of axes) {
    const inner = merged.at(-1)
    if (inner?.strides.every((stride, k) => stride * inner.size === axis.strides[k])) {
      merged[merged.length - 1] = { ...inner, size: inner.size * axis.size }
    } else merged.push(axis)
  }
  return merged
}

/** How far the `k`-th layout moves along an axis. Staying in place sorts last. */
export const distance = (axis: Axis, k: number): number =>
  Math.abs(axis.strides[k]) || Number.MAX_VALUE

/** The axes in the order in which the `k`-th layout lies in memory. */
export function inMemoryOrder(axes: readonly Axis[], k: number): Axis[] {
  // Most are in order already, and a sort takes long to start.
  const isSorted = axes.every((axis, a) => a === 0 || distance(axes[a - 1], k) <= distance(axis, k))
  return isSorted ? axes.slice() : axes.toSorted((a, b) => distance(a, k) - distance(b, k))
}

/** Stands in where a walk has fewer axes than its loops. */
export const unitAxis = (layouts: readonly unknown[]): Axis => ({
  dim: 0,
  size: 1,
  strides: layouts.map(() => 0),
})

/** `rows` evenly spaced runs of `count` evenly spaced elements. */
export type Runs = Readonly<Record<'rows' | 'count' | 'step' | 'rowStep', number>>

/** How the elements lie in `order`, if they form evenly spaced runs. */
export function runsOf({ shape, strides }: Layout, order: Order): Runs | undefined {
  let [rows, count, step, rowStep] = [1, 1, 1, 0]
  for (let i = 0; i < shape.length; i++) {
    const dim = order === 'row-major' ? shape.length - 1 - i : i
    const [size, stride] = [shape[dim], strides[dim]]
    if (size === 1) continue
    if (count === 1) step = stride
    if (rows === 1 && stride === count * step) count *= size
    else if (rows === 1) [rows, rowStep] = [size, stride]
    else if (stride === rows * rowStep) rows *= size
    else return undefined
  }
  return { rows, count, step, rowStep }
}

/** The distance between the elements in `order`, if they form one evenly spaced run. */
export function runStepOf(layout: Layout, order: Order): number | undefined {
  const runs = runsOf(layout, order)
  return runs?.rows === 1 ? runs.step : undefined
}

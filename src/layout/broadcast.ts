import { show } from '../check/show.js'
import { sameList, type Layout, type Shape } from './shape.js'

/** The shape that all of `layouts` stretch to, by NumPy's rule. */
export function broadcastShapes(fn: string, layouts: readonly Layout[]): Shape {
  let ndims = 0
  for (const { shape } of layouts) ndims = Math.max(ndims, shape.length)
  const result: number[] = []
  for (let dim = 0; dim < ndims; dim++) result.push(1)
  for (const { shape } of layouts) {
    for (let own = 0, dim = ndims - shape.length; dim < ndims; own++, dim++) {
      if (result[dim] === 1) result[dim] = shape[own]
      else if (shape[own] !== 1 && shape[own] !== result[dim]) {
        const listed = layouts.map((each) => show(each.shape)).join(' and ')
        throw new RangeError(`${fn}: shapes ${listed} do not broadcast together`)
      }
    }
  }
  return result
}

/** `layout` stretched to `shape`, with a stride of 0 wherever it repeats. */
export function broadcastLayout(fn: string, layout: Layout, shape: Shape): Layout {
  if (sameList(layout.shape, shape)) return layout
  const added = shape.length - layout.shape.length
  if (added < 0 || layout.shape.some((size, dim) => size !== 1 && size !== shape[dim + added])) {
    throw new RangeError(`${fn}: shape ${show(layout.shape)} does not broadcast to ${show(shape)}`)
  }
  const strides = shape.map((size, dim) =>
    layout.shape[dim - added] === size ? layout.strides[dim - added] : 0,
  )
  return { shape, strides, offset: layout.offset }
}

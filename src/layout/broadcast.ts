import { show } from '../check/show.js'
import { sameList, type Layout, type Shape } from './shape.js'

/** The shape that all of `layouts` stretch to, by NumPy's rule. */
export function broadcastShapes(fn: string, layouts: readonly Layout[]): Shape {
  const shapes = layouts.map((layout) => layout.shape)
  const ndims = shapes.reduce((most, shape) => Math.max(most, shape.length), 0)
  const result = new Array<number>(ndims).fill(1)
  for (const shape of shapes) {
    shape.forEach((size, own) => {
      const dim = own + ndims - shape.length
      if (result[dim] === 1) result[dim] = size
      else if (size !== 1 && size !== result[dim]) {
        const listed = shapes.map((each) => show(each)).join(' and ')
        throw new RangeError(`${fn}: shapes ${listed} do not broadcast together`)
      }
    })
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

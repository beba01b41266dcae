import { check, COUNT, INTEGER, listOf, oneOf, type Rule } from '../check/rules.js'
import { show } from '../check/show.js'

/**
 * The size of each dimension.
 *
 * @example
 * const shape: Shape = [2, 3]
 * zeros(shape).length // => 6
 */
export type Shape = readonly number[]

/**
 * Which subscript changes fastest: the last in row-major order, the first in column-major.
 *
 * @example
 * const order: Order = 'column-major'
 * toArray(values(array([[1, 2], [3, 4]]), { order })) // => [1, 3, 2, 4]
 */
export type Order = 'row-major' | 'column-major'

/** Where the elements of an array lie in its buffer. */
export interface Layout {
  readonly shape: Shape
  readonly strides: readonly number[]
  readonly offset: number
}

const MAX_DIMS = 64
export const ORDER: Rule<Order> = oneOf(['row-major', 'column-major'])
export const SHAPE: Rule<Shape> = listOf(COUNT, 'a list of non-negative integers')

export function sizeOf(shape: Shape): number {
  let size = 1
  for (let dim = 0; dim < shape.length; dim++) {
    // Stopping here keeps an overflow among the other sizes from giving NaN.
    if (shape[dim] === 0) return 0
    size *= shape[dim]
  }
  return size
}

export function sameList(a: readonly number[], b: readonly number[]): boolean {
  if (a.length !== b.length) return false
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false
  return true
}

export function checkRank(fn: string, ndims: number): void {
  if (ndims <= MAX_DIMS) return
  throw new RangeError(`${fn}: an array has at most ${MAX_DIMS} dimensions, got ${ndims}`)
}

/** A checked copy of a shape. */
export function checkShape(fn: string, value: unknown): Shape {
  const shape = [...check(fn, 'shape', value, SHAPE)]
  checkRank(fn, shape.length)
  if (sizeOf(shape.filter((size) => size > 0)) > Number.MAX_SAFE_INTEGER) {
    throw new RangeError(`${fn}: shape ${show(shape)} has more than 2^53 - 1 elements`)
  }
  return shape
}

/** A dimension number from 0 to `count - 1`. Negative numbers count from the end. */
export function checkDim(fn: string, dim: unknown, shape: Shape, count = shape.length): number {
  const given = check(fn, 'dim', dim, INTEGER)
  if (given >= -count && given < count) return given < 0 ? given + count : given + 0
  const allowed = count === 0 ? 'there is none' : `they run from ${-count} to ${count - 1}`
  throw new RangeError(`${fn}: no dimension ${given} for shape ${show(shape)}; ${allowed}`)
}

/** Like {@link checkDim}, for a list in which none may repeat. */
export function checkDims(fn: string, dims: readonly number[], shape: Shape): number[] {
  const resolved = dims.map((dim) => checkDim(fn, dim, shape))
  if (resolved.every((dim, n) => resolved.indexOf(dim) === n)) return resolved
  throw new RangeError(`${fn}: dims must be unique, got ${show(dims)} for shape ${show(shape)}`)
}

export function allDims(ndims: number): number[] {
  const dims = []
  for (let dim = 0; dim < ndims; dim++) dims.push(dim)
  return dims
}

export const fastestFirst = (ndims: number, order: Order): number[] =>
  order === 'row-major' ? allDims(ndims).reverse() : allDims(ndims)

export const slowestFirst = (ndims: number, order: Order): number[] =>
  fastestFirst(ndims, order).reverse()

/** The layout in which the index of each position is its subscript along `dim`. */
export const subscriptLayout = (shape: Shape, dim: number): Layout => ({
  shape,
  strides: shape.map((_, each) => +(each === dim)),
  offset: 0,
})

/** The layout that puts the elements side by side in `order`. */
export function packedLayout(shape: Shape, order: Order, offset: number = 0): Layout {
  const strides = allDims(shape.length)
  for (let i = 0, stride = 1; i < shape.length; i++) {
    const dim = order === 'row-major' ? shape.length - 1 - i : i
    strides[dim] = stride
    stride *= shape[dim]
  }
  return { shape, strides, offset }
}

/** The layout that puts the elements side by side, with the last of `dims` fastest. */
export function packedIn(shape: Shape, dims: readonly number[]): Layout {
  const strides = allDims(shape.length)
  dims.reduceRight((stride, dim) => (strides[dim] = stride) * shape[dim], 1)
  return { shape, strides, offset: 0 }
}

/** The lowest and the highest buffer index of a layout that has elements. */
export function extentOf({ shape, strides, offset }: Layout): [low: number, high: number] {
  let low = offset
  let high = offset
  for (let dim = 0; dim < shape.length; dim++) {
    const reach = (shape[dim] - 1) * strides[dim]
    if (reach < 0) low += reach
    else high += reach
  }
  return [low, high]
}

/** stdlib's test: no gaps, strides of one sign, and strides that grow against `order`. */
export function isContiguous({ shape, strides }: Layout, order: Order): boolean {
  if (sizeOf(shape) === 0 || strides.some((stride) => stride < 0 !== strides[0] < 0)) return false
  let previous = 0
  let packed = 1
  return fastestFirst(shape.length, order).every((dim) => {
    const stride = Math.abs(strides[dim])
    const follows = stride >= previous && (shape[dim] === 1 || stride === packed)
    previous = stride
    packed *= shape[dim]
    return follows
  })
}

/** False if no two subscripts share an element. True if they may. */
export function mayRepeat({ shape, strides }: Layout): boolean {
  if (shape.length === 1) return shape[0] > 1 && strides[0] === 0
  const dims = allDims(shape.length).filter((dim) => shape[dim] > 1)
  let span = 0
  for (const dim of dims.sort((a, b) => Math.abs(strides[a]) - Math.abs(strides[b]))) {
    if (Math.abs(strides[dim]) <= span) return true
    span += Math.abs(strides[dim]) * (shape[dim] - 1)
  }
  return false
}

/** The layout that has only `dims`, in that order. */
export const pickDims = (layout: Layout, dims: readonly number[]): Layout => ({
  shape: dims.map((dim) => layout.shape[dim]),
  strides: dims.map((dim) => layout.strides[dim]),
  offset: layout.offset,
})

/** The layout that has `size` positions of one dimension, from `start` on. */
export const narrow = (layout: Layout, dim: number, start: number, size: number): Layout => ({
  shape: layout.shape.with(dim, size),
  strides: layout.strides,
  offset: layout.offset + start * layout.strides[dim],
})

/** How far each position lies from the offset of a small layout, in row-major order. */
export function offsetsOf({ shape, strides }: Omit<Layout, 'offset'>): number[] {
  let offsets = [0]
  for (let dim = 0; dim < shape.length; dim++) {
    const outer = offsets
    offsets = []
    for (const start of outer) {
      for (let i = 0; i < shape[dim]; i++) offsets.push(start + i * strides[dim])
    }
  }
  return offsets
}

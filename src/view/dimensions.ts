// Views that add, drop, reorder or reverse dimensions.

import { check, checkOptions, either, INTEGER, INTEGERS } from '../check/rules.js'
import { show } from '../check/show.js'
import type { Bare, BareWithDims, Dual, SameArray } from '../call/dual.js'
import { formOf, layoutOf, view } from '../array/record.js'
import { allDims, checkDim, checkDims, checkRank, pickDims } from '../layout/shape.js'
import { viewing } from './viewing.js'

type Dims = number | readonly number[]

const DIMS = either(INTEGER, INTEGERS)

const dimList = (fn: string, dims: unknown): number[] | undefined =>
  dims === undefined ? undefined : [check(fn, 'dims', dims, DIMS)].flat()

/**
 * A view with its dimensions in the order `dims`, or reversed.
 *
 * @example
 * toNested(transpose(array([[1, 2, 3], [4, 5, 6]]))) // => [[1, 4], [2, 5], [3, 6]]
 * transpose(zeros([2, 3, 4]), [2, 0, 1]).shape // => [4, 2, 3]
 */
export const transpose: BareWithDims<readonly number[], SameArray> = viewing(
  'transpose',
  { needs: 0 },
  (given) => {
    const dims = given === undefined ? given : [...check('transpose', 'dims', given, INTEGERS)]
    return (x) => {
      if (dims === undefined) return view(x, pickDims(layoutOf(x), allDims(x.ndims).reverse()))
      if (dims.length === x.ndims)
        return view(x, pickDims(layoutOf(x), checkDims('transpose', dims, x.shape)))
      throw new RangeError(
        `transpose: dims must name every dimension, got ${show(dims)} for shape ${show(x.shape)}`,
      )
    }
  },
)

/**
 * A view that runs backwards along one dimension, several, or all. A lone list of numbers is the
 * dimensions, so a list is reversed with `flip(list, 0)`.
 *
 * @example
 * toNested(flip(array([[1, 2], [3, 4]]), -1)) // => [[2, 1], [4, 3]]
 */
export const flip: BareWithDims<Dims, SameArray> = viewing('flip', { needs: 0 }, (given) => {
  const dims = dimList('flip', given)
  return (x) => {
    const { shape, strides: own } = formOf(x)
    const strides = own.slice()
    let offset = x.offset
    for (const dim of dims ? checkDims('flip', dims, shape) : allDims(shape.length)) {
      offset += Math.max(shape[dim] - 1, 0) * strides[dim]
      strides[dim] *= -1
    }
    return view(x, { shape, strides, offset })
  }
})

/**
 * A view without the given dimensions of size 1, or without any.
 *
 * @example
 * squeeze(zeros([1, 3, 1])).shape // => [3]
 * squeeze(zeros([1, 3, 1]), 0).shape // => [3, 1]
 */
export const squeeze: BareWithDims<Dims, SameArray> = viewing('squeeze', { needs: 0 }, (given) => {
  const dims = dimList('squeeze', given)
  return (x) => {
    const all = allDims(x.ndims)
    const dropped = checkDims('squeeze', dims ?? all.filter((dim) => x.shape[dim] === 1), x.shape)
    if (dropped.some((dim) => x.shape[dim] !== 1)) {
      throw new RangeError(
        `squeeze: dims must have size 1, got ${show(dims)} for shape ${show(x.shape)}`,
      )
    }
    const kept = all.filter((dim) => !dropped.includes(dim))
    return view(x, pickDims(x, kept))
  }
})

/**
 * A view with a new dimension of size 1, which is dimension `dim` of the result.
 *
 * @example
 * expandDims(zeros([2, 3]), -1).shape // => [2, 3, 1]
 */
export const expandDims: Dual<[dim: number], SameArray> = viewing('expandDims', {}, (given) => {
  check('expandDims', 'dim', given, INTEGER)
  return (x) => {
    checkRank('expandDims', x.ndims + 1)
    const dim = checkDim('expandDims', given, x.shape, x.ndims + 1)
    // Any stride would do. This one leaves a contiguous array contiguous.
    const inner = x.order === 'row-major' ? dim : dim - 1
    const stride = inner >= 0 && inner < x.ndims ? x.strides[inner] * x.shape[inner] : 1
    const strides = x.strides.slice(0, x.ndims).toSpliced(dim, 0, stride)
    return view(x, { shape: x.shape.toSpliced(dim, 0, 1), strides, offset: x.offset })
  }
})

interface DiagonalOptions {
  /** How far above the main diagonal, or below it if negative. */
  readonly k?: number
  /** The two dimensions to cut across. */
  readonly dims?: readonly [number, number]
}

/**
 * A view of the diagonal of two dimensions, by default the last two, where NumPy takes the first
 * two. It takes their place at the end of the shape.
 *
 * @example
 * toNested(diagonal(array([[1, 2], [3, 4]]))) // => [1, 4]
 * toNested(diagonal(array([[1, 2], [3, 4]]), { k: 1 })) // => [2]
 */
export const diagonal: Bare<DiagonalOptions, SameArray> = viewing('diagonal', {}, (options) => {
  const pair = { ...INTEGERS, expected: 'two integers', within: (d: number[]) => d.length === 2 }
  const given = checkOptions('diagonal', options, { k: INTEGER, dims: pair })
  const { k = 0, dims = [-2, -1] } = given
  return (x) => {
    if (x.ndims < 2)
      throw new RangeError(`diagonal: needs 2 dimensions, got shape ${show(x.shape)}`)
    const [row, column] = checkDims('diagonal', dims, x.shape)
    const [down, right] = k < 0 ? [-k, 0] : [0, k]
    const length = Math.max(Math.min(x.shape[row] - down, x.shape[column] - right), 0)
    const others = allDims(x.ndims).filter((dim) => dim !== row && dim !== column)
    const rest = pickDims(x, others)
    return view(x, {
      shape: [...rest.shape, length],
      strides: [...rest.strides, x.strides[row] + x.strides[column]],
      offset: x.offset + (length && down * x.strides[row] + right * x.strides[column]),
    })
  }
})

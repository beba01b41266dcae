// Traversals that keep some dimensions in each view and walk over the others.

import { dual, type Bare, type Dual, type Result } from '../call/dual.js'
import { viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { BOOLEAN, check, checkOptions, INTEGER, INTEGERS, POSITIVE } from '../check/rules.js'
import { show } from '../check/show.js'
import { allDims, checkDim, narrow, pickDims, type Layout } from '../layout/shape.js'
import type { Stream } from '../stream/stream.js'
import { checkNdims, checkViewOptions, isToBeReadonly, traversal, VIEW_RULES } from './traversal.js'
import { viewLiteral, type ViewOptions, type Views } from './traversal.js'

/** Chooses the dimensions that each view keeps. It throws if the array has too few. */
type Keep = (fn: string, x: NdArray) => readonly number[]

type Walk = (fn: string, x: NdArray, kept: readonly number[], options: ViewOptions) => unknown

/** Where each view starts: the array with its kept dimensions cut down to their first position. */
export const originsOf = (x: Layout, kept: readonly number[]): Layout => ({
  shape: x.shape.map((size, dim) => (kept.includes(dim) ? 1 : size)),
  strides: x.strides,
  offset: x.offset,
})

function views(
  fn: string,
  x: NdArray,
  kept: readonly number[],
  options: ViewOptions,
  inner: Layout = pickDims(x, kept),
): unknown {
  const readonly = isToBeReadonly(fn, x, options)
  const viewAt = viewsOf(x, inner, readonly)
  const origins = [originsOf(x, kept)]
  const { order = 'row-major' } = options
  return traversal(
    fn,
    [x],
    origins,
    order,
    viewAt,
    {
      views: { origins: origins[0], order, inner, readonly },
      dropsDims: inner.shape.length === kept.length,
    },
    () => viewLiteral(viewAt(x.offset)),
  )
}

const indexedViews: Walk = (fn, x, kept, options) => {
  const viewAt = viewsOf(x, pickDims(x, kept), isToBeReadonly(fn, x, options))
  return traversal(
    fn,
    [x],
    [originsOf(x, kept)],
    options.order,
    (offset, subs) => {
      const index: (number | null)[] = subs.slice()
      for (const dim of kept) index[dim] = null
      return [index, viewAt(offset)]
    },
    { dropsDims: true },
    () =>
      viewLiteral(
        viewAt(x.offset),
        (view) =>
          `[[${x.shape.map((_, dim) => (kept.includes(dim) ? 'null' : `p${dim}`)).join()}], ${view}]`,
      ),
  )
}

/** The part of a traversal that follows from its options. */
function prepare(fn: string, walk: Walk, keep: Keep, given: unknown): (x: NdArray) => unknown {
  const options = checkViewOptions(fn, given)
  return (x) => walk(fn, x, keep(fn, x), options)
}

const keeping = <F>(fn: string, walk: Walk, keep: Keep): F =>
  dual(fn, (options) => prepare(fn, walk, keep, options))

const keepingBy = <F>(fn: string, walk: Walk, by: (fn: string, argument: unknown) => Keep): F =>
  dual(fn, (argument, options) => prepare(fn, walk, by(fn, argument), options))

export function lastDims(n: number): Keep {
  return (fn, x) => {
    checkNdims(fn, x, n + 1)
    return allDims(x.ndims).slice(-n)
  }
}

const lastButOne: Keep = (fn, x) => [lastDims(1)(fn, x)[0] - 1]

function ascendingDims(fn: string, given: unknown): Keep {
  const dims = [...check(fn, 'dims', given, INTEGERS)]
  return (_, x) => {
    checkNdims(fn, x, dims.length + 1)
    const kept = dims.map((dim) => checkDim(fn, dim, x.shape))
    if (kept.every((dim, i) => i === 0 || dim > kept[i - 1])) return kept
    throw new RangeError(
      `${fn}: dims must be unique and ascending, got ${show(dims)} for shape ${show(x.shape)}`,
    )
  }
}

function oneDim(fn: string, given: unknown): Keep {
  const dim = check(fn, 'dim', given, INTEGER)
  return (_, x) => [checkDim(fn, dim, x.shape)]
}

interface ViewEntries extends Result {
  readonly type: Stream<[index: (number | null)[], view: this['input']]>
}

/**
 * 1-D views along the last dimension. The array needs two or more.
 *
 * @example
 * pipe(array([[1, 2], [3, 4]]), rows, toArrayEach, toArray) // => [[1, 2], [3, 4]]
 */
export const rows: Bare<ViewOptions, Views> = keeping('rows', views, lastDims(1))

/**
 * 1-D views along the second-to-last dimension.
 *
 * @example
 * pipe(array([[1, 2], [3, 4]]), columns, toArrayEach, toArray) // => [[1, 3], [2, 4]]
 */
export const columns: Bare<ViewOptions, Views> = keeping('columns', views, lastButOne)

/**
 * Views of the last two dimensions. The array needs three or more.
 *
 * @example
 * pipe(zeros([5, 2, 3]), matrices, count) // => 5
 */
export const matrices: Bare<ViewOptions, Views> = keeping('matrices', views, lastDims(2))

/**
 * Views of the last `n` dimensions. The array needs more than `n`.
 *
 * @example
 * first(subarrays(zeros([5, 4, 3, 2]), 3))?.shape // => [4, 3, 2]
 */
export const subarrays: Dual<[n: number, options?: ViewOptions], Views> = keepingBy(
  'subarrays',
  views,
  (fn, n) => lastDims(check(fn, 'n', n, POSITIVE)),
)

/**
 * Views that keep `dims`, which are unique, ascending, and fewer than the array has.
 *
 * @example
 * first(stacks(zeros([2, 3, 4]), [0, 2]))?.shape // => [2, 4]
 */
export const stacks: Dual<[dims: readonly number[], options?: ViewOptions], Views> = keepingBy(
  'stacks',
  views,
  ascendingDims,
)

/**
 * 1-D views along `dim`. A 1-D array has one.
 *
 * @example
 * pipe(array([[1, 2], [3, 4]]), lanes(0), map(sum), toArray) // => [4, 6]
 */
export const lanes: Dual<[dim: number, options?: ViewOptions], Views> = keepingBy(
  'lanes',
  views,
  oneDim,
)

/**
 * {@link rows}, each after its index, which has `null` for the kept dimension.
 *
 * @example
 * pipe(zeros([2, 3]), rowEntries, map(([index]) => index), toArray) // => [[0, null], [1, null]]
 */
export const rowEntries: Bare<ViewOptions, ViewEntries> = keeping(
  'rowEntries',
  indexedViews,
  lastDims(1),
)

/**
 * {@link columns}, each after its index.
 *
 * @example
 * first(columnEntries(zeros([2, 2, 2])))?.[0] // => [0, null, 0]
 */
export const columnEntries: Bare<ViewOptions, ViewEntries> = keeping(
  'columnEntries',
  indexedViews,
  lastButOne,
)

/**
 * {@link matrices}, each after its index.
 *
 * @example
 * first(matrixEntries(zeros([2, 2, 2])))?.[0] // => [0, null, null]
 */
export const matrixEntries: Bare<ViewOptions, ViewEntries> = keeping(
  'matrixEntries',
  indexedViews,
  lastDims(2),
)

/**
 * {@link stacks}, each after its index.
 *
 * @example
 * first(stackEntries(zeros([2, 2, 2]), [0, 2]))?.[0] // => [null, 0, null]
 */
export const stackEntries: Dual<[dims: readonly number[], options?: ViewOptions], ViewEntries> =
  keepingBy('stackEntries', indexedViews, ascendingDims)

/**
 * {@link lanes}, each after its index.
 *
 * @example
 * first(laneEntries(zeros([2, 2]), 0))?.[0] // => [null, 0]
 */
export const laneEntries: Dual<[dim: number, options?: ViewOptions], ViewEntries> = keepingBy(
  'laneEntries',
  indexedViews,
  oneDim,
)

/**
 * One view for each position along `dim`. With `keepdim`, that dimension stays, with size 1.
 *
 * @example
 * pipe(array([[1, 2], [3, 4]]), selectDimension(1), toArrayEach, toArray) // => [[1, 3], [2, 4]]
 */
export const selectDimension: Dual<
  [dim: number, options?: ViewOptions & { readonly keepdim?: boolean }],
  Views
> = dual('selectDimension', (argument, given) => {
  const fn = 'selectDimension'
  const selected = oneDim(fn, argument)
  const options = checkOptions(fn, given, { ...VIEW_RULES, keepdim: BOOLEAN })
  return (x) => {
    const [dim] = selected(fn, x)
    const kept = allDims(x.ndims).toSpliced(dim, 1)
    return views(fn, x, kept, options, options.keepdim ? narrow(x, dim, 0, 1) : undefined)
  }
})

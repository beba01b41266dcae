// Traversals whose views keep every dimension, and cover part of some.

import { dual, type Dual, type Result } from '../call/dual.js'
import { viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { check, checkOptions, either, INTEGER, listOf, NULL, POSITIVE } from '../check/rules.js'
import { show } from '../check/show.js'
import { checkDim, sameList, type Shape } from '../layout/shape.js'
import type { Stream } from '../stream/stream.js'
import { checkViewOptions, isToBeReadonly, traversal, VIEW_RULES } from './traversal.js'
import type { ViewOptions, Views } from './traversal.js'

/** A number for the first dimension, or a list with an entry for each leading dimension. */
type Extent = number | readonly (number | null)[]

const EXTENT = either(POSITIVE, listOf(either(POSITIVE, NULL), 'a list of those and nulls'))

/** How blocks lie along one dimension. The last may be cut short by the array's edge. */
export interface Spacing {
  readonly size: number
  readonly step: number
  readonly count: number
}

const whole = (length: number): Spacing => ({ size: length, step: 0, count: 1 })

/** The spacing of tiles of `size` along a dimension. Without a size, one tile covers it. */
const tiling = (length: number, size: number | null | undefined): Spacing =>
  size ? { size, step: size, count: Math.ceil(length / size) } : whole(length)

const sliding = (length: number, size: number | null | undefined, step: number): Spacing =>
  size ? { size, step, count: Math.max(Math.floor((length - size) / step) + 1, 0) } : whole(length)

/** The range that the block at `subs` covers in each dimension. */
const rangesAt = (
  shape: Shape,
  spacings: readonly Spacing[],
  subs: readonly number[],
): { start: number; stop: number }[] =>
  spacings.map(({ size, step }, dim) => {
    const start = subs[dim] * step
    return { start, stop: Math.min(start + size, shape[dim]) }
  })

function perDim(fn: string, name: string, extent: Extent, shape: Shape): (number | null)[] {
  const list = [extent].flat()
  if (list.length <= shape.length) return list
  throw new RangeError(
    `${fn}: ${name} ${show(extent)} has more dimensions than shape ${show(shape)}`,
  )
}

function blocks(
  fn: string,
  x: NdArray,
  spacings: Spacing[],
  options: ViewOptions,
  withSpec: boolean,
): unknown {
  const readonly = isToBeReadonly(fn, x, options)
  const viewsShaped = (shape: Shape): ((offset: number) => NdArray) =>
    viewsOf(x, { shape, strides: x.strides }, readonly)
  const fullAt = viewsShaped(spacings.map(({ size }) => size))
  // The position along each dimension from which blocks are cut short.
  const edges = spacings.map(({ size, step }, dim) => (step ? (x.shape[dim] - size) / step : 0))
  const origins = {
    shape: spacings.map(({ count }) => count),
    strides: spacings.map(({ step }, dim) => step * x.strides[dim]),
    offset: x.offset,
  }
  const { order = 'row-major' } = options
  const inner = { shape: spacings.map(({ size }) => size), strides: x.strides }
  const last = spacings.map(({ size, step, count }, dim) =>
    Math.min(size, x.shape[dim] - (count - 1) * step),
  )
  const isRagged = !sameList(last, inner.shape)
  function make(offset: number, subs: readonly number[]): unknown {
    const isShort = isRagged && subs.some((position, dim) => position > edges[dim])
    if (!isShort && !withSpec) return fullAt(offset)
    const ranges = rangesAt(x.shape, spacings, subs)
    const viewAt = isShort ? viewsShaped(ranges.map(({ start, stop }) => stop - start)) : fullAt
    return withSpec ? [ranges, viewAt(offset)] : viewAt(offset)
  }
  if (withSpec) return traversal(fn, [x], [origins], order, make)
  const views = { origins, order, inner, last }
  return traversal(fn, [x], [origins], order, isRagged ? make : fullAt, { views })
}

const windowing = <F>(fn: string, withSpec: boolean): F =>
  dual(fn, (argument, given) => {
    const size = check(fn, 'size', argument, EXTENT)
    const options = checkOptions(fn, given, { ...VIEW_RULES, step: EXTENT })
    return (x) => {
      const sizes = perDim(fn, 'size', size, x.shape)
      const steps = perDim(fn, 'step', options.step ?? [], x.shape)
      const spacings = x.shape.map((length, dim) => sliding(length, sizes[dim], steps[dim] ?? 1))
      return blocks(fn, x, spacings, options, withSpec)
    }
  })

const tiled = <F>(fn: string, withSpec: boolean): F =>
  dual(fn, (argument, given) => {
    const size = check(fn, 'size', argument, EXTENT)
    const options = checkViewOptions(fn, given)
    return (x) => {
      const sizes = perDim(fn, 'size', size, x.shape)
      const spacings = x.shape.map((length, dim) => tiling(length, sizes[dim]))
      return blocks(fn, x, spacings, options, withSpec)
    }
  })

type WindowArgs = [size: Extent, options?: ViewOptions & { readonly step?: Extent }]
type TileArgs = [size: Extent, options?: ViewOptions]

interface BlockEntries extends Result {
  readonly type: Stream<[spec: { start: number; stop: number }[], view: this['input']]>
}

/**
 * Every complete window of `size`, `step` (default 1) apart. A dimension without a size is whole.
 *
 * @example
 * pipe(arange(1, 8), windows(3, { step: 2 }), toArrayEach, toArray) // => [[1, 2, 3], [3, 4, 5], [5, 6, 7]]
 */
export const windows: Dual<WindowArgs, Views> = windowing('windows', false)

/**
 * {@link windows}, each after its slice spec.
 *
 * @example
 * first(windowEntries(arange(5), 2))?.[0] // => [{ start: 0, stop: 2 }]
 */
export const windowEntries: Dual<WindowArgs, BlockEntries> = windowing('windowEntries', true)

/**
 * Blocks of `size` that cover the array once, smaller at its edges.
 *
 * @example
 * pipe(zeros([3, 4]), tiles([2, 4]), map((tile) => tile.shape), toArray) // => [[2, 4], [1, 4]]
 */
export const tiles: Dual<TileArgs, Views> = tiled('tiles', false)

/**
 * {@link tiles}, each after its slice spec.
 *
 * @example
 * toArray(tileEntries(arange(3), 2))[1][0] // => [{ start: 2, stop: 3 }]
 */
export const tileEntries: Dual<TileArgs, BlockEntries> = tiled('tileEntries', true)

/**
 * Runs of `n` positions along `dim` (default 0). The last may be shorter.
 *
 * @example
 * pipe(arange(5), batches(2), toArrayEach, toArray) // => [[0, 1], [2, 3], [4]]
 */
export const batches: Dual<[n: number, options?: ViewOptions & { readonly dim?: number }], Views> =
  dual('batches', (argument, given) => {
    const n = check('batches', 'n', argument, POSITIVE)
    const options = checkOptions('batches', given, { ...VIEW_RULES, dim: INTEGER })
    return (x) => {
      const along = checkDim('batches', options.dim ?? 0, x.shape)
      const spacings = x.shape.map((length, dim) => tiling(length, dim === along ? n : null))
      return blocks('batches', x, spacings, options, false)
    }
  })

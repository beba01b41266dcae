// Traversals whose views keep every dimension, and cover part of some.

import { viewsOf } from '../array/record.js'
import type { ArrayInput, AsNdArray, NdArray } from '../array/types.js'
import { dual, type Dual, type Result } from '../call/dual.js'
import type { Explained, Explaining } from '../call/explaining.js'
import { check, checkOptions, INTEGER, POSITIVE } from '../check/rules.js'
import type { Literal } from '../engine/js/iterator.js'
import { checkDim, sameList, type Shape } from '../layout/shape.js'
import type { Stream } from '../stream/stream.js'
import { blockwise, type Blockwise } from './joined/blockwise.js'
import type { BlockJob } from './joined/feeder.js'
import type { ArrayOf, Blocks } from './joined/types.js'
import { viewFeed } from './joined/viewFeed.js'
import { EXTENT, perDim, rangesAt, sliding, tiling } from './spacing.js'
import type { Extent, Spacing, Spacings } from './spacing.js'
import { checkViewOptions, isToBeReadonly, traversal, VIEW_RULES } from './traversal.js'
import { viewLiteral, type ViewOptions, type Views } from './traversal.js'

function blocks(
  fn: string,
  x: NdArray,
  spacings: Spacing[],
  options: ViewOptions,
  withSpec: boolean,
): Stream<unknown> {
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
  const spec = (): string =>
    spacings
      .map(
        ({ size, step }, dim) => `{ start: p${dim} * ${step}, stop: p${dim} * ${step} + ${size} }`,
      )
      .join()
  const literal = (): Literal | undefined =>
    isRagged
      ? undefined
      : viewLiteral(fullAt(x.offset), (view) => (withSpec ? `[[${spec()}], ${view}]` : view))
  const views = withSpec ? undefined : { origins, order, inner, last, readonly }
  return traversal(
    fn,
    [x],
    [origins],
    order,
    isRagged || withSpec ? make : fullAt,
    { views },
    literal,
  )
}

function viewJob(fn: string, spacingsOf: Spacings, options: ViewOptions): BlockJob {
  const ofArray = (x: NdArray): Stream<unknown> =>
    blocks(fn, x, spacingsOf(x.shape), options, false)
  return {
    ofArray,
    ofBlocks: (joined) => viewFeed(fn, joined, spacingsOf, options, ofArray),
    gathersIf: 'isPure',
  }
}

function windowing(fn: string, argument: unknown, given: unknown): [Spacings, ViewOptions] {
  const size = check(fn, 'size', argument, EXTENT)
  const options = checkOptions(fn, given, { ...VIEW_RULES, step: EXTENT })
  const spacingsOf: Spacings = (shape) => {
    const sizes = perDim(fn, 'size', size, shape)
    const steps = perDim(fn, 'step', options.step ?? [], shape)
    return shape.map((length, dim) => sliding(length, sizes[dim], steps[dim] ?? 1))
  }
  return [spacingsOf, options]
}

export const WINDOWS: Blockwise = {
  fn: 'windows',
  arity: 1,
  prepare: (size, options) => viewJob('windows', ...windowing('windows', size, options)),
}

export const BATCHES: Blockwise = {
  fn: 'batches',
  arity: 1,
  prepare(argument, given) {
    const n = check('batches', 'n', argument, POSITIVE)
    const options = checkOptions('batches', given, { ...VIEW_RULES, dim: INTEGER })
    const spacingsOf: Spacings = (shape) => {
      const along = checkDim('batches', options.dim ?? 0, shape)
      return shape.map((length, dim) => tiling(length, dim === along ? n : null))
    }
    return viewJob('batches', spacingsOf, options)
  },
}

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

export type WindowArgs = [size: Extent, options?: ViewOptions & { readonly step?: Extent }]
export type BatchArgs = [n: number, options?: ViewOptions & { readonly dim?: number }]
type TileArgs = [size: Extent, options?: ViewOptions]

type Viewing<Args extends unknown[]> = Explaining<[Args[0]], NonNullable<Args[1]>> & {
  <X extends ArrayInput>(x: X, ...args: Args): Stream<AsNdArray<X>>
  <X extends ArrayInput | Blocks>(x: X, ...args: Args): Stream<ArrayOf<X>>
  (...args: Args): <X extends ArrayInput | Blocks>(x: X) => Stream<ArrayOf<X>>
} & Explained<ArrayInput | Blocks, Args[0], Args[1]>

interface BlockEntries extends Result {
  readonly type: Stream<[spec: { start: number; stop: number }[], view: this['input']]>
}

/**
 * Every complete window of `size`, `step` (default 1) apart. A dimension without a size is whole.
 * A stream counts as its blocks joined along dimension 0, and a window may cross them.
 *
 * @example
 * pipe(arange(1, 8), windows(3, { step: 2 }), toArrayEach, toArray) // => [[1, 2, 3], [3, 4, 5], [5, 6, 7]]
 */
export const windows: Viewing<WindowArgs> = blockwise(WINDOWS)

/**
 * {@link windows}, each after its slice spec.
 *
 * @example
 * first(windowEntries(arange(5), 2))?.[0] // => [{ start: 0, stop: 2 }]
 */
export const windowEntries: Dual<WindowArgs, BlockEntries> = dual(
  'windowEntries',
  (size, given) => {
    const [spacingsOf, options] = windowing('windowEntries', size, given)
    return (x) => blocks('windowEntries', x, spacingsOf(x.shape), options, true)
  },
)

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
 * Runs of `n` positions along `dim` (default 0). The last may be shorter. A stream counts as its
 * blocks joined along dimension 0, which are thus cut anew.
 *
 * @example
 * pipe(arange(5), batches(2), toArrayEach, toArray) // => [[0, 1], [2, 3], [4]]
 */
export const batches: Viewing<BatchArgs> = blockwise(BATCHES)

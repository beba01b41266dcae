// Finds the work that a traversal of views and the known steps after it stand for.
//
// The views together are one array: its first dimensions run over their origins, and the rest over
// one view. A known step is called once, on that array made lazy, and so gives its own expression.

import { asLazy } from '../array/adopt.js'
import { view } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { isOurs } from '../call/settled.js'
import { stepOf } from '../call/steps.js'
import { expressionOf, operandsOf } from '../engine/elementwise/expression.js'
import { reducedInBatches } from '../engine/fusion/batches.js'
import type { Stage } from '../engine/fusion/fuse.js'
import { relaid } from '../engine/operand.js'
import { PANEL_SIZE } from '../engine/panels.js'
import {
  readingElements,
  readingReduced,
  type Block,
  type Blocks,
} from '../engine/fusion/readings.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { reshapeLayout } from '../layout/reshape.js'
import { allDims, sizeOf, slowestFirst, type Layout } from '../layout/shape.js'
import { regionsOf, type Region } from './regions.js'
import type { Source } from './stream.js'

type Callback = (item: unknown) => unknown

const together = (x: NdArray, { origins, inner }: Region): NdArray =>
  view(x, {
    shape: [...origins.shape, ...inner.shape],
    strides: [...origins.strides, ...inner.strides],
    offset: origins.offset,
  })

/** The blocks of a source whose items are made of elements. */
export function elementBlocks({ arrays, elements, views }: Source): Blocks | undefined {
  const { making, order } = elements!
  if (!views) {
    return (visit) => visit(readingElements(arrays, making, slowestFirst(arrays[0].ndims, order)))
  }
  return regionsOf(views, (region) => {
    const outer = region.origins.shape.length
    const inner = slowestFirst(region.inner.shape.length, order).map((dim) => outer + dim)
    return readingElements([together(arrays[0], region)], making, [...allDims(outer), ...inner])
  })
}

/** The callbacks of the first stages that are known and element-wise, on items of `ndims`. */
function elementwiseSteps(stages: readonly Stage[], ndims: number): Callback[] {
  const end = stages.findIndex(({ kind, callback }) => {
    const operands = kind === 'map' ? stepOf(callback)?.operands : undefined
    // An operand with more dimensions would meet those of the origins.
    return !operands?.every((x) => x.ndims <= ndims)
  })
  return stages.slice(0, end < 0 ? undefined : end).map(({ callback }) => callback as Callback)
}

/** The results of `steps` on all the views of a region, unless only the plain calls will do. */
function trace(x: NdArray, region: Region, steps: readonly Callback[]): NdArray | undefined {
  const all = together(x, region)
  if (!isOurs(x) || all.length === 0 || all.length > Number.MAX_SAFE_INTEGER) return undefined
  try {
    const result = steps.reduce((y, step) => step(y) as NdArray, asLazy(all))
    return result.codegen && operandsOf(expressionOf(result)).every(isOurs) ? result : undefined
  } catch (error) {
    // The plain call will fail too, in its turn.
    if (error instanceof TypeError || error instanceof RangeError) return undefined
    throw error
  }
}

/** All the items of a pipeline along one first dimension, if it has only element-wise steps. */
export function itemsAsArray(
  { arrays: [x], size, views }: Source,
  stages: readonly Stage[],
): NdArray | undefined {
  if (!views) return undefined
  const steps = elementwiseSteps(stages, views.inner.shape.length)
  let items: NdArray | undefined
  regionsOf(views, (region) => {
    const origins =
      sizeOf(region.origins.shape) === size && reshapeLayout(region.origins, [size], 'row-major')
    if (origins && steps.length === stages.length) items = trace(x, { ...region, origins }, steps)
    return undefined
  })
  return items
}

/** The blocks for views that known steps reduce to one value each, and how many steps those are. */
export function reducedBlocks(
  { name, size, arrays: [x], views }: Source,
  stages: readonly Stage[],
  endsPurely: boolean,
): [blocks: Blocks, taken: number] | undefined {
  const steps = views ? elementwiseSteps(stages, views.inner.shape.length) : []
  const [last, ...rest] = stages.slice(steps.length)
  const reduction = last?.kind === 'map' ? stepOf(last.callback) : undefined
  if (!views || !reduction?.reduces) return undefined
  const isPure =
    endsPurely && rest.every(({ kind, callback }) => kind === 'map' && stepOf(callback)?.onNumbers)

  const blocks = regionsOf(views, (region, isAll): Block | Blocks | undefined => {
    const all = trace(x, region, steps)
    const outer = region.origins.shape.length
    const shape = all?.shape.slice(outer) ?? []
    const reducing = all && sizeOf(shape) <= PANEL_SIZE && reduction.reduces!(all.dtype, shape)
    if (!reducing) return undefined
    const { reducer, weights: given } = reducing
    if (given && !(given.codegen && isOurs(given))) return undefined
    const weights = given && relaid(given, broadcastLayout(name, given, all.shape))
    const work = { expression: expressionOf(all), reducer, weights }
    const plainly = (offset: number): unknown => {
      const item: Layout = { ...region.inner, offset }
      return [...steps, last.callback as Callback].reduce<unknown>(
        (y, step) => step(y),
        view(x, item),
      )
    }
    return (
      (isPure && isAll ? reducedInBatches(name, work, reducer, outer) : undefined) ??
      readingReduced(name, work, region.origins, size, isPure ? undefined : plainly)
    )
  })
  return blocks && [blocks, steps.length + 1]
}

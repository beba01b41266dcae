// Finds the best way for a loop to come by the items of a traversal, given the steps that follow.

import type { NdArray } from '../array/types.js'
import { stepOf } from '../call/steps.js'
import { MIN_LENGTH, reducedInBatches } from '../engine/fusion/batches.js'
import { Lowering } from '../engine/js/lower.js'
import { blockOf, iterating, readingElements } from '../engine/js/pipeline/readings.js'
import type { Block, Blocks, Route } from '../engine/js/pipeline/readings.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { reshapeLayout } from '../layout/reshape.js'
import { allDims, sizeOf, slowestFirst } from '../layout/shape.js'
import { recentBlocks } from './recentBlocks.js'
import { regionsOf, type Region } from './regions.js'
import type { Source, Views } from './stream.js'
import { isTraceable, reducing, together, traced, viewItem } from './viewItems.js'

/** The number of element-wise steps at the start. */
function countElementwise(stages: readonly Stage[]): number {
  const end = stages.findIndex(
    ({ kind, callback }) => kind !== 'map' || !stepOf(callback)?.operands,
  )
  return end < 0 ? stages.length : end
}

/** What element-wise stages give for all the views of a region. */
const traceAll = (x: NdArray, region: Region, stages: readonly Stage[]): NdArray | undefined =>
  stages.reduce<NdArray | undefined>(
    (all, { callback }) => all && traced(all, region.origins.shape.length, callback!),
    together(x, region),
  )

/** All the items of a pipeline along one first dimension, if it has only element-wise steps. */
export function itemsAsArray(
  { arrays: [x], size, views, elements }: Source,
  stages: readonly Stage[],
): NdArray | undefined {
  if (!views || elements || countElementwise(stages) < stages.length) return undefined
  let items: NdArray | undefined
  regionsOf(views, (region) => {
    const origins =
      sizeOf(region.origins.shape) === size && reshapeLayout(region.origins, [size], 'row-major')
    if (origins) items = traceAll(x, { ...region, origins }, stages)
    return undefined
  })
  return items && isTraceable(items) ? items : undefined
}

/** Whether the stages take a view to a number, and that to another, with no code of a caller's. */
export function onlyReduce(stages: readonly Stage[]): boolean {
  const [last, ...rest] = stages.slice(countElementwise(stages))
  const isArithmetic = ({ kind, known }: Stage): unknown => kind === 'map' && known?.onNumbers
  return last?.kind === 'map' && !!stepOf(last.callback)?.reduces && rest.every(isArithmetic)
}

/** Where nobody could tell, long views are reduced many at a time. */
function inBatches(fn: string, x: NdArray, region: Region, route: Route): Blocks | undefined {
  if (!route.areFixed || sizeOf(region.inner.shape) < MIN_LENGTH) return undefined
  const { stages } = route
  const outer = region.origins.shape.length
  const last = countElementwise(stages)
  const all = traceAll(x, region, stages.slice(0, last))
  const work = all && reducing(fn, all, outer, stages[last].callback!)
  const results = work && reducedInBatches(fn, work, work.reducer!, outer)
  if (!results) return undefined
  const rest = { ...route, from: last + 1, areFixed: false }
  return (visit) => results((y) => visit(readingElements([y], y.shape, 'value', [0], rest)))
}

function viewBlocks(
  { name, arrays: [x], elements }: Source,
  views: Views,
  route: Route,
): Block | Blocks | undefined {
  return regionsOf(views, (region, isAll) => {
    const outer = region.origins.shape.length
    if (elements) {
      const all = together(x, region)
      const inner = slowestFirst(all.ndims - outer, elements.order).map((dim) => outer + dim)
      return readingElements([all], all.shape, 'value', [...allDims(outer), ...inner], route)
    }
    const batched = isAll && inBatches(name, x, region, route)
    if (batched) return batched
    const lowering = new Lowering(name, outer, route)
    return blockOf(lowering, ['', viewItem(route.fn, lowering, x, region, views.readonly)], route)
  })
}

/** The blocks of a traversal, which `open` iterates. The loop will skip the first `skipped` items. */
export function blocksOf(
  source: Source,
  open: () => Iterator<unknown>,
  route: Route,
  skipped: number,
): Blocks {
  const { name, size, shape, arrays, elements, views } = source
  const blocks = recentBlocks(source, route, () =>
    views
      ? viewBlocks(source, views, route)
      : elements &&
        readingElements(
          arrays,
          shape,
          elements.making,
          slowestFirst(shape.length, elements.order),
          route,
        ),
  )
  if (blocks) return typeof blocks === 'object' ? (visit) => visit(blocks) : blocks
  const items = open()
  for (let n = 0; n < skipped; n++) items.next()
  return (visit) => visit(iterating(`${name} ${arrays[0]?.dtype}`, size, items, route))
}

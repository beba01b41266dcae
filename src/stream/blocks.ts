// How a fused loop comes by the items of a traversal.

import { Lowering } from '../engine/js/lower.js'
import { blockOf, iterating, readingElements } from '../engine/js/pipeline/readings.js'
import type { Block, Blocks, Route } from '../engine/js/pipeline/readings.js'
import { allDims, slowestFirst } from '../layout/shape.js'
import { recentBlocks } from './recentBlocks.js'
import { regionsOf } from './regions.js'
import type { Source } from './stream.js'
import { together, viewItem } from './viewItems.js'

/** Undefined if the loop has to call the traversal's iterator. */
function written(
  { name, shape, arrays, elements, views }: Source,
  route: Route,
): Block | Blocks | undefined {
  if (!views) {
    return (
      elements &&
      readingElements(
        arrays,
        shape,
        elements.making,
        slowestFirst(shape.length, elements.order),
        route,
      )
    )
  }
  return regionsOf(views, (region) => {
    const outer = region.origins.shape.length
    if (elements) {
      const all = together(arrays[0], region)
      const inner = slowestFirst(all.ndims - outer, elements.order).map((dim) => outer + dim)
      return readingElements([all], all.shape, 'value', [...allDims(outer), ...inner], route)
    }
    const lowering = new Lowering(name, outer, route)
    return blockOf(
      lowering,
      ['', viewItem(route.fn, lowering, arrays[0], region, views.readonly)],
      route,
    )
  })
}

/** The blocks of a traversal, which `open` iterates. The loop will skip the first `skipped` items. */
export function blocksOf(
  source: Source,
  open: () => Iterator<unknown>,
  route: Route,
  skipped: number,
): Blocks {
  const { name, size, arrays } = source
  const blocks = recentBlocks(source, route, () => written(source, route))
  if (blocks) return typeof blocks === 'object' ? (visit) => visit(blocks) : blocks
  const items = open()
  for (let n = 0; n < skipped; n++) items.next()
  return (visit) => visit(iterating(`${name} ${arrays[0]?.dtype}`, size, items, route))
}

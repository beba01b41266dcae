// How a fused loop comes by the items of a traversal.

import { Lowering } from '../engine/js/lower.js'
import { blockOf, readingElements, readingLiteral } from '../engine/js/pipeline/readings.js'
import type { Block, Blocks, Route } from '../engine/js/pipeline/readings.js'
import { allDims, slowestFirst } from '../layout/shape.js'
import { recentBlocks } from './recentBlocks.js'
import { regionsOf } from './regions.js'
import type { Source } from './stream.js'
import { together, viewItem } from './viewItems.js'

function written(source: Source, route: Route): Block | Blocks {
  const { name, arrays, layouts, order, elements, views } = source
  if (!views) {
    const dims = slowestFirst(layouts[0].shape.length, order)
    if (elements) return readingElements(arrays, elements.making, dims, route)
    return readingLiteral(source.literal!(), layouts, dims, route)
  }
  return regionsOf(views, (region) => {
    const outer = region.origins.shape.length
    if (elements) {
      const all = together(arrays[0], region)
      const inner = slowestFirst(all.ndims - outer, elements.order).map((dim) => outer + dim)
      return readingElements([all], 'value', [...allDims(outer), ...inner], route)
    }
    const lowering = new Lowering(name, outer, route)
    return blockOf(
      lowering,
      ['', viewItem(route.fn, lowering, arrays[0], region, views.readonly)],
      route,
    )
  })
}

/** The one block of a traversal, or those of its regions. */
export const blocksOf = (source: Source, route: Route): Block | Blocks =>
  recentBlocks(source, route, () => written(source, route))

// Tiles and batches are smaller at the edges. A region is a box of origins whose views have one shape.

import type { Block, Blocks } from '../engine/js/pipeline/readings.js'
import { Walker } from '../engine/walker.js'
import { axesOf } from '../layout/axes.js'
import {
  allDims,
  narrow,
  pickDims,
  sizeOf,
  slowestFirst,
  type Layout,
  type Shape,
} from '../layout/shape.js'
import type { Views } from './stream.js'
import { MAX_RAGGED_DIMS, MIN_REGION } from '../engine/limits.js'

export interface Region {
  /** In row-major order, these come as the traversal has them. */
  readonly origins: Layout
  readonly inner: Omit<Layout, 'offset'>
}

/** The shape of the view at the origin `subs`. */
const shapeAt = ({ origins, inner, last }: Views, subs: readonly number[]): Shape =>
  last
    ? last.map((size, dim) => (subs[dim] === origins.shape[dim] - 1 ? size : inner.shape[dim]))
    : inner.shape

/** The shape of the views that no edge cuts short. Along a dimension with one origin, all are alike. */
export const wholeShape = (views: Views): Shape =>
  shapeAt(
    views,
    views.origins.shape.map(() => 0),
  )

/** The dimensions along which the last view differs from those before it. */
export const edgesOf = ({ origins, inner, last }: Views): number[] =>
  last
    ? allDims(last.length).filter((dim) => last[dim] !== inner.shape[dim] && origins.shape[dim] > 1)
    : []

/** Whether loops for the regions would repay the turns between them. */
export function hasLongRegions(views: Views): boolean {
  const edges = edgesOf(views)
  if (edges.length === 0) return true
  const { shape } = views.origins
  const between =
    views.order === 'row-major' ? shape.slice(edges.at(-1)) : shape.slice(0, edges[0] + 1)
  return (
    edges.length <= MAX_RAGGED_DIMS && sizeOf(between) * sizeOf(views.inner.shape) >= MIN_REGION
  )
}

/** The views as one region, if they have one shape. */
export function onlyRegion(views: Views): Region | undefined {
  const { origins, order, inner } = views
  if (edgesOf(views).length > 0) return undefined
  const shape = wholeShape(views)
  return {
    origins: pickDims(origins, slowestFirst(origins.shape.length, order)),
    inner: { shape, strides: inner.strides.slice(0, shape.length) },
  }
}

/** All the views in order, from the block that `blockOf` gives for each region. They `hasLongRegions`. */
export function regionsOf(views: Views, blockOf: (region: Region) => Block): Block | Blocks {
  const only = onlyRegion(views)
  if (only) return blockOf(only)
  const { origins: given, order, inner, last = inner.shape } = views
  const dims = slowestFirst(given.shape.length, order)
  const origins = pickDims(given, dims)
  // Their positions in `origins`, slowest first.
  const edges = edgesOf(views)
    .map((dim) => dims.indexOf(dim))
    .sort((a, b) => a - b)
  /** Bit `e` of `choice` says that the region is the last position along `edges[e]`. */
  function regionAt(choice: number): Region {
    const shape = [...wholeShape(views)]
    const box = edges.reduce((layout, at, e) => {
      const end = origins.shape[at] - 1
      if (!((choice >> e) & 1)) return narrow(layout, at, 0, end)
      shape[dims[at]] = last[dims[at]]
      return narrow(layout, at, end, 1)
    }, origins)
    return { origins: box, inner: { shape, strides: inner.strides.slice(0, shape.length) } }
  }

  // The dimensions slower than the fastest edge are gone through position by position.
  const slow = edges.at(-1)!
  const blocks = Array.from({ length: 2 ** edges.length }, (_, choice) => blockOf(regionAt(choice)))

  return (visit) => {
    const outer = { shape: origins.shape.slice(0, slow), strides: origins.strides, offset: 0 }
    for (const walker = new Walker(axesOf([outer], 'row-major'), [outer]); walker.advance();) {
      const isEdge = (at: number): boolean =>
        edges.includes(at) && walker.subs[at] === origins.shape[at] - 1
      const choice = edges.reduce((bits, at, e) => (isEdge(at) ? bits | (1 << e) : bits), 0)
      for (const { reading, captured, layouts } of [
        blocks[choice],
        blocks[choice | (1 << (edges.length - 1))],
      ]) {
        const pinned = layouts.map((layout) => ({
          data: layout.data,
          ...walker.subs.reduce<Layout>(
            (part, sub, at) => narrow(part, at, isEdge(at) ? 0 : sub, 1),
            layout,
          ),
        }))
        if (!visit({ reading, captured, layouts: pinned })) return
      }
    }
  }
}

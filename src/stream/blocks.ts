// How a fused loop comes by the items of a traversal.

import { formOf } from '../array/record.js'
import { stepOf } from '../call/steps.js'
import { isInMemory } from '../engine/access.js'
import { keep, keyOf, numberOf, recall } from '../engine/cache.js'
import { Lowering } from '../engine/js/lower.js'
import {
  blockOf,
  readingElements,
  readingLiteral,
  type Block,
  type Blocks,
  type Route,
  type Reading,
} from '../engine/js/pipeline/readings.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { MAX_SMALL_INDEX } from '../engine/limits.js'
import { allDims, slowestFirst, sameList, type Layout } from '../layout/shape.js'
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

// A pipeline in a callback, or on each block of a signal, runs again and again on like arrays. Writing
// out its loop each time would take longer than running it, so the outcome is kept.

/** A block without its buffers and callbacks, of which it keeps none alive. */
interface Kept {
  readonly reading: Reading
  /** What the code captures beside the values that the stages give. */
  readonly constants: readonly unknown[]
  /** Each lies in the array with this number, and counts its offset from that array's. */
  readonly layouts: readonly (Layout & { readonly array: number })[]
}

/** All that the code of a stage depends on. The text of its callback is in the key besides. */
function stageKey({ kind, key, callback, known }: Stage, areViews: boolean): string {
  if (known?.spreads) return `${kind} spread ${known.spreads.arity}`
  if (known?.lists) return 'lists'
  const step = areViews ? stepOf(callback) : undefined
  if (!step?.reduces && !step?.operands) return `${kind} ${key} ${known?.onNumbers ? 'n' : ''}`
  // Steps with one text may differ in their options.
  return `${kind} ${numberOf(step)}`
}

/** All that the block of a traversal depends on, or nothing if that is more than a key can say. */
function keyFor({ arrays, elements, views }: Source, route: Route): string | undefined {
  if (!elements && !views) return undefined
  let key = `block ${route.fn} ${route.wants} ${route.areFixed} ${keyOf(route.given)}`
  for (const x of arrays) {
    const { id, access } = formOf(x)
    if (!isInMemory(access) || x.data.length >= MAX_SMALL_INDEX) return undefined
    key += ` ${id}`
  }
  if (elements) key += ` ${elements.making} ${elements.order}`
  if (views) {
    const { origins, order, inner, last = inner.shape, readonly } = views
    if (!sameList(last, inner.shape)) return undefined
    const numbers = [...origins.shape, ...origins.strides, ...inner.shape, ...inner.strides]
    key += ` ${order} ${readonly} ${origins.offset - arrays[0].offset} ${inner.shape.length} ${numbers.join()}`
  }
  for (const stage of route.stages) key += `|${stageKey(stage, !elements)}`
  return key
}

function remember(key: string, block: Block, { arrays }: Source, { given }: Route): void {
  // Code that takes two buffers or callbacks for one would not serve where they differ.
  const all = [...given, ...arrays.map((x) => x.data)]
  if (!block.reading.isReusable || new Set(all).size < all.length) return
  const layouts = block.layouts.map(({ data, shape, strides, offset }) => {
    const array = arrays.findIndex((x) => x.data === data)
    return { array, shape, strides, offset: offset - (arrays[array]?.offset ?? 0) }
  })
  if (layouts.some(({ array }) => array < 0)) return
  keep(key, { reading: block.reading, constants: block.captured.slice(given.length), layouts })
}

/** The one block of a traversal, or those of its regions. */
export function blocksOf(source: Source, route: Route): Block | Blocks {
  const key = keyFor(source, route)
  const known = key === undefined ? undefined : recall<Kept>(key)
  if (!known) {
    const blocks = written(source, route)
    if (key !== undefined && typeof blocks === 'object') remember(key, blocks, source, route)
    return blocks
  }
  const layouts = known.layouts.map(({ array, shape, strides, offset }) => {
    const x = source.arrays[array]
    return { data: x.data, shape, strides, offset: offset + x.offset }
  })
  return { reading: known.reading, captured: [...route.given, ...known.constants], layouts }
}

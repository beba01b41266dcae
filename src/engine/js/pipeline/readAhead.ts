// Nothing writes to a file, so a loop may have the stretch that a panel needs copied to memory first.

import { allocate, type BulkBuffer, type Indexed } from '../../../dtype/buffer.js'
import { infoOf, type DType } from '../../../dtype/table.js'
import { axesOf } from '../../../layout/axes.js'
import { extentOf, sizeOf, type Layout } from '../../../layout/shape.js'
import { type Track } from '../../panels.js'
import { FUSED_PANEL, READ_AHEAD } from '../../limits.js'
import { carrierOf } from '../../scratch.js'

/** Code reads from `low` to `high` past the index of a track, and expects that in memory. */
export interface Stretch {
  readonly track: number
  readonly dtype: DType
  low: number
  high: number
}

/** Whether items of `size` elements at these origins leave little of a stretch unread. */
export function repaysReadingAhead(dtype: DType, origins: Layout, size: number): boolean {
  const { family } = infoOf(dtype)
  const [low, high] = extentOf(origins)
  const step = axesOf([origins], 'row-major').at(0)?.strides[0] ?? 0
  const spacing = Math.max(Math.abs(step), (high - low) / sizeOf(origins.shape))
  return (family === 'number' || family === 'bigint') && spacing <= READ_AHEAD.waste * size
}

type Visit = (rows: number, count: number, tracks: readonly Track[]) => boolean

/** The most items in a panel, where the layouts move by `steps` from item to item. */
export function areaWith(stretches: readonly Stretch[], steps: readonly number[]): number {
  const perItem = stretches.reduce((sum, { track }) => sum + Math.abs(steps[track]), 0)
  return Math.min(Math.ceil(READ_AHEAD.elements / perItem), FUSED_PANEL)
}

/** The memory that each stretch has had. */
const memories = /*#__PURE__*/ new WeakMap<Stretch, Indexed<unknown>>()

function inMemory(stretch: Stretch, rows: number, count: number, track: Track): Track {
  const { start, step, rowStep } = track
  const [low, high] = extentOf({ shape: [rows, count], strides: [rowStep, step], offset: start })
  const first = low + stretch.low
  const length = high + stretch.high + 1 - first
  let data = memories.get(stretch)
  if (!data || data.length < length) {
    memories.set(
      stretch,
      (data = allocate('', carrierOf(stretch.dtype), length) as Indexed<unknown>),
    )
  }
  ;(track.data as BulkBuffer).readRun(first, length, data, 0)
  return { data, start: start - first, step, rowStep }
}

/** `visit`, on tracks whose stretches are in memory. */
export function readingAhead(stretches: readonly Stretch[], visit: Visit): Visit {
  if (stretches.length === 0) return visit
  const ahead: Visit = (rows, count, tracks) => {
    const areApart = ({ track }: Stretch): boolean =>
      Math.abs(tracks[track].rowStep) * (rows - 1) > (2 * READ_AHEAD.elements) / stretches.length
    if (stretches.some(areApart)) {
      for (let row = 0; row < rows; row++) {
        const own = tracks.map((track) => ({ ...track, start: track.start + row * track.rowStep }))
        if (!ahead(1, count, own)) return false
      }
      return true
    }
    const held = tracks.slice()
    for (const each of stretches) held[each.track] = inMemory(each, rows, count, tracks[each.track])
    return visit(rows, count, held)
  }
  return ahead
}

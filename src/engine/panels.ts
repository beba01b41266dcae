// Bulk work is cut into panels: `rows` evenly spaced runs of `count` evenly spaced elements. A
// loop over one panel serves every rank, and a panel is small enough to stay in cache.

import { isBulk, type DataBuffer, type Indexed } from '../dtype/buffer.js'
import { axesOf, distance, inMemoryOrder, mergeAxes, unitAxis, type Axis } from '../layout/axes.js'
import { mayRepeat, type Layout } from '../layout/shape.js'
import { MIN_AREA, PANEL_SIZE, TILE_RUN } from './limits.js'
import { Walker } from './walker.js'

/**
 * Where one layout has the current panel. Once any track has held a float, V8 gives these fields as
 * floats, and a loop that starts from them does all its indexing so. `Math.trunc` undoes that.
 */
export interface Track<Data = DataBuffer> {
  data: Data
  start: number
  step: number
  rowStep: number
}

export type DirectTrack = Track<Indexed<unknown>>

export const transposed = <Data>(track: Track<Data>): Track<Data> => ({
  data: track.data,
  start: track.start,
  step: track.rowStep,
  rowStep: track.step,
})

export const rowOf = <Data>(track: Track<Data>, row: number): Track<Data> => ({
  data: track.data,
  start: track.start + row * track.rowStep,
  step: track.step,
  rowStep: track.rowStep,
})

/** Where a layout starts, in its buffer if it has one. */
export interface Located {
  readonly data?: DataBuffer
  readonly offset: number
}

export type Placed = Layout & Located

/** Work on one panel. */
export type PanelLoop = (rows: number, count: number, tracks: readonly Track[]) => void

/** How to cut a walk into panels. */
export interface Cut {
  /** The axis of a run, the axis from run to run, and then the others. */
  readonly axes: readonly Axis[]
  /** The most elements in a panel. Default `PANEL_SIZE`. */
  readonly area?: number
  /** Makes the panels tiles, with runs no shorter than `run`, in the memory order of one layout. */
  readonly tile?: { readonly run: number; readonly follows: number }
}

/** Brings the given axes to the front. */
export const leadWith = (axes: readonly Axis[], ...first: Axis[]): Axis[] => [
  ...first,
  ...axes.filter((axis) => !first.includes(axis)),
]

/** Runs along the first of `axes`, in tiles if the memory of a buffer lies along another. */
function cutAlong(layouts: readonly Placed[], axes: readonly Axis[]): Cut {
  let cut: Cut = { axes }
  for (let k = 0; k < layouts.length && axes.length > 1; k++) {
    const { data } = layouts[k]
    const [fastest] = inMemoryOrder(axes, k)
    if (!data || axes[0].strides[k] === 0 || distance(fastest, k) >= distance(axes[0], k)) continue
    const run = isBulk(data) ? TILE_RUN.file : TILE_RUN.memory
    if (cut.tile && cut.tile.run <= run) continue
    cut = { axes: leadWith(axes, axes[0], fastest), tile: { run, follows: k } }
  }
  return cut
}

export const memoryAxes = (layouts: readonly Layout[], k: number): Axis[] =>
  mergeAxes(inMemoryOrder(axesOf(layouts, 'row-major'), k))

/** Where the two fastest axes are both short, as in a stack of small matrices, rows go along a long one. */
function enlarged(layouts: readonly Placed[], k: number, cut: Cut): Cut {
  const [along, across, ...outer] = cut.axes
  if (outer.length === 0 || along.size * across.size >= MIN_AREA) return cut
  const long = outer.find(({ size }) => along.size * size >= MIN_AREA)
  // A file is read in order, and of the writes to one place the last must stay the last.
  if (!long || layouts.some(({ data }) => data && isBulk(data)) || mayRepeat(layouts[k])) return cut
  return { axes: leadWith(cut.axes, along, long), tile: { run: along.size, follows: k } }
}

/** Follows the memory of layout `k`. */
export const cutFollowing = (layouts: readonly Placed[], k: number = 0): Cut =>
  enlarged(layouts, k, cutAlong(layouts, memoryAxes(layouts, k)))

const inStepsOf = (axis: Axis, step: number, dim: number): Axis => ({
  dim,
  size: Math.ceil(axis.size / step),
  strides: axis.strides.map((stride) => stride * step),
})

/** The size of a whole panel, and how each layout moves along its runs and from run to run. */
export interface Geometry {
  readonly rows: number
  readonly count: number
  readonly along: Axis
  readonly across: Axis
}

export function geometryOf(
  layouts: readonly unknown[],
  { axes, area = PANEL_SIZE, tile }: Cut,
): Geometry {
  const along = axes.at(0) ?? unitAxis(layouts)
  const across = axes.at(1) ?? unitAxis(layouts)
  const longest = tile ? Math.max(tile.run, Math.floor(area / across.size)) : area
  const count = Math.min(along.size, longest)
  return { rows: Math.min(across.size, Math.floor(area / count)), count, along, across }
}

/** Calls `visit` for each panel, until it returns false. The cut has the strides of the layouts. */
export function forEachPanel(
  layouts: readonly Located[],
  cut: Cut,
  visit: (rows: number, count: number, tracks: Track[]) => unknown,
  most: Geometry = geometryOf(layouts, cut),
): void {
  const { axes, tile } = cut
  if (axes.some(({ size }) => size === 0)) return
  const [along = most.along, across = most.across] = axes
  const [rows, count] = [Math.min(most.rows, across.size), Math.min(most.count, along.size)]
  const tracks: Track[] = []
  for (const { data = [], offset } of layouts) {
    const k = tracks.length
    tracks.push({ data, start: offset, step: along.strides[k], rowStep: across.strides[k] })
  }
  if (axes.length < 3 && rows === across.size && count === along.size)
    return void visit(rows, count, tracks)
  const steps = [inStepsOf(along, count, 0), inStepsOf(across, rows, 1)]
  for (let a = 2; a < axes.length; a++) steps.push(inStepsOf(axes[a], 1, a))
  const order = tile ? inMemoryOrder(steps, tile.follows) : steps
  const walker = new Walker(order, layouts, steps.length)
  for (let more = true; more && walker.advance();) {
    for (let k = 0; k < tracks.length; k++) tracks[k].start = walker.offsets[k]
    const height = Math.min(rows, across.size - rows * walker.subs[1])
    more = visit(height, Math.min(count, along.size - count * walker.subs[0]), tracks) !== false
  }
}

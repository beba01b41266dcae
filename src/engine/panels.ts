// Bulk work is cut into panels: `rows` evenly spaced runs of `count` evenly spaced elements. A
// loop over one panel serves every rank, and a panel is small enough to stay in cache.

import { isBulk, type DataBuffer, type Indexed } from '../dtype/buffer.js'
import { axesOf, distance, inMemoryOrder, mergeAxes, unitAxis, type Axis } from '../layout/axes.js'
import { mayRepeat, sizeOf, type Layout } from '../layout/shape.js'
import { Walker } from './walker.js'

export const PANEL_SIZE = 8192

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

export const turned = <Data>(track: Track<Data>): Track<Data> => ({
  data: track.data,
  start: track.start,
  step: track.rowStep,
  rowStep: track.step,
})

/** A layout, with its buffer if it has one. */
export type Placed = Layout & { readonly data?: DataBuffer }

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

/** Long runs suit memory. In a file each element of a run may be on another page, so they are short. */
const TILE_RUN = { memory: 512, file: 32 }

/** Runs along the first of `axes`, in tiles if the memory of a buffer lies along another. */
export function cutAlong(layouts: readonly Placed[], axes: readonly Axis[]): Cut {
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

/** A smaller panel takes longer to find and to start than to do. */
const MIN_AREA = 128

/** Where the two fastest axes are both short, as in a stack of small matrices, rows go along a long one. */
function enlarged(layouts: readonly Placed[], cut: Cut): Cut {
  const [along, across, ...outer] = cut.axes
  if (outer.length === 0 || along.size * across.size >= MIN_AREA) return cut
  const long = outer.find(({ size }) => along.size * size >= MIN_AREA)
  // A file is read in order, and of the writes to one place the last must stay the last.
  if (!long || layouts.some(({ data }) => data && isBulk(data)) || mayRepeat(layouts[0])) return cut
  return { axes: leadWith(cut.axes, along, long), tile: { run: along.size, follows: 0 } }
}

/** Follows the memory of the first layout. */
export const cutFollowing = (layouts: readonly Placed[]): Cut =>
  enlarged(layouts, cutAlong(layouts, memoryAxes(layouts, 0)))

const inStepsOf = (axis: Axis, step: number, dim: number): Axis => ({
  dim,
  size: Math.ceil(axis.size / step),
  strides: axis.strides.map((stride) => stride * step),
})

/** Calls `visit` for each panel, until it returns false. The layouts share one shape. */
export function forEachPanel(
  layouts: readonly Placed[],
  { axes, area = PANEL_SIZE, tile }: Cut,
  visit: (rows: number, count: number, tracks: readonly Track[]) => boolean,
): void {
  const { shape } = layouts[0]
  if (sizeOf(shape) === 0) return
  const [along = unitAxis(layouts), across = unitAxis(layouts), ...outer] = axes
  const longest = tile ? Math.max(tile.run, Math.floor(area / across.size)) : area
  const count = Math.min(along.size, longest)
  const rows = Math.min(across.size, Math.floor(area / count))
  const tracks: Track[] = []
  for (const { data = [], offset } of layouts) {
    const k = tracks.length
    tracks.push({ data, start: offset, step: along.strides[k], rowStep: across.strides[k] })
  }
  if (rows * count === sizeOf(shape)) return void visit(rows, count, tracks)
  const runs = inStepsOf(along, count, shape.length)
  const bands = inStepsOf(across, rows, shape.length + 1)
  const steps = [runs, bands, ...outer]
  const order = tile ? inMemoryOrder(steps, tile.follows) : steps
  const walker = new Walker(order, layouts, shape.length + 2)
  for (let more = true; more && walker.advance();) {
    for (let k = 0; k < tracks.length; k++) tracks[k].start = walker.offsets[k]
    more = visit(
      Math.min(rows, across.size - rows * walker.subs[bands.dim]),
      Math.min(count, along.size - count * walker.subs[runs.dim]),
      tracks,
    )
  }
}

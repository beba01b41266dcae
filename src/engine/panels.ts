// Bulk work is cut into panels: `rows` evenly spaced runs of `count` evenly spaced elements. A
// loop over one panel serves every rank, and a panel is small enough to stay in cache.

import type { DataBuffer } from '../dtype/buffer.js'
import { unitAxis, type Axis } from '../layout/axes.js'
import { sizeOf, type Layout } from '../layout/shape.js'
import { Walker } from './walker.js'

export const PANEL_SIZE = 8192

/** Where one layout has the current panel. */
export interface Track<Data = DataBuffer> {
  data: Data
  start: number
  step: number
  rowStep: number
}

/** How to cut a walk into panels. */
export interface Cut {
  /** The axis of a run, the axis from run to run, and then the others. */
  readonly axes: readonly Axis[]
  /**
   * Set where memory lies along the second axis: the least run length to use. Panels are then
   * tiles, and the elements do not come in the order of the axes.
   */
  readonly tile?: number
}

/** Brings the given axes to the front. */
export const leadWith = (axes: readonly Axis[], ...first: Axis[]): Axis[] => [
  ...first,
  ...axes.filter((axis) => !first.includes(axis)),
]

const inStepsOf = (axis: Axis, step: number, dim: number): Axis => ({
  dim,
  size: Math.ceil(axis.size / step),
  strides: axis.strides.map((stride) => stride * step),
})

/** Calls `visit` for each panel, until it returns false. The layouts share one shape. */
export function forEachPanel(
  layouts: readonly (Layout & { readonly data?: DataBuffer })[],
  { axes, tile }: Cut,
  visit: (rows: number, count: number, tracks: readonly Track[]) => boolean,
): void {
  const { shape } = layouts[0]
  if (sizeOf(shape) === 0) return
  const [along = unitAxis(layouts), across = unitAxis(layouts), ...outer] = axes
  const longest = tile ? Math.max(tile, Math.floor(PANEL_SIZE / across.size)) : PANEL_SIZE
  const count = Math.min(along.size, longest)
  const rows = Math.min(across.size, Math.floor(PANEL_SIZE / count))
  const runs = inStepsOf(along, count, shape.length)
  const bands = inStepsOf(across, rows, shape.length + 1)
  const order = tile ? [bands, runs] : [runs, bands]
  const walker = new Walker([...order, ...outer], layouts, shape.length + 2)
  const tracks = layouts.map(({ data = [] }, k): Track => {
    return { data, start: 0, step: along.strides[k], rowStep: across.strides[k] }
  })
  for (let more = true; more && walker.advance();) {
    for (let k = 0; k < tracks.length; k++) tracks[k].start = walker.offsets[k]
    more = visit(
      Math.min(rows, across.size - rows * walker.subs[bands.dim]),
      Math.min(count, along.size - count * walker.subs[runs.dim]),
      tracks,
    )
  }
}

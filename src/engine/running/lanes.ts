// Loops that give a result at each position of each lane, a stretch of the lanes at a time.

import type { DataBuffer } from '../../dtype/buffer.js'
import type { DType } from '../../dtype/table.js'
import { axesOf, mergeAxes, unitAxis } from '../../layout/axes.js'
import { narrow, type Layout } from '../../layout/shape.js'
import { copyFor, shouldGenerate, type Subject, type Template } from '../codegen.js'
import { keyOf } from '../cache.js'
import type { Track } from '../panels.js'
import { Walker } from '../walker.js'

/** One stretch of some evenly spaced lanes. In its tracks, a lane is a row. */
export interface Stretch {
  readonly lanes: number
  /** The number of results for each lane. Its input has the rest of the last window as well. */
  readonly count: number
  /** That of the first result in its lane. */
  position: number
  /** Whether the slot of each lane is as the stretch before this one left it. */
  resumes: boolean
  readonly input: Track
  readonly output: Track
  /** The number of each lane's slot of state. Lanes that never resume may share one. */
  readonly slots: Track
}

export type LaneLoop = (stretch: Stretch) => void

/** What is done along each lane. */
export interface LaneWork {
  /** The dtypes of its input and its output. A bool is 0 or 1 in both. */
  readonly reads: DType
  readonly gives: DType
  /** About how many numbers the state of a lane has. */
  readonly width: number
  /** Its loop, with state for so many `slots`, for arrays like `x`. */
  open(slots: number, x: Subject): LaneLoop
}

/** Gives the loop for each stretch: a copy of its own, once it has had work enough. */
export function warming<F>(
  loop: Template<F>,
  { reads, gives }: LaneWork,
  callbacks: readonly unknown[],
  x: Subject,
): (stretch: Stretch) => F {
  let results = 0
  let copy: F | undefined
  return ({ lanes, count }) => {
    if (copy) return copy
    if (!shouldGenerate((results += lanes * count), [x])) return loop.original
    return (copy = copyFor(`lanes ${reads} ${gives} ${keyOf([loop.original, ...callbacks])}`, loop))
  }
}

/** Runs a loop on the lanes of an input that starts at `offset`. */
export type LaneWalk = (
  loop: LaneLoop,
  input: DataBuffer,
  offset: number,
  output: DataBuffer,
  position: number,
  resumes: boolean,
) => void

const NOTHING: DataBuffer = []

/** The walk over the lanes along `dim` of inputs laid out as `from`, for the results at `to`. */
export function laneWalk(from: Layout, to: Layout, slots: Layout, dim: number): LaneWalk {
  const origins = [{ ...from, offset: 0 }, to, slots].map((layout) => narrow(layout, dim, 0, 1))
  const [across = unitAxis(origins), ...outer] = mergeAxes(axesOf(origins, 'row-major'))
  const [input, output, states] = origins.map(({ offset, strides }, k): Track => ({
    data: NOTHING,
    start: offset,
    step: strides[dim],
    rowStep: across.strides[k],
  }))
  const stretch: Stretch = {
    lanes: across.size,
    count: to.shape[dim],
    position: 0,
    resumes: false,
    input,
    output,
    slots: states,
  }
  return (loop, data, offset, out, position, resumes) => {
    stretch.position = position
    stretch.resumes = resumes
    input.data = data
    input.start = offset
    output.data = out
    if (outer.length === 0) loop(stretch)
    else {
      for (const walker = new Walker(outer, origins); walker.advance();) {
        input.start = offset + walker.offsets[0]
        output.start = walker.offsets[1]
        states.start = walker.offsets[2]
        loop(stretch)
      }
    }
    // A plan must not keep the caller's arrays alive.
    input.data = output.data = NOTHING
  }
}

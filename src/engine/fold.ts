// The work of folding an array, in one pass for any number of reducers.
//
// The cut decides the order of additions. It follows from the layout of the array alone, so a lazy array
// has the bits of the one that it stands for.

import { isBulk, isTypedArray } from '../dtype/buffer.js'
import { infoOf, type DType } from '../dtype/table.js'
import { axesOf, distance, inMemoryOrder, mergeAxes, runStepOf, type Axis } from '../layout/axes.js'
import { allDims, packedIn, pickDims, sizeOf, type Layout } from '../layout/shape.js'
import { compile } from './compile.js'
import { ComputedBuffer } from './computed.js'
import { expressionOf, operandsOf, reading, weighted, type Expression } from './expression.js'
import { holdRepeats } from './holdRepeats.js'
import { ACROSS, PANEL_BYTES, PANEL_SIZE, SMALL } from './limits.js'
import { isComputed, relaid, type Operand } from './operand.js'
import { leadWith, memoryAxes, type Cut, type Placed } from './panels.js'
import type { Reducer } from './reducer.js'
import type { Destination, Work } from './work.js'

/** An array to fold. */
export interface Input {
  readonly x: Operand
  /** Each element is first multiplied by its weight. They have the shape of `x`. */
  readonly weights?: Operand
  /** Each slot lies within an item of a traversal and `isOneRun`. It gets the bits of a call on that item. */
  readonly areItems?: boolean
}

/** The position of the operand whose memory to follow: the largest, and a file before any other. */
export function leadOf(operands: readonly Operand[]): number {
  const weights = operands.map(({ shape, strides, data }) => {
    const distinct = sizeOf(shape.filter((_, dim) => strides[dim] !== 0))
    return distinct > PANEL_SIZE && isBulk(data) ? distinct * 2 ** 53 : distinct
  })
  return weights.indexOf(Math.max(...weights))
}

/** Where memory lies across the slots, the runs of a tile do too, and its rows stay within them. */
const across = (
  axes: readonly Axis[],
  reduced: Axis,
  rows: number,
  run: number,
  follows: number,
): Cut => ({
  axes: leadWith(axes, axes[0], reduced),
  area: rows * Math.min(run, axes[0].size),
  tile: { run, follows },
})

/** The array is the last of `layouts`, and the slots of the reducers are at `slotsAt`. */
function followingMemory(
  layouts: readonly Layout[],
  slotsAt: readonly number[],
  area: number,
  height: number,
): Cut {
  const follows = layouts.length - 1
  const axes = memoryAxes(layouts, follows)
  for (const k of slotsAt) {
    const reduced = axes.find((axis) => axis.strides[k] === 0)
    if (reduced === undefined || reduced === axes[0]) continue
    // Short rows are taken more at a time, unless that would skip the memory between them.
    const rows = reduced === axes[1] ? ACROSS.rows * Math.floor(ACROSS.run / axes[0].size) : 0
    return across(axes, reduced, Math.max(rows, height), ACROSS.run, follows)
  }
  return { axes, area }
}

/** The rows of a tile. Where no bit can depend on them, narrow elements in memory get more. */
function heightFor({ dtype, data }: Operand, reducers: readonly Reducer[]): number {
  const { bytes } = infoOf(dtype)
  const isExact = ({ vector }: Reducer): boolean =>
    vector === 'min' || vector === 'max' || (vector === 'sum' && bytes <= 2)
  return ACROSS.rows * (isTypedArray(data) && reducers.every(isExact) ? 8 / bytes : 1)
}

/** Each slot of layout `k` is one run in row-major order. Undefined unless their elements lie evenly. */
function inWholeRuns(layouts: readonly Layout[], k: number, area: number): Cut | undefined {
  const follows = layouts.length - 1
  const all = axesOf(layouts, 'row-major')
  const [run, ...more] = mergeAxes(all.filter(({ strides }) => strides[k] === 0))
  if (more.length > 0) return undefined
  const kept = mergeAxes(
    inMemoryOrder(
      all.filter(({ strides }) => strides[k] !== 0),
      follows,
    ),
  )
  if (!run) return { axes: kept, area }
  const lead = kept.length > 0 ? distance(run, follows) - distance(kept[0], follows) : -1
  // Windows that overlap lie along both axes alike.
  const isAcross =
    (lead > 0 || (lead === 0 && kept[0].size > run.size)) && run.size <= 2 * ACROSS.run
  const width = Math.floor((ACROSS.rows * ACROSS.run) / Math.max(run.size, ACROSS.rows))
  return isAcross
    ? across([...kept, run], run, run.size, width, follows)
    : { axes: [run, ...kept], area }
}

function areaFor(dtype: DType): number {
  const bytes = infoOf(dtype).bytes || 8
  return PANEL_BYTES[bytes <= 2 ? 'narrow' : 'wide'] / bytes
}

/** The values of an expression as a lazy operand, packed with the last of `dims` fastest. */
function packed(expression: Expression, dims: readonly number[]): Operand {
  const layout = packedIn(expression.shape, dims)
  return relaid({ ...expression, data: new ComputedBuffer(expression, layout) }, layout)
}

export const isEven = (lane: Layout): boolean => runStepOf(lane, 'row-major') !== undefined

/** Whether a call on one item, of up to a panel, would fold each of these lanes as one run. */
export const isOneRun = (lane: Layout): boolean => isEven(lane) || sizeOf(lane.shape) <= SMALL

/** Whether a fold that follows memory might hand a caller's reducer the `reduced` dimensions out of order. */
export function wouldReorder({ callers }: Reducer, x: Layout, reduced: readonly number[]): boolean {
  const steps =
    callers && reduced.filter((dim) => x.shape[dim] > 1).map((dim) => Math.abs(x.strides[dim]))
  return steps?.some((step, k) => k > 0 && (step === 0 || step >= steps[k - 1])) ?? false
}

export function folding(fn: string, input: Input, destinations: readonly Destination[]): Work {
  const { x, weights, areItems } = input
  const reducers = destinations.map(({ reducer }) => reducer)
  const dims = allDims(x.shape.length)
  const reduced = dims.filter((dim) => destinations[0].slots.strides[dim] === 0)
  const lane = pickDims(x, reduced)
  const areEven = isEven(lane) && (!weights || isEven(pickDims(weights, reduced)))
  const mostInOneRun = !areEven
    ? SMALL
    : areItems || sizeOf(x.shape) <= PANEL_SIZE
      ? PANEL_SIZE
      : ACROSS.rows
  const isWhole =
    sizeOf(lane.shape) <= mostInOneRun || reducers.some((each) => wouldReorder(each, x, reduced))

  function workOn(expression: Expression, lead: Operand): Work {
    const layouts: Placed[] = operandsOf(expression)
    const slotsAt = destinations.map(
      ({ slots: { shape, strides, offset }, ranks, state }) =>
        layouts.push({ shape, strides, offset, data: state }, ranks) - 2,
    )
    layouts.push(lead)
    const area = areaFor(expression.dtype)
    const cut =
      (isWhole ? inWholeRuns(layouts, slotsAt[0], area) : undefined) ??
      followingMemory(layouts, slotsAt, area, weights ? ACROSS.rows : heightFor(lead, reducers))
    return { fn, expression, reducers, layouts, cut }
  }

  const weigh = (values: Expression): Expression => weighted(fn, values, weights, reducers[0])
  const values = holdRepeats(fn, expressionOf(x))
  if (isWhole && !areEven) {
    const lanes = packed(weigh(values), [
      ...dims.filter((dim) => !reduced.includes(dim)),
      ...reduced,
    ])
    return workOn(reading(lanes), lanes)
  }
  const fused = workOn(weigh(values), x)
  if (!isComputed(x.data) || workOn(weigh(reading(x)), x).cut.axes.length === fused.cut.axes.length)
    return fused
  // The operands cannot follow the cut of the lazy array, so each panel is computed as a run of that.
  const held = packed(
    values,
    dims.sort((a, b) => Math.abs(x.strides[b]) - Math.abs(x.strides[a])),
  )
  return workOn(weigh(reading(held)), x)
}

/** Folds every element into its slots. */
export function foldInto(fn: string, input: Input, destinations: readonly Destination[]): void {
  if (sizeOf(input.x.shape) === 0) return
  const work = folding(fn, input, destinations)
  compile(work)(work.layouts)
}

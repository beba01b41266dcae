// The work of folding an array, in one pass for any number of reducers.
//
// The cut decides the order of additions. It follows from the layout of the array alone, so a lazy array
// has the bits of the one that it stands for.

import { isBulk } from '../dtype/buffer.js'
import { infoOf, type DType } from '../dtype/table.js'
import { axesOf, distance, inMemoryOrder, mergeAxes, type Axis } from '../layout/axes.js'
import { allDims, packedIn, sizeOf, type Layout } from '../layout/shape.js'
import { compile } from './compile.js'
import { ComputedBuffer } from './computed.js'
import { expressionOf, operandsOf, reading, weighted, type Expression } from './expression.js'
import { holdRepeats } from './holdRepeats.js'
import { ACROSS, PANEL_BYTES, PANEL_SIZE, SMALL } from './limits.js'
import { relaid, type Operand } from './operand.js'
import { leadWith, memoryAxes, type Cut } from './panels.js'
import type { Destination, Work } from './work.js'

/** An array to fold. */
export interface Input {
  readonly x: Operand
  /** Each element is first multiplied by its weight. They have the shape of `x`. */
  readonly weights?: Operand
  /** The elements of each slot are an item of a traversal, and get the bits of a call on that item. */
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
function across(axes: readonly Axis[], reduced: Axis, rows: number, follows: number): Cut {
  const run = Math.min(
    axes[0].size,
    Math.floor((ACROSS.rows * ACROSS.run) / Math.max(rows, ACROSS.rows)),
  )
  return { axes: leadWith(axes, axes[0], reduced), area: rows * run, tile: { run, follows } }
}

/** The array is the last of `layouts`, and the slots of the reducers are at `slotsAt`. */
function followingMemory(
  layouts: readonly Layout[],
  slotsAt: readonly number[],
  area: number,
): Cut {
  const follows = layouts.length - 1
  const axes = memoryAxes(layouts, follows)
  for (const k of slotsAt) {
    const reduced = axes.find((axis) => axis.strides[k] === 0)
    if (reduced === undefined || reduced === axes[0]) continue
    // Short rows are taken more at a time, unless that would skip the memory between them.
    const more = reduced === axes[1] ? Math.max(Math.floor(ACROSS.run / axes[0].size), 1) : 1
    const cut = across(axes, reduced, ACROSS.rows, follows)
    return { ...cut, area: more * cut.area! }
  }
  return { axes, area }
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
  return isAcross ? across([...kept, run], run, run.size, follows) : { axes: [run, ...kept], area }
}

const areaFor = (dtype: DType): number =>
  Math.max(PANEL_SIZE, PANEL_BYTES / (infoOf(dtype).bytes || 8))

/** The values of an expression as a lazy operand, packed with the last of `dims` fastest. */
function packed(expression: Expression, dims: readonly number[]): Operand {
  const layout = packedIn(expression.shape, dims)
  return relaid({ ...expression, data: new ComputedBuffer(expression, layout) }, layout)
}

export function folding(fn: string, input: Input, destinations: readonly Destination[]): Work {
  const { x, weights, areItems } = input
  const outputs: Layout[] = []
  for (const { slots, ranks, state } of destinations)
    outputs.push({ ...slots, data: state } as Layout, ranks)
  const reducers = destinations.map(({ reducer }) => reducer)
  const [{ slots }] = destinations
  const dims = allDims(x.shape.length)
  const reduced = dims.filter((dim) => slots.strides[dim] === 0)
  const count = reduced.reduce((size, dim) => size * x.shape[dim], 1)
  const mustBeWhole = areItems || count <= ACROSS.rows || sizeOf(x.shape) <= PANEL_SIZE

  function workOn(values: Expression): Work | undefined {
    const expression = weighted(fn, values, weights, reducers[0])
    const operands = operandsOf(expression)
    const [layouts, area] = [[...operands, ...outputs, x], areaFor(expression.dtype)]
    const slotsAt = reducers.map((_, r) => operands.length + 2 * r)
    const whole = mustBeWhole || count <= SMALL ? inWholeRuns(layouts, slotsAt[0], area) : null
    const cut = mustBeWhole || !whole ? whole : null
    if (cut === undefined) return undefined
    return {
      fn,
      expression,
      reducers,
      layouts,
      cut: cut ?? followingMemory(layouts, slotsAt, area),
    }
  }

  const own = workOn(reading(x))
  const given = expressionOf(x)
  const values = holdRepeats(fn, given)
  const fused = values.terms[0] === x ? own : workOn(values)
  if (own && fused?.cut.axes.length === own.cut.axes.length) return fused
  // The operands cannot follow the cut, so each panel is computed as a run of the lazy array.
  if (own && values === given) return own
  const order = own
    ? dims.sort((a, b) => Math.abs(x.strides[b]) - Math.abs(x.strides[a]))
    : [...dims.filter((dim) => !reduced.includes(dim)), ...reduced]
  const lanes = packed(weighted(fn, values, weights, reducers[0]), order)
  const layouts = [lanes, ...outputs, lanes]
  const area = areaFor(lanes.dtype)
  const slotsAt = reducers.map((_, r) => 1 + 2 * r)
  const cut =
    (own ? undefined : inWholeRuns(layouts, 1, area)) ?? followingMemory(layouts, slotsAt, area)
  return { fn, expression: reading(lanes), reducers, layouts, cut }
}

/** Folds every element into its slots. */
export function foldInto(fn: string, input: Input, destinations: readonly Destination[]): void {
  if (sizeOf(input.x.shape) === 0) return
  const work = folding(fn, input, destinations)
  compile(work)(work.layouts)
}

// Reduces an expression: one pass over its panels, for any number of reducers.

import { isAccessor, isBulk, isTypedArray, type Indexed } from '../dtype/buffer.js'
import { converter, identity } from '../dtype/convert.js'
import { infoOf, type DType } from '../dtype/table.js'
import { runStepOf, type Axis } from '../layout/axes.js'
import { packedLayout, sizeOf, type Layout } from '../layout/shape.js'
import { evaluateInto } from './write.js'
import { areaFor, evaluator, kernelsIn, scratchOf } from './elementwise/evaluator.js'
import { expressionOf, operandsOf, type Expression } from './expression.js'
import { holdRepeats } from './holdRepeats.js'
import { panelFold } from './plain/fold.js'
import { LONG_RUN, packer, type Packer } from './move.js'
import { relaid, type Operand } from './operand.js'
import { cutAlong, forEachPanel, leadWith, memoryAxes, PANEL_SIZE } from './panels.js'
import type { Cut, DirectTrack, Track } from './panels.js'
import { takesPacked, type Reducer } from './reducer.js'
import { plainScratch } from './scratch.js'
import { machineFor } from './vector/machine.js'
import type { Machine } from './vector/module.js'

/** Where one reducer takes each element. The layouts have the shape of the expression. */
export interface Destination {
  readonly reducer: Reducer
  readonly state: Indexed<unknown>
  readonly slots: Layout
  readonly ranks: Layout
  readonly weights?: Expression
}

/** A tile across slots: enough rows to repay fetching the state, each on a page that is kept. */
const ACROSS = { rows: 32, run: 1024 }

/** Shorter runs into one slot are laid side by side, and folded as one. */
const SHORT_RUN = 8

/** The dtype in which a reducer is given elements of `dtype`. In a panel, a bool is a number. */
export const inputDType = ({ reads }: Reducer, dtype: DType): DType =>
  dtype === 'bool' || converter('', dtype, reads) === identity ? dtype : reads

/** The position of the operand whose memory to follow: the largest, and a file before any other. */
export function leadOf(operands: readonly Operand[]): number {
  const weights = operands.map(({ shape, strides, data }) => {
    const distinct = sizeOf(shape.filter((_, dim) => strides[dim] !== 0))
    return distinct > PANEL_SIZE && isBulk(data) ? distinct * 2 ** 53 : distinct
  })
  return weights.indexOf(Math.max(...weights))
}

/** Whether no cut can change a bit of the result. */
const isExact = ({ kernel }: Reducer, dtype: DType): boolean =>
  kernel === 'extreme' || (kernel === 'sum' && infoOf(dtype).bytes === 1)

/** The rows of a tile. Where no bit depends on them, narrow elements in memory get more. */
function heightFor({ dtype, terms }: Expression, destinations: readonly Destination[]): number {
  const [x] = terms as Operand[]
  const isFree = destinations.every(({ reducer }) => isExact(reducer, dtype))
  const isPlain = terms.length === 1 && isTypedArray(x.data)
  return ACROSS.rows * (isFree && isPlain ? Math.min(8 / infoOf(dtype).bytes, 4) : 1)
}

/** A run stays within one slot. Where memory lies across the slots, the rows of a tile do. */
function cutFor(
  expression: Expression,
  layouts: readonly Layout[],
  slotsAt: readonly number[],
  height: number,
): Cut {
  const operands = operandsOf(expression)
  const follows = leadOf(operands)
  const axes = memoryAxes(layouts, follows)
  for (const k of slotsAt) {
    const reduced = axes.find((axis: Axis) => axis.strides[k] === 0)
    if (reduced === undefined || reduced === axes[0]) continue
    const tile = { run: ACROSS.run, follows }
    // Short rows are taken more at a time, unless that would skip the memory between them.
    const area = height * (reduced === axes[1] ? ACROSS.run : Math.min(axes[0].size, ACROSS.run))
    return { axes: leadWith(axes, axes[0], reduced), area, tile }
  }
  const cut = cutAlong(operands, axes)
  return cut.tile ? cut : { axes, area: areaFor(expression) }
}

const isFixed = ({ step, rowStep }: Track): boolean => step === 0 && rowStep === 0
const isOneRun = ({ step, rowStep }: Track, count: number): boolean => rowStep === step * count

type Visit = (rows: number, count: number, input: DirectTrack, tracks: readonly Track[]) => void

/** Folds panels into one destination, whose tracks start at `first`. */
function visitor(
  fn: string,
  { dtype, codegen, shape }: Expression,
  { reducer, state, weights }: Destination,
  first: number,
  area: number,
  machine: Machine | undefined,
): Visit {
  const size = sizeOf(shape)
  const as = { dtype: inputDType(reducer, dtype), codegen }
  const fold = panelFold(reducer, as, size, machine, weights?.dtype)
  const weightsAt = weights && evaluator(weights, { fn, area, machine })
  let pack: Packer | undefined
  const packerOf = (data: Indexed<unknown>): Packer => {
    const room = scratchOf(machine).take(as.dtype, Math.min(area, size))
    return packer(fn, { dtype, data, codegen }, as.dtype, room, size)
  }
  return (rows, count, input, tracks) => {
    const slots = tracks[first] as DirectTrack
    slots.data = state
    const ranks = weightsAt ? weightsAt(rows, count, tracks, first + 1) : tracks[first + 1]
    const joins = rows > 1 && count < SHORT_RUN && isFixed(slots) && isOneRun(ranks, count)
    if (as.dtype !== dtype || (joins && !isOneRun(input, count))) {
      input = (pack ??= packerOf(input.data))(rows, count, input)
    }
    if (joins) fold(1, rows * count, input, slots, ranks)
    else fold(rows, count, input, slots, ranks)
  }
}

/** Gathering the elements of a panel one by one takes as long as folding them where they are. */
function mustBeGathered({ data }: Operand, { axes: [along, across] }: Cut): boolean {
  const isPacked = along?.size >= LONG_RUN || across?.strides[0] === along?.size
  return !isAccessor(data) && !(along?.strides[0] === 1 && isPacked)
}

/** Folds every element into its slots, in panels cut as `cutOf` says. */
export function foldPanels(
  fn: string,
  expression: Expression,
  destinations: readonly Destination[],
  cutOf: (layouts: readonly Layout[], slotsAt: readonly number[]) => Cut,
): void {
  const operands = operandsOf(expression)
  const layouts: Layout[] = [...operands]
  const slotsAt = destinations.map(({ slots, ranks, weights }) => {
    const first = layouts.length
    layouts.push(slots, ...(weights ? operandsOf(weights) : [ranks]))
    return first
  })
  const cut = cutOf(layouts, slotsAt)
  const { area = PANEL_SIZE } = cut
  const isStrided = expression.terms.length === 1 && mustBeGathered(operands[0], cut)
  const hasKernel =
    kernelsIn(expression).length > 0 || destinations.some(({ reducer }) => reducer.kernel)
  const sources = [expression, ...destinations.flatMap(({ weights }) => weights ?? [])]
  const machine =
    hasKernel && !isStrided ? machineFor(sizeOf(expression.shape), sources) : undefined
  scratchOf(machine).during(() => {
    const valuesAt = evaluator(expression, {
      fn,
      area,
      machine,
      isAcross: cut.tile?.run === ACROSS.run,
      takesPacked: destinations.every(({ reducer }) => takesPacked(reducer)),
    })
    const visits = destinations.map((to, d) =>
      visitor(fn, expression, to, slotsAt[d], area, machine),
    )
    forEachPanel(layouts, cut, (rows, count, tracks) => {
      const input = valuesAt(rows, count, tracks, 0)
      for (let d = 0; d < visits.length; d++) visits[d](rows, count, input, tracks)
      return true
    })
  })
}

/**
 * Folds every element into its slots, following memory. But up to a panel of elements for one slot
 * are one run in row-major order, however they lie: a known step can then give the same bits.
 */
export function foldInto(
  fn: string,
  expression: Expression,
  destinations: readonly Destination[],
): void {
  const { shape, dtype, codegen } = expression
  const size = sizeOf(shape)
  if (size === 0) return
  const fold = (x: Expression): void =>
    foldPanels(fn, x, destinations, (layouts, slotsAt) =>
      cutFor(x, layouts, slotsAt, heightFor(x, destinations)),
    )
  const needsPacking =
    size <= PANEL_SIZE &&
    destinations.some(({ slots }) => slots.strides.every((stride) => stride === 0)) &&
    operandsOf(expression).some((x) => runStepOf(x, 'row-major') === undefined)
  if (!needsPacking) return fold(holdRepeats(fn, expression))
  const scratch = plainScratch()
  scratch.during(() => {
    const { data, start } = scratch.take(dtype, size)
    const packed = relaid({ dtype, data, codegen }, packedLayout(shape, 'row-major', start))
    evaluateInto(fn, packed, expression)
    fold(expressionOf(packed))
  })
}

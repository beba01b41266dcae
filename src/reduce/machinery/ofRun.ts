// The fold of a run. On few elements, cutting panels would take longer than the work, so the elements of
// each result are handed to the reducer as one run. Panels would give the same bits.

import { formOf } from '../../array/record.js'
import { offsetsOf } from '../../layout/shape.js'
import type { NdArray } from '../../array/types.js'
import { dtypeOfBuffer, read, type Indexed } from '../../dtype/buffer.js'
import { converter } from '../../dtype/convert.js'
import type { TypedArray } from '../../dtype/packed.js'
import { infoOf } from '../../dtype/table.js'
import { accessOf, readAt } from '../../engine/access.js'
import type { Subject } from '../../engine/codegen.js'
import { PANEL_SIZE, SMALL } from '../../engine/limits.js'
import type { Operand } from '../../engine/operand.js'
import { panelFold } from '../../engine/plain/fold.js'
import { restart, started, type Fold, type Reducer } from '../../engine/reducer.js'
import { multiplyFor, termsFor } from '../../engine/summation.js'
import { allDims, pickDims } from '../../layout/shape.js'
import { givesScalar, reducerFor } from './reduction.js'
import type { Reduction, Statistic, Tally } from './reduction.js'
import { rounded } from './result.js'

/** Some real numbers of a typed array, `step` apart. */
export interface Numbers extends Subject {
  readonly data: Indexed<unknown>
  readonly start: number
  readonly step: number
  readonly count: number
}

/** The elements of `x` in row-major order, if they are numbers that lie evenly in a typed array. */
export function numbersIn(x: NdArray): Numbers | undefined {
  const { dtype, order, shape, step, length, traits } = formOf(x)
  const { data, offset } = x
  const isRun = step !== undefined && (order === 'row-major' || shape.length === 1)
  if (!isRun || !ArrayBuffer.isView(data) || infoOf(dtype).family !== 'number') return undefined
  const { codegen } = traits
  return { dtype, codegen, data: data as Indexed<unknown>, start: offset, step, count: length }
}

/** The same of a typed array, which then needs no record. */
export function numbersOf(data: TypedArray): Numbers | undefined {
  const dtype = dtypeOfBuffer(data)
  if (!dtype || infoOf(dtype).family !== 'number' || infoOf(dtype).Packed) return undefined
  return { dtype, codegen: true, data, start: 0, step: 1, count: data.length }
}

/** The products of a dot product. */
function productsOf(x: Numbers, weights: Numbers): Numbers {
  const { count } = x
  const codegen = x.codegen && weights.codegen
  const out: Numbers = {
    dtype: 'float64',
    codegen,
    data: termsFor(count),
    start: 0,
    step: 1,
    count,
  }
  multiplyFor(codegen ? x : out, count)(count, x, weights, out)
  return out
}

/** The state of one slot, while no call has it. */
let spare: Float64Array | undefined

/** Gives the result for some numbers, and the weights if the statistic has any. */
type RunFolder = (numbers: Numbers, weights?: NdArray) => unknown

/** For runs like this, and so many `elements` in all. Weights must be as many such numbers. */
export function runFolder(
  statistic: Statistic,
  like: Numbers,
  elements: number,
): RunFolder | undefined {
  const { weights, options } = statistic
  if (weights && (options.skipNaN || numbersIn(weights)?.count !== like.count)) return undefined
  const reducer = reducerFor(statistic, like.dtype)
  const codegen = like.codegen && (weights?.codegen ?? true)
  const subject = { dtype: weights ? 'float64' : like.dtype, codegen }
  const fold = foldOfRuns(reducer, subject, elements)
  const { start: fields, finish } = reducer as Reducer<number, number>
  const isSpare = !reducer.isPooled && fields.length <= 8
  return (numbers, own) => {
    const { data, start, step, count } = weights ? productsOf(numbers, numbersIn(own!)!) : numbers
    const state = (isSpare ? (spare ?? new Float64Array(8)) : started(reducer, 1)) as Float64Array
    if (isSpare) spare = undefined
    for (let k = 0; k < fields.length; k++) state[k] = fields[k]
    fold(state, 0, data, Math.trunc(start), Math.trunc(step), Math.trunc(count), 0, 1)
    const result = finish(state, 0, 0)
    if (isSpare) spare = state
    return rounded(statistic, result)
  }
}

/** The fold of runs of `x` into the first slot, as a panel of one row would have it. */
export function foldOfRuns(reducer: Reducer, x: Subject, elements: number): Fold {
  if (reducer.fold && !reducer.skips) return reducer.fold(x, elements)
  const foldPanel = panelFold(reducer, x, elements)
  return (state, _, data, start, step, count) => {
    const slots = { data: state, start: 0, step: 0, rowStep: 0 }
    foldPanel(1, count, { data, start, step, rowStep: 0 }, slots, { ...slots, step: 1 })
  }
}

/**
 * Serves what no plan does: lists, short streams, typed arrays, and arrays whose length keeps changing.
 * Undefined unless there are up to a panel of numbers, and each statistic gives one value.
 */
export function reduceNumbers(reduction: Reduction, numbers: Numbers, ndims: number = 1): unknown {
  const { statistics, alone } = reduction
  if (numbers.count === 0 || numbers.count > PANEL_SIZE) return undefined
  for (const each of statistics) if (!givesScalar(each, ndims)) return undefined
  const resultOf = (statistic: Statistic): unknown =>
    runFolder(statistic, numbers, numbers.count)?.(numbers, statistic.weights)
  if (alone) return resultOf(alone)
  const results = statistics.map(resultOf)
  return results.includes(undefined) ? undefined : reduction.assemble(results)
}

export const isSmall = ({ length, dtype }: NdArray): boolean =>
  length > 0 && length <= SMALL && dtype !== 'generic'

/** Makes a tally that of an array, with other weights if they are given. */
export type Refill = (x: Operand, weights?: NdArray) => void

/** For small arrays that lie as `like` does, of which there will be `times`. It gathers their elements. */
export function refiller(tally: Tally, like: Operand, times: number): Refill {
  const { statistic, reducer, reduces, slots, count, dtype, codegen, state } = tally
  const { reads, start, foldRows, needsRanks } = reducer
  const dims = allDims(reduces.length)
  const bySlot = [...dims.filter((dim) => !reduces[dim]), ...dims.filter((dim) => reduces[dim])]
  const offsets = offsetsOf(pickDims(like, bySlot))
  const access = accessOf(dtype, like.data)
  const convert = converter(statistic.fn, dtype, reads)
  const numbers = reads === 'float64' ? new Float64Array(offsets.length) : undefined
  const elements: Indexed<unknown> = numbers ?? []
  const fold = panelFold(reducer, { dtype: reads, codegen }, times * offsets.length)
  const input = { data: elements, start: 0, step: 1, rowStep: count }
  const fields = { data: state, start: 0, step: 0, rowStep: start.length }
  const ranks = { data: state, start: 0, step: needsRanks ? 1 : 0, rowStep: 0 }
  return (x, weights = statistic.weights) => {
    restart(reducer, state)
    if (foldRows) return foldRows(state, 0, x)
    const { data, offset } = x
    for (let n = 0; n < offsets.length; n++) {
      const element = readAt(access, data, offset + offsets[n])
      if (numbers && typeof element === 'number') numbers[n] = element
      else elements[n] = convert(element)
    }
    if (weights) weigh(numbers!, count, weights, reducer.zeroesNaN)
    fold(slots, count, input, fields, ranks)
  }
}

/** Multiplies each run of `count` numbers by the weights. */
function weigh(numbers: Float64Array, count: number, weights: NdArray, zeroesNaN?: boolean): void {
  const [{ data, offset }, [step]] = [weights, formOf(weights).strides]
  for (let j = 0; j < count; j++) {
    const weight = Number(read(data, offset + j * step))
    for (let n = j; n < numbers.length; n += count)
      numbers[n] = zeroesNaN && numbers[n] !== numbers[n] ? 0 : numbers[n] * weight
  }
}

// Up to a panel of numbers that lie evenly are one run, which takes next to no set-up. This serves
// what no plan does: lists, short streams, typed arrays, and arrays whose length keeps changing.

import { formOf } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { dtypeOfBuffer, type Indexed } from '../../dtype/buffer.js'
import type { TypedArray } from '../../dtype/packed.js'
import { infoOf } from '../../dtype/table.js'
import type { Subject } from '../../engine/codegen.js'
import { panelFold } from '../../engine/plain/fold.js'
import { started, type Reducer } from '../../engine/reducer.js'
import { PANEL_SIZE, type DirectTrack } from '../../engine/panels.js'
import { vectorFold } from '../../engine/vector/folds.js'
import { machineFor } from '../../engine/vector/machine.js'
import { aloneIn, givesScalar, reducerFor, type Reduction, type Statistic } from './reduction.js'
import { rounded } from './result.js'

/** Some real numbers of a typed array, `step` apart. */
export interface Numbers extends Subject {
  readonly data: Indexed<unknown>
  readonly start: number
  readonly step: number
  readonly count: number
}

/** Fewer do not repay the copy into the memory of the kernels. */
const MANY = 768

/** The state of one slot. No caller's code runs while it is in use, so one is enough. */
let shared: Float64Array | undefined

function slotFor(reducer: Reducer): Indexed<unknown> {
  if (reducer.isPooled) return started(reducer, 1)
  const { start } = reducer
  if (!shared || shared.length < start.length) shared = new Float64Array(start.length)
  for (let k = 0; k < start.length; k++) shared[k] = start[k] as number
  return shared
}

const track = (data: Indexed<unknown>, start: number, step: number): DirectTrack => ({
  data,
  start,
  step,
  rowStep: 0,
})

/** False if there is no kernel for them, or it would not pay. */
function foldByKernel(reducer: Reducer, numbers: Numbers, state: Indexed<unknown>): boolean {
  const { dtype, data, start, step, count } = numbers
  const machine = reducer.kernel && step === 1 && count >= MANY && machineFor(count, [numbers])
  const kernel = machine && vectorFold(machine, reducer, dtype)
  if (!kernel) return false
  return machine.scratch.during(() => {
    const room = machine.scratch.take(dtype, count)
    const [from, to] = [data, room.data] as Float64Array[]
    to.set(from.subarray(start, start + count), room.start)
    return kernel(1, count, room, track(state, 0, 0), track(state, 0, 1))
  })
}

function foldPlainly(reducer: Reducer, numbers: Numbers, state: Indexed<unknown>): void {
  const { data, start, step, count } = numbers
  const fold = reducer.skips ? undefined : reducer.fold?.(numbers, count)
  if (fold) return fold(state, 0, data, start, step, count, 0, 1, data as Indexed<number>)
  const foldPanel = panelFold(reducer, numbers, count)
  foldPanel(1, count, track(data, start, step), track(state, 0, 0), track(state, 0, 1))
}

function scalarOf(statistic: Statistic, numbers: Numbers): unknown {
  const reducer = reducerFor(statistic, numbers.dtype)
  const state = slotFor(reducer)
  if (!foldByKernel(reducer, numbers, state)) foldPlainly(reducer, numbers, state)
  return rounded(statistic, reducer.finish(state, 0, 0))
}

/** Undefined unless there are up to a panel of numbers, and each statistic gives one value. */
export function reduceNumbers(reduction: Reduction, numbers: Numbers): unknown {
  const { statistics } = reduction
  if (numbers.count === 0 || numbers.count > PANEL_SIZE) return undefined
  for (const each of statistics) if (each.weights || !givesScalar(each, 1)) return undefined
  const alone = aloneIn(reduction)
  if (alone) return scalarOf(alone, numbers)
  return reduction.assemble(statistics.map((each) => scalarOf(each, numbers)))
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

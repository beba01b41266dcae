// Plans that are learnt by watching one call, for functions that never look at an element.

import { DeferredBuffer, type Recipe } from '../array/deferred.js'
import { plainTraits } from '../array/fields.js'
import { formFor } from '../array/form.js'
import { blanksLike, formOf, isRecord, offsetsOf, packed, recordAt } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { read, write } from '../dtype/buffer.js'
import { readAt, writeAt } from '../engine/access.js'
import { packedLayout, sameList } from '../layout/shape.js'
import type { Plans } from './dual.js'
import { plansOf, type Run, type Settle } from './plans.js'

/** A function as it runs with no plan. */
type Call = (...args: unknown[]) => unknown

/** On more elements, the copy loops and the kernels win back their set-up. */
const MAX_ELEMENTS = 256

/** The plan of calls like this one, which gave `result`. */
type Lesson = (result: NdArray, args: readonly unknown[], call: Call) => Run | undefined

/** Learns from the result of a real call, so that no work is done for the plan's sake alone. */
const watching =
  (call: Call, learn: Lesson): Settle =>
  ([, ...settings], isHot) => {
    if (isHot || settings.flat().some(isRecord)) return undefined
    let run: Run | undefined = (subject) => {
      const result = call(subject, ...settings)
      run = undefined
      if (isRecord(result) && result.length > 0) run = learn(result, [subject, ...settings], call)
      return result
    }
    return (subject) => run?.(subject)
  }

/** The form of a view, and how far it starts from its array. */
const learnView: Lesson = (result, [x]) => {
  if (!isRecord(x) || result.data !== x.data) return undefined
  const [form, shift] = [formOf(result), result.offset - x.offset]
  return (a) => recordAt(form, (a as NdArray).data, (a as NdArray).offset + shift)
}

/** The result of a call on arrays like `sources`, whose elements are numbered by `label`. */
function rehearse(
  call: Call,
  [subject, ...rest]: readonly unknown[],
  sources: readonly NdArray[],
  label: (position: number) => number,
): NdArray | undefined {
  let first = 0
  const standIns = sources.map(({ shape, order, length }) => {
    const standIn = packed('float64', new Float64Array(length), shape, order)
    for (const offset of offsetsOf(standIn)) write(standIn.data, offset, label(first++))
    return standIn
  })
  try {
    return call(Array.isArray(subject) ? standIns : standIns[0], ...rest) as NdArray
  } catch {
    // A constant may suit only the dtype of the real arrays.
    return undefined
  }
}

/** Where each element of a new array comes from: an array of the first argument, or a constant. */
const learnMove: Lesson = (model, args, call) => {
  const isList = Array.isArray(args[0])
  const sources = (isList ? args[0] : [args[0]]) as unknown[]
  const isSmall = (x: unknown): x is NdArray => isRecord(x) && x.length <= MAX_ELEMENTS
  if (!sources.every(isSmall) || !isSmall(model) || model.lazy) return undefined
  if (sources.some((x) => x.dtype !== model.dtype || x.data === model.data)) return undefined

  // What does not change with the labels is a constant.
  const labelled = rehearse(call, args, sources, (position) => position)
  const relabelled = rehearse(call, args, sources, (position) => -1 - position)
  if (!labelled || !relabelled || !sameList(labelled.strides, model.strides)) return undefined
  const origins = sources.flatMap((x, source) => offsetsOf(x).map((from) => ({ source, from })))
  const moves: number[] = []
  const constants: [to: number, value: unknown][] = []
  for (let to = 0; to < model.length; to++) {
    const label = read(labelled.data, to) as number
    if (Object.is(label, read(relabelled.data, to))) constants.push([to, read(model.data, to)])
    else moves.push(origins[label].source, origins[label].from, to)
  }

  const blank = blanksLike(model)
  const { access } = formOf(model)
  return (subject) => {
    const out = blank()
    for (let i = 0; i < moves.length; i += 3) {
      const { data, offset } = (isList ? (subject as unknown[])[moves[i]] : subject) as NdArray
      writeAt(access, out.data, moves[i + 2], readAt(access, data, offset + moves[i + 1]))
    }
    for (const [to, value] of constants) writeAt(access, out.data, to, value)
    return out
  }
}

/** The plans of a function that gives a view. They serve arrays of any size and kind. */
export const VIEW: Plans = (call) => plansOf(watching(call, learnView), { takes: 'all' })

/** The plans of a function that only moves elements, as `copy`, `concatenate` and `pad` do. */
export const MOVE: Plans = (call) => plansOf(watching(call, learnMove))

/**
 * For a call that gives a lazy array of a lazy one: a buffer that only notes the call. `planned` is
 * the same function with its plans, and no element may make it throw.
 */
export function asDeferred(call: Call, planned: Call, args: readonly unknown[]): Run | undefined {
  const result = call(...args) as NdArray
  if (result.length === 0 || result.length > MAX_ELEMENTS) return undefined
  const { dtype, shape, order, codegen } = result
  const recipe: Recipe = { lazily: call, eagerly: planned, dtype, length: result.length }
  const layout = packedLayout(shape, order)
  const form = formFor(dtype, result.data, order, layout, plainTraits(true, codegen, true, false))
  // The options are those of the plan, which no caller can change.
  const isOperand = args.map((arg) => isRecord(arg) || typeof arg === 'number')
  const settings = args.map((arg, k) => (isOperand[k] ? undefined : arg))
  return (...given) => {
    const data = DeferredBuffer.of(
      recipe,
      settings.map((arg, k) => (isOperand[k] ? given[k] : arg)),
    )
    return data && recordAt(form, data, 0)
  }
}

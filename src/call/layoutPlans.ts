// The plans of functions that never look at an element. Each is worked out from the result of a call.

import { blanksLike, formOf, isRecord, packed, recordAt } from '../array/record.js'
import { offsetsOf } from '../layout/shape.js'
import type { NdArray } from '../array/types.js'
import { read, write } from '../dtype/buffer.js'
import { readAt, writeAt } from '../engine/access.js'
import { SMALL } from '../engine/limits.js'
import { sameList } from '../layout/shape.js'
import type { Plans } from './dual.js'
import { plansOf, type Plan } from './plans.js'

/** A function as it runs with no plan. */
type Call = (...args: unknown[]) => unknown

/** The plans of a function that gives a view: its form, and how far it starts from its array. */
export const viewPlans: Plans = (call) =>
  plansOf(
    (args, isHot) => {
      const [x, result] = [args[0], isHot ? undefined : call(...args)]
      if (!isRecord(x) || !isRecord(result) || result.data !== x.data || result.length === 0)
        return undefined
      const [form, shift] = [formOf(result), result.offset - x.offset]
      return (a) => recordAt(form, (a as NdArray).data, (a as NdArray).offset + shift)
    },
    { takes: 'all' },
  )

/** The same for a function that changes only the layout, which a pipe may then fuse. */
export const VIEW: Plans = Object.assign((call: Call) => viewPlans(call), {
  step: { isView: true },
})

/** The result of a call on arrays like `sources`, whose elements are numbered by `label`. */
function onLabels(
  call: Call,
  [subject, ...rest]: readonly unknown[],
  sources: readonly NdArray[],
  label: (position: number) => number,
): NdArray {
  let first = 0
  const standIns = sources.map(({ shape, order, length }) => {
    const standIn = packed('float64', new Float64Array(length), shape, order)
    for (const offset of offsetsOf(standIn)) write(standIn.data, offset, label(first++))
    return standIn
  })
  return call(Array.isArray(subject) ? standIns : standIns[0], ...rest) as NdArray
}

const isSmallArray = (x: unknown): x is NdArray => isRecord(x) && x.length > 0 && x.length <= SMALL

/** Finds where each element of a new array comes from: an array of the first argument, or a constant. */
function planMoves(call: Call, args: readonly unknown[]): Plan | undefined {
  const isList = Array.isArray(args[0])
  const sources = (isList ? args[0] : [args[0]]) as unknown[]
  if (!sources.every(isSmallArray) || args.slice(1).flat().some(isRecord)) return undefined
  const model = call(...args)
  if (!isSmallArray(model) || model.lazy) return undefined
  if (sources.some((x) => x.dtype !== model.dtype || x.data === model.data)) return undefined

  // What does not change with the labels is a constant.
  const labelled = onLabels(call, args, sources, (position) => position)
  const relabelled = onLabels(call, args, sources, (position) => -1 - position)
  if (!sameList(labelled.strides, model.strides)) return undefined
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
    const { data: target } = out
    for (let i = 0; i < moves.length; i += 3) {
      const { data, offset } = (isList ? (subject as unknown[])[moves[i]] : subject) as NdArray
      writeAt(access, target, moves[i + 2], readAt(access, data, offset + moves[i + 1]))
    }
    for (const [to, value] of constants) writeAt(access, target, to, value)
    return out
  }
}

/** The plans of a function that only moves elements, as `copy`, `concatenate` and `pad` do. */
export const MOVE: Plans = (call) =>
  plansOf((args, isHot) => (isHot ? planMoves(call, args) : undefined))

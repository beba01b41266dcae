// The plans of calls that are work: generated code for a small shape, or else a program that is kept.

import { withLength } from '../array/form.js'
import { blanksLike, formOf, isRecord, recordClass } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { allocate, isAccessor, isBulk, isTypedArray } from '../dtype/buffer.js'
import type { BulkBuffer, Indexed } from '../dtype/buffer.js'
import { PackedBuffer } from '../dtype/packed.js'
import { infoOf } from '../dtype/table.js'
import { accessOf } from '../engine/access.js'
import { generate, repeat, shouldGenerate } from '../engine/codegen.js'
import { compile } from '../engine/compile.js'
import type { Expression } from '../engine/expression.js'
import { hasFormula, Lowering } from '../engine/js/lower.js'
import { lacksCode } from '../engine/js/terms.js'
import { MAX_PLANNED, MIN_VECTORISED, UNROLLED } from '../engine/limits.js'
import { isComputed, relaid, type Operand } from '../engine/operand.js'
import type { Reducer } from '../engine/reducer.js'
import type { Program } from '../engine/work.js'
import { writing } from '../engine/write.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { sizeOf, type Shape } from '../layout/shape.js'
import { asUnguarded, type Plan } from './plans.js'

/** A call, once its arguments have been checked. */
export interface CheckedCall {
  /** One for each argument, in order. A number has become an array with no dimensions. */
  readonly inputs: readonly NdArray[]
  readonly shape: Shape
  /** Its values, from the inputs stretched to `shape`. */
  express(inputs: readonly Operand[]): Expression
  readonly reducer?: Reducer
  /** Makes an array like the one that it gives. Without this or a reducer, it writes to its last argument. */
  readonly result?: () => NdArray
}

/** Code can reach these as the engine does. A caller's accessor or list may hold anything. */
export const isOurs = ({ dtype, data }: Operand): boolean =>
  dtype !== 'generic' && (isTypedArray(data) || isBulk(data) || data instanceof PackedBuffer)

const EMPTY_FILE: BulkBuffer = { length: 0, get() {}, set() {}, readRun() {} }

/** `x` over an empty buffer of the same kind, if there is one. A plan must not keep a caller's alive. */
export function standInFor(x: Operand): Operand | undefined {
  const { dtype, codegen } = x
  const data = isBulk(x.data) ? EMPTY_FILE : allocate('', dtype, 0)
  return accessOf(dtype, data) === accessOf(dtype, x.data)
    ? relaid({ dtype, data, codegen }, x)
    : undefined
}

export function planFor(
  fn: string,
  call: CheckedCall,
  args: readonly unknown[],
  isHot: boolean,
  upTo?: number,
): Plan | undefined {
  const { inputs, reducer } = call
  const shape = upTo ? [upTo] : call.shape
  const size = sizeOf(shape)
  const isNumber = (x: NdArray): boolean =>
    isTypedArray(x.data) && infoOf(x.dtype).family === 'number'
  if (
    size === 0 ||
    size > MAX_PLANNED ||
    !inputs.every((x, k) => (isRecord(args[k]) ? !isComputed(x.data) : isNumber(x)))
  )
    return undefined
  const model = call.result?.()
  const arrays = [...inputs, ...(model ? [model] : args.slice(inputs.length).filter(isRecord))]
  // In the place of its offset, each operand has its number in `arrays`.
  const operands = arrays.map((x, k) =>
    relaid(x, { ...broadcastLayout(fn, x, call.shape), shape, offset: k }),
  )
  const cells = inputs.map((x, k) => (isRecord(args[k]) ? undefined : (x.data as Indexed<unknown>)))
  const isShort = upTo ? upTo < MIN_VECTORISED : size <= UNROLLED.elements
  if (isHot && isShort && shouldGenerate(Infinity, arrays)) {
    const expression = call.express(operands.slice(0, inputs.length))
    const lanes = reducer && { expression, outer: 0, reducer }
    if (lanes && !hasFormula(lanes)) return undefined
    const lowering = new Lowering(fn, 0)
    const code = lanes
      ? lowering.reduce(lanes)
      : lowering.write(expression, operands.at(-1)!, upTo ? 'length' : undefined)
    return generated(lowering, code, arrays, cells, reducer ? 'v' : model, upTo !== undefined)
  }
  const standIns = operands.map(standInFor)
  if (reducer || !standIns.every((x) => x !== undefined)) return undefined
  const work = writing(fn, standIns.at(-1)!, call.express(standIns.slice(0, inputs.length)))
  const numbers = work.layouts.map(({ offset }) => offset)
  const vector = upTo === undefined ? undefined : args.findIndex(isRecord)
  return running(compile({ ...work, isHot }), numbers, cells, model && blanksLike(model), vector)
}

/**
 * Runs a program on the arguments with these `numbers`, and takes the length of the one that is a
 * `vector`. Inside `planFor`, this closure would keep a caller's arrays alive.
 */
function running(
  program: Program,
  numbers: readonly number[],
  cells: readonly (Indexed<unknown> | undefined)[],
  blank: ((length?: number) => NdArray) | undefined,
  vector: number | undefined,
): Plan {
  const last = numbers.at(-1)!
  return (...args) => {
    const sizes = vector === undefined ? undefined : formOf(args[vector] as NdArray).shape
    if (blank) args[last] = blank(sizes?.[0])
    const layouts = []
    for (const n of numbers) {
      const cell = cells[n]
      if (cell) cell[0] = args[n]
      const { data, offset } = cell ? { data: cell, offset: 0 } : (args[n] as NdArray)
      layouts.push({ data, offset })
    }
    program(layouts, sizes)
    return args[last]
  }
}

/**
 * Wraps code on the operands of a lowering. It gives the variable `v`, a new array, or its last argument.
 * If they `areVectors`, it has their `length`.
 */
function generated(
  lowering: Lowering,
  code: string,
  arrays: readonly NdArray[],
  cells: readonly unknown[],
  gives: 'v' | NdArray | undefined,
  areVectors: boolean,
): Plan {
  const name = (value: unknown): string => lowering.capture(value)
  const length = areVectors
    ? `a${cells.indexOf(undefined)}['~form'].length`
    : isRecord(gives)
      ? gives.length
      : 0
  const bindings = lowering.operands.map(({ dtype, data, offset: n }, k) => {
    if (cells[n]) return `const d${k} = ${name(data)}, i${k} = 0; d${k}[0] = a${n};`
    if (arrays[n] !== gives) {
      const { high, strides } = formOf(arrays[n])
      const reach = areVectors ? `(length - 1) * ${Math.max(strides[0], 0)}` : high
      return `const d${k} = a${n}['~data'], i${k} = a${n}['~offset'];
        if (${lacksCode(arrays[n], `d${k}`, `i${k} + ${reach}`)}) return;`
    }
    const made = isAccessor(data)
      ? `${name(allocate)}('', '${dtype}', length)`
      : `new ${name(data.constructor)}(length)`
    return `const d${k} = ${made}, i${k} = 0;`
  })
  let result = gives === 'v' ? gives : `a${arrays.length - 1}`
  if (isRecord(gives)) {
    const [form, data] = [formOf(gives), `d${bindings.length - 1}`]
    const head = areVectors
      ? `${name(withLength)}(${name(form)}, ${data}, length).head`
      : name(form.head)
    result = `new ${name(recordClass(form))}(${head}, ${data}, 0)`
    if (!form.traits.isItem) result = `Object.freeze(${result})`
  }
  // A call is slower if the function declares more parameters than it gets.
  const parameters = repeat(arrays.length - +isRecord(gives), (n) => `a${n}`, ', ')
  const source = `(c) => { ${lowering.prelude} return (${parameters}) => {
    const length = ${length}; ${bindings.join(' ')} let v; ${code} return ${result}; } }`
  const bind = generate<(captured: unknown[]) => Plan>(`${lowering.key} ${source}`, () => source)
  return asUnguarded(bind(lowering.captured))
}

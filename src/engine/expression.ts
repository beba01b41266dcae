// The one description of element-wise work. Eager calls, lazy arrays and the steps of a pipeline
// all become expressions.

import type { DataBuffer } from '../dtype/buffer.js'
import { converter, identity, type Convert } from '../dtype/convert.js'
import { infoOf, type DType } from '../dtype/table.js'
import { sameList, type Layout, type Shape } from '../layout/shape.js'
import { isComputed, relaid, type Computed, type Operand } from './operand.js'
import type { Reducer } from './reducer.js'
import type { VectorForm } from './wasm/lanes.js'

/** A function of one, two or three elements. */
export type ElementFunction = (...elements: never[]) => unknown

/** One use of an element-wise function. Its result is rounded or wrapped to `dtype`. */
export interface Call {
  readonly f: ElementFunction
  readonly dtype: DType
  /** Turns a result of `f` into a value of the family of `dtype`. */
  readonly store?: Convert
  /** The same on vectors, with the same bits. */
  readonly vector?: VectorForm | 'cast'
  /** It is one fast instruction, also without vectors. */
  readonly isCheap?: boolean
  /** It refuses some elements. */
  readonly mayThrow?: boolean
  /** Set if `f` is a caller's: its `callSite`. */
  readonly site?: string
  /** A cast that changes no value, and which only vectors need. */
  readonly isFormal?: boolean
}

export interface Application {
  readonly call: Call
  readonly dtype: DType
  /** The positions of earlier terms. */
  readonly args: readonly number[]
}

export type Term = Operand | Application

/** Terms of one shape, each listed once and after those that it uses. The last is the value. */
export interface Expression {
  readonly shape: Shape
  readonly dtype: DType
  readonly codegen: boolean
  readonly terms: readonly Term[]
}

/** A computed buffer, as code that knows expressions sees it. */
export interface Expressed extends Computed {
  readonly expression: Expression
  /** The expression for the elements at `layout`, if strides can say where their operands are. */
  through(layout: Layout): Expression | undefined
}

export const isExpressed = (data: DataBuffer): data is Expressed => isComputed(data)

export const isOperand = (term: Term): term is Operand => !('call' in term)

export const operandsOf = ({ terms }: Expression): Operand[] => terms.filter(isOperand)

/** The expression that only reads `x`, even if that is lazy. */
export const reading = (x: Operand): Expression => ({
  shape: x.shape,
  dtype: x.dtype,
  codegen: x.codegen,
  // Records are of many classes, which would slow every look at a term.
  terms: [relaid(x, x)],
})

export const expressionOf = (x: Operand): Expression =>
  (isExpressed(x.data) ? x.data.through(x) : undefined) ?? reading(x)

/** The same calls on other operands, which have `shape`. */
export function withOperands(
  { dtype, codegen, terms }: Expression,
  shape: Shape,
  replace: (x: Operand, position: number) => Operand,
): Expression {
  let position = 0
  const replaced = terms.map((term) => (isOperand(term) ? replace(term, position++) : term))
  return { shape, dtype, codegen, terms: replaced }
}

function isSame(a: Term, b: Term): boolean {
  if (a.dtype !== b.dtype) return false
  if (!isOperand(a)) return !isOperand(b) && a.call === b.call && sameList(a.args, b.args)
  return (
    isOperand(b) && a.data === b.data && a.offset === b.offset && sameList(a.strides, b.strides)
  )
}

/** Adds the terms of `input` that `terms` lacks, and gives the position of its value. */
function join(terms: Term[], input: Expression): number {
  const places: number[] = []
  for (const own of input.terms) {
    const term = isOperand(own) ? own : { ...own, args: own.args.map((arg) => places[arg]) }
    const next = (places.at(-1) ?? -1) + 1
    const isNext = next < terms.length && isSame(terms[next], term)
    const found = isNext ? next : terms.findIndex((other) => isSame(other, term))
    places.push(found < 0 ? terms.push(term) - 1 : found)
  }
  return places.at(-1)!
}

/** `call` on inputs of one shape. */
export function apply(call: Call, inputs: readonly Expression[]): Expression {
  // Only the terms of the shorter inputs are then looked up.
  const longest = inputs.reduce((a, b) => (b.terms.length > a.terms.length ? b : a))
  const terms = [...longest.terms]
  const args = inputs.map((input) =>
    input === longest ? longest.terms.length - 1 : join(terms, input),
  )
  terms.push({ call, dtype: call.dtype, args })
  const codegen = inputs.every((input) => input.codegen)
  return { shape: longest.shape, dtype: call.dtype, codegen, terms }
}

/** The value of `x` converted to `dtype`, as typed arrays do it. */
export function castTo(fn: string, x: Expression, dtype: DType): Expression {
  if (x.dtype === dtype) return x
  return apply({ f: converter(fn, x.dtype, dtype), dtype, vector: 'cast' }, [x])
}

/** `x` as an argument of a function that works in `dtype`, which holds all its values. */
export function widenTo(fn: string, x: Expression, dtype: DType): Expression {
  if (converter(fn, x.dtype, dtype) !== identity) return castTo(fn, x, dtype)
  if (x.dtype === dtype || infoOf(dtype).family !== 'number') return x
  return apply({ f: identity, dtype, vector: 'cast', isFormal: true }, [x])
}

export const times = (a: number, b: number): number => a * b

const TIMES = {
  f: times,
  vector: ((v, a, b) => v.op('mul', a, b)) as VectorForm,
  isCheap: true,
}

const TIMES_UNLESS_NAN = {
  f: (a: number, b: number) => (a === a ? a * b : 0),
  vector: ((v, a, b) => v.op('and', v.op('mul', a, b), v.op('eq', a, a))) as VectorForm,
}

/** Each value of `x` times its weight, if there are weights, for the sum of `reducer`. */
export function weighted(
  fn: string,
  x: Expression,
  weights: Operand | undefined,
  { zeroesNaN }: Reducer,
): Expression {
  if (!weights) return x
  // The products of bytes are exact in 16 bits, and far faster.
  const dtype = x.dtype === 'uint8' && weights.dtype === 'uint8' ? 'uint16' : 'float64'
  const factors = [x, expressionOf(weights)].map((factor) => widenTo(fn, factor, dtype))
  return apply({ ...(zeroesNaN ? TIMES_UNLESS_NAN : TIMES), dtype }, factors)
}

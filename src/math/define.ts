// Turns an operation into a public function: both calling forms, `assign`, and every kind of input.

import { adopt, isArrayInput } from '../array/adopt.js'
import { array } from '../array/array.js'
import { fromGeneric, fromNested } from '../array/fromNested.js'
import { inputFor } from '../array/overlap.js'
import { blank, checkWritable, isRecord, packed } from '../array/record.js'
import { nestedOf } from '../array/toNested.js'
import type { NdArray } from '../array/types.js'
import { checkOptions, isInteger, isObject, mustBe } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { isBuffer } from '../dtype/buffer.js'
import { CASTING, checkCast } from '../dtype/casting.js'
import { coerce, fit, isScalar, type Convert } from '../dtype/convert.js'
import { DTYPE, infoOf, isIntegral, type DType } from '../dtype/table.js'
import { mapInto } from '../engine/elementwise.js'
import { relaid } from '../engine/operand.js'
import { broadcastLayout, broadcastShapes } from '../layout/broadcast.js'
import { ORDER } from '../layout/shape.js'
import { functionFor, resultDType, widens, workingDType } from './operation.js'
import type { Operation, Term } from './operation.js'
import type { MathOptions } from './types.js'

const RULES = { dtype: DTYPE, order: ORDER, casting: CASTING }

const isArrayLike = (value: unknown): value is ArrayLike<unknown> =>
  isObject(value) && isInteger(value.length)

const isOptions = (value: unknown): boolean =>
  value === undefined ||
  (isPlainObject(value) && !isScalar(value) && !isArrayInput(value) && !isArrayLike(value))

const isTypedList = (value: unknown): boolean => isBuffer(value) && !Array.isArray(value)

function termOf(fn: string, value: unknown): Term {
  if (isScalar(value)) return value
  if (isArrayInput(value)) return adopt(fn, value)
  if (isTypedList(value)) return array(value as Float64Array)
  if (isArrayLike(value)) return fromNested(fn, Array.from(value), {})
  throw new TypeError(mustBe(fn, 'an operand', 'a number, an array-like or an ndarray', value))
}

function scalarArray(fn: string, scalar: unknown, dtype: DType): NdArray {
  const isExact = isIntegral(dtype) || dtype === 'binary'
  if (isExact && fit(dtype, scalar) === undefined) {
    throw new RangeError(`${fn}: ${show(scalar)} does not fit ${dtype}; pass a wider { dtype }`)
  }
  return packed(dtype, [coerce(fn, dtype, scalar)], [], 'row-major')
}

/** Takes a result of dtype `from` to the family of `to`, unless storing it does all that is needed. */
function storeFor(fn: string, from: DType, to: DType): Convert | undefined {
  const storeSuffices = to === 'generic' || infoOf(to).family === 'number'
  if (from === to || (from === 'float64' && storeSuffices)) return undefined
  return (value) => coerce(fn, to, coerce(fn, from, value))
}

function compute(
  fn: string,
  operation: Operation,
  given: readonly Term[],
  options: MathOptions,
  target?: NdArray,
): NdArray {
  const isGeneric = (term: Term): term is NdArray => isRecord(term) && term.dtype === 'generic'
  const isCondition = (k: number): boolean => k === 0 && operation.conditional === true
  // Unless the operation takes anything, generic elements must prove to be numbers first.
  const terms = given.map((term, k) =>
    isGeneric(term) && (isCondition(k) || !operation.unknown) ? fromGeneric(fn, term) : term,
  )
  const asked = target?.dtype ?? options.dtype
  const working = workingDType(fn, operation, terms, asked)
  const result = resultDType(operation, working, asked)
  const dtype = asked ?? (!operation.unknown && given.some(isGeneric) ? 'generic' : result)
  if (!widens(result, dtype)) checkCast(fn, result, dtype, options.casting ?? 'same-kind')

  const as = terms.map((_, k) => (isCondition(k) ? 'bool' : working))
  const arrays = (operation.prepare?.(terms, working) ?? terms).map((term, k) =>
    isRecord(term) ? term : scalarArray(fn, term, as[k]),
  )
  const out = target ?? outputFor(fn, dtype, arrays, options.order ?? terms.find(isRecord)?.order)
  const inputs = arrays.map((x) =>
    target ? inputFor(fn, out, x) : relaid(x, broadcastLayout(fn, x, out.shape)),
  )
  const f = functionFor(operation, working)!
  mapInto(out, { fn, f, inputs, as, store: storeFor(fn, result, dtype) })
  return out
}

/** A new array of the shape that `inputs` broadcast to. */
export const outputFor = (
  fn: string,
  dtype: DType,
  inputs: readonly NdArray[],
  order: NdArray['order'] = 'row-major',
): NdArray =>
  blank(
    fn,
    dtype,
    broadcastShapes(
      fn,
      inputs.map((x) => x.shape),
    ),
    order,
    {
      codegen: inputs.every((x) => x.codegen),
    },
  )

function call(
  fn: string,
  operation: Operation,
  operands: readonly unknown[],
  options: MathOptions,
): unknown {
  const out = compute(
    fn,
    operation,
    operands.map((value) => termOf(fn, value)),
    options,
  )
  if (operands.some(isArrayInput)) return out
  return out.ndims === 1 && operands.some(isTypedList) ? out.data : nestedOf(out)
}

function assignTo(
  fn: string,
  operation: Operation,
  arity: number,
  args: readonly unknown[],
): unknown {
  const [out, options] = args.slice(arity)
  const target = Array.isArray(out)
    ? array(out, { flatten: false })
    : isBuffer(out)
      ? array(out)
      : adopt(fn, out, 'the output')
  checkWritable(fn, target)
  const terms = args.slice(0, arity).map((value) => termOf(fn, value))
  compute(fn, operation, terms, checkOptions(fn, options, { casting: CASTING }), target)
  return out
}

const isNumber = (value: unknown): boolean => typeof value === 'number'

/** The public function for an operation on `arity` terms. `F` comes from the declaration. */
export function define<F>(fn: string, arity: 1 | 2 | 3, operation: Operation): F {
  const onNumbers = operation.conditional ? undefined : operation.number
  const main = (...args: unknown[]): unknown => {
    if (onNumbers && args.length === arity && args.every(isNumber)) {
      return onNumbers(...(args as [number, number, number]))
    }
    const hasOptions = args.length > 0 && isOptions(args.at(-1))
    const options = checkOptions(fn, hasOptions ? args.pop() : undefined, RULES)
    if (args.length === arity) return call(fn, operation, args, options)
    if (args.length !== arity - 1) {
      throw new TypeError(
        `${fn}: takes ${arity} operands, or one fewer in a pipe; got ${show(args)}`,
      )
    }
    for (const value of args) termOf(fn, value)
    return (first: unknown) =>
      hasOptions ? call(fn, operation, [first, ...args], options) : complete(first, args)
  }
  const complete = (first: unknown, rest: readonly unknown[]): unknown =>
    isNumber(first) ? main(first, ...rest) : call(fn, operation, [first, ...rest], {})
  const assign = (...args: unknown[]): unknown => assignTo(`${fn}.assign`, operation, arity, args)
  return Object.assign(main, { assign }) as F
}

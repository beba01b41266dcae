import { fromGeneric } from '../copy/fromNested.js'
import { inputFor } from '../copy/overlap.js'
import { blank, isRecord, packed } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { show } from '../check/show.js'
import { checkCast } from '../dtype/casting.js'
import { coerce, fit, type Convert } from '../dtype/convert.js'
import { infoOf, isIntegral, type DType } from '../dtype/table.js'
import { mapInto } from '../engine/elementwise.js'
import { relaid } from '../engine/operand.js'
import { broadcastLayout, broadcastShapes } from '../layout/broadcast.js'
import type { Order } from '../layout/shape.js'
import { functionFor, resultDType, widens, workingDType } from './operation.js'
import type { Operation, Term } from './operation.js'
import type { MathOptions } from './types.js'

/** A new array of the shape that `inputs` broadcast to. */
export function outputFor(
  fn: string,
  dtype: DType,
  inputs: readonly NdArray[],
  order: Order = 'row-major',
): NdArray {
  const codegen = inputs.every((x) => x.codegen)
  return blank(fn, dtype, broadcastShapes(fn, inputs), order, { codegen })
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

/** Runs an operation into `target`, or into a new array. It checks everything before it writes. */
export function compute(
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

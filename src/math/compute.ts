// From an operation and its arguments to an expression, and from that to a result.

import type { Form } from '../array/form.js'
import { computed } from '../array/lazy.js'
import { blank, formOf, isRecord, operandOf, blankFor } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { isOurs, type CheckedCall } from '../call/elementPlans.js'
import type { Plan } from '../call/plans.js'
import { show } from '../check/show.js'
import { provenNumeric } from '../copy/numeric.js'
import { inputFor } from '../copy/overlap.js'
import { allocate, write } from '../dtype/buffer.js'
import { checkCast } from '../dtype/casting.js'
import { coerce, fit, withinRange, type Convert } from '../dtype/convert.js'
import { isIntegral, type DType } from '../dtype/table.js'
import { takesNumbers, writeAt } from '../engine/access.js'
import { evaluateInto } from '../engine/write.js'
import {
  apply,
  castTo,
  expressionOf,
  widenTo,
  type Call,
  type Expression,
} from '../engine/expression.js'
import { relaid, type Operand } from '../engine/operand.js'
import { broadcastLayout, broadcastShapes } from '../layout/broadcast.js'
import { mayRepeat, type Order } from '../layout/shape.js'
import { functionFor, resultDType, unboundedFor, unroundedFor } from './operation.js'
import { isGeneric, widens, workingDType } from './operation.js'
import type { Argument, Operation } from './operation.js'
import type { MathOptions } from './types.js'

/** A new array of the shape that `inputs` broadcast to. */
export function outputFor(
  fn: string,
  dtype: DType,
  inputs: readonly NdArray[],
  order: Order = 'row-major',
): NdArray {
  return blankFor(fn, dtype, broadcastShapes(fn, inputs.map(formOf)), inputs, order)
}

function scalarArray(fn: string, scalar: unknown, dtype: DType): NdArray {
  const isExact = isIntegral(dtype) || dtype === 'binary'
  if (isExact && fit(dtype, scalar) === undefined) {
    throw new RangeError(`${fn}: ${show(scalar)} does not fit ${dtype}; pass a wider { dtype }`)
  }
  const point = blank(fn, dtype, [], 'row-major')
  write(point.data, 0, coerce(fn, dtype, scalar))
  return point
}

const refuseOverflow = (fn: string, dtype: DType): Convert =>
  withinRange(dtype, (value) => {
    throw new RangeError(
      `${fn}: a result is ${show(value)}, which does not fit ${dtype}; ` +
        'pass a wider { dtype }, or to wrap, a bigint in place of the number',
    )
  })

/** A call whose arguments have passed every check but that of their shapes. */
interface Checked {
  readonly inputs: readonly NdArray[]
  readonly dtype: DType
  readonly order: Order
  /** An element may still turn out not to fit. */
  readonly mayOverflow: boolean
  /** The result, from the inputs stretched to one shape. */
  express(this: void, inputs: readonly Operand[]): Expression
}

function checked(
  fn: string,
  operation: Operation,
  given: readonly Argument[],
  options: MathOptions,
): Checked {
  const { conditions = 0, unknown, gives } = operation
  // Unless the operation takes anything, generic elements must prove to be numbers first.
  const args = given.map((arg, k) =>
    isGeneric(arg) && (k < conditions || !unknown) ? provenNumeric(fn, arg) : arg,
  )
  const working = workingDType(fn, operation, args, options.dtype)
  const result = resultDType(operation, working, options.dtype)
  const staysGeneric = !unknown && gives !== 'bool' && given.some(isGeneric)
  const dtype = options.dtype ?? (staysGeneric ? 'generic' : result)
  if (!widens(result, dtype)) checkCast(fn, result, dtype, options.casting ?? 'same-kind')

  const unbounded = unboundedFor(operation, args, working, options.dtype)
  const unrounded = unroundedFor(operation, args, working)
  const as = args.map((_, k) => (k < conditions ? 'bool' : unrounded ? 'generic' : working))
  // A bool is a mask in a vector, which does for logic but not for arithmetic.
  const hasVector = working !== 'bool' || gives === 'bool' || conditions > 0
  const call: Call = {
    f: unbounded ?? unrounded ?? functionFor(operation, working)!,
    dtype: result,
    store: unbounded && refuseOverflow(fn, result),
    vector: hasVector ? (operation.vector ?? operation.vectorFor?.(args)) : undefined,
    isCheap: operation.isCheap,
    mayThrow: unbounded !== undefined || (operation.prepare !== undefined && isIntegral(working)),
  }
  return {
    inputs: (operation.prepare?.(args, working) ?? args).map((arg, k) =>
      isRecord(arg) ? arg : scalarArray(fn, arg, as[k]),
    ),
    dtype,
    order: options.order ?? args.find(isRecord)?.order ?? 'row-major',
    mayOverflow: unbounded !== undefined,
    express: (inputs) =>
      castTo(
        fn,
        apply(
          call,
          inputs.map((x, k) => widenTo(fn, expressionOf(x), as[k])),
        ),
        dtype,
      ),
  }
}

/** Runs an operation into `target`, or gives a new array. It checks everything before it writes. */
export function compute(
  fn: string,
  operation: Operation,
  args: readonly Argument[],
  options: MathOptions,
  target?: NdArray,
): NdArray {
  const call = checked(fn, operation, args, target ? { ...options, dtype: target.dtype } : options)
  const { inputs, dtype, order } = call
  if (target) {
    const expression = call.express(inputs.map((x) => inputFor(fn, target, x)))
    const out = call.mayOverflow ? outputFor(fn, dtype, [target], target.order) : target
    evaluateInto(fn, out, expression)
    if (out !== target) evaluateInto(fn, target, expressionOf(out))
    return target
  }
  const operands = inputs.map(operandOf)
  const shape = broadcastShapes(fn, operands)
  const expression = call.express(operands.map((x) => relaid(x, broadcastLayout(fn, x, shape))))
  if (inputs.some((x) => x.lazy)) return computed(fn, expression, order)
  const out = outputFor(fn, dtype, inputs, order)
  evaluateInto(fn, operandOf(out), expression)
  return out
}

/** Checks a call once for all with its key, unless its elements could change what it does. */
function checkedOnce(
  fn: string,
  operation: Operation,
  args: readonly Argument[],
  options: MathOptions,
): Checked | undefined {
  const arrays = args.filter(isRecord)
  if (arrays.length === 0 || !arrays.every(isOurs)) return undefined
  const call = checked(fn, operation, args, options)
  // What `prepare` does with integers depends on their values.
  const dependsOnValues = operation.prepare && call.inputs.some((x) => isIntegral(x.dtype))
  return dependsOnValues || call.dtype === 'generic' ? undefined : call
}

/** The plan of a call that gives a lazy array. */
export function lazyPlan(
  fn: string,
  operation: Operation,
  args: readonly Argument[],
  options: MathOptions,
): Plan | undefined {
  const call = checkedOnce(fn, operation, args, options)
  if (!call?.inputs.every((x, k) => isRecord(args[k]) || takesNumbers(formOf(x).access)))
    return undefined
  return extending(fn, call.express, call.inputs.map(formOf), call.order)
}

/** Inside `lazyPlan`, these closures would keep a caller's arrays alive. */
function extending(
  fn: string,
  express: Checked['express'],
  forms: readonly Form[],
  order: Order,
): Plan {
  const shape = broadcastShapes(fn, forms)
  const layouts = forms.map((form) => broadcastLayout(fn, form, shape))
  function operandFor(arg: unknown, k: number): Operand {
    const { dtype, access, traits } = forms[k]
    const data = isRecord(arg) ? arg.data : allocate(fn, dtype, 1)
    if (!isRecord(arg)) writeAt(access, data, 0, arg)
    const offset = isRecord(arg) ? arg.offset : 0
    return { dtype, data, shape, strides: layouts[k].strides, offset, codegen: traits.codegen }
  }
  return (...given) => computed(fn, express(forms.map((_, k) => operandFor(given[k], k))), order)
}

/** A call as the plan of its work needs it, unless its target could change what it does. */
export function plannable(
  fn: string,
  operation: Operation,
  args: readonly Argument[],
  options: MathOptions,
  target?: NdArray,
): CheckedCall | undefined {
  const call = checkedOnce(
    fn,
    operation,
    args,
    target ? { ...options, dtype: target.dtype } : options,
  )
  if (!call || call.inputs.some((x) => x.lazy)) return undefined
  const { inputs, dtype, order } = call
  if (target && (call.mayOverflow || mayRepeat(target))) return undefined
  return {
    inputs,
    shape: target?.shape ?? broadcastShapes(fn, inputs),
    express: call.express,
    result: target ? undefined : () => outputFor(fn, dtype, inputs, order),
  }
}

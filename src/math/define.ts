// Turns an operation into a public function: both calling forms, `assign`, and every kind of input.

import { adopt, isArrayInput, typedSource } from '../array/adopt.js'
import { array } from '../make/array.js'
import { fromNested } from '../copy/fromNested.js'
import { checkWritable, intact, isRecord } from '../array/record.js'
import { nestedOf } from '../copy/toNested.js'
import type { NdArray } from '../array/types.js'
import { isMapCall } from '../call/dual.js'
import { plansOf } from '../call/plans.js'
import { isOurs, planFor } from '../call/elementPlans.js'
import { known, type Step } from '../call/steps.js'
import { isSafeFor } from '../copy/overlap.js'
import { checkOptions, isInteger, isObject, mustBe } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { dtypeOfBuffer, isBuffer, isTypedArray, type DataBuffer } from '../dtype/buffer.js'
import { CASTING } from '../dtype/casting.js'
import { isScalar } from '../dtype/convert.js'
import type { Float16Buffer } from '../dtype/packed.js'
import { DTYPE, type StorageConstructor } from '../dtype/table.js'
import { ORDER } from '../layout/shape.js'
import { comparands } from './comparands.js'
import { compute, lazyPlan, plannable } from './compute.js'
import type { Argument, Operation } from './operation.js'
import type { MathOptions } from './types.js'

const RULES = { dtype: DTYPE, order: ORDER, casting: CASTING }

const isArrayLike = (value: unknown): value is ArrayLike<unknown> =>
  isObject(value) && isInteger(value.length)

const isOptions = (value: unknown): boolean =>
  value === undefined ||
  (isPlainObject(value) && !isScalar(value) && !isArrayInput(value) && !isArrayLike(value))

const isTypedList = (value: unknown): value is DataBuffer =>
  isBuffer(value) && !Array.isArray(value)

function argumentOf(fn: string, value: unknown): Argument {
  if (isScalar(value)) return value
  if (isArrayInput(value)) return adopt(fn, value)
  if (isTypedList(value)) return typedSource(value)!
  if (isArrayLike(value))
    return fromNested(fn, Array.isArray(value) ? value : Array.from(value), {})
  const hint = typeof value === 'string' ? '; for text, use mapValues' : ''
  throw new TypeError(
    mustBe(fn, 'an operand', 'a number, an array-like or an ndarray', value) + hint,
  )
}

/** The buffer of a result. Halves come back in a `Float16Array` if they came in one. */
function listOf({ dtype, data }: NdArray, operands: readonly unknown[]): unknown {
  const model = operands.find((x) => isTypedArray(x) && dtypeOfBuffer(x) === 'float16')
  if (dtype !== 'float16' || !model) return data
  return new (model.constructor as StorageConstructor)(
    (data as Float16Buffer).buffer,
    0,
    data.length,
  )
}

/** The record through which `out` is written. A plain list takes any result as it is. */
function targetOf(fn: string, out: unknown): NdArray {
  const target =
    !isRecord(out) && isBuffer(out) ? array(out, { flatten: false }) : adopt(fn, out, 'the output')
  checkWritable(fn, target)
  return target
}

/** Lists, typed arrays and other libraries' arrays find a plan only once they are records. */
const needsRecord = (value: unknown): boolean => !isRecord(value) && !isScalar(value)

const isNumber = (value: unknown): value is number => typeof value === 'number'

/** The public function for an operation on `arity` arguments. `F` comes from the declaration. */
export function define<F>(fn: string, arity: 1 | 2 | 3, operation: Operation): F {
  const onNumbers = operation.conditions ? undefined : operation.number
  const argumentsOf = (operands: readonly unknown[]): Argument[] =>
    operation.compares
      ? comparands(fn, operation.compares, operands, (value) => argumentOf(fn, value))
      : operands.map((value) => argumentOf(fn, value))

  const planning = { takes: 'all', operands: arity, anyLength: true } as const
  const planned = plansOf((args, isHot, upTo) => {
    const operands = args.slice(0, arity) as Argument[]
    if (operands.length < arity) return undefined
    const options = checkOptions(fn, args[arity], RULES)
    if (operands.some((x) => isRecord(x) && x.lazy))
      return lazyPlan(fn, operation, operands, options)
    const call = plannable(fn, operation, operands, options)
    return call ? planFor(fn, call, args, isHot, upTo) : undefined
  }, planning)
  const plannedAssign = plansOf((args, isHot, upTo) => {
    const target = args[arity] as NdArray
    const call =
      isOurs(target) && plannable(fn, operation, args.slice(0, arity) as Argument[], {}, target)
    return call ? planFor(fn, call, args, isHot, upTo) : undefined
  }, planning)

  /** The result is an ndarray if any operand is one; else a typed array, a list or a scalar. */
  function run(operands: readonly unknown[], options: MathOptions | undefined): unknown {
    if (!options && onNumbers && operands.every(isNumber)) {
      return onNumbers(operands[0], operands[1], operands[2])
    }
    const args = argumentsOf(operands)
    const out =
      (operands.some(needsRecord)
        ? (planned(...args, options) as NdArray | undefined)
        : undefined) ?? compute(fn, operation, args, options ?? {})
    if (operands.some(isArrayInput)) return out
    return out.ndims === 1 && operands.some(isTypedList) ? listOf(out, operands) : nestedOf(out)
  }

  /** What the engine may know of the function of one value that the other operands leave. */
  function stepWith(others: readonly unknown[], options: MathOptions | undefined): Step {
    // A bad operand is an error now, and not when the pipe runs.
    const args = argumentsOf(others)
    const isArithmetic = !options && onNumbers && others.every(isNumber)
    const areFixed = others.every(
      (value) => isScalar(value) || isRecord(value) || isTypedArray(value),
    )
    return {
      onNumbers: isArithmetic ? { f: onNumbers, b: others[0], c: others[1] } : undefined,
      operands: args.filter(isRecord),
      call: options ? [fn, ...args, options] : [fn, ...args],
      readsList: !areFixed,
    }
  }

  function piped(others: readonly unknown[], options: MathOptions | undefined): unknown {
    const step = stepWith(others, options)
    const [b, c, d] = options ? [...others, options] : others
    const apply = (a: unknown): unknown =>
      step.onNumbers && typeof a === 'number'
        ? onNumbers!(a, b as number, c as number)
        : (planned(a, b, c, d) ?? run([a, ...others], options))
    return known(apply, step)
  }

  function general(...args: unknown[]): unknown {
    // Only the first arguments count, of those that `list.map(f)` and `list.reduce(f)` pass.
    if (arity < 3 && args.length === arity + 2 && isMapCall(args.slice(arity - 1)))
      return main(...args.slice(0, arity))
    const given = isOptions(args.at(-1)) ? checkOptions(fn, args.pop(), RULES) : {}
    // Plain numbers keep their own arithmetic unless an option asks for something.
    const options = Object.keys(given).length > 0 ? given : undefined
    if (args.length === arity) return run(args, options)
    if (args.length === arity - 1) return piped(args, options)
    throw new TypeError(
      `${fn}: the operands must number ${arity}, or one fewer in a pipe, got ${show(args)}`,
    )
  }

  function main(a?: unknown, b?: unknown, c?: unknown, d?: unknown): unknown {
    /* eslint-disable prefer-rest-params -- V8 would allocate a rest parameter at each call. */
    const count = arguments.length
    const areNumbers = isNumber(a) && (arity < 2 || isNumber(b)) && (arity < 3 || isNumber(c))
    if (areNumbers && onNumbers && count === arity) return onNumbers(a, b as number, c as number)
    const isWhole = count === arity || count === arity + 1
    return (isWhole ? planned(a, b, c, d) : undefined) ?? general(...arguments)
    /* eslint-enable prefer-rest-params */
  }

  const name = `${fn}.assign`
  function assign(...args: unknown[]): unknown {
    const out = args[arity]
    const target = targetOf(name, out)
    let mayPlan = args[arity + 1] === undefined && isRecord(out)
    for (let k = 0; mayPlan && k < arity; k++) {
      const arg = args[k]
      // The plan itself refuses a target that repeats an element.
      mayPlan = arg === out || !isRecord(arg) || isSafeFor(target, intact(name, arg))
    }
    if (mayPlan && plannedAssign(args[0], args[1], args[2], args[3])) return out
    const operands = argumentsOf(args.slice(0, arity))
    const options = args[arity + 1]
    if (args.slice(0, arity + 1).some(needsRecord)) assign(...operands, target, options)
    else
      compute(name, operation, operands, checkOptions(name, options, { casting: CASTING }), target)
    return out
  }

  return Object.assign(arity === 1 ? known(main, stepWith([], undefined)) : main, { assign }) as F
}

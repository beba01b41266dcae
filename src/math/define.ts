// Turns an operation into a public function: both calling forms, `assign`, and every kind of input.

import { adopt, isArrayInput } from '../array/adopt.js'
import { array } from '../make/array.js'
import { fromNested } from '../copy/fromNested.js'
import { checkWritable } from '../array/record.js'
import { nestedOf } from '../copy/toNested.js'
import type { NdArray } from '../array/types.js'
import { checkOptions, isInteger, isObject, mustBe } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { isBuffer, type DataBuffer } from '../dtype/buffer.js'
import { CASTING } from '../dtype/casting.js'
import { isScalar } from '../dtype/convert.js'
import { DTYPE } from '../dtype/table.js'
import { ORDER } from '../layout/shape.js'
import { compute } from './compute.js'
import type { Operation, Term } from './operation.js'
import type { MathOptions } from './types.js'

const RULES = { dtype: DTYPE, order: ORDER, casting: CASTING }

const isArrayLike = (value: unknown): value is ArrayLike<unknown> =>
  isObject(value) && isInteger(value.length)

const isOptions = (value: unknown): boolean =>
  value === undefined ||
  (isPlainObject(value) && !isScalar(value) && !isArrayInput(value) && !isArrayLike(value))

const isTypedList = (value: unknown): value is DataBuffer =>
  isBuffer(value) && !Array.isArray(value)

function termOf(fn: string, value: unknown): Term {
  if (isScalar(value)) return value
  if (isArrayInput(value)) return adopt(fn, value)
  if (isTypedList(value)) return array(value)
  if (isArrayLike(value)) return fromNested(fn, Array.from(value), {})
  throw new TypeError(mustBe(fn, 'an operand', 'a number, an array-like or an ndarray', value))
}

/** The record through which `out` is written. A plain list takes any result as it is. */
function targetOf(fn: string, out: unknown): NdArray {
  const target = isBuffer(out) ? array(out, { flatten: false }) : adopt(fn, out, 'the output')
  checkWritable(fn, target)
  return target
}

const isNumber = (value: unknown): boolean => typeof value === 'number'

/** The public function for an operation on `arity` terms. `F` comes from the declaration. */
export function define<F>(fn: string, arity: 1 | 2 | 3, operation: Operation): F {
  const termsOf = (operands: readonly unknown[]): Term[] =>
    operands.map((value) => termOf(fn, value))

  /** The result is an ndarray if any operand is one; else a typed array, a list or a scalar. */
  function run(operands: readonly unknown[], options: MathOptions | undefined): unknown {
    if (!options && !operation.conditional && operands.every(isNumber)) {
      return operation.number!(...(operands as [number, number, number]))
    }
    const out = compute(fn, operation, termsOf(operands), options ?? {})
    if (operands.some(isArrayInput)) return out
    return out.ndims === 1 && operands.some(isTypedList) ? out.data : nestedOf(out)
  }

  function main(...args: unknown[]): unknown {
    const options = isOptions(args.at(-1)) ? checkOptions(fn, args.pop(), RULES) : undefined
    if (args.length === arity) return run(args, options)
    if (args.length !== arity - 1) {
      throw new TypeError(
        `${fn}: the operands must number ${arity}, or one fewer in a pipe, got ${show(args)}`,
      )
    }
    // A bad operand is an error now, and not when the pipe runs.
    termsOf(args)
    return (first: unknown) => run([first, ...args], options)
  }

  function assign(...args: unknown[]): unknown {
    const name = `${fn}.assign`
    const [out, options] = args.splice(arity)
    const target = targetOf(name, out)
    compute(
      name,
      operation,
      termsOf(args),
      checkOptions(name, options, { casting: CASTING }),
      target,
    )
    return out
  }

  return Object.assign(main, { assign }) as F
}

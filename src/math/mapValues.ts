// Element-wise work with a caller's function.

import { adopt, adoptAll, isArrayOrList, isListOfArrays } from '../array/adopt.js'
import { computed } from '../array/lazy.js'
import { blank, blanksLike, formOf, isRecord } from '../array/record.js'
import { dual, type Piped } from '../call/dual.js'
import { plansOf, type Plans, type Planner } from '../call/plans.js'
import type { ArrayInput, ArrayOrList, ElementAs, ElementIn, NdArray } from '../array/types.js'
import { check, checkOptions, FUNCTION, type Checked } from '../check/rules.js'
import { read, write } from '../dtype/buffer.js'
import { admission, admit, isScalar, toElement, withinRange } from '../dtype/convert.js'
import type { Admission, Convert, DTypeOfValue } from '../dtype/convert.js'
import type { TypedArray } from '../dtype/packed.js'
import { DTYPE, infoOf, isIntegral, type DType } from '../dtype/table.js'
import { writeAt } from '../engine/access.js'
import { callSite } from '../engine/callSite.js'
import { evaluateInto } from '../engine/write.js'
import { apply, castTo, expressionOf } from '../engine/expression.js'
import type { Call, ElementFunction, Expression } from '../engine/expression.js'
import { relaid, type Operand } from '../engine/operand.js'
import { broadcastLayout, broadcastShapes } from '../layout/broadcast.js'
import { fastestFirst, narrow, ORDER, sizeOf, type Layout, type Order } from '../layout/shape.js'
import { areFew, callerFor } from './callbackPlans.js'
import { outputFor } from './compute.js'

const RULES = { dtype: DTYPE, order: ORDER }

/** Checks a callback's results. A number that is in range passes at once, and the buffer rounds it. */
export function resultCheck(rule: Admission): Convert {
  const { fn, dtype } = rule
  const isStrict = rule.unsafe && (isIntegral(dtype) || dtype === 'binary')
  const checked = (value: unknown): unknown =>
    isStrict && isScalar(value)
      ? toElement(fn, dtype, value)
      : admit(rule, value, () => 'a result of the callback')
  if (infoOf(dtype).family !== 'number') return checked
  if (!isStrict) return (value) => (typeof value === 'number' ? value : checked(value))
  const inRange = withinRange(dtype, checked)
  return (value) => (typeof value === 'number' ? inRange(value) : checked(value))
}

/** A caller's function on `inputs`, which it gets as their elements are, bools included. */
export const calling = (fn: string, call: Call, inputs: readonly Operand[]): Expression =>
  apply(
    call,
    inputs.map((x) => castTo(fn, expressionOf(x), x.dtype === 'bool' ? 'generic' : x.dtype)),
  )

/** The positions after the first that have 0 in the dimensions slower than `dims[level]`. */
function remainder(layout: Layout, dims: readonly number[], level: number): Layout {
  const pinned = dims.slice(level + 1).reduce((part, dim) => narrow(part, dim, 0, 1), layout)
  return narrow(pinned, dims[level], 1, layout.shape[dims[level]] - 1)
}

/** `f` of the elements of `arrays`, after broadcasting. */
export function mapArrays(
  fn: string,
  arrays: readonly NdArray[],
  f: ElementFunction,
  options: Checked<typeof RULES>,
): NdArray {
  const { dtype, order = arrays[0].order } = options
  const shape = broadcastShapes(fn, arrays)
  const isLazy = arrays.some((x) => x.lazy)
  const isEmpty = sizeOf(shape) === 0
  if (isEmpty && !isLazy) return outputFor(fn, dtype ?? 'float64', arrays, order)
  // The first result settles the dtype, so it is computed apart, before there is an output.
  const needsFirst = !isEmpty && !(isLazy && dtype)
  const first = needsFirst ? f(...(arrays.map((x) => read(x.data, x.offset)) as never[])) : 0
  const rule = admission(fn, first, { dtype, casting: dtype && 'unsafe' })
  const call = { f, dtype: rule.dtype, store: resultCheck(rule), site: callSite(sizeOf(shape)) }
  if (isLazy) {
    const inputs = arrays.map((x) => relaid(x, broadcastLayout(fn, x, shape)))
    return computed(fn, calling(fn, call, inputs), order)
  }
  const out = outputFor(fn, rule.dtype, arrays, order)
  write(out.data, 0, call.store(first))
  const dims = fastestFirst(shape.length, order)
  for (const level of dims.keys()) {
    const [target, ...inputs] = [out, ...arrays].map((x) =>
      relaid(x, remainder(broadcastLayout(fn, x, shape), dims, level)),
    )
    evaluateInto(fn, target, calling(fn, call, inputs), order)
  }
  return out
}

/** The plans of calls with `count` arrays, a callback and options. */
function plansFor(fn: string, count: number): Plans {
  const settle: Planner = (args) => {
    const arrays = args.slice(0, count)
    if (!arrays.every(isRecord) || typeof args[count] !== 'function') return undefined
    const { dtype, order = arrays[0].order } = checkOptions(fn, args[count + 1], RULES)
    const shape = broadcastShapes(fn, arrays)
    if (!areFew(arrays, shape)) return undefined
    const [callAt, size] = [callerFor(fn, arrays, shape, order), sizeOf(shape)]
    const { traits } = formOf(outputFor(fn, 'bool', arrays, order))
    const outputs = new Map<DType, { readonly blank: () => NdArray; readonly store: Convert }>()
    return (a, b, c) => {
      const f = count === 1 ? b : c
      const first = callAt(f, a as NdArray, b as NdArray, 0)
      const rule = admission(fn, first, { dtype, casting: dtype && 'unsafe' })
      if (!outputs.has(rule.dtype)) {
        const model = blank(fn, rule.dtype, shape, order, traits)
        outputs.set(rule.dtype, { blank: blanksLike(model), store: resultCheck(rule) })
      }
      const output = outputs.get(rule.dtype)!
      const out = output.blank()
      const { access } = formOf(out)
      for (let n = 0; n < size; n++) {
        const value = n === 0 ? first : callAt(f, a as NdArray, b as NdArray, n)
        writeAt(access, out.data, n, output.store(value))
      }
      return out
    }
  }
  return plansOf(settle, { takes: 'all' })
}

const plannedZip = plansFor('zipWith', 2)

interface Options<D> {
  readonly dtype?: D
  readonly order?: Order
}

type Mapped<D extends DType, B> = NoInfer<NdArray<D, ElementAs<D, B>>>

/**
 * A new array of `f` of each element, called in the order of the result. Without `dtype`, the first
 * result decides: numbers give `float64`, so nothing is truncated. An integer `dtype` cuts off
 * fractions, and refuses NaN and what is out of its range. For a lazy array the result is lazy, and
 * `f` must be pure.
 *
 * @example
 * toNested(mapValues(array([1, 2], { dtype: 'uint8' }), (v) => v / 2)) // => [0.5, 1]
 */
export const mapValues: {
  <X extends ArrayOrList, B, D extends DType = DTypeOfValue<B>>(
    x: X,
    f: (element: ElementIn<X>) => B,
    options?: Options<D>,
  ): Mapped<D, B>
  <A, B, D extends DType = DTypeOfValue<B>>(
    f: (element: A) => B,
    options?: Options<D>,
  ): Piped<D, (x: NdArray<DType, A>) => Mapped<D, B>>
} = dual(
  'mapValues',
  (callback, given) => {
    const f = check('mapValues', 'the callback', callback, FUNCTION)
    const options = checkOptions('mapValues', given, RULES)
    return (x) => mapArrays('mapValues', [x], f, options)
  },
  () => plansFor('mapValues', 1),
)

/**
 * Like {@link mapValues}, for the elements of two arrays after broadcasting, or of any number of
 * ndarrays or typed arrays in a list.
 *
 * @example
 * toNested(zipWith(array([3, 5]), array([4, 12]), Math.hypot)) // => [5, 13]
 * toNested(zipWith([array([1, 2]), array([3, 4]), array([10])], (a, b, c) => a * b + c)) // => [13, 18]
 */
export function zipWith<
  const Xs extends readonly (ArrayInput | TypedArray)[],
  C,
  D extends DType = DTypeOfValue<C>,
>(
  arrays: Xs,
  f: (
    ...elements: {
      -readonly [K in keyof Xs]: ElementIn<Xs[K]>
    }
  ) => C,
  options?: Options<D>,
): Mapped<D, C>
export function zipWith<
  X extends ArrayOrList,
  Y extends ArrayOrList,
  C,
  D extends DType = DTypeOfValue<C>,
>(a: X, b: Y, f: (a: ElementIn<X>, b: ElementIn<Y>) => C, options?: Options<D>): Mapped<D, C>
export function zipWith<A, Y extends ArrayOrList, C, D extends DType = DTypeOfValue<C>>(
  b: Y,
  f: (a: A, b: ElementIn<Y>) => C,
  options?: Options<D>,
): Piped<D, (a: NdArray<DType, A>) => Mapped<D, C>>
export function zipWith(...args: unknown[]): unknown {
  const fn = 'zipWith'
  const isPiped = !isArrayOrList(args[1]) && typeof args[2] !== 'function'
  const [other, callback, given] = isPiped ? args : args.slice(1)
  const f = check(fn, 'the callback', callback, FUNCTION)
  const options = checkOptions(fn, given, RULES)
  if (isPiped && isListOfArrays(other)) return mapArrays(fn, adoptAll(fn, other), f, options)
  const b = adopt(fn, other)
  const run = (a: unknown): unknown =>
    plannedZip(a, b, f, given && options) ?? mapArrays(fn, [adopt(fn, a), b], f, options)
  return isPiped ? run : run(args[0])
}

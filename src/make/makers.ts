// New arrays from a shape and a rule for their elements: one value, a function, or evenly spaced numbers.

import { TRAIT_RULES, type NdArrayOptions } from '../array/fields.js'
import { blank, formOf } from '../array/record.js'
import type { ElementAs, NdArray } from '../array/types.js'
import { BOOLEAN, check, checkOptions, COUNT, FINITE, FUNCTION } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { fillWith, isTypedArray, write, type Indexed } from '../dtype/buffer.js'
import { admission, admit, fit, type DTypeOfValue } from '../dtype/convert.js'
import { DTYPE, infoOf, type DType } from '../dtype/table.js'
import { keyOf } from '../engine/cache.js'
import { copyFor, perDType, shouldGenerate, template } from '../engine/codegen.js'
import { Walker } from '../engine/walker.js'
import { axesOf } from '../layout/axes.js'
import { checkShape, ORDER, sizeOf, type Order, type Shape } from '../layout/shape.js'

/**
 * The options of `zeros`, `ones`, `full`, `fromFunction`, `arange` and `linspace`.
 *
 * @example
 * const options: MakeOptions<'uint8'> = { dtype: 'uint8', order: 'column-major' }
 * zeros([2, 3], options).strides // => [1, 2]
 */
export interface MakeOptions<D extends DType = DType> extends NdArrayOptions {
  readonly dtype?: D
  readonly order?: Order
}

type Numbers<D extends DType> = NdArray<D, ElementAs<D, number>>

const RULES = { dtype: DTYPE, order: ORDER, ...TRAIT_RULES }

/** A new array of one value, checked by value. */
function filled(fn: string, shape: Shape, value: unknown, options: MakeOptions): NdArray {
  const rule = admission(fn, value, options)
  const element = admit(rule, value, () => 'the value')
  const out = blank(fn, rule.dtype, shape, options.order ?? 'row-major', options)
  fillWith(out.data, element)
  return out
}

/**
 * An array of zeros; `float64` by default.
 *
 * @example
 * toNested(zeros([2], { dtype: 'int64' })) // => [0n, 0n]
 */
export function zeros<D extends DType = 'float64'>(
  shape: Shape,
  options?: MakeOptions<D>,
): Numbers<NoInfer<D>> {
  const given = checkOptions('zeros', options, RULES)
  const { dtype = 'float64', order = 'row-major' } = given
  return blank('zeros', dtype, checkShape('zeros', shape), order, given) as Numbers<D>
}

/**
 * An array of ones; `float64` by default.
 *
 * @example
 * toNested(ones([1, 2])) // => [[1, 1]]
 */
export const ones = <D extends DType = 'float64'>(
  shape: Shape,
  options?: MakeOptions<D>,
): Numbers<NoInfer<D>> =>
  filled('ones', checkShape('ones', shape), 1, checkOptions('ones', options, RULES)) as Numbers<D>

/**
 * An array of one value, which decides the dtype unless the options do.
 *
 * @example
 * toNested(full([2], true)) // => [true, true]
 */
export const full = <E, D extends DType = DTypeOfValue<E>>(
  shape: Shape,
  value: E,
  options?: MakeOptions<D>,
): NoInfer<NdArray<D, ElementAs<D, E>>> =>
  filled('full', checkShape('full', shape), value, checkOptions('full', options, RULES)) as never

type Tabulated = (...subs: number[]) => unknown

/** Checks the value for the last subscript `j`, and stores it at a buffer index. */
type Place = (value: unknown, index: number, j: number) => void

/**
 * Fills one run of the last dimension from position `j` on. A number goes straight into `numbers`
 * where that holds it, or only `rounds` it.
 */
function fillRun(
  f: Tabulated,
  subs: number[],
  j: number,
  count: number,
  start: number,
  step: number,
  numbers: Indexed<number> | undefined,
  rounds: boolean,
  place: Place,
): void {
  const [a, b] = subs
  const last = subs.length - 1
  for (let at = start + j * step; j < count; j++, at += step) {
    if (last > 2) subs[last] = j
    const value = last === 0 ? f(j) : last === 1 ? f(a, j) : last === 2 ? f(a, b, j) : f(...subs)
    if (numbers !== undefined && typeof value === 'number') {
      numbers[at] = value
      if (numbers[at] === value || (rounds && Math.abs(numbers[at]) !== Infinity)) continue
    }
    place(value, at, j)
  }
}

const FILL_RUN = template(fillRun)

/** A new array of `f` at each position, checked by value. `f` is called in row-major order. */
function tabulate(fn: string, shape: Shape, f: Tabulated, options: MakeOptions): NdArray {
  const { dtype = 'float64', order = 'row-major' } = options
  if (sizeOf(shape) === 0) return blank(fn, dtype, shape, order, options)
  const subs = shape.map(() => 0)
  const first = f(...subs)
  const rule = admission(fn, first, options)
  const out = blank(fn, rule.dtype, shape, order, options)
  const last = shape.length - 1
  const where = (): string => `the element at ${show(subs)}`
  write(out.data, 0, admit(rule, first, where))
  if (last < 0) return out

  const place: Place = (value, index, j) => {
    subs[last] = j
    write(out.data, index, admit(rule, value, where))
  }
  const { family, kind } = infoOf(rule.dtype)
  const numbers =
    family === 'number' && isTypedArray(out.data) ? (out.data as Indexed<number>) : undefined
  const fill = shouldGenerate(out.length, [out])
    ? copyFor(`fromFunction ${rule.dtype} ${last} ${keyOf([f])}`, FILL_RUN)
    : fillRun
  const { strides } = formOf(out)
  const runs = { shape: shape.slice(0, last), strides, offset: 0 }
  const walker = new Walker(axesOf([runs], 'row-major'), [runs])
  for (let from = 1; walker.advance(); from = 0) {
    for (let dim = 0; dim < last; dim++) subs[dim] = walker.subs[dim]
    const start = walker.offsets[0]
    fill(f, subs, from, shape[last], start, strides[last], numbers, kind === 'float', place)
  }
  return out
}

/**
 * An array of `f(...subscripts)`, called in row-major order. The first result decides the dtype
 * unless the options do.
 *
 * @example
 * toNested(fromFunction([2, 3], (i, j) => 10 * i + j)) // => [[0, 1, 2], [10, 11, 12]]
 */
export function fromFunction<E, D extends DType = DTypeOfValue<E>>(
  shape: Shape,
  f: (...subs: number[]) => E,
  options?: MakeOptions<D>,
): NoInfer<NdArray<D, ElementAs<D, E>>> {
  const fn = 'fromFunction'
  check(fn, 'f', f, FUNCTION)
  return tabulate(fn, checkShape(fn, shape), f, checkOptions(fn, options, RULES)) as never
}

const rampLoop = perDType((data: Indexed<number>, start: number, step: number, count: number) => {
  for (let i = 0; i < count; i++) data[i] = start + i * step
})

interface Ramp {
  readonly count: number
  readonly step: number
  /** The two ends are given apart, as the steps may round. */
  readonly first: number
  readonly last: number
}

function ramp(fn: string, { count, step, first, last }: Ramp, options: MakeOptions): NdArray {
  const { dtype = 'float64', order = 'row-major' } = options
  const { family, kind, Packed } = infoOf(dtype)
  // What lies between the ends then fits as they do, and needs no check.
  const isEven = kind === 'float' ? Number.isFinite(step) : Number.isInteger(step)
  const fits = isEven && fit(dtype, first) !== undefined && fit(dtype, last) !== undefined
  if (!fits || family !== 'number' || Packed || count === 0) {
    const at = (i: number): number => (i === 0 ? first : i === count - 1 ? last : first + i * step)
    return tabulate(fn, [count], at, options)
  }
  const out = blank(fn, dtype, [count], order, options)
  rampLoop(out, count)(out.data as Indexed<number>, first, step, count)
  write(out.data, count - 1, last)
  write(out.data, 0, first)
  return out
}

/**
 * The numbers from `start` (default 0) up to but not including `stop`, `step` (default 1) apart.
 *
 * @example
 * toNested(arange(3)) // => [0, 1, 2]
 * toNested(arange(10, 0, -4, { dtype: 'int8' })) // => [10, 6, 2]
 */
export function arange<D extends DType = 'float64'>(
  ...args:
    | [stop: number, options?: MakeOptions<D>]
    | [start: number, stop: number, options?: MakeOptions<D>]
    | [start: number, stop: number, step: number, options?: MakeOptions<D>]
): Numbers<NoInfer<D>> {
  const bounds: unknown[] = args.filter((arg, i) => i === 0 || arg !== undefined)
  const given = bounds.length > (isPlainObject(bounds.at(-1)) ? 1 : 3) ? bounds.pop() : undefined
  const options = checkOptions('arange', given, RULES)
  if (bounds.length < 2) bounds.unshift(0)
  const [start, stop, step] = ['start', 'stop', 'step'].map((name, i) =>
    check('arange', name, i === 2 ? (bounds[i] ?? 1) : bounds[i], FINITE),
  )
  if (step === 0) throw new RangeError('arange: step must not be 0')
  const [count] = checkShape('arange', [Math.max(Math.ceil((stop - start) / step), 0)])
  const [first, last] = [start + 0 * step, start + (count - 1) * step]
  return ramp('arange', { count, step, first, last }, options) as Numbers<D>
}

/**
 * `count` evenly spaced numbers from `start` to `stop`. `endpoint: false` leaves `stop` out.
 *
 * @example
 * toNested(linspace(0, 1, 5)) // => [0, 0.25, 0.5, 0.75, 1]
 */
export function linspace<D extends DType = 'float64'>(
  start: number,
  stop: number,
  count: number = 50,
  options?: MakeOptions<D> & { readonly endpoint?: boolean },
): Numbers<NoInfer<D>> {
  const fn = 'linspace'
  const given = checkOptions(fn, options, { ...RULES, endpoint: BOOLEAN })
  const steps = check(fn, 'count', count, COUNT) - (given.endpoint === false ? 0 : 1)
  const step = (check(fn, 'stop', stop, FINITE) - check(fn, 'start', start, FINITE)) / steps
  if (steps > 1 && !Number.isFinite(step))
    throw new RangeError(`${fn}: the distance from ${start} to ${stop} is too large for float64`)
  const last = given.endpoint === false ? start + (count - 1) * step : stop
  return ramp(fn, { count, step, first: start, last }, given) as Numbers<D>
}

import { check, checkOptions, COUNT, BOOLEAN, FINITE, FUNCTION } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { admission, admit, type DTypeOfValue } from '../dtype/convert.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { writerFor } from '../engine/access.js'
import { copyInto } from '../engine/move.js'
import { relaid } from '../engine/operand.js'
import { Walker } from '../engine/walker.js'
import { axesOf } from '../layout/axes.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { checkShape, ORDER, packedLayout, type Order, type Shape } from '../layout/shape.js'
import { TRAIT_RULES, type NdArrayOptions } from '../array/fields.js'
import { blank, packed } from '../array/record.js'
import type { ElementAs, NdArray } from '../array/types.js'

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
  const point = packed(rule.dtype, [admit(rule, value, () => 'the value')], [], 'row-major')
  const out = blank(fn, rule.dtype, shape, options.order ?? 'row-major', options)
  copyInto(fn, out, relaid(point, broadcastLayout(fn, point, shape)))
  return out
}

/** A new array of `f` at each position, checked by value. `f` is called in row-major order. */
function tabulate(
  fn: string,
  shape: Shape,
  f: (...subs: number[]) => unknown,
  options: MakeOptions,
): NdArray {
  const { dtype = 'float64', order = 'row-major' } = options
  const layout = packedLayout(shape, order)
  const walker = new Walker(axesOf([layout], 'row-major'), [layout])
  if (!walker.advance()) return blank(fn, dtype, shape, order, options)
  const first = f(...walker.subs)
  const rule = admission(fn, first, options)
  const out = blank(fn, rule.dtype, shape, order, options)
  const write = writerFor(out, out.length)
  const where = (): string => `the element at ${show(walker.subs)}`
  write(out.data, 0, admit(rule, first, where))
  while (walker.advance()) write(out.data, walker.offsets[0], admit(rule, f(...walker.subs), where))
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
  const shape = checkShape('arange', [Math.max(Math.ceil((stop - start) / step), 0)])
  return tabulate('arange', shape, (i) => start + i * step, options) as Numbers<D>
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
  const at = (i: number): number => (i === 0 ? start : i === steps ? stop : start + i * step)
  return tabulate(fn, [count], at, given) as Numbers<D>
}

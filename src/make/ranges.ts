// Evenly spaced numbers.

import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { BOOLEAN, check, checkOptions, COUNT, FINITE } from '../check/rules.js'
import { isPlainObject } from '../check/show.js'
import { write, type Indexed } from '../dtype/buffer.js'
import { fit } from '../dtype/convert.js'
import { infoOf, type DType } from '../dtype/table.js'
import { perDType } from '../engine/codegen.js'
import { checkShape } from '../layout/shape.js'
import { tabulate } from './fromFunction.js'
import { RULES, type MakeOptions, type Numbers } from './makers.js'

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

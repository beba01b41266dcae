import { blank, formOf } from '../array/record.js'
import type { ElementAs, NdArray } from '../array/types.js'
import { check, checkOptions, FUNCTION } from '../check/rules.js'
import { show } from '../check/show.js'
import { isTypedArray, write, type Indexed } from '../dtype/buffer.js'
import { admission, admit, type DTypeOfValue } from '../dtype/convert.js'
import { infoOf, type DType } from '../dtype/table.js'
import { copyFor, shouldGenerate, template } from '../engine/codegen.js'
import { keyOf } from '../engine/cache.js'
import { Walker } from '../engine/walker.js'
import { axesOf } from '../layout/axes.js'
import { checkShape, sizeOf, type Shape } from '../layout/shape.js'
import { RULES, type MakeOptions } from './makers.js'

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
export function tabulate(fn: string, shape: Shape, f: Tabulated, options: MakeOptions): NdArray {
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

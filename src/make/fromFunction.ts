import { blank, formOf } from '../array/record.js'
import type { ElementAs, NdArray } from '../array/types.js'
import { check, checkOptions, FUNCTION } from '../check/rules.js'
import { show } from '../check/show.js'
import type { DataBuffer } from '../dtype/buffer.js'
import { admission, admit, type DTypeOfValue } from '../dtype/convert.js'
import { infoOf, type DType } from '../dtype/table.js'
import { writeAt } from '../engine/access.js'
import { keyOf } from '../engine/cache.js'
import { generate, repeat, shouldGenerate } from '../engine/codegen.js'
import { Walker } from '../engine/walker.js'
import { axesOf } from '../layout/axes.js'
import { checkShape, sizeOf, type Shape } from '../layout/shape.js'
import { RULES, type MakeOptions } from './makers.js'

type Tabulated = (...subs: number[]) => unknown

/** Checks the value for the last subscript `j`, and stores it at a buffer index. */
type Place = (value: unknown, index: number, j: number) => void

/** Fills one run of the last dimension, from position `j` and buffer index `at` on. */
type FillRun = (
  f: Tabulated,
  subs: number[],
  j: number,
  count: number,
  at: number,
  step: number,
  data: DataBuffer,
  place: Place,
) => void

const fillRun: FillRun = (f, subs, j, count, at, step, _, place) => {
  const [[a, b], last] = [subs, subs.length - 1]
  for (; j < count; j++, at += step) {
    subs[last] = j
    place(last === 0 ? f(j) : last === 1 ? f(a, j) : last === 2 ? f(a, b, j) : f(...subs), at, j)
  }
}

/** The same for one rank. A number goes straight into a typed array that holds it, or only rounds it. */
function fillSource(dtype: DType, last: number): string {
  const { family, kind, Packed } = infoOf(dtype)
  const holds = kind === 'float' ? 'Math.abs(data[at]) !== Infinity' : 'data[at] === v'
  const stored = `typeof v === 'number' && (data[at] = v, ${dtype === 'float64' || holds})`
  return `(f, subs, j, count, at, step, data, place) => {
    ${repeat(last, (dim) => `const p${dim} = Math.trunc(subs[${dim}]);`)}
    for (j = Math.trunc(j), at = Math.trunc(at); j < count; j++, at += step) {
      const v = f(${repeat(last, (dim) => `p${dim},`)} j);
      if (!(${family === 'number' && !Packed && stored})) place(v, at, j);
    }
  }`
}

export function tabulate(fn: string, shape: Shape, f: Tabulated, options: MakeOptions): NdArray {
  const { dtype = 'float64', order = 'row-major' } = options
  if (sizeOf(shape) === 0) return blank(fn, dtype, shape, order, options)
  const subs = shape.map(() => 0)
  const first = f(...subs)
  const rule = admission(fn, first, options)
  const out = blank(fn, rule.dtype, shape, order, options)
  const last = shape.length - 1
  const where = (): string => `the element at ${show(subs)}`
  const [{ data }, { access, strides }] = [out, formOf(out)]
  writeAt(access, data, 0, admit(rule, first, where))
  if (last < 0) return out

  const place: Place = (value, index, j) => {
    subs[last] = j
    writeAt(access, data, index, admit(rule, value, where))
  }
  const fill = shouldGenerate(out.length, [out])
    ? generate<FillRun>(`fromFunction ${rule.dtype} ${last} ${keyOf([f])}`, () =>
        fillSource(rule.dtype, last),
      )
    : fillRun
  const runs = { shape: shape.slice(0, last), strides, offset: 0 }
  const walker = new Walker(axesOf([runs], 'row-major'), [runs])
  for (let from = 1; walker.advance(); from = 0) {
    for (let dim = 0; dim < last; dim++) subs[dim] = walker.subs[dim]
    const at = walker.offsets[0] + from * strides[last]
    fill(f, subs, from, shape[last], at, strides[last], data, place)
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

import { adopt } from '../array/adopt.js'
import { toList } from '../array/fields.js'
import { checkWritable } from '../array/record.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import {
  check,
  COUNT,
  either,
  FUNCTION,
  listOf,
  NULL,
  POSITIVE,
  type Rule,
} from '../check/rules.js'
import { copyAs } from '../copy/copy.js'
import { isSafeFor } from '../copy/overlap.js'
import { STDLIB_ENUM } from '../dtype/stdlibEnum.js'
import { checkDType, type DType } from '../dtype/table.js'

const FN = 'dispatch'
const LIST: Rule<readonly unknown[]> = { expected: 'a list', is: Array.isArray }

const checkType = (type: unknown): DType =>
  checkDType(FN, (typeof type === 'number' && STDLIB_ENUM[type]) || type, 'each type')

/**
 * Does the work for one signature of a {@link dispatch}: it gets the inputs, then the outputs.
 *
 * @example
 * const fill: Kernel<number> = ([out], value) => assign(out, value)
 * toNested(dispatch(fill, ['float64'], [7], 1, 0, 1)(zeros([2]))) // => [7, 7]
 */
export type Kernel<Data = never> = (arrays: NdArray[], data: Data) => unknown

type Dispatcher<Nout> = <Xs extends ArrayInput[]>(
  ...arrays: Xs
) => Nout extends 0
  ? undefined
  : Nout extends 1
    ? Xs extends [...unknown[], infer Out]
      ? Out
      : Xs[number]
    : Xs[number][]

function checkLength(name: string, length: number, expected: number, why: string): void {
  if (length === expected) return
  throw new RangeError(`${FN}: ${name} must have ${expected} entries (${why}), got ${length}`)
}

/**
 * Makes a function that picks a kernel by the dtypes of its arguments, as stdlib's does. `types`
 * lists `nargs` dtypes for each signature, by name or by stdlib's number. `kernels` and `data` have
 * one entry for each, though one kernel may serve all, and `data` may be null. The function returns
 * its output, or a list of them. A kernel gets ndpipe's arrays over the caller's buffers. An input
 * that overlaps an output is copied first, unless the two coincide element for element.
 *
 * @example
 * const scale = dispatch(unary, ['float64', 'float64', 'int8', 'int8'], [(v: number) => v / 2, (v: number) => v >> 1], 2, 1, 1)
 * toNested(scale(array([3]), zeros([1]))) // => [1.5]
 */
export function dispatch<Data, Nout extends number>(
  kernels: Kernel<NoInfer<Data>> | readonly Kernel<NoInfer<Data>>[],
  types: ArrayLike<DType | number>,
  data: ArrayLike<Data> | null,
  nargs: number,
  nin: number,
  nout: Nout,
): Dispatcher<Nout> {
  check(FN, 'kernels', kernels, either(FUNCTION, listOf(FUNCTION, 'a list of functions')))
  const dtypes = Array.from(check(FN, 'types', toList(types), LIST), checkType)
  check(FN, 'data', toList(data), either(LIST, NULL))
  check(FN, 'nargs', nargs, POSITIVE)
  if (check(FN, 'nin', nin, COUNT) + check(FN, 'nout', nout, COUNT) !== nargs) {
    throw new RangeError(`${FN}: nargs must be nin + nout, got ${nargs} for ${nin} + ${nout}`)
  }
  const count = typeof kernels === 'function' ? Math.ceil(dtypes.length / nargs) : kernels.length
  checkLength('types', dtypes.length, Math.max(count, 1) * nargs, `${nargs} for each signature`)
  if (data !== null) checkLength('data', data.length, count, 'one for each signature')
  const signatures = Array.from({ length: count }, (_, i) => ({
    dtypes: dtypes.slice(i * nargs, (i + 1) * nargs),
    kernel: (typeof kernels === 'function' ? kernels : kernels[i]) as (
      ...args: unknown[]
    ) => unknown,
    extra: data === null ? [] : [data[i]],
  }))
  const names = Array.from({ length: nargs }, (_, i) =>
    i < nin ? `input ${i}` : `output ${i - nin}`,
  )

  return ((...args: unknown[]): unknown => {
    if (args.length !== nargs) {
      throw new TypeError(`${FN}: this function takes ${nargs} arrays, got ${args.length}`)
    }
    const arrays = args.map((x, i) => adopt(FN, x, names[i]))
    const match = signatures.find((each) => arrays.every((x, k) => x.dtype === each.dtypes[k]))
    if (match === undefined) {
      const given = `(${arrays.map((x) => x.dtype).join(', ')})`
      const known = signatures.map((each) => `(${each.dtypes.join(', ')})`).join(', ')
      throw new TypeError(`${FN}: no kernel for dtypes ${given}; the signatures are ${known}`)
    }
    const outputs = arrays.slice(nin)
    for (const out of outputs) checkWritable(FN, out)
    const inputs = arrays
      .slice(0, nin)
      .map((x) => (outputs.every((out) => isSafeFor(out, x)) ? x : copyAs(FN, x)))
    match.kernel([...inputs, ...outputs], ...match.extra)
    return nout === 0 ? undefined : nout === 1 ? args[nin] : args.slice(nin)
  }) as Dispatcher<Nout>
}

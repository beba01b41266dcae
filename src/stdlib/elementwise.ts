// stdlib's functions that visit every element.

import { adopt } from '../array/adopt.js'
import { blank, checkWritable, packed, store } from '../array/record.js'
import type {
  ArrayInput,
  AsNdArray,
  DTypeIn,
  ElementAs,
  ElementIn,
  NdArray,
} from '../array/types.js'
import { check, checkOptions, FUNCTION } from '../check/rules.js'
import { show } from '../check/show.js'
import { assign } from '../copy/assign.js'
import { coerce, familyOf, fit } from '../dtype/convert.js'
import { DTYPE, infoOf, type DType } from '../dtype/table.js'
import { entries } from '../traverse/elements.js'
import { withDefaults, type Loose } from './arguments.js'

type Callback<X, R, This> = (this: This, value: ElementIn<X>, indices: number[], x: X) => R
type Mapped<D extends DType, R> = NdArray<D, ElementAs<D, R>>

/**
 * stdlib's `forEach`: calls `f` with each element, its subscripts and the array. Like `map`, it
 * goes in the array's `order`, where stdlib follows the memory.
 *
 * @example
 * const seen: number[] = []
 * forEach(array([5, 6]), (value, [i]) => seen.push(value * i))
 * seen // => [0, 6]
 */
export function forEach<X extends ArrayInput, This = undefined>(
  x: X,
  f: Callback<X, unknown, This>,
  thisArg?: This,
): void {
  const source = adopt('forEach', x)
  check('forEach', 'the callback', f, FUNCTION)
  for (const [subs, value] of entries(source)) f.call(thisArg!, value as ElementIn<X>, subs, x)
}

/**
 * stdlib's `map`: a new array of `f` of each element, its subscripts and the array. It has the
 * dtype of `x` unless the options give another. A result that is not numeric, or out of an integer's
 * range, is an error, where stdlib stores NaN or wraps.
 *
 * @example
 * ndarray2array(map(array([5, 6]), { dtype: 'int8' }, (value) => value / 2)) // => [2, 3]
 */
export function map<X extends ArrayInput, R, This = undefined>(
  x: X,
  f: Callback<X, R, This>,
  thisArg?: This,
): Mapped<DTypeIn<AsNdArray<X>>, R>
export function map<
  X extends ArrayInput,
  R,
  D extends DType = DTypeIn<AsNdArray<X>>,
  This = undefined,
>(
  x: X,
  options: { readonly dtype?: D },
  f: Callback<X, R, This>,
  thisArg?: This,
): NoInfer<Mapped<D, R>>
export function map(x: ArrayInput, ...args: unknown[]): unknown {
  const source = adopt('map', x)
  const hasOptions = args.length > 1 && typeof args[0] !== 'function'
  const [options, callback, thisArg] = hasOptions ? args : [undefined, ...args]
  const f = check('map', 'the callback', callback, FUNCTION) as Loose
  const { dtype = source.dtype } = checkOptions('map', withDefaults(options), { dtype: DTYPE })
  const out = blank('map', dtype, source.shape, source.order, { codegen: source.codegen })
  let index = 0
  for (const [subs, value] of entries(source)) {
    store('map', out, index++, f.call(thisArg, value, subs, x))
  }
  return out
}

/** stdlib's rule: a float may round or overflow, and an integer must be exact. */
function holds(dtype: DType, value: unknown): boolean {
  const { kind, family } = infoOf(dtype)
  if (kind === 'generic' || (family !== 'boolean' && typeof value === 'number')) {
    return ['generic', 'float', 'complex'].includes(kind) || fit(dtype, value) !== undefined
  }
  return familyOf(value) === family && (kind === 'complex' || fit(dtype, value) !== undefined)
}

/**
 * stdlib's `fill`: writes one value to every element, and returns the array.
 *
 * @example
 * ndarray2array(fill(zeros(2), 7)) // => [7, 7]
 */
export function fill<X extends ArrayInput>(x: X, value: ElementIn<X> | number): X {
  const target = adopt('fill', x)
  const { dtype } = target
  checkWritable('fill', target)
  if (!holds(dtype, value)) throw new TypeError(`fill: ${show(value)} does not fit ${dtype}`)
  assign(target, packed(dtype, [coerce('fill', dtype, value)], [], 'row-major'))
  return x
}

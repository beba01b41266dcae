// The functions whose signature or defaults in stdlib differ from ours.

import { array as ourArray } from '../make/array.js'
import type { ArrayOptions, ArraySource, Made } from '../make/array.js'
import type { ArrayInput, DTypeOption } from '../array/types.js'
import { hasMethod } from '../check/rules.js'
import { isPlainObject } from '../check/show.js'
import { dtypeName } from '../dtype/table.js'
import { ind2sub as ourInd2sub } from '../layout/indexing.js'
import { abs as ourAbs } from '../math/unaryFunctions.js'
import { Stream } from '../stream/stream.js'
import { toArrayEach, type NestedEach } from '../traverse/toArrayEach.js'

type Loose = (...args: unknown[]) => unknown

/** Puts `defaults` under the options, and reads a dtype given as one of stdlib's objects. */
function withDefaults(options: unknown, defaults: object): unknown {
  if (options === undefined) return defaults
  if (!isPlainObject(options)) return options
  return { ...defaults, ...options, ...(options.dtype ? { dtype: dtypeName(options.dtype) } : {}) }
}

/**
 * stdlib's `array`. Unlike ours, it makes any plain array `float64` unless told otherwise.
 *
 * @example
 * array([true, false]).toString() // => "ndarray( 'float64', new Float64Array( [ 1, 0 ] ), [ 2 ], [ 1 ], 0, 'row-major' )"
 */
export const array = ((first: unknown, second?: unknown): unknown => {
  const isOptions =
    second === undefined && isPlainObject(first) && !('data' in first || 'length' in first)
  const [source, options] = isOptions ? [first.buffer, first] : [first, second]
  return (ourArray as Loose)(
    source,
    withDefaults(options, Array.isArray(source) ? { dtype: 'float64' } : {}),
  )
}) as <S extends ArraySource | ArrayOptions, const O extends ArrayOptions = object>(
  source: S,
  options?: O,
) => S extends ArraySource
  ? Stdlibs<S, O>
  : Stdlibs<S extends { readonly buffer: infer B } ? B : [], S>

type Stdlibs<S, O> = S extends readonly unknown[]
  ? Made<S, O, DTypeOption<O, 'float64'>>
  : Made<S, O>

/**
 * stdlib's `abs`: ours, with the dtype also as one of stdlib's objects.
 *
 * @example
 * ndarray2array(abs(array([-1.5]), { dtype: 'generic' })) // => [1.5]
 */
export const abs = Object.assign(
  (x: unknown, options?: unknown) => (ourAbs as Loose)(x, withDefaults(options, {})),
  { assign: (...args: Parameters<typeof ourAbs.assign>) => ourAbs.assign(...args) },
) as typeof ourAbs

type Ind2subArgs = Parameters<typeof ourInd2sub>

function assignSubscripts<Out extends Record<number, number>>(
  shape: Ind2subArgs[0],
  index: number,
  ...rest: [out: Out] | [options: Ind2subArgs[2], out: Out]
): Out {
  const [options, out] = rest.length === 1 ? [undefined, rest[0]] : rest
  return Object.assign(out, ourInd2sub(shape, index, options))
}

/**
 * stdlib's `ind2sub`, with its `assign`.
 *
 * @example
 * ind2sub([2, 3], 4) // => [1, 1]
 * ind2sub.assign([2, 3], -1, { mode: 'wrap' }, [0, 0]) // => [1, 2]
 */
export const ind2sub: typeof ourInd2sub & { readonly assign: typeof assignSubscripts } =
  Object.assign((...args: Ind2subArgs) => ourInd2sub(...args), { assign: assignSubscripts })

/**
 * stdlib's `nditer2arrayEach`. Its `next` goes on from wherever the iterator has got to.
 *
 * @example
 * const remaining = nditerRows(array([[1], [2]]))
 * remaining.next()
 * nditer2arrayEach(remaining).next().value // => [2]
 */
export function nditer2arrayEach<X extends ArrayInput>(
  iterator: Iterator<X> | Iterable<X>,
): NestedEach<X> {
  const { recipe } = toArrayEach(iterator as Iterable<ArrayInput>)
  if (!hasMethod(iterator, 'next')) return new Stream(recipe) as NestedEach<X>
  const cursor = iterator as Iterator<X>
  const rest = toArrayEach({
    next: () => cursor.next(),
    return: cursor.return?.bind(cursor),
  } as Iterator<ArrayInput>)
  return new Stream(recipe, rest.recipe.open()) as NestedEach<X>
}

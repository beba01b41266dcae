import { toList } from '../array/fields.js'
import type { DTypeOption, ElementAs, NdArray } from '../array/types.js'
import { isPlainObject } from '../check/show.js'
import { isIndexed, isTypedArray } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { array as ourArray } from '../make/array.js'
import type { ArrayOptions, ArraySource, Made } from '../make/array.js'
import { zeros as ourZeros, type MakeOptions } from '../make/makers.js'
import { withDefaults, type Loose } from './arguments.js'

const isPlainList = (source: unknown): boolean => isIndexed(source) && !isTypedArray(source)

/**
 * stdlib's `array`. Unlike ours, it makes any plain array `float64` unless told otherwise.
 *
 * Unlike stdlib's, it checks each value of a list, and refuses what is ragged or not numeric. A
 * read-only source stays so unless it is copied. With `order: 'column-major'`, nested lists are read
 * as they are written, a copy keeps each element at its subscripts, and an ndarray may be reshaped.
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
    withDefaults(options, isPlainList(source) ? { dtype: 'float64' } : {}),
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
 * stdlib's `zeros`: ours, with the shape also as one number. It also takes `bool` and `binary`.
 *
 * @example
 * zeros(3, { dtype: 'int8' }).shape // => [3]
 */
export const zeros = <D extends DType = 'float64'>(
  shape: number | ArrayLike<number>,
  options?: MakeOptions<D>,
): NoInfer<NdArray<D, ElementAs<D, number>>> =>
  (ourZeros as Loose)(
    typeof shape === 'number' ? [shape] : toList(shape),
    withDefaults(options),
  ) as never

/**
 * stdlib's `empty`, whose elements may be anything. Here they are zeros.
 *
 * @example
 * empty([2, 3], { dtype: 'bool' }).length // => 6
 */
export const empty: typeof zeros = zeros

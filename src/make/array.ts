import { ANYTHING, BOOLEAN, checkOptions, COUNT, INTEGERS, oneOf } from '../check/rules.js'
import { isPlainObject } from '../check/show.js'
import {
  isBuffer,
  isIndexed,
  isTypedArray,
  type DataBuffer,
  type Indexed,
} from '../dtype/buffer.js'
import { CASTING, checkCast, type Casting } from '../dtype/casting.js'
import type { DTypeOfValue } from '../dtype/convert.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { reshapeLayout, resolveShape } from '../layout/reshape.js'
import { checkRank, checkShape, sameList } from '../layout/shape.js'
import type { Order, Shape } from '../layout/shape.js'
import { isArrayInput, typedSource } from '../array/adopt.js'
import { TRAIT_RULES, traitsOf, type NdArrayOptions } from '../array/fields.js'
import { copyAs } from '../copy/copy.js'
import { fromGeneric, fromNested } from '../copy/fromNested.js'
import { blank, formOf, isReadonly, packed, recordsOf, view } from '../array/record.js'
import type { ArrayInput, AsNdArray, DTypeIn, DTypeOfBuffer, DTypeOption } from '../array/types.js'
import type { ElementAs, ElementIn, ItemOf, Leaf, NdArray } from '../array/types.js'

export type ArraySource = readonly unknown[] | DataBuffer | ArrayInput

/**
 * The options of {@link array}.
 *
 * @example
 * const options: ArrayOptions = { shape: [2, 2], order: 'column-major', ndmin: 3 }
 * toNested(array([1, 2, 3, 4], options)) // => [[[1, 3], [2, 4]]]
 */
export interface ArrayOptions extends NdArrayOptions {
  /** The source, if it is not the first argument. */
  readonly buffer?: ArraySource
  /** Default: that of a typed source, else the one that the values suggest. */
  readonly dtype?: DType
  /** How a flat source lies, and how nested input is stored. `same` and `any` ask an ndarray. */
  readonly order?: Order | 'any' | 'same'
  /** With a source, one size may be -1, for whatever holds the rest. */
  readonly shape?: Shape
  /** `false` keeps nested lists as elements, and makes the default dtype `generic`. */
  readonly flatten?: boolean
  /** Copy even when no cast needs it. */
  readonly copy?: boolean
  /** Adds leading dimensions of size 1 up to this many. */
  readonly ndmin?: number
  /** For a typed source; default `'safe'`. Plain values are checked unless it is `'unsafe'`. */
  readonly casting?: Casting
}

const RULES = {
  buffer: ANYTHING,
  dtype: DTYPE,
  order: oneOf(['row-major', 'column-major', 'any', 'same']),
  shape: INTEGERS,
  flatten: BOOLEAN,
  copy: BOOLEAN,
  ndmin: COUNT,
  casting: CASTING,
  ...TRAIT_RULES,
}

type Options = Omit<ArrayOptions, 'buffer'>

function resolveOrder(order: ArrayOptions['order'], x: NdArray | undefined): Order {
  if (order === 'same') return x?.order ?? 'row-major'
  if (order !== 'any') return order ?? 'row-major'
  if (x === undefined) return 'row-major'
  const { ROW_MAJOR_CONTIGUOUS: rows, COLUMN_MAJOR_CONTIGUOUS: columns } = x.flags
  return rows === columns ? x.order : rows ? 'row-major' : 'column-major'
}

/** A Buffer is a `Uint8Array`, so either can be taken for the other, with no cast. */
const areSameBytes = (a: DType, b?: DType): b is DType =>
  a === 'binary' ? b === 'uint8' : a === 'uint8' && b === 'binary'

function typedAs(source: unknown, { dtype, casting }: Options): NdArray | undefined {
  const x = typedSource(source)
  const needsNoCast =
    x && isTypedArray(source) && casting !== 'unsafe' && areSameBytes(x.dtype, dtype)
  return needsNoCast ? packed(dtype, source, x.shape, x.order) : x
}

function fromTyped(x: NdArray, order: Order, options: Options): NdArray {
  const { dtype = x.dtype, casting = 'safe', copy } = options
  if (x.dtype === 'generic' && dtype !== 'generic') {
    return fromGeneric('array', x, { dtype, casting, order })
  }
  checkCast('array', x.dtype, dtype, casting)
  return copy || dtype !== x.dtype ? copyAs('array', x, dtype, order) : x
}

function fromPlain(source: Indexed<unknown>, order: Order, options: Options): NdArray {
  const { flatten = true, dtype = flatten ? undefined : 'generic', casting, copy, shape } = options
  const list = Array.isArray(source) ? source : Array.from(source)
  const x = fromNested('array', list, { dtype, casting, flatten, order })
  if (x.ndims === 1) return dtype === 'generic' && !copy ? packed(dtype, source, x.shape, order) : x
  if (shape === undefined || order === 'row-major') return x
  // Nested input is read as it is written, whichever way it is stored.
  return copyAs('array', withShape(x, shape, 'row-major'), x.dtype, order)
}

function withShape(x: NdArray, shape: Shape, order: Order): NdArray {
  const resolved = resolveShape('array', shape, x.length)
  if (sameList(x.shape, resolved)) return x
  const layout = reshapeLayout(x, resolved, order)
  return layout ? view(x, layout) : withShape(copyAs('array', x, x.dtype, order), resolved, order)
}

function build(source: unknown, options: Options): NdArray {
  const typed = source === undefined ? undefined : typedAs(source, options)
  const order = resolveOrder(options.order, typed)
  const { shape } = options
  let x: NdArray
  if (typed) x = fromTyped(typed, order, options)
  else if (source) x = fromPlain(source as Indexed<unknown>, order, options)
  else if (shape) x = blank('array', options.dtype ?? 'float64', checkShape('array', shape), order)
  else throw new TypeError('array: give a source, a buffer or a shape')

  const { ndmin = 0, readonly = isReadonly(x), codegen = typed?.codegen } = options
  checkRank('array', ndmin)
  if (shape) x = withShape(x, shape, order)
  if (ndmin > x.ndims) {
    x = withShape(x, [...new Array<number>(ndmin - x.ndims).fill(1), ...x.shape], order)
  }
  if (isReadonly(x) && !readonly) {
    throw new TypeError('array: the source is read-only; { copy: true } gives a writable array')
  }
  const { mode, submode } = options
  const traits = traitsOf({ mode, submode, readonly, codegen, lazy: x.lazy })
  if (traits === formOf(x).traits && order === x.order) return x
  return recordsOf({ dtype: x.dtype, data: x.data, order }, formOf(x), traits)(x.offset)
}

type OwnDType<S, O> = S extends ArrayInput
  ? DTypeIn<AsNdArray<S>>
  : S extends readonly unknown[]
    ? O extends { readonly flatten: false }
      ? 'generic'
      : Exclude<DTypeOfValue<Leaf<S>>, 'generic'> extends infer D extends DType
        ? [D] extends [never]
          ? DType
          : D
        : never
    : DTypeOfBuffer<S>

type OwnElement<S, O> = S extends ArrayInput
  ? ElementIn<S>
  : O extends { readonly flatten: false }
    ? ItemOf<S>
    : Leaf<S>

export type Made<S, O, D extends DType = DTypeOption<O, OwnDType<S, O>>> = NdArray<
  D,
  ElementAs<D, OwnElement<S, O>>
>

/**
 * Makes an array from nested arrays, a typed array, a Buffer or another ndarray, or from a shape
 * alone. It copies only if it must. Plain values are checked: what is ragged, or does not fit the
 * dtype, throws with its position. A Buffer is `binary`, or with `dtype: 'uint8'` the same bytes.
 *
 * @example
 * array([[1, 2], [3, 4]]).shape // => [2, 2]
 * array([true, false]).dtype // => 'bool'
 * array([1, 300], { dtype: 'uint8' }) // throws array: the element at [1] is 300, which does not fit uint8
 */
export function array<S extends ArraySource, const O extends ArrayOptions = object>(
  source: S,
  options?: O,
): Made<S, O>
export function array<const O extends ArrayOptions>(
  options: O,
): Made<O extends { readonly buffer: infer S } ? S : number[], O>
export function array(first: unknown, second?: unknown): unknown {
  const optionsOnly =
    second === undefined &&
    isPlainObject(first) &&
    !isArrayInput(first) &&
    !isBuffer(first) &&
    !isIndexed(first)
  const options = checkOptions('array', optionsOnly ? first : second, RULES)
  return build(optionsOnly || first === undefined ? options.buffer : first, options)
}

import { ownArray } from '../array/adopt.js'
import { fromGeneric } from '../copy/fromNested.js'
import type { ArrayInput, AsNdArray, DTypeIn, ElementIn, ItemOf, NdArray } from '../array/types.js'
import { BOOLEAN, checkOptions, either, FINITE, INTEGER, INTEGERS } from '../check/rules.js'
import type { Rules } from '../check/rules.js'
import { identity, type DTypeOfValue, type Scalar } from '../dtype/convert.js'
import type { DType, ElementOf, OfKind } from '../dtype/table.js'
import { allDims, checkDims } from '../layout/shape.js'
import { isOptions, toStream } from '../stream/sources.js'
import { reduceDims, reduceWhole } from './ofArray.js'
import type { Job } from './reducer.js'
import { extreme, MEAN, PRODUCT, spread, SUM } from './byFamily.js'
import { reduceStream } from './ofStream.js'

/**
 * With either option, a reduction gives an array rather than a scalar.
 *
 * @example
 * const options = { dims: [0], keepdims: true } satisfies ReduceOptions
 * toNested(sum(array([[1, 2], [3, 4]]), options)) // => [[4, 6]]
 */
export interface ReduceOptions {
  /** The dimensions to reduce. Default: all. */
  readonly dims?: number | readonly number[]
  /** Keeps them, with size 1. */
  readonly keepdims?: boolean
}

interface SpreadOptions extends ReduceOptions {
  /** The divisor is the count less this. Default 0. */
  readonly ddof?: number
}

/** The dtype that each kind of reduction gives for dtype `D`. */
interface Outcomes<D extends DType> {
  total: D extends 'int64' | 'uint64' ? D : Outcomes<D>['mean']
  mean: D extends OfKind<'complex'> ? 'complex128' : 'float64'
  element: D
  real: 'float64'
}

type Input = ArrayInput | Iterable<Scalar>

type DTypeOfItem<E> = [E] extends [never]
  ? 'float64'
  : unknown extends E
    ? DTypeOfItem<Scalar>
    : E extends Scalar
      ? DTypeOfValue<E>
      : never

/** A generic array counts as what its elements are. */
type Numeric<D, E> = D extends 'generic' ? DTypeOfItem<E> : Extract<D, DType>

type DTypeOfInput<X> = X extends ArrayInput
  ? Numeric<DTypeIn<AsNdArray<X>>, ElementIn<X>>
  : DTypeOfItem<ItemOf<X>>

type Shaped<D extends DType, O> = O extends
  { readonly dims: number | readonly number[] } | { readonly keepdims: true }
  ? NdArray<D>
  : 'dims' extends keyof O
    ? NdArray<D> | ElementOf<D>
    : ElementOf<D>

type Reduced<X, K extends keyof Outcomes<DType>, O> = Shaped<Outcomes<DTypeOfInput<X>>[K], O>

type Reduction<K extends keyof Outcomes<DType>, Options = ReduceOptions> = <
  X extends Input | Options | undefined = undefined,
  const O extends Options | undefined = undefined,
>(
  x?: X,
  options?: O,
) => [X] extends [Input] ? Reduced<X, K, O> : <Y extends Input>(x: Y) => Reduced<Y, K, X>

const RULES = { dims: either(INTEGER, INTEGERS), keepdims: BOOLEAN }
const SPREAD_RULES = { ...RULES, ddof: FINITE }

function run(job: Job, input: unknown, { dims, keepdims = false }: ReduceOptions): unknown {
  const { fn } = job
  const isWhole = dims === undefined && !keepdims
  const given = ownArray(fn, input)
  if (given === undefined) {
    const stream = toStream(fn, input as Iterable<unknown>)
    if (isWhole) return reduceStream(job, stream)
    throw new TypeError(`${fn}: dims and keepdims need an ndarray, got ${String(stream)}`)
  }
  const x = given.dtype === 'generic' ? fromGeneric(fn, given) : given
  if (isWhole) return reduceWhole(job, x)
  return reduceDims(job, x, checkDims(fn, [dims ?? allDims(x.ndims)].flat(), x.shape), keepdims)
}

function reduction<F>(fn: string, reducers: Job['reducers'], rules: Rules = RULES): F {
  const plain: Job = { fn, reducers, ddof: 0 }
  return ((first: unknown, second: unknown): unknown => {
    const isPiped = isOptions(first)
    const options: SpreadOptions = checkOptions(fn, isPiped ? first : second, rules)
    const job = options.ddof ? { ...plain, ddof: options.ddof } : plain
    return isPiped ? (input: unknown) => run(job, input, options) : run(job, first, options)
  }) as F
}

/**
 * The sum of an array, of some of its dimensions, or of any iterable. It accumulates in float64
 * with compensation, and 64-bit integers as bigint.
 *
 * @example
 * const x = array([[1, 2], [3, 4]])
 * sum(x) // => 10
 * toNested(sum(x, { dims: [0] })) // => [4, 6]
 * pipe(x, values, filter((v) => v > 2), sum) // => 7
 */
export const sum: Reduction<'total'> = reduction('sum', SUM)

/**
 * The product; 1 for no elements.
 *
 * @example
 * product([2, 3, 4]) // => 24
 */
export const product: Reduction<'total'> = reduction('product', PRODUCT)

/**
 * The mean; NaN for no elements.
 *
 * @example
 * mean([1, 2, 6]) // => 3
 */
export const mean: Reduction<'mean'> = reduction('mean', MEAN)

/**
 * The variance. `ddof: 1` gives that of a sample.
 *
 * @example
 * variance([1, 2, 3], { ddof: 1 }) // => 1
 */
export const variance: Reduction<'real', SpreadOptions> = reduction(
  'variance',
  spread(identity),
  SPREAD_RULES,
)

/**
 * The standard deviation. It takes `ddof` as {@link variance} does.
 *
 * @example
 * std([1, 5]) // => 2
 */
export const std: Reduction<'real', SpreadOptions> = reduction(
  'std',
  spread(Math.sqrt),
  SPREAD_RULES,
)

/**
 * The least element. NaN propagates, and no elements is an error.
 *
 * @example
 * min([3, 1, 2]) // => 1
 */
export const min: Reduction<'element'> = reduction('min', extreme('least', 'element'))

/**
 * The greatest element. NaN propagates, and no elements is an error.
 *
 * @example
 * max([3, 1, 2]) // => 3
 */
export const max: Reduction<'element'> = reduction('max', extreme('greatest', 'element'))

/**
 * The position of the first least element or the first NaN, counted in row-major order.
 *
 * @example
 * argmin(array([[5, 1], [1, 7]])) // => 1
 */
export const argmin: Reduction<'real'> = reduction('argmin', extreme('least', 'rank'))

/**
 * The position of the first greatest element or the first NaN, counted in row-major order.
 *
 * @example
 * toNested(argmax(array([[5, 1], [1, 7]]), { dims: 1 })) // => [0, 1]
 */
export const argmax: Reduction<'real'> = reduction('argmax', extreme('greatest', 'rank'))

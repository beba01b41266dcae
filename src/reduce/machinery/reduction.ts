// The three nouns above a `Reducer`: a statistic, its tally, and a reduction of one or more.

import type { NdArray } from '../../array/types.js'
import { provenNumeric } from '../../copy/numeric.js'
import type { Indexed } from '../../dtype/buffer.js'
import { identity, isComplex, resultConverter } from '../../dtype/convert.js'
import { infoOf, type DType, type Family } from '../../dtype/table.js'
import type { Reducer } from '../../engine/reducer.js'
import { checkDims, type Shape } from '../../layout/shape.js'
import type { ReduceOptions, Rounding, SpreadOptions } from './types.js'

/** Gives a new packed array of zeros, in row-major order. */
export type Maker = (dtype: DType, shape: Shape) => NdArray

export type Unary = (input: unknown) => unknown

/** One thing to compute, with its arguments: `mean({ dims: 0 })`, say. */
export interface Statistic {
  readonly fn: string
  /** All that it was called with, but for `weights`: numbers, booleans, text and lists of numbers. */
  readonly options: ReduceOptions & Rounding & Readonly<Record<string, unknown>>
  /** For each family of elements that it takes. */
  readonly reducers: Partial<Record<Family, Reducer>>
  /** In their place, a caller's function of an array, and the result that the options make of it. */
  readonly callback?: { readonly f: Unary; readonly whole: (x: NdArray) => unknown }
  /** In their place, element-wise steps, and the statistic that gets their results. */
  readonly flow?: { readonly before: readonly Unary[]; readonly inner: Statistic }
  /** In their place, for whole rows of real numbers. It refuses a shape that it cannot take. */
  ofRows?(this: void, shape: Shape): Reducer
  /** The one dimension that it works along, if it has no `dims`. */
  readonly along?: number
  /** A weight for each position along the last dimension. */
  readonly weights?: NdArray
  /** Makes a result that is not one element for each slot, with arrays from `make`. */
  present?(this: void, tally: Tally, make: Maker): unknown
  /** The number of arrays in such a result, if it has several. */
  readonly arrays?: number
  /**
   * Gives the result for a whole array while holding less. It yields each statistic that it needs
   * of `x`, and gets its tally. The members of an aggregate share these passes.
   */
  passes?(this: void, x: NdArray, isAlone: boolean): Generator<Statistic, unknown, Tally>
}

/** What a statistic knows so far of an array, which may grow along its first dimension. */
export interface Tally {
  readonly statistic: Statistic
  readonly reducer: Reducer
  readonly dtype: DType
  readonly shape: Shape
  readonly codegen: boolean
  /** Whether each dimension is reduced. */
  readonly reduces: readonly boolean[]
  /** The shape of the result, as `keepdims` has it. */
  readonly resultShape: Shape
  /** The number of positions of the dimensions that are kept. */
  readonly slots: number
  /** The number of elements for each slot. */
  readonly count: number
  /** The fields of each slot, in row-major order, and perhaps room for more. */
  readonly state: Indexed<unknown>
}

/** What a caller hands over as a value: one statistic, or an aggregate of several. */
export interface Reduction {
  readonly fn: string
  readonly statistics: readonly Statistic[]
  /** Its one statistic, if the result is just that of this. */
  readonly alone?: Statistic
  /** The result, from that of each statistic. Its own start at `results[first]`. */
  assemble(results: readonly unknown[], first?: number): unknown
  /** The same reduction, with these options where it has none. It may have no use for `ddof`. */
  withDefaults(options: SpreadOptions & Rounding): Reduction
}

/** Tells apart the statistics that differ in more than their weights. Stored states have this text. */
export function signatureOf({ fn, options, reducers }: Statistic): string {
  const fields = reducers.number?.callers?.fields
  const names = Object.keys(options).filter(
    (name) => name !== 'concatenate' && options[name] !== false,
  )
  const textOf = (name: string): string => {
    const value = String(options[name])
    return name === 'dims' || Array.isArray(options[name])
      ? `${name}: [${value}]`
      : `${name}: ${value}`
  }
  return `${fn}(${names.sort().map(textOf).join(', ')})${fields ? ` of ${JSON.stringify(fields)}` : ''}`
}

/** Whether each dimension is reduced. */
export function reducedIn(
  { fn, options, along }: Pick<Statistic, 'fn' | 'options' | 'along'>,
  shape: Shape,
): boolean[] {
  const given = along ?? options.dims
  if (given === undefined) return shape.map(() => true)
  const dims = checkDims(fn, typeof given === 'number' ? [given] : given, shape)
  return shape.map((_, dim) => dims.includes(dim))
}

/** The size of the reduced dimensions, or else of the kept ones. */
export function sizeOfPart(
  shape: Shape,
  reduces: readonly boolean[],
  part: 'reduced' | 'kept',
): number {
  let size = 1
  for (let dim = 0; dim < shape.length; dim++) {
    if (reduces[dim] !== (part === 'reduced')) continue
    // Zero times a product that has overflowed would be NaN.
    if (shape[dim] === 0) return 0
    size *= shape[dim]
  }
  return size
}

/** Whether all its statistics have reducers, which take the elements as they are. */
export const isPlain = ({ statistics }: Pick<Reduction, 'statistics'>): boolean =>
  statistics.every(({ callback, flow }) => !callback && !flow)

/** Whether it is plain, and has no code or array of a caller's but the weights of a lone statistic. */
export const isClosed = (reduction: Reduction): boolean =>
  isPlain(reduction) &&
  !reduction.statistics.some(
    ({ reducers, weights }) => reducers.number?.callers ?? (weights && !reduction.alone),
  )

/** Whether it gives one value for an array of `ndims` dimensions. */
export const givesScalar = (
  { options, present, weights, callback, flow }: Statistic,
  ndims: number,
): boolean =>
  !(present ?? callback ?? flow) &&
  (weights ? ndims === 1 : options.dims === undefined && !options.keepdims)

export const takesAnything = ({ statistics }: Reduction): boolean =>
  statistics.every(({ reducers, callback }) => reducers.unknown ?? callback)

/** `x` in a dtype that the reduction takes: generic elements must mostly prove to be numbers. */
export const inputOf = (reduction: Reduction, x: NdArray): NdArray =>
  x.dtype === 'generic' && !takesAnything(reduction) ? provenNumeric(reduction.fn, x) : x

const isNaNNumber = (value: unknown): boolean => value !== value
const isNaNComplex = (value: unknown): boolean =>
  isComplex(value) && (value.re !== value.re || value.im !== value.im)
const isNaNAnyhow = (value: unknown): boolean => isNaNNumber(value) || isNaNComplex(value)

const NAN_TESTS: Readonly<Record<string, Reducer['skips']>> = {
  float: isNaNNumber,
  complex: isNaNComplex,
  generic: isNaNAnyhow,
}

/** `reducer`, with results that are ready to be stored as `to`. */
function giving(fn: string, reducer: Reducer, from: DType, to: DType): Reducer {
  if (infoOf(from).family === 'complex' && infoOf(to).family !== 'complex') {
    throw new TypeError(`${fn}: dtype ${to} cannot hold a complex result`)
  }
  const [{ finish }, convert] = [reducer, resultConverter(fn, from, to)]
  return {
    ...reducer,
    gives: to,
    finish:
      convert === identity ? finish : (state, slot, base) => convert(finish(state, slot, base)),
    // A buffer of that dtype rounds what a formula gives.
    formula: convert === identity ? reducer.formula : undefined,
  }
}

/**
 * The reducer for elements of `dtype`, as the options have it. Without the `shape` of the input, the
 * result counts as an array. If the work `generates` code, so may the reducer.
 */
export function reducerFor(
  statistic: Statistic,
  dtype: DType,
  shape?: Shape,
  generates?: boolean,
): Reducer {
  const { fn, reducers, options, ofRows, present } = statistic
  const { family, kind } = infoOf(dtype)
  let reducer = (ofRows && shape ? onReals(ofRows(shape)) : reducers)[family]
  if (!reducer) throw new TypeError(`${fn}: not defined for dtype ${dtype}`)
  const flat = shape && givesScalar(statistic, shape.length) ? undefined : reducer.flat?.(dtype)
  reducer = flat ?? ((generates && reducer.generated?.()) || reducer)
  const gives = reducer.gives ?? dtype
  // A total of 64-bit integers may not fit their own dtype.
  const to = options.dtype ?? (flat && infoOf(gives).family === 'bigint' ? gives : undefined)
  if (to && !present) reducer = giving(fn, reducer, gives, to)
  const skips = options.skipNaN && NAN_TESTS[kind]
  if (!skips) return reducer
  return statistic.weights ? { ...reducer, zeroesNaN: true } : { ...reducer, skips }
}

/** One reducer for numbers, for bools and for bigints, which it reads as float64. */
export const onReals = (reducer: Reducer): Statistic['reducers'] => ({
  number: reducer,
  boolean: reducer,
  bigint: reducer,
})

// Forms that return their error rather than throw it.

import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { isArrayInput, isArrayOrList } from '../array/adopt.js'
import type { ArrayOrList, NdArray } from '../array/types.js'
import type { AsyncSource } from '../async/sources.js'
import { toArray } from '../async/terminals.js'
import type { Dual, Result } from '../call/dual.js'
import { isObject } from '../check/rules.js'
import { show } from '../check/show.js'
import { cast as castArray, type Cast, type CastArgs } from '../copy/cast.js'
import type { DType } from '../dtype/table.js'
import type { Shape } from '../layout/shape.js'
import type { SliceSpec } from '../layout/slice.js'
import { array as makeArray } from '../make/array.js'
import type { ArrayOptions, ArraySource, Made } from '../make/array.js'
import { decodeNpy as decodeBytes, type Bytes } from '../npy/decode.js'
import type { ReadNpyOptions } from '../npy/options.js'
import { broadcastTo as broadcastArray, reshape as reshapeArray } from '../view/shapes.js'
import { slice as sliceArray } from '../view/slice.js'

/**
 * What went wrong. The tag is the class of what was thrown: `TypeError` for the wrong kind of
 * value, `RangeError` for one out of range, and `Error` for anything else, such as an abort.
 *
 * @example
 * import * as E from 'fp-ts/lib/Either.js'
 * const describe = (error: NdError) => `${error._tag} in ${error.operation}`
 * pipe(array([1], { shape: [2] }), E.match(describe, () => 'fine')) // => 'RangeError in array'
 */
export interface NdError {
  readonly _tag: 'TypeError' | 'RangeError' | 'Error'
  /** The function of this module that failed. */
  readonly operation: string
  readonly message: string
  /** What was thrown. */
  readonly cause: unknown
}

/** The names of the classes that `value` is an instance of: another realm has classes of its own. */
function classesOf(value: unknown): unknown[] {
  const prototype: unknown = isObject(value) ? Object.getPrototypeOf(value) : null
  return isObject(prototype) ? [prototype.constructor?.name, ...classesOf(prototype)] : []
}

function failure(operation: string, cause: unknown): Either<NdError, never> {
  const classes = classesOf(cause)
  const _tag =
    (['TypeError', 'RangeError'] as const).find((tag) => classes.includes(tag)) ?? 'Error'
  const message = classes.includes('Error') ? (cause as Error).message : show(cause)
  return { _tag: 'Left', left: { _tag, operation, message, cause } }
}

function attempt<A>(operation: string, work: () => A): Either<NdError, A> {
  try {
    return { _tag: 'Right', right: work() }
  } catch (cause) {
    return failure(operation, cause)
  }
}

/** In the pipe form, a bad argument also has to wait for the array, to come back as a `Left`. */
function total<F>(operation: string, throwing: unknown): F {
  const call = throwing as (...args: unknown[]) => (x: unknown) => unknown
  // A lone list is the argument of the pipe form, as in `reshape([2, 3])`.
  return ((...args: unknown[]) =>
    (args[1] === undefined ? isArrayInput(args[0]) : isArrayOrList(args[0]))
      ? attempt(operation, () => call(...args))
      : (x: unknown) => attempt(operation, () => call(...args)(x))) as F
}

interface SameOrError extends Result {
  readonly type: Either<NdError, this['input']>
}

/**
 * `array`, as an `Either`.
 *
 * @example
 * array([[1], [2, 3]])._tag // => 'Left'
 */
export function array<S extends ArraySource, const O extends ArrayOptions = object>(
  source: S,
  options?: O,
): Either<NdError, Made<S, O>>
export function array<const O extends ArrayOptions>(
  options: O,
): Either<NdError, Made<O extends { readonly buffer: infer S } ? S : number[], O>>
export function array(source: unknown, options?: ArrayOptions): unknown {
  return attempt('array', () => makeArray(source as ArraySource, options))
}

/**
 * `reshape`, as an `Either`.
 *
 * @example
 * pipe(zeros([6]), reshape([4, -1]))._tag // => 'Left'
 */
export const reshape: Dual<[shape: Shape], SameOrError> = total('reshape', reshapeArray)

/**
 * `slice`, as an `Either`.
 *
 * @example
 * pipe(zeros([6]), slice('::0'))._tag // => 'Left'
 */
export const slice: Dual<[spec: SliceSpec], SameOrError> = total('slice', sliceArray)

/**
 * `broadcastTo`, as an `Either`.
 *
 * @example
 * broadcastTo(zeros([3]), [2, 3])._tag // => 'Right'
 */
export const broadcastTo: Dual<[shape: Shape], SameOrError> = total('broadcastTo', broadcastArray)

/**
 * `cast`, as an `Either`.
 *
 * @example
 * cast(zeros([1]), 'uint8', { casting: 'safe' })._tag // => 'Left'
 */
export const cast: {
  <X extends ArrayOrList, D extends DType>(x: X, ...args: CastArgs<D>): Either<NdError, Cast<X, D>>
  <D extends DType>(
    ...args: CastArgs<D>
  ): <X extends ArrayOrList>(x: X) => Either<NdError, Cast<X, D>>
} = total('cast', castArray)

/**
 * `decodeNpy`, as an `Either`.
 *
 * @example
 * decodeNpy(new Uint8Array(4))._tag // => 'Left'
 */
export function decodeNpy<D extends DType>(
  bytes: Bytes,
  options: ReadNpyOptions & { readonly dtype: D },
): Either<NdError, NdArray<D>>
export function decodeNpy(
  bytes: Bytes,
  options: ReadNpyOptions | undefined,
): Either<NdError, NdArray>
export function decodeNpy(bytes: Bytes): Either<NdError, NdArray>
export function decodeNpy(bytes: Bytes, options?: ReadNpyOptions): Either<NdError, NdArray> {
  return attempt('decodeNpy', () => decodeBytes(bytes, options))
}

/**
 * Runs an async source into any async terminal, afresh each time the task is run.
 *
 * @example
 * import { count } from 'ndpipe/async'
 * await pipe([7, 8], runTaskEither(count()))() // => { _tag: 'Right', right: 2 }
 */
export const runTaskEither =
  <S, B>(terminal: (source: S) => PromiseLike<B>) =>
  (source: S): TaskEither<NdError, B> =>
  async () => {
    try {
      return { _tag: 'Right', right: await terminal(source) }
    } catch (cause) {
      return failure('runTaskEither', cause)
    }
  }

/**
 * {@link runTaskEither} into a list of the items.
 *
 * @example
 * await toTaskEither([Promise.resolve(1)])() // => { _tag: 'Right', right: [1] }
 */
export const toTaskEither = <A>(source: AsyncSource<A>): TaskEither<NdError, A[]> =>
  runTaskEither<AsyncSource<A>, A[]>(toArray())(source)

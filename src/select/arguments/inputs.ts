// Arguments that hold data: a scalar, nested lists, a typed array or an ndarray.

import { isArrayInput, ownArray } from '../../array/adopt.js'
import { formOf, operandOf } from '../../array/record.js'
import type { ArrayInput, NdArray } from '../../array/types.js'
import { show, showArray } from '../../check/show.js'
import { copyOf } from '../../copy/copy.js'
import { fromNested } from '../../copy/fromNested.js'
import { readCopy } from '../../copy/staging.js'
import { nestedOf } from '../../copy/toNested.js'
import { isBulk, isTypedArray, type Indexed } from '../../dtype/buffer.js'
import type { TypedArray } from '../../dtype/packed.js'
import type { DType } from '../../dtype/table.js'
import type { Order } from '../../layout/shape.js'

export type Lists<E> = readonly (E | Lists<E>)[]

/** Elements with one or more dimensions. */
export type Many<E> = Lists<E> | TypedArray | ArrayInput

/** A packed copy in memory. A file is read once. */
export function copyToMemory(
  fn: string,
  x: NdArray,
  dtype = x.dtype,
  order: Order = 'row-major',
): NdArray {
  if (dtype === x.dtype && !isBulk(x.data)) return copyOf(fn, x, order)
  return readCopy(fn, operandOf(x), order, dtype)
}

/** An argument as it is now, for a step to keep. */
export function snapshotOf(fn: string, given: unknown): unknown {
  const x = ownArray(fn, given)
  if (x) return copyToMemory(fn, x)
  return Array.isArray(given) ? nestedOf(fromNested(fn, given, { dtype: 'generic' })) : given
}

/** The depth is limited, since a list may contain itself. */
const firstIn = (given: unknown, depth: number = 64): unknown =>
  Array.isArray(given) && depth > 0 ? firstIn(given[0], depth - 1) : given

/** `uint64` for what only that holds, such as an element of one. */
function dtypeOfBigints(fn: string, given: unknown): DType | undefined {
  const values = fromNested(fn, given, { dtype: 'generic' }).data as bigint[]
  return values.some((value) => value >= 2n ** 63n) ? 'uint64' : undefined
}

/** The record for an argument. Strings and dates make a generic array. */
export function arrayFrom(fn: string, given: unknown): NdArray {
  const own = ownArray(fn, given)
  if (own) return own
  const first = firstIn(given)
  const isGeneric = typeof first === 'string' || first instanceof Date
  if (typeof first === 'bigint') return fromNested(fn, given, { dtype: dtypeOfBigints(fn, given) })
  return fromNested(fn, given, { dtype: isGeneric ? 'generic' : undefined })
}

export function checkVector(fn: string, name: string, x: NdArray): NdArray {
  if (x.ndims === 1) return x
  const got = x.ndims === 0 ? show(x.get()) : showArray(x)
  throw new RangeError(`${fn}: ${name} must have one dimension, got ${got}`)
}

/** The result for `given`: a scalar if that was one. */
export const inKindOf = (given: unknown, result: NdArray): unknown =>
  result.ndims === 0 && !isArrayInput(given) ? result.get() : result

/** Whether the elements lie side by side in row-major order. */
export function isRun(x: NdArray): boolean {
  const { step, order, shape } = formOf(x)
  return step === 1 && (order === 'row-major' || shape.length < 2)
}

/** The elements in row-major order, if they lie so in a typed array. */
export function runOf(x: NdArray): TypedArray | undefined {
  const { data, offset, length } = x
  if (!isRun(x) || !isTypedArray(data)) return undefined
  return data.length === length ? data : data.subarray(offset, offset + length)
}

/**
 * The elements in row-major order, in the typed array or the list of `dtype`, which must be one
 * that needs no accessor. They share the memory of `x` if they can.
 */
export const elementsOf = <E>(fn: string, x: NdArray, dtype: DType): Indexed<E> =>
  ((x.dtype === dtype && runOf(x)) || copyToMemory(fn, x, dtype).data) as Indexed<E>

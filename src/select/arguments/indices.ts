// Whole numbers that a caller gives to pick items. Those in a typed array of integers are used where
// they lie, and all others are read into one.

import { ownArray } from '../../array/adopt.js'
import { formOf } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { isInteger, mustBe } from '../../check/rules.js'
import { show } from '../../check/show.js'
import { fromNested } from '../../copy/fromNested.js'
import { dtypeOfBuffer, isTypedArray, type Indexed } from '../../dtype/buffer.js'
import type { NumberArray, TypedArray } from '../../dtype/packed.js'
import { infoOf, type DType } from '../../dtype/table.js'
import { perDType, type Subject } from '../../engine/codegen.js'
import { resolveIndex, subscriptsOf } from '../../layout/indexing.js'
import type { Shape } from '../../layout/shape.js'
import { HIGH, wordsOf } from '../radix.js'
import { elementsOf } from './inputs.js'

/** Whole numbers: of up to 32 bits where they fit, which index a buffer much faster than floats. */
export type Positions = NumberArray

/** What picks the copy of a loop over `positions`, since V8 is fast on one kind of typed array. */
export const kindOf = (positions: Positions, codegen: boolean): Subject => ({
  dtype: dtypeOfBuffer(positions)!,
  codegen,
})

/** The list for positions below `limit`. */
export const listFor = (limit: number): new (length: number) => Positions =>
  limit > 2 ** 31 - 1 ? Float64Array : Int32Array

export interface Indices {
  readonly shape: Shape
  /** In row-major order. They may be the caller's own memory. */
  readonly values: Positions
}

/** Undefined unless all are 32-bit integers. */
function narrowed(data: Float64Array): Int32Array | undefined {
  const values = new Int32Array(data.length)
  for (let j = 0; j < data.length; j++) {
    if ((values[j] = data[j] | 0) !== data[j]) return undefined
  }
  return values
}

/** The same for 64-bit integers, which as pairs of words are read without being boxed. */
function narrowedWords(words: Int32Array, isSigned: boolean): Int32Array | undefined {
  const values = new Int32Array(words.length / 2)
  const low = 1 - HIGH
  for (let j = 0; j < values.length; j++) {
    const index = (values[j] = words[2 * j + low])
    if (words[2 * j + 1 - low] !== index >> 31 || (index < 0 && !isSigned)) return undefined
  }
  return values
}

function fromTyped(data: TypedArray, dtype: DType): Positions | undefined {
  const { kind, family } = infoOf(dtype)
  if (family === 'bigint') return narrowedWords(wordsOf(data), kind === 'int')
  if (kind !== 'float') return data as NumberArray
  return narrowed(data instanceof Float64Array ? data : new Float64Array(data as NumberArray))
}

/** The subscripts of element `j`, as an error gives them. */
const placeOf = (shape: Shape, j: number): string =>
  shape.length < 2 ? `${j}` : show(subscriptsOf(shape, j, 'row-major'))

/** What the numbers are called in errors: all of them, and one. */
type Nouns = readonly [all: string, one: string]

const INDICES: Nouns = ['indices', 'index']

function listed(fn: string, noun: string, list: Indexed<unknown>, shape: Shape): Indices {
  const values = new Float64Array(list.length)
  for (let j = 0; j < list.length; j++) {
    const given = list[j]
    const index = typeof given === 'bigint' ? Number(given) : given
    if (isInteger(index)) values[j] = index
    else if (Number.isInteger(index)) {
      throw new RangeError(`${fn}: ${noun} ${show(given)} is out of range`)
    } else {
      const hint =
        typeof given === 'boolean'
          ? '; for a mask, use compress, or nonzero(mask) as the indices'
          : ''
      throw new TypeError(
        mustBe(fn, `the ${noun} at ${placeOf(shape, j)}`, 'an integer', given) + hint,
      )
    }
  }
  return { shape, values: narrowed(values) ?? values }
}

function indicesIn(fn: string, noun: string, x: NdArray): Indices {
  const { shape } = formOf(x)
  const data = elementsOf(fn, x, infoOf(x.dtype).Packed ? 'generic' : x.dtype)
  const values = isTypedArray(data) && fromTyped(data, x.dtype)
  return values ? { shape, values } : listed(fn, noun, data, shape)
}

/** Whether a list has more dimensions than one. */
export const isNested = ([first]: readonly unknown[]): boolean =>
  Array.isArray(first) || isTypedArray(first)

/** The whole numbers in lists, a typed array or an ndarray. */
export function checkIndices(fn: string, given: unknown, [all, one]: Nouns = INDICES): Indices {
  if (Array.isArray(given)) {
    if (!isNested(given)) return listed(fn, one, given, [given.length])
    return indicesIn(fn, one, fromNested(fn, given, { dtype: 'generic' }))
  }
  const x = ownArray(fn, given)
  if (x) return indicesIn(fn, one, x)
  throw new TypeError(
    `${mustBe(fn, all, 'a list or a 1-D array', given)}; more dimensions will do too`,
  )
}

/** By the method of all typed arrays, since the `slice` of a Node Buffer is no copy. */
export const copyOfPositions = (values: Positions): Positions =>
  Uint8Array.prototype.slice.call(values)

/** A copy, which later writes to the caller's array do not reach. */
export const ownIndices = ({ shape, values }: Indices): Indices => ({
  shape,
  values: copyOfPositions(values),
})

/** Whether all lie from 0 to `last`, which is below 2^31. Any other sets a sign bit, with no branch. */
const withinFor = /*#__PURE__*/ perDType((values: Positions, last: number): boolean => {
  let signs = 0
  for (let j = 0; j < values.length; j++) signs |= values[j] | (last - values[j])
  return signs >= 0
})

/** Where `values` lie in dimension `dim` of `x`. Negative ones count from its end. */
export function resolve(fn: string, { values }: Indices, x: NdArray, dim: number): Positions {
  const size = formOf(x).shape[dim]
  const areWithin =
    !(values instanceof Float64Array) &&
    withinFor(kindOf(values, x.codegen), values.length)(values, Math.min(size, 2 ** 31) - 1)
  if (areWithin) return values
  const positions = new (listFor(size))(values.length)
  for (let j = 0; j < values.length; j++) {
    const index = values[j]
    const position = index < 0 ? index + size : index
    positions[j] =
      position >= 0 && position < size ? position : resolveIndex(fn, index, size, 'normalize', dim)
  }
  return positions
}

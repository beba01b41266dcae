import { isObject, mustBe } from '../check/rules.js'
import { checkBuffer, dtypeOfBuffer, isAccessor, isBuffer } from '../dtype/buffer.js'
import { isIndexed, isTypedArray, type Accessor } from '../dtype/buffer.js'
import { DTYPE, dtypeName } from '../dtype/table.js'
import { checkShape } from '../layout/shape.js'
import { traitsOf } from './fields.js'
import { fromList } from './fromNested.js'
import { checkedRecord, formOf, intact, isRecord, packed, recordsOf } from './record.js'
import type { ArrayInput, NdArray } from './types.js'

export type Foreign = Readonly<Record<string, unknown>>

/** Whether a function on arrays should take this for its array rather than for its options. */
export const isArrayInput = (value: unknown): value is ArrayInput =>
  isRecord(value) || (isObject(value) && 'data' in value && 'shape' in value)

/** Whether `adopt` may take this. */
export const isArrayOrList = (value: unknown): boolean =>
  isArrayInput(value) || Array.isArray(value) || isTypedArray(value)

/** A list of ndarrays or typed arrays is several arrays, and any other list is the elements of one. */
export const isListOfArrays = (value: unknown): value is unknown[] =>
  Array.isArray(value) && (isArrayInput(value[0]) || isTypedArray(value[0]))

/** A structured clone of a buffer has lost its class, and kept only its public fields. */
function fromClone(fn: string, data: Foreign): unknown {
  if (isTypedArray(data.storage)) return data.storage
  const isLazy = 'calls' in data
  if (!isLazy && !('length' in data)) return data
  const [kind, remedy] = isLazy ? ['lazy', ''] : ['file-backed', 'toHandle(x) or ']
  throw new TypeError(
    `${fn}: the data has no elements, as in a structured clone of a ${kind} array; ` +
      `send ${remedy}copy(x) instead`,
  )
}

function bufferOf(fn: string, { data, stride }: Foreign): unknown {
  if (isObject(data) && !isBuffer(data) && !isIndexed(data)) return fromClone(fn, data)
  // The accessors of scijs and zarrita, which say `stride`, take the index first in `set`.
  if (!stride || !isBuffer(data) || !isAccessor(data) || dtypeOfBuffer(data)) return data
  const swapped: Accessor<unknown> = {
    length: data.length,
    get: (index) => data.get(index),
    set: (value, index) => data.set(index, value as number),
  }
  return swapped
}

function fromForeign(fn: string, x: Foreign): NdArray {
  const data = bufferOf(fn, x)
  const stated = dtypeName(x.dtype)
  const fields = {
    // Other libraries have names of their own, and then the buffer tells.
    dtype: DTYPE.is(stated) ? stated : (isBuffer(data) && dtypeOfBuffer(data)) || 'generic',
    data,
    shape: x.shape,
    strides: x.strides ?? x.stride,
    offset: x.offset ?? 0,
    order: x.order === 'column-major' ? x.order : 'row-major',
  }
  const record = checkedRecord(fn, fields, {
    readonly: isObject(x.flags) && x.flags.READONLY === true,
    // stdlib has no public way to read an array's modes.
    mode: x.mode ?? x._mode,
    submode: x.submode ?? x._submode,
    codegen: x.codegen,
  })
  return x.lazy === true ? asLazy(record) : record
}

/** A read-only view on which element-wise functions compute nothing until it is read. */
export function asLazy(x: NdArray): NdArray {
  const form = formOf(x)
  return recordsOf(x, form, traitsOf({ ...form.traits, readonly: true, lazy: true }))(x.offset)
}

/** The record for an argument of `fn`: a view of a typed array, and a read-only copy of a list. */
export function adopt(fn: string, x: unknown, name: string = 'the array'): NdArray {
  if (isRecord(x)) return intact(fn, x)
  if (isArrayInput(x) && ('strides' in x || 'stride' in x)) return fromForeign(fn, x)
  if (isTypedArray(x)) return typedSource(x)!
  if (Array.isArray(x)) return fromList(fn, x)
  throw new TypeError(mustBe(fn, name, 'an ndarray, from array() or asArray()', x))
}

/** The records for a list of arrays, which must not be empty. */
export function adoptAll(fn: string, arrays: unknown): NdArray[] {
  if (!Array.isArray(arrays) || arrays.length === 0) {
    throw new TypeError(mustBe(fn, 'arrays', 'a list of one or more ndarrays', arrays))
  }
  return Array.from(arrays, (x, i) => adopt(fn, x, `array ${i}`))
}

/** A record over a source that has a dtype of its own, if it has one. */
export function typedSource(source: unknown): NdArray | undefined {
  if (isArrayInput(source)) return adopt('array', source)
  if (!isTypedArray(source) && isIndexed(source)) return undefined
  if (!isBuffer(source)) {
    throw new TypeError(mustBe('array', 'the source', 'an array, a buffer or an ndarray', source))
  }
  const dtype = dtypeOfBuffer(source) ?? 'generic'
  const shape = checkShape('array', [source.length])
  return packed(dtype, checkBuffer('array', dtype, source), shape, 'row-major')
}

/** The record for an ndarray or a typed array. Other values have no dtype of their own. */
export const ownArray = (fn: string, value: unknown): NdArray | undefined =>
  isArrayInput(value) ? adopt(fn, value) : isTypedArray(value) ? typedSource(value) : undefined

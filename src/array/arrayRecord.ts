import { showArray } from '../check/show.js'
import { checkBuffer, type DataBuffer } from '../dtype/buffer.js'
import { checkDType, infoOf, type DType } from '../dtype/table.js'
import { readAt } from '../engine/access.js'
import { elements } from '../engine/iterators.js'
import type { IndexMode } from '../layout/indexing.js'
import { isContiguous, type Order } from '../layout/shape.js'
import { INSPECT, print } from '../text/print.js'
import { toJSON, toLocaleText, toText, type NdArrayJSON } from '../text/serialize.js'
import { checkedForm, type Unchecked } from './checkedForm.js'
import { indexAt, lostBuffer, notWritable, placeOfNth, startIn, storeAt } from './element.js'
import type { NdArrayOptions } from './fields.js'
import { formFor, type Form } from './form.js'
import { classOf, type Private, type RecordClass } from './recordClass.js'
import type { ElementAs, NdArray } from './types.js'

/** What every record inherits. Its fields, `get`, `set` and its iterator are in recordClass.ts. */
class ArrayRecord {
  static {
    // stdlib makes views with `new x.constructor(…)`, and tests its name, which minifiers change.
    this.prototype.constructor = Object.defineProperty(ndarray, 'name', { value: 'ndarray' })
    ndarray.prototype = this.prototype
  }

  get ndims(): number {
    return formOf(this).shape.length
  }

  get BYTES_PER_ELEMENT(): number | null {
    return infoOf(formOf(this).dtype).bytes || null
  }

  get byteLength(): number | null {
    return this.BYTES_PER_ELEMENT && this.BYTES_PER_ELEMENT * formOf(this).length
  }

  get flags(): NdArray['flags'] {
    const form = formOf(this)
    return Object.freeze({
      ROW_MAJOR_CONTIGUOUS: isContiguous(form, 'row-major'),
      COLUMN_MAJOR_CONTIGUOUS: isContiguous(form, 'column-major'),
      READONLY: form.traits.readonly,
    })
  }

  get mode(): IndexMode {
    return formOf(this).traits.mode
  }

  get submode(): readonly IndexMode[] {
    return Object.freeze([...formOf(this).traits.submode])
  }

  get codegen(): boolean {
    return formOf(this).traits.codegen
  }

  get lazy(): boolean {
    return formOf(this).traits.lazy
  }

  /** `get`, `set` and the iterator, for all that their short forms do not take. */
  checkedGet(this: Private, ...subs: unknown[]): unknown {
    const [form, data] = [this['~form'], this['~data']]
    return readAt(form.access, data, indexAt('get', form, data, this['~offset'], subs))
  }

  checkedSet(this: Private, ...args: unknown[]): unknown {
    if (args.length === 0) throw new TypeError('set: a value must follow the subscripts')
    const [form, data, value] = [this['~form'], this['~data'], args.pop()]
    storeAt('set', form, data, indexAt('set', form, data, this['~offset'], args), value)
    return this
  }

  checkedValues(this: NdArray): Iterator<unknown> {
    const x = intact('values', this)
    const { dtype, shape, order, length, step, traits } = formOf(x)
    if (step === undefined || shape.length === 1) return elements(x, order)
    // The class of vectors has a faster iterator.
    const vector = formFor(dtype, x.data, order, { shape: [length], strides: [step] }, traits)
    return recordAt(vector, x.data, x.offset)[Symbol.iterator]()
  }

  iget(this: Private, index?: unknown): unknown {
    const [form, data] = [this['~form'], this['~data']]
    const start = startIn('iget', form, data, this['~offset'])
    return readAt(
      form.access,
      data,
      start + placeOfNth('iget', form, form.shape.length === 0 ? 0 : index),
    )
  }

  iset(this: Private, ...args: unknown[]): unknown {
    const [form, data] = [this['~form'], this['~data']]
    const start = startIn('iset', form, data, this['~offset'])
    // As in stdlib, an array with no dimensions needs no index.
    const isPoint = form.shape.length === 0 && args.length === 1
    const place = placeOfNth('iset', form, isPoint ? 0 : args[0])
    storeAt('iset', form, data, start + place, isPoint ? args[0] : args[1])
    return this
  }

  valueOf(this: NdArray): unknown {
    return this.ndims === 0 ? this.get() : this
  }

  /** `x * 2`, `x > 1` and `x + 1` would silently give NaN, false and text. */
  [Symbol.toPrimitive](this: NdArray, hint: string): unknown {
    const element = hint !== 'string' && this.ndims === 0 ? this.get() : this
    if (Object(element) !== element) return element
    if (hint === 'string' || element !== this) return this.toString()
    throw new TypeError(
      `${showArray(formOf(this))} is an array, not a number; take an element with get(), or use ` +
        `a function such as multiply or greater. For text, use String(x)`,
    )
  }

  toLocaleString(this: NdArray, ...args: unknown[]): string {
    return toLocaleText(intact('toLocaleString', this), args)
  }

  toString(this: NdArray): string {
    return toText(intact('toString', this))
  }

  toJSON(this: NdArray): NdArrayJSON {
    return toJSON(intact('toJSON', this))
  }

  [INSPECT](this: NdArray): string {
    const own = trusted(this)
    return own ? print(own) : `ndarray ${showArray(formOf(this))}, whose buffer is lost`
  }
}

export const formOf = (x: object): Form => (x as Private)['~form']

/** The fields of a record that came from a caller may be read only after `intact` or `adopt`. */
export const isRecord = (value: unknown): value is NdArray => value instanceof ArrayRecord

export const recordClass = (form: Form): RecordClass => classOf(form, ArrayRecord.prototype)

/** The record of a form at an offset. The caller vouches that it stays inside the buffer. */
export function recordAt(form: Form, data: DataBuffer, offset: number): NdArray {
  // `Math.trunc` makes a small integer of an offset that V8 holds as a float.
  const x = new (recordClass(form))(form.head, data, Math.trunc(offset))
  return form.traits.isItem ? x : Object.freeze(x)
}

/** `x`, or of an item a copy that its owner cannot write to. Undefined if the buffer is lost. */
export const trusted = (x: NdArray): NdArray | undefined => (x as unknown as Private)['~own']()

/** {@link trusted}, or else an error. */
export function intact(fn: string, x: NdArray): NdArray {
  const own = trusted(x)
  if (own) return own
  throw lostBuffer(fn, formOf(x))
}

/** Cheaper than `flags`, which also works out contiguity. */
export const isReadonly = (x: NdArray): boolean => formOf(x).traits.readonly

export function checkWritable(fn: string, x: NdArray): void {
  if (isReadonly(x)) throw notWritable(fn, formOf(x))
}

/** Writes one element at a buffer index, with the checks of `set`. */
export const store = (fn: string, x: NdArray, index: number, value: unknown): void =>
  storeAt(fn, formOf(x), intact(fn, x).data, index, value)

/** A record from fields that came from outside. */
export function checkedRecord(fn: string, fields: Unchecked, options: unknown): NdArray {
  const dtype = checkDType(fn, fields.dtype)
  const data = checkBuffer(fn, dtype, fields.data)
  const form = checkedForm(fn, dtype, data, fields, options)
  return recordAt(form, data, (fields.offset as number) + 0)
}

type Fields<D, E> = [
  dtype: D,
  buffer: DataBuffer<E>,
  shape: ArrayLike<number>,
  strides: ArrayLike<number>,
  offset: number,
  order: Order,
  options?: NdArrayOptions,
]

interface NdArrayConstructor {
  <D extends DType, E = unknown>(...fields: Fields<D, E>): NdArray<D, ElementAs<D, E>>
  new <D extends DType, E = unknown>(...fields: Fields<D, E>): NdArray<D, ElementAs<D, E>>
  readonly prototype: NdArray
}

function ndarray(
  dtype: unknown,
  data: unknown,
  shape: unknown,
  strides: unknown,
  offset: unknown,
  order: unknown,
  options?: unknown,
): NdArray {
  return checkedRecord('ndarray', { dtype, data, shape, strides, offset, order }, options)
}

/**
 * An array over `buffer`, with or without `new`. It copies nothing, and refuses a layout that
 * reaches outside the buffer.
 *
 * @example
 * const x = ndarray('int8', Int8Array.of(1, 2, 3, 4), [2, 2], [-2, 1], 2, 'row-major')
 * toNested(x) // => [[3, 4], [1, 2]]
 */
const typedNdarray = ndarray as unknown as NdArrayConstructor

export { typedNdarray as ndarray }

import { check, checkOptions } from '../check/rules.js'
import { show, showArray } from '../check/show.js'
import { allocate, checkBuffer, type DataBuffer } from '../dtype/buffer.js'
import { coerce, isComplex } from '../dtype/convert.js'
import { checkDType, infoOf, type DType } from '../dtype/table.js'
import { LIST, reaches, readAt, writerFor } from '../engine/access.js'
import { elements, runOf } from '../engine/iterators.js'
import { offsetAt, offsetOfNth, resolveIndex, type IndexMode } from '../layout/indexing.js'
import { isContiguous, ORDER, packedLayout, sizeOf } from '../layout/shape.js'
import type { Layout, Order, Shape } from '../layout/shape.js'
import { INSPECT, print } from '../text/print.js'
import { toJSON, toText, type NdArrayJSON } from '../text/serialize.js'
import { checkLayout, TRAIT_RULES, traitsOf } from './fields.js'
import type { NdArrayOptions, TraitOptions, Traits } from './fields.js'
import { formFor, formsByStrides, type Form } from './form.js'
import type { ElementAs, NdArray } from './types.js'

/** A short array is iterated without the set-up of a walk. */
const SHORT = 64

/** Trusts its arguments: the layout is inside the buffer. */
class ArrayRecord implements NdArray {
  readonly #form: Form
  readonly dtype: DType
  readonly data: DataBuffer
  readonly shape: Shape
  readonly strides: readonly number[]
  readonly offset: number
  readonly order: Order

  constructor(form: Form, data: DataBuffer, offset: number) {
    this.#form = form
    this.dtype = form.dtype
    this.data = data
    this.shape = form.frozenShape
    this.strides = form.frozenStrides
    this.offset = offset
    this.order = form.order
    Object.freeze(this)
  }

  static {
    // stdlib makes views with `new x.constructor(…)`, and tests its name, which minifiers change.
    this.prototype.constructor = Object.defineProperty(ndarray, 'name', { value: 'ndarray' })
    ndarray.prototype = this.prototype
  }

  static formOf(this: void, x: NdArray): Form {
    return #form in x ? x.#form : formsByStrides.get(x.strides)!
  }

  get ndims(): number {
    return this.shape.length
  }

  get length(): number {
    return formOf(this).length
  }

  get BYTES_PER_ELEMENT(): number | null {
    return infoOf(this.dtype).bytes || null
  }

  get byteLength(): number | null {
    return this.BYTES_PER_ELEMENT && this.BYTES_PER_ELEMENT * this.length
  }

  get flags(): NdArray['flags'] {
    return Object.freeze({
      ROW_MAJOR_CONTIGUOUS: isContiguous(this, 'row-major'),
      COLUMN_MAJOR_CONTIGUOUS: isContiguous(this, 'column-major'),
      READONLY: formOf(this).traits.readonly,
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

  get(...subs: number[]): unknown {
    const { shape, strides, access } = formOf(this)
    let index = this.offset
    let isPlain = access > LIST && subs.length === shape.length
    for (let dim = 0; isPlain && dim < subs.length; dim++) {
      const sub = subs[dim]
      if (typeof sub === 'number' && sub >>> 0 === sub && sub < shape[dim]) {
        index += sub * strides[dim]
      } else isPlain = false
    }
    // A typed array gives `undefined` only for an index that it has lost.
    const element = isPlain ? readAt(access, this.data, index) : undefined
    return element ?? readAt(access, this.data, indexAt('get', this, ...subs))
  }

  iget(index?: number): unknown {
    const at = indexOfNth('iget', this, this.ndims === 0 ? 0 : index)
    return readAt(formOf(this).access, this.data, at)
  }

  set(...args: unknown[]): this {
    if (args.length === 0) throw new TypeError('set: a value must follow the subscripts')
    const value = args.pop()
    store('set', this, indexAt('set', this, ...args), value)
    return this
  }

  iset(...args: unknown[]): this {
    // As in stdlib, an array with no dimensions needs no index.
    const [index, value] = this.ndims === 0 && args.length === 1 ? [0, args[0]] : args
    store('iset', this, indexOfNth('iset', this, index), value)
    return this
  }

  toString(): string {
    return toText(intact('toString', this))
  }

  toJSON(): NdArrayJSON {
    return toJSON(intact('toJSON', this))
  }

  [Symbol.iterator](): Iterator<unknown> {
    const { access, step, length } = formOf(intact('values', this))
    if (step === undefined || length > SHORT) return elements(this, this.order)
    return runOf(access, this.data, this.offset, step, length)
  }

  [INSPECT](): string {
    return isIntact(this) ? print(this) : `ndarray ${showArray(this)}, whose buffer is lost`
  }
}

export const formOf = ArrayRecord.formOf

export const isRecord = (value: unknown): value is NdArray => value instanceof ArrayRecord

/** The record of a form at an offset. The caller vouches that it stays inside the buffer. */
export const recordAt = (form: Form, data: DataBuffer, offset: number): NdArray =>
  new ArrayRecord(form, data, offset)

function isIntact(x: NdArray): boolean {
  const { access, length, high } = formOf(x)
  return length === 0 || reaches(access, x.data, x.offset + high)
}

/** Gives `x` back if its buffer still has all its elements. */
export function intact(fn: string, x: NdArray): NdArray {
  if (isIntact(x)) return x
  throw new TypeError(
    `${fn}: the buffer of ${showArray(x)} has been detached or emptied, or has shrunk`,
  )
}

function indexAt(fn: string, x: NdArray, ...subs: unknown[]): number {
  const form = formOf(intact(fn, x))
  return x.offset + offsetAt(fn, form, subs, form.traits.submode)
}

function indexOfNth(fn: string, x: NdArray, index: unknown): number {
  const form = formOf(intact(fn, x))
  const position = resolveIndex(fn, index, form.length, form.traits.mode)
  return x.offset + offsetOfNth(form, position, form.order)
}

/** Cheaper than `flags`, which also works out contiguity. */
export const isReadonly = (x: NdArray): boolean => formOf(x).traits.readonly

export function checkWritable(fn: string, x: NdArray): void {
  if (!isReadonly(x)) return
  throw new TypeError(
    `${fn}: ${showArray(x)} is read-only; write to a copy(), or get views with { readonly: false }`,
  )
}

/** Writes one element, converted as a typed array would, at a buffer index. */
export function store(fn: string, x: NdArray, index: number, value: unknown): void {
  checkWritable(fn, x)
  if (isComplex(value) && x.dtype !== 'generic' && infoOf(x.dtype).kind !== 'complex') {
    throw new TypeError(`${fn}: cannot store ${show(value)} as ${x.dtype}`)
  }
  writerFor(x, 1)(x.data, index, coerce(fn, x.dtype, value))
}

/**
 * Makes records that differ only in offset, and share everything else. The caller vouches
 * that they stay inside the buffer.
 */
export function recordsOf(
  { dtype, data, order }: Pick<NdArray, 'dtype' | 'data' | 'order'>,
  layout: Omit<Layout, 'offset'>,
  traits: Traits,
): (offset: number) => NdArray {
  const form = formFor(dtype, data, order, layout, traits)
  // Only an array without elements can get a negative offset.
  return (offset) => new ArrayRecord(form, data, offset > 0 ? offset : 0)
}

/** As in stdlib, a view has the default index modes. */
const viewTraits = ({ codegen, lazy }: NdArray, readonly: boolean): Traits =>
  traitsOf({ readonly, codegen, lazy })

export const viewsOf = (
  x: NdArray,
  layout: Omit<Layout, 'offset'>,
  readonly: boolean,
): ((offset: number) => NdArray) => recordsOf(x, layout, viewTraits(x, readonly))

export const view = (x: NdArray, layout: Layout, readonly: boolean = isReadonly(x)): NdArray =>
  viewsOf(x, layout, readonly)(layout.offset)

/** A record over a buffer that holds its elements side by side. */
export const packed = (
  dtype: DType,
  data: DataBuffer,
  shape: Shape,
  order: Order,
  options: TraitOptions = {},
): NdArray => recordsOf({ dtype, data, order }, packedLayout(shape, order), traitsOf(options))(0)

/** A new array of zeros. */
export const blank = (
  fn: string,
  dtype: DType,
  shape: Shape,
  order: Order,
  options?: NdArrayOptions,
): NdArray => packed(dtype, allocate(fn, dtype, sizeOf(shape)), shape, order, options)

/** A record from fields that came from outside. */
export function checkedRecord(
  fn: string,
  fields: { readonly [K in 'dtype' | 'data' | 'order' | keyof Layout]: unknown },
  options: unknown,
): NdArray {
  const dtype = checkDType(fn, fields.dtype)
  const data = checkBuffer(fn, dtype, fields.data)
  const layout = checkLayout(fn, data.length, fields)
  const order = check(fn, 'order', fields.order, ORDER)
  const traits = traitsOf(checkOptions(fn, options, TRAIT_RULES))
  return recordsOf({ dtype, data, order }, layout, traits)(layout.offset)
}

type Fields<D, E> = [
  dtype: D,
  buffer: DataBuffer<E>,
  shape: Shape,
  strides: readonly number[],
  offset: number,
  order: Order,
  options?: NdArrayOptions,
]

interface NdArrayConstructor {
  <D extends DType, E = unknown>(...fields: Fields<D, E>): NdArray<D, ElementAs<D, E>>
  new <D extends DType, E = unknown>(...fields: Fields<D, E>): NdArray<D, ElementAs<D, E>>
  readonly prototype: NdArray
}

function ndarray(...fields: Fields<unknown, unknown>): NdArray {
  const [dtype, data, shape, strides, offset, order, options] = fields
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

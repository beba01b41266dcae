import { check, checkOptions } from '../check/rules.js'
import { show, showArray } from '../check/show.js'
import { allocate, checkBuffer, read, write, type DataBuffer } from '../dtype/buffer.js'
import { coerce, isComplex } from '../dtype/convert.js'
import { checkDType, infoOf, type DType } from '../dtype/table.js'
import { elements } from '../engine/iterators.js'
import { offsetAt, resolveIndex, subscriptsOf, type IndexMode } from '../layout/indexing.js'
import { isContiguous, ORDER, packedLayout, sizeOf } from '../layout/shape.js'
import type { Layout, Order, Shape } from '../layout/shape.js'
import { checkLayout, TRAIT_RULES, traitsOf, type NdArrayOptions, type Traits } from './fields.js'
import { INSPECT, print } from './print.js'
import { toJSON, toText } from './serialize.js'
import type { ElementAs, NdArray, NdArrayJSON } from './types.js'

/** Trusts its arguments: `shape` and `strides` are frozen, and the layout is inside the buffer. */
class ArrayRecord implements NdArray {
  readonly #traits: Traits

  constructor(
    readonly dtype: DType,
    readonly data: DataBuffer,
    readonly shape: Shape,
    readonly strides: readonly number[],
    readonly offset: number,
    readonly order: Order,
    traits: Traits,
  ) {
    this.#traits = traits
    Object.freeze(this)
  }

  static {
    // stdlib makes views with `new x.constructor(…)`, and tests its name, which minifiers change.
    this.prototype.constructor = Object.defineProperty(ndarray, 'name', { value: 'ndarray' })
    ndarray.prototype = this.prototype
  }

  static isReadonly(x: NdArray): boolean {
    return (x as ArrayRecord).#traits.readonly
  }

  get ndims(): number {
    return this.shape.length
  }

  get length(): number {
    return sizeOf(this.shape)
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
      READONLY: this.#traits.readonly,
    })
  }

  get mode(): IndexMode {
    return this.#traits.mode
  }

  get submode(): readonly IndexMode[] {
    return this.#traits.submode
  }

  get codegen(): boolean {
    return this.#traits.codegen
  }

  get(...subs: number[]): unknown {
    return read(this.data, offsetAt('get', this, subs, this.submode))
  }

  iget(index?: number): unknown {
    return read(this.data, linearOffset('iget', this, index ?? (this.ndims === 0 ? 0 : index)))
  }

  set(...args: unknown[]): this {
    if (args.length === 0) throw new TypeError('set: a value must follow the subscripts')
    const value = args.pop()
    store('set', this, offsetAt('set', this, args, this.submode), value)
    return this
  }

  iset(...args: unknown[]): this {
    // As in stdlib, an array with no dimensions needs no index.
    const [index, value] = this.ndims === 0 && args.length === 1 ? [0, args[0]] : args
    store('iset', this, linearOffset('iset', this, index), value)
    return this
  }

  toString(): string {
    return toText(this)
  }

  toJSON(): NdArrayJSON {
    return toJSON(this)
  }

  [Symbol.iterator](): Iterator<unknown> {
    return elements(this, this.order)
  }

  [INSPECT](): string {
    return print(this)
  }
}

function linearOffset(fn: string, x: NdArray, index: unknown): number {
  const subs = subscriptsOf(x.shape, resolveIndex(fn, index, x.length, x.mode), x.order)
  return offsetAt(fn, x, subs, x.submode)
}

export const isRecord = (value: unknown): value is NdArray => value instanceof ArrayRecord

/** Cheaper than `flags`, which also works out contiguity. */
export const isReadonly = (x: NdArray): boolean => ArrayRecord.isReadonly(x)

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
  write(x.data, index, coerce(fn, x.dtype, value))
}

const POINT_STRIDES = Object.freeze([0])

/**
 * Makes records that differ only in offset, and share the layout's lists, which it freezes. The
 * caller vouches that they stay inside the buffer.
 */
export function recordsOf(
  { dtype, data, order }: Pick<NdArray, 'dtype' | 'data' | 'order'>,
  layout: Omit<Layout, 'offset'>,
  traits: Traits,
): (offset: number) => NdArray {
  const shape = Object.freeze(layout.shape)
  // Adding 0 turns the -0 of a reversed zero stride into 0.
  const strides = shape.length ? Object.freeze(layout.strides.map((s) => s + 0)) : POINT_STRIDES
  // Only an array without elements can get a negative offset.
  return (offset) =>
    new ArrayRecord(dtype, data, shape, strides, offset > 0 ? offset : 0, order, traits)
}

/** Makes views of `x`. As in stdlib, they have the default index modes. */
export const viewsOf = (
  x: NdArray,
  layout: Omit<Layout, 'offset'>,
  readonly: boolean,
): ((offset: number) => NdArray) => recordsOf(x, layout, traitsOf({ readonly, codegen: x.codegen }))

export const view = (x: NdArray, layout: Layout, readonly: boolean = isReadonly(x)): NdArray =>
  viewsOf(x, layout, readonly)(layout.offset)

/** A record over a buffer that holds its elements side by side. It takes `shape` for its own. */
export const packed = (
  dtype: DType,
  data: DataBuffer,
  shape: Shape,
  order: Order,
  options: NdArrayOptions = {},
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

import { check, checkOptions } from '../check/rules.js'
import { show, showArray } from '../check/show.js'
import { allocate, checkBuffer, type DataBuffer } from '../dtype/buffer.js'
import { coerce, isComplex } from '../dtype/convert.js'
import { checkDType, infoOf, type DType } from '../dtype/table.js'
import { readerFor, writerFor } from '../engine/access.js'
import { elements } from '../engine/iterators.js'
import { offsetAt, offsetOfNth, resolveIndex, type IndexMode } from '../layout/indexing.js'
import { isContiguous, ORDER, packedLayout, sizeOf } from '../layout/shape.js'
import type { Layout, Order, Shape } from '../layout/shape.js'
import { checkLayout, TRAIT_RULES, traitsOf, type NdArrayOptions, type Traits } from './fields.js'
import { INSPECT, print } from '../text/print.js'
import { toJSON, toText, type NdArrayJSON } from '../text/serialize.js'
import type { ElementAs, NdArray } from './types.js'

/** What the records of one layout share. V8 reads its lists much faster than the frozen ones. */
interface Shared extends Layout {
  readonly traits: Traits
  readonly length: number
}

/** Trusts its arguments: `shape` and `strides` are frozen, and the layout is inside the buffer. */
class ArrayRecord implements NdArray {
  readonly #shared: Shared

  constructor(
    readonly dtype: DType,
    readonly data: DataBuffer,
    readonly shape: Shape,
    readonly strides: readonly number[],
    readonly offset: number,
    readonly order: Order,
    shared: Shared,
  ) {
    this.#shared = shared
    Object.freeze(this)
  }

  static {
    // stdlib makes views with `new x.constructor(…)`, and tests its name, which minifiers change.
    this.prototype.constructor = Object.defineProperty(ndarray, 'name', { value: 'ndarray' })
    ndarray.prototype = this.prototype
  }

  static isReadonly(x: NdArray): boolean {
    return (x as ArrayRecord).#shared.traits.readonly
  }

  get ndims(): number {
    return this.shape.length
  }

  get length(): number {
    return this.#shared.length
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
      READONLY: this.#shared.traits.readonly,
    })
  }

  get mode(): IndexMode {
    return this.#shared.traits.mode
  }

  get submode(): readonly IndexMode[] {
    return Object.freeze([...this.#shared.traits.submode])
  }

  get codegen(): boolean {
    return this.#shared.traits.codegen
  }

  get(...subs: number[]): unknown {
    return readerFor(this, 1)(this.data, this.#at('get', subs))
  }

  iget(index?: number): unknown {
    return readerFor(this, 1)(this.data, this.#nth('iget', index ?? (this.ndims === 0 ? 0 : index)))
  }

  set(...args: unknown[]): this {
    if (args.length === 0) throw new TypeError('set: a value must follow the subscripts')
    const value = args.pop()
    store('set', this, this.#at('set', args), value)
    return this
  }

  iset(...args: unknown[]): this {
    // As in stdlib, an array with no dimensions needs no index.
    const [index, value] = this.ndims === 0 && args.length === 1 ? [0, args[0]] : args
    store('iset', this, this.#nth('iset', index), value)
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

  #at(fn: string, subs: readonly unknown[]): number {
    return this.offset + offsetAt(fn, this.#shared, subs, this.#shared.traits.submode)
  }

  #nth(fn: string, index: unknown): number {
    const position = resolveIndex(fn, index, this.length, this.mode)
    return this.offset + offsetOfNth(this.#shared, position, this.order)
  }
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
  // Adding 0 turns the -0 of a reversed zero stride into 0.
  const steps = layout.shape.length > 0 ? [...layout.strides].map((stride) => stride + 0) : [0]
  const sizes = [...layout.shape]
  const shared = { shape: sizes, strides: steps, offset: 0, length: sizeOf(sizes), traits }
  const shape = Object.freeze(sizes.slice())
  const strides = Object.freeze(steps.slice())
  // Only an array without elements can get a negative offset.
  return (offset) =>
    new ArrayRecord(dtype, data, shape, strides, offset > 0 ? offset : 0, order, shared)
}

/** Makes views of `x`. As in stdlib, they have the default index modes. */
export const viewsOf = (
  x: NdArray,
  layout: Omit<Layout, 'offset'>,
  readonly: boolean,
): ((offset: number) => NdArray) => recordsOf(x, layout, traitsOf({ readonly, codegen: x.codegen }))

export const view = (x: NdArray, layout: Layout, readonly: boolean = isReadonly(x)): NdArray =>
  viewsOf(x, layout, readonly)(layout.offset)

/** A record over a buffer that holds its elements side by side. */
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

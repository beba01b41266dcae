import { isArrayInput, isArrayOrList, ownArray } from '../array/adopt.js'
import { fromNested } from '../copy/fromNested.js'
import { placesOf, type Form } from '../array/form.js'
import { formOf, packed, partsOf, view } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { BOOLEAN, INTEGERS, type Checked } from '../check/rules.js'
import { show, showArray } from '../check/show.js'
import { isTypedArray } from '../dtype/buffer.js'
import { CASTING, checkCast } from '../dtype/casting.js'
import { admit, fit, isScalar, numericAdmission, type Admission } from '../dtype/convert.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { takesNumbers, writeAt } from '../engine/access.js'
import { MIN_GENERATED, UNROLLED } from '../engine/limits.js'
import { storesAsIs, type ItemKind, type Sink } from '../engine/js/pipeline/sinks.js'
import { PackedBuffer, type TypedArray } from '../dtype/packed.js'
import { copierFor, type Copier } from '../copy/copier.js'
import type { Terminal } from './plainRun.js'
import { GrowingBuffer } from './growingBuffer.js'
import { itemModel } from './itemModel.js'
import type { Link } from './stream.js'
import { resolveShape } from '../layout/reshape.js'
import { allDims, checkRank, pickDims, sameList, sizeOf, type Shape } from '../layout/shape.js'

export const COLLECT_RULES = {
  dtype: DTYPE,
  shape: INTEGERS,
  casting: CASTING,
  concatenate: BOOLEAN,
}

export interface CollectorOptions extends Checked<typeof COLLECT_RULES> {
  /** A first item that suggests no other dtype makes it `generic`, and is no error. */
  readonly takesAnything?: boolean
}

const suggestsDType = (item: unknown): boolean => isScalar(item) || isArrayOrList(item)

const POINT: Shape = []

/** A float may be rounded, but not to an infinity. Any other dtype must hold a scalar exactly. */
const FITS_BY_DTYPE: Partial<Record<DType, Sink['fits']>> = {
  float64: 'always',
  complex128: 'always',
  bool: 'always',
  float32: 'finitely',
  complex64: 'finitely',
}

/**
 * Lays items end to end in row-major order: along a new first dimension, or with `concatenate`
 * along their own. The first item settles the shape, and the dtype unless the options do.
 */
export class Collector extends GrowingBuffer implements Terminal {
  readonly isPure = true
  /** The size of the first dimension of all the items so far. */
  length = 0
  /** The number of items so far. */
  items = 0
  private copier: Copier | undefined
  private rule: Admission | undefined
  private inner: Shape | undefined
  /** That of the last item, unless that was a scalar. More of its kind need fewer checks. */
  private kind: ItemKind | undefined
  private form: Form | undefined
  private readonly where = (): string => `item ${this.items}`

  constructor(
    fn: string,
    private options: CollectorOptions,
    readonly codegen: boolean = true,
  ) {
    super(fn)
  }

  get dtype(): DType {
    return this.rule?.dtype ?? this.options.dtype ?? 'float64'
  }

  get joinsBlocks(): boolean {
    return this.options.concatenate ?? false
  }

  protected get itemSize(): number {
    return sizeOf(this.inner ?? POINT)
  }

  /** Settled by the first item. */
  get ndims(): number {
    return this.options.shape?.length ?? 1 + (this.inner?.length ?? 0)
  }

  /** The shape of all the items so far. */
  get shape(): Shape {
    const own = [this.length, ...(this.inner ?? [])]
    return this.options.shape ? resolveShape(this.fn, this.options.shape, sizeOf(own)) : own
  }

  add(item: unknown): void {
    const isNext = this.dtype === 'float64' && this.inner === POINT && this.held < this.capacity
    if (typeof item === 'number' && isNext && !this.kind) {
      ;(this.data as Float64Array)[this.held] = item
      return this.filled(this.held + 1)
    }
    const x = this.accept(item)
    if (x) this.append(x)
  }

  /** Checks an item and counts it. Either it is stored, or an array is returned, to be appended. */
  accept(item: unknown): NdArray | undefined {
    if (!this.rule && this.options.takesAnything && !suggestsDType(item))
      this.options = { dtype: 'generic' }
    if (Array.isArray(item) && this.putList(item)) return undefined
    const x = typeof item === 'object' ? this.arrayOf(item) : undefined
    if (x) this.acceptArray(x, item)
    else {
      const rule = (this.rule ??= numericAdmission(this.fn, item, this.options))
      this.kind = undefined
      this.extend(POINT)
      const element = admit(rule, item, this.where)
      this.reserve(1)
      writeAt(this.access, this.data, this.held++, element)
    }
    this.items++
    return x
  }

  /** Stores the elements of an accepted array, or of its next part. */
  append(x: NdArray): void {
    const parts = partsOf(x)
    const { form } = parts
    this.reserve(form.length)
    if (this.copier?.form !== form) this.copier = copierFor(this.fn, parts, this)
    this.copier.copy(parts, this.data, this.held)
    this.held += form.length
  }

  /** Adds the items along the first dimension of `items`, of which there are some. */
  addAll(items: NdArray): boolean {
    const { length } = this
    const more = items.shape[0] - 1
    this.accept(view(items, pickDims(items, allDims(items.ndims).slice(1))))
    this.items += more
    this.length += more * (this.length - length)
    this.append(items)
    return true
  }

  /** For items like the last. With `limit`, the loop stops as soon as the collector holds that much. */
  sinkFor(count: number, limit?: number): Sink | undefined {
    const { rule, kind, held } = this
    const size = sizeOf(kind?.shape ?? POINT)
    if (!rule || size === 0 || !storesAsIs(rule.dtype, kind)) return undefined
    const { dtype } = rule
    // How many lists or arrays will pass is not known, and each may be long.
    this.reserve(kind ? size : Math.min(count, (this.forecast?.items ?? Infinity) - this.items))
    if (kind) limit = Math.min(limit ?? Infinity, this.capacity - size + 1)
    const buffer = this.data instanceof PackedBuffer ? this.data.storage : (this.data as TypedArray)
    const fits = rule.unsafe ? 'always' : (FITS_BY_DTYPE[dtype] ?? 'exactly')
    // Only many items repay a loop for their form.
    const { form } = this
    const isCopied =
      kind &&
      form &&
      count >= MIN_GENERATED &&
      size <= UNROLLED.elements &&
      takesNumbers(form.access)
    const like = isCopied ? { ...kind, form: { id: form.id, places: placesOf(form) } } : kind
    return { buffer, dtype, held, fits, kind: like, limit }
  }

  filled(held: number): void {
    const shape = this.kind?.shape
    const items = shape ? (held - this.held) / sizeOf(shape) : held - this.held
    this.items += items
    this.length += shape && this.options.concatenate ? items * shape[0] : items
    this.held = held
  }

  expect(items: number, isExact: boolean): void {
    if (!this.options.concatenate) this.forecast = { items, isExact }
  }

  /** If no item has come, takes the dtype and the shape that those of a pipeline would have had. */
  settleLike(last: Link): void {
    const model = this.rule ? undefined : itemModel(last)
    if (!model) return
    const { fn, options } = this
    this.rule = { ...numericAdmission(fn, 0, options), dtype: options.dtype ?? model.dtype }
    this.inner = options.concatenate ? model.shape.slice(1) : model.shape
  }

  /** Empties the buffer. What it held is valid until the next item. */
  drain(): NdArray {
    const held = packed(this.dtype, this.data, [this.held], 'row-major')
    this.held = 0
    return held
  }

  /** All the items as one array, if none were drained. */
  toArray(): NdArray {
    const { shape } = this
    if (this.held === 0 || this.held < this.capacity) this.resize(this.held)
    return packed(this.dtype, this.data, shape, 'row-major', { codegen: this.codegen })
  }

  private arrayOf(item: unknown): NdArray | undefined {
    // In a generic collector, lists and typed arrays are elements.
    if (this.options.dtype === 'generic' && !isArrayInput(item)) return undefined
    if (!Array.isArray(item)) return ownArray(this.fn, item)
    const dtype = this.rule?.dtype ?? this.options.dtype
    return fromNested(`${this.fn}: ${this.where()}`, item, { dtype, casting: this.options.casting })
  }

  /** Stores a list of numbers that is like the one before it, with no array in between. */
  private putList(list: readonly unknown[]): boolean {
    const { kind, dtype } = this
    const { length } = list
    const isLike = kind?.type === 'list' && kind.shape.length === 1 && kind.shape[0] === length
    if (!isLike || !takesNumbers(this.access)) return false
    this.reserve(length)
    const { access, data, held } = this
    for (let n = 0; n < length; n++) {
      const value = list[n]
      if (typeof value !== 'number') return false
      if (dtype !== 'float64' && fit(dtype, value) === undefined) return false
      writeAt(access, data, held + n, value)
    }
    this.held += length
    this.length += this.options.concatenate ? length : 1
    this.items++
    return true
  }

  /** `x` stands for `item`. */
  private acceptArray(x: NdArray, item: unknown): void {
    const { fn, options, kind } = this
    this.rule ??= { ...numericAdmission(fn, 0, options), dtype: options.dtype ?? x.dtype }
    // Only a dtype that the caller chose may round floats.
    const casting = options.casting ?? (options.dtype ? 'mostly-safe' : 'safe')
    if (x.dtype !== this.dtype) {
      checkCast(`${fn}: ${this.where()} is ${showArray(x)}`, x.dtype, this.dtype, casting)
    }
    const { dtype, shape } = formOf(x)
    this.extend(shape)
    const type = Array.isArray(item) ? 'list' : isTypedArray(item) ? 'typed' : 'array'
    if (kind?.type !== type || kind.dtype !== dtype || kind.shape !== shape) {
      this.kind = { type, dtype, shape }
    }
    this.form = type === 'array' ? formOf(x) : undefined
  }

  private extend(shape: Shape): void {
    const { concatenate } = this.options
    if (concatenate && shape.length === 0) {
      throw new RangeError(`${this.fn}: ${this.where()} has no dimension to concatenate along`)
    }
    const inner = concatenate ? shape.slice(1) : shape
    if (this.inner === undefined) checkRank(this.fn, (this.inner = inner).length + 1)
    if (inner !== this.inner && !sameList(inner, this.inner)) {
      const expected = concatenate ? `[${['n', ...this.inner].join(', ')}]` : show(this.inner)
      const areBlocks =
        !concatenate &&
        !this.options.takesAnything &&
        inner.length > 0 &&
        sameList(inner.with(0, this.inner[0]), this.inner)
      throw new RangeError(
        `${this.fn}: ${this.where()} has shape ${show(shape)}, but those before it have ${expected}` +
          (areBlocks ? '; to join blocks, pass { concatenate: true }' : ''),
      )
    }
    this.length += concatenate ? shape[0] : 1
  }
}

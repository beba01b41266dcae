import { isArrayInput, ownArray } from '../array/adopt.js'
import { fromNested } from '../copy/fromNested.js'
import { packed } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { INTEGERS, type Checked } from '../check/rules.js'
import { show, showArray } from '../check/show.js'
import { allocate, bytesOf, hasMemory, read, write } from '../dtype/buffer.js'
import type { DataBuffer } from '../dtype/buffer.js'
import { CASTING, checkCast } from '../dtype/casting.js'
import { admit, converter, numericAdmission, type Admission } from '../dtype/convert.js'
import { DTYPE, infoOf, type DType } from '../dtype/table.js'
import { readerFor, writerFor } from '../engine/access.js'
import { copyInto } from '../engine/elementwise.js'
import { relaid } from '../engine/operand.js'
import { resolveShape } from '../layout/reshape.js'
import { checkRank, packedLayout, sameList, sizeOf, type Shape } from '../layout/shape.js'

export const PILE_RULES = { dtype: DTYPE, shape: INTEGERS, casting: CASTING }

export type PileOptions = Checked<typeof PILE_RULES> & { readonly concatenate?: boolean }

const SHORT_ROW = 64
const POINT: Shape = []

/**
 * Lays items end to end in row-major order: along a new first dimension, or with `concatenate`
 * along their own. The first item settles the shape, and the dtype unless the options do.
 */
export class Pile {
  /** The number of elements in the buffer. */
  held = 0
  private items = 0
  private length = 0
  private rule: Admission | undefined
  private inner: Shape | undefined
  private data: DataBuffer = []
  private capacity = 0
  private readonly where = (): string => `item ${this.items}`

  constructor(
    private readonly fn: string,
    private readonly options: PileOptions,
    readonly codegen: boolean = true,
  ) {}

  get dtype(): DType {
    return this.rule?.dtype ?? this.options.dtype ?? 'float64'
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
    const x = this.accept(item)
    if (x) this.append(x)
  }

  /** Checks an item and counts it. A scalar is stored. An array is returned, to be appended. */
  accept(item: unknown): NdArray | undefined {
    const x = typeof item === 'object' ? this.arrayOf(item) : undefined
    if (x) this.acceptArray(x)
    else {
      this.rule ??= numericAdmission(this.fn, item, this.options)
      this.extend(POINT)
      const element = admit(this.rule, item, this.where)
      this.reserve(1)
      writerFor(this, 1)(this.data, this.held++, element)
    }
    this.items++
    return x
  }

  /** Stores the elements of an accepted array, or of its next part. */
  append(x: NdArray): void {
    this.reserve(x.length)
    if (x.ndims === 1 && x.length <= SHORT_ROW) this.copyRow(x)
    else {
      const target = { dtype: this.dtype, data: this.data, codegen: x.codegen }
      copyInto(this.fn, relaid(target, packedLayout(x.shape, 'row-major', this.held)), x)
    }
    this.held += x.length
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
    // In a generic pile, lists and typed arrays are elements.
    if (this.options.dtype === 'generic' && !isArrayInput(item)) return undefined
    if (!Array.isArray(item)) return ownArray(this.fn, item)
    const dtype = this.rule?.dtype ?? this.options.dtype
    return fromNested(`${this.fn}: ${this.where()}`, item, { dtype, casting: this.options.casting })
  }

  private acceptArray(x: NdArray): void {
    const { fn, options } = this
    const dtype = options.dtype ?? x.dtype
    this.rule ??= { ...numericAdmission(fn, 0, options), dtype }
    // Only a dtype that the caller chose may round floats.
    const casting = options.casting ?? (options.dtype ? 'mostly-safe' : 'safe')
    if (x.dtype !== this.dtype) {
      checkCast(`${fn}: ${this.where()} is ${showArray(x)}`, x.dtype, this.dtype, casting)
    }
    this.extend(x.shape)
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
      throw new RangeError(
        `${this.fn}: ${this.where()} has shape ${show(shape)}, but those before it have ${expected}`,
      )
    }
    this.length += concatenate ? shape[0] : 1
  }

  /** For a short row, `copyInto` takes longer to set up than this does to finish. */
  private copyRow(x: NdArray): void {
    const { data, offset, length } = x
    const step = x.strides[0]
    const convert = converter(this.fn, x.dtype, this.dtype)
    const get = readerFor(x, length)
    const set = writerFor({ dtype: this.dtype, codegen: x.codegen }, length)
    for (let i = 0; i < length; i++)
      set(this.data, this.held + i, convert(get(data, offset + i * step)))
  }

  private reserve(count: number): void {
    const needed = this.held + count
    if (needed > this.capacity) this.resize(Math.max(needed, 2 * this.capacity, 8))
  }

  private resize(capacity: number): void {
    const old = this.data
    this.capacity = capacity
    this.data = allocate(this.fn, this.dtype, capacity)
    if (hasMemory(old) && hasMemory(this.data)) {
      bytesOf(this.data).set(bytesOf(old).subarray(0, this.held * infoOf(this.dtype).bytes))
    } else for (let i = 0; i < this.held; i++) write(this.data, i, read(old, i))
  }
}

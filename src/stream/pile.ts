import { isArrayInput, ownArray } from '../array/adopt.js'
import { fromNested } from '../copy/fromNested.js'
import { formOf, packed, view } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { BOOLEAN, INTEGERS, type Checked } from '../check/rules.js'
import { show, showArray } from '../check/show.js'
import { allocate, bytesOf, hasMemory, read, write } from '../dtype/buffer.js'
import type { DataBuffer, Indexed } from '../dtype/buffer.js'
import { CASTING, checkCast } from '../dtype/casting.js'
import { admit, numericAdmission, type Admission } from '../dtype/convert.js'
import { DTYPE, infoOf, type DType } from '../dtype/table.js'
import { writerFor } from '../engine/access.js'
import type { Room } from '../engine/fusion/fuse.js'
import { PackedBuffer } from '../dtype/packed.js'
import { copierFor, type Copier } from '../copy/copier.js'
import type { Terminal } from './fold.js'
import { resolveShape } from '../layout/reshape.js'
import { allDims, checkRank, pickDims, sameList, sizeOf, type Shape } from '../layout/shape.js'

export const PILE_RULES = { dtype: DTYPE, shape: INTEGERS, casting: CASTING, concatenate: BOOLEAN }

export type PileOptions = Checked<typeof PILE_RULES>

const POINT: Shape = []

/**
 * Lays items end to end in row-major order: along a new first dimension, or with `concatenate`
 * along their own. The first item settles the shape, and the dtype unless the options do.
 */
export class Pile implements Terminal {
  readonly isPure = true
  /** The number of elements in the buffer. */
  held = 0
  /** The size of the first dimension of all the items so far. */
  length = 0
  private items = 0
  private expected = 0
  private copier: Copier | undefined
  private rule: Admission | undefined
  private inner: Shape | undefined
  data: DataBuffer = []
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
      const rule = this.rule ?? this.settle(numericAdmission(this.fn, item, this.options))
      this.extend(POINT)
      const element = admit(rule, item, this.where)
      this.reserve(1)
      writerFor(this, 1)(this.data, this.held++, element)
    }
    this.items++
    return x
  }

  /** Stores the elements of an accepted array, or of its next part. */
  append(x: NdArray): void {
    this.reserve(x.length)
    const form = formOf(x)
    if (this.copier?.form !== form) this.copier = copierFor(this.fn, x, this)
    this.copier.copy(x, this.data, this.held)
    this.held += x.length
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

  expect(items: number): void {
    if (!this.options.concatenate) this.expected = items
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
    if (!this.rule) this.settle({ ...numericAdmission(fn, 0, options), dtype })
    // Only a dtype that the caller chose may round floats.
    const casting = options.casting ?? (options.dtype ? 'mostly-safe' : 'safe')
    if (x.dtype !== this.dtype) {
      checkCast(`${fn}: ${this.where()} is ${showArray(x)}`, x.dtype, this.dtype, casting)
    }
    this.extend(formOf(x).shape)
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

  /** Until the first item, the buffer is only a guess. */
  private settle(rule: Admission): Admission {
    if (rule.dtype !== this.dtype) this.capacity = 0
    return (this.rule = rule)
  }

  roomFor(count: number): Room | undefined {
    const { dtype, options, inner = POINT } = this
    const { family, Packed } = infoOf(dtype)
    const isPlain = dtype === 'bool' || (family === 'number' && !Packed)
    if (!isPlain || inner.length > 0 || options.concatenate) return undefined
    this.reserve(this.expected > 0 ? Math.min(count, this.expected - this.held) : count)
    const buffer = (
      this.data instanceof PackedBuffer ? this.data.storage : this.data
    ) as Indexed<unknown>
    const takesAll = dtype === 'float64' || dtype === 'bool' || options.casting === 'unsafe'
    const fits = takesAll ? 'always' : dtype === 'float32' ? 'finitely' : 'exactly'
    return { buffer, dtype, held: this.held, fits }
  }

  filled(held: number): void {
    if (held === this.held) return
    this.rule ??= numericAdmission(this.fn, 0, this.options)
    this.inner ??= POINT
    this.items += held - this.held
    this.length += held - this.held
    this.held = held
  }

  /** Grows to the size that is expected, or to twice what it was; by less, if that is too much. */
  private reserve(count: number): void {
    const needed = this.held + count
    if (needed <= this.capacity) return
    const wanted = this.expected * sizeOf(this.inner ?? POINT) || Math.max(2 * this.capacity, 8)
    for (
      let spare = Math.max(wanted - needed, 0);
      ;
      spare = Math.min(Math.floor(spare / 2), needed)
    ) {
      try {
        return this.resize(needed + spare)
      } catch (error) {
        if (spare === 0) throw error
        this.expected = 0
      }
    }
  }

  private resize(capacity: number): void {
    const old = this.data
    this.data = allocate(this.fn, this.dtype, capacity)
    this.capacity = capacity
    if (hasMemory(old) && hasMemory(this.data)) {
      bytesOf(this.data).set(bytesOf(old).subarray(0, this.held * infoOf(this.dtype).bytes))
    } else for (let i = 0; i < this.held; i++) write(this.data, i, read(old, i))
  }
}

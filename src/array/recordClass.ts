// The classes of records: one for each kind of buffer and each rank from 1 to 4. Other ranks share that of 4.
//
// V8 inlines a `get` only if it is short and has seen one kind of buffer, and then it need not allocate
// the view at all. It learns what a function has seen by its place in the source, so the build writes
// `classFor` out once for each class. A record's class follows from its six fields alone: a loop over
// arrays of many shapes stays fast, and equal arrays are deeply equal.

import type { Accessor, DataBuffer, Indexed } from '../dtype/buffer.js'
import { isComplex } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import { specialised } from '../engine/codegen.js'
import { ITERATOR } from '../engine/iterators.js'
import { SMALL } from '../engine/limits.js'
import type { Order, Shape } from '../layout/shape.js'
import { placesOf, Strides, type Form, type Head } from './form.js'
import type { NdArray } from './types.js'

/**
 * The private copies of the fields, which no write to an item can change. V8 finds a name sooner than a
 * symbol among many classes.
 */
export interface Private {
  readonly '~form': Form
  readonly '~data': DataBuffer
  readonly '~offset': number
  /** A record whose fields can be trusted: a copy, of an item. Undefined if the buffer is lost. */
  '~own'(): NdArray | undefined
}

export interface RecordClass {
  /** Trusts its arguments: the layout is inside the buffer. It does not freeze. */
  new (head: Head, data: DataBuffer, offset: number): NdArray
  /** Makes records that differ only in their offset. */
  at(head: Head, data: DataBuffer): (offset: number) => NdArray
}

/** A proxy of a record has no private fields, but it must give the record's own frozen strides. */
function unwrapped<View>(proxy: View): View {
  const { strides, data, offset } = proxy as NdArray
  const form = Strides.formOf(strides)
  return Object.freeze(new CLASSES[numberOf(form)](form.head, data, offset)) as View
}

/** `kind` is the `Access` of the buffer. The build works out all that follows from the two numbers. */
// prettier-ignore
const classFor = /*#__PURE__*/ specialised((rank: number, kind: number): [RecordClass, { prototype: object }] => {
  const isForeign = kind === 0, isFloat = kind === 1 || kind === 2, isTyped = kind > 0 && kind < 10
  const areBools = kind === 10, areComplex = kind === 12
  type Data = Indexed<unknown> & Accessor<unknown>

  /** Elements that are `step` apart. At other ranks than 1, they lie at some `places` instead. */
  class Elements {
    private n = 0

    constructor(
      private readonly data: Data,
      private readonly offset: number,
      private readonly length: number,
      private readonly step: number & readonly number[],
    ) {
      // V8 then knows that it is an object, and need not allocate it to find out.
      return this
    }

    next(): IteratorResult<unknown> {
      const n = this.n++, done = n >= this.length, { data } = this
      let value
      if (!done) {
        const index = this.offset + (rank === 1 ? n * this.step : this.step[n])
        value = isTyped || (isForeign && !('get' in data)) ? data[index] : data.get(index)
      }
      // With the result built in one place, V8 can do without the object.
      return { value, done } as IteratorResult<unknown>
    }
  }

  class View implements Private {
    readonly #head: Head
    readonly #data: Data
    readonly #offset: number
    declare readonly dtype: DType
    declare readonly data: DataBuffer
    declare readonly shape: Shape
    declare readonly strides: readonly number[]
    declare readonly offset: number
    declare readonly order: Order
    declare checkedGet: (...subs: unknown[]) => unknown
    declare checkedValues: () => Iterator<unknown>
    declare checkedSet: (...args: unknown[]) => this

    constructor(head: Head, data: DataBuffer, offset: number) {
      // As these start out undefined, V8 does not check the kind of each value that is put in them.
      this.order = this.offset = this.strides = this.shape = this.data = this.dtype = undefined!
      this.#head = head
      this.#data = data as Data
      this.#offset = offset
      this.dtype = head.dtype
      this.data = data
      this.shape = head.shape
      this.strides = head.strides
      this.offset = offset
      this.order = head.order
    }

    static at(head: Head, data: DataBuffer): (offset: number) => View {
      return (offset) => new View(head, data, offset)
    }

    get '~form'(): Form { return (#head in this ? this : unwrapped(this)).#head.form }
    get '~data'(): DataBuffer { return (#head in this ? this : unwrapped(this)).#data }
    get '~offset'(): number { return (#head in this ? this : unwrapped(this)).#offset }
    get length(): number { return this['~form'].length }

    '~own'(): NdArray | undefined {
      if (!(#head in this)) return unwrapped<View>(this)['~own']()
      const head = this.#head, data = this.#data, at = this.#offset, { high, length, traits } = head.form
      if ((isTyped ? data[at + high] === undefined : at + high >= data.length) && length > 0) return undefined
      return (traits.isItem ? new View(head, data, at) : this) as unknown as NdArray
    }

    /* eslint-disable prefer-rest-params -- A rest parameter would make these too long to inline. */

    // V8 inlines 920 bytes of bytecode into one function, so a callback with four of these at rank 2
    // just fits into a fused loop. And it hoists no check out of a loop with a branch that has never run.
    // So in a typed array, bad subscripts give index -1, and the array's own bounds check is the way out.

    get(i: number, j: number, k: number, l: number): unknown {
      if (#head in this) {
        const head = this.#head, data = this.#data, at = this.#offset
        const index =
          (isTyped ? data[at + head.high] !== undefined : at + head.high < data.length) &&
          (rank === 4 ? arguments.length === 4 : (rank === 1 ? j : rank === 2 ? k : l) === undefined) &&
          typeof i === 'number' && i === i >>> 0 && i < head.size0 &&
          (rank < 2 || (typeof j === 'number' && j === j >>> 0 && j < head.size1)) &&
          (rank < 3 || (typeof k === 'number' && k === k >>> 0 && k < head.size2)) &&
          (rank < 4 || (typeof l === 'number' && l === l >>> 0 && l < head.size3))
            ? rank === 1 ? at + (i * head.stride0 | 0)
            : rank === 2 ? at + (i * head.stride0 + j * head.stride1 | 0)
            : rank === 3 ? at + (i * head.stride0 + j * head.stride1 + k * head.stride2 | 0)
            : at + (i * head.stride0 + j * head.stride1 + k * head.stride2 + l * head.stride3 | 0)
            : -1
        if (isTyped) {
          const value = data[index]
          if (value !== undefined) return value
        } else if (index >= 0) return !isForeign || 'get' in data ? data.get(index) : data[index]
      }
      return this.checkedGet(...arguments)
    }

    set(i: number, j: number, k: number, l: number, m: number): this {
      if (#head in this) {
        const head = this.#head, data = this.#data, at = this.#offset
        const value = rank === 1 ? j : rank === 2 ? k : rank === 3 ? l : m
        const index =
          (isTyped ? data[at + head.high] !== undefined : at + head.high < data.length) &&
          arguments.length === rank + 1 &&
          typeof i === 'number' && i === i >>> 0 && i < head.size0 &&
          (rank < 2 || (typeof j === 'number' && j === j >>> 0 && j < head.size1)) &&
          (rank < 3 || (typeof k === 'number' && k === k >>> 0 && k < head.size2)) &&
          (rank < 4 || (typeof l === 'number' && l === l >>> 0 && l < head.size3)) &&
          (areBools ? typeof value === 'boolean' && !head.form.traits.readonly
            : areComplex ? isComplex(value) && !head.form.traits.readonly
            : isForeign ? head.dtype === 'generic' && !head.form.traits.readonly
            : typeof value === 'number' && value >= head.least && (isFloat || value <= head.most))
            ? rank === 1 ? at + (i * head.stride0 | 0)
            : rank === 2 ? at + (i * head.stride0 + j * head.stride1 | 0)
            : rank === 3 ? at + (i * head.stride0 + j * head.stride1 + k * head.stride2 | 0)
            : at + (i * head.stride0 + j * head.stride1 + k * head.stride2 + l * head.stride3 | 0)
            : -1
        if (isTyped ? data[index] !== undefined : index >= 0) {
          if (isTyped || (isForeign && !('get' in data))) data[index] = value
          else data.set(value, index)
          return this
        }
      }
      return this.checkedSet(...arguments)
    }

    /* eslint-enable prefer-rest-params */

    [Symbol.iterator](): Iterator<unknown> {
      if (#head in this) {
        const head = this.#head, data = this.#data, at = this.#offset
        if (head.size0 > 0 && (isTyped ? data[at + head.high] !== undefined : at + head.high < data.length)) {
          if (rank === 1) return new Elements(data, at, head.size0, head.stride0 as never)
          const { form } = head
          if (form.length <= SMALL && form.order === 'row-major') return new Elements(data, at, form.length, placesOf(form) as never)
        }
      }
      return this.checkedValues()
    }
  }

  return [View, Elements] as never
}, 14, 14, 11, 11)

const CLASSES: RecordClass[] = []

/** Lazy arrays count as foreign. So do halves, complex numbers and files past rank 2, which few items have. */
function numberOf({ shape, access }: Form): number {
  const rank = Math.min(shape.length, 4) || 4
  return 4 * (access > (rank > 2 ? 10 : 13) ? 0 : access) + (rank % 4)
}

function linked([View, Elements]: ReturnType<typeof classFor>, shared: object): RecordClass {
  Object.setPrototypeOf(Elements.prototype, ITERATOR)
  Object.setPrototypeOf(View.prototype, shared)
  // stdlib makes views with `new x.constructor(…)`, which they inherit.
  Reflect.deleteProperty(View.prototype as object, 'constructor')
  return View
}

/** The class for a form, which inherits from `shared`. */
export function classOf(form: Form, shared: object): RecordClass {
  const n = numberOf(form)
  return (CLASSES[n] ??= linked(classFor(n % 4 || 4, n >> 2), shared))
}

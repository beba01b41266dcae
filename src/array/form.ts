import type { DataBuffer } from '../dtype/buffer.js'
import { infoOf, type DType } from '../dtype/table.js'
import { accessOf, type Access } from '../engine/access.js'
import { MAX_FORMS, MAX_SMALL_INDEX } from '../engine/limits.js'
import { runStepOf } from '../layout/axes.js'
import {
  extentOf,
  offsetsOf,
  sizeOf,
  type Layout,
  type Order,
  type Shape,
} from '../layout/shape.js'
import type { Traits } from './fields.js'

/**
 * All of a record but its buffer and offset. Records that are alike share one form, so whatever
 * follows from it is worked out once. V8 reads its lists much faster than the frozen ones.
 */
export interface Form extends Layout {
  /** No other form has had it, or will. */
  readonly id: number
  readonly dtype: DType
  readonly order: Order
  readonly access: Access
  readonly traits: Traits
  readonly length: number
  /** How far the elements reach before and after the offset. */
  readonly low: number
  readonly high: number
  /** The distance between the elements in `order`, if it is even. */
  readonly step: number | undefined
  /** See {@link placesOf}. */
  places: readonly number[] | undefined
  readonly head: Head
  /** The plans of calls whose first argument has this form. See call/keys.ts. Undefined before the first such call. */
  plans: unknown[] | null | undefined
  /** See `kindOf` in call/keys.ts. */
  kind: number | null | undefined
}

/**
 * What a record's constructor, `get` and `set` read. A generated loop writes it out as a literal, whose
 * numbers V8 then takes for constants.
 */
export interface Head {
  readonly form: Form
  readonly dtype: DType
  /** Frozen, for the fields of a record. */
  readonly shape: Shape
  readonly strides: readonly number[]
  readonly order: Order
  /** The sizes, at ranks 1 to 4 and if all indices are small integers. Otherwise 0, which no subscript passes. */
  readonly size0: number
  readonly size1: number
  readonly size2: number
  readonly size3: number
  readonly stride0: number
  readonly stride1: number
  readonly stride2: number
  readonly stride3: number
  readonly high: number
  /** The numbers that may be stored with no further check. A read-only array has none, nor has one of bigints. */
  readonly least: number
  readonly most: number
}

type Strided = Omit<Layout, 'offset'>

const forms = new Map<number, Form>()
let made = 0
/** A loop tends to ask for the same form again, which then needs no hash. */
let latest: Form | undefined

/** As a base class, this lets a class put its private fields on any object. */
const Itself = function (object: object) {
  return object
} as unknown as new (object: object) => object

/**
 * A proxy of a record has no private fields, but it must give the record's own frozen strides. So those
 * know their form. A `WeakMap` would do, but would double the cost of a new shape.
 */
export class Strides extends Itself {
  readonly #form: Form

  constructor(form: Form) {
    super(form.strides.slice())
    this.#form = form
  }

  static formOf(strides: object): Form {
    return (strides as Strides).#form
  }
}

function hashOf(access: Access, order: Order, { shape, strides }: Strided, traits: Traits): number {
  // In the low bits, these would cancel the first size, and forms that collide evict each other.
  let hash = ((access << 6) | (order === 'row-major' ? 0 : 32) | traits.bits) << 20
  for (let dim = 0; dim < shape.length; dim++) {
    hash = Math.imul(Math.imul(hash ^ shape[dim], 0x2c1b3c6d) ^ strides[dim], 0x297a2d39)
    hash ^= hash >>> 15
  }
  return hash >> 2
}

function hasFields(
  form: Form,
  dtype: DType,
  access: Access,
  order: Order,
  { shape, strides }: Strided,
  traits: Traits,
): boolean {
  if (form.shape.length !== shape.length || form.traits !== traits) return false
  for (let dim = 0; dim < shape.length; dim++) {
    if (form.shape[dim] !== shape[dim] || form.strides[dim] !== strides[dim]) return false
  }
  return form.dtype === dtype && form.access === access && form.order === order
}

/** The form that is kept for these fields, if any. Only sound fields have one. */
export function knownForm(
  dtype: DType,
  access: Access,
  order: Order,
  layout: Strided,
  traits: Traits,
): Form | undefined {
  if (latest && hasFields(latest, dtype, access, order, layout, traits)) return latest
  const form = forms.get(hashOf(access, order, layout, traits))
  return form && hasFields(form, dtype, access, order, layout, traits) ? (latest = form) : undefined
}

/** Adding 0 turns the -0 of a reversed stride into 0. `Math.trunc` makes a small integer of a float. */
const asInteger = (n: number): number => Math.trunc(n + 0)

function headOf(form: Form): Head {
  const { dtype, shape, strides, order, low, high, length } = form
  const isDirect =
    high - low < MAX_SMALL_INDEX && length < MAX_SMALL_INDEX && length > 0 && shape.length <= 4
  const small = (value: number = 0): number => (isDirect ? value | 0 : 0)
  const { kind, family, digits } = infoOf(dtype)
  const isSettable = family === 'number' && !form.traits.readonly
  const most = kind === 'float' ? Infinity : 2 ** digits - 1
  return {
    form,
    dtype,
    shape: Object.freeze(shape.slice()),
    strides: Object.freeze(new Strides(form) as unknown as number[]),
    order,
    size0: small(shape.at(0)),
    size1: small(shape.at(1)),
    size2: small(shape.at(2)),
    size3: small(shape.at(3)),
    stride0: small(strides.at(0)),
    stride1: small(strides.at(1)),
    stride2: small(strides.at(2)),
    stride3: small(strides.at(3)),
    high: small(high),
    least: !isSettable ? NaN : kind === 'int' || kind === 'float' ? -most - 1 : 0,
    most,
  }
}

export function formFor(
  dtype: DType,
  data: DataBuffer,
  order: Order,
  layout: Strided,
  traits: Traits,
): Form {
  const access = accessOf(dtype, data)
  const known = knownForm(dtype, access, order, layout, traits)
  if (known) return known
  const shape = layout.shape.map(asInteger)
  const strides = shape.length > 0 ? layout.strides.map(asInteger) : [0]
  const own = { shape, strides, offset: 0 }
  const [low, high] = extentOf(own)
  const length = sizeOf(shape)
  const form: Form & { head: Head } = {
    id: ++made,
    dtype,
    order,
    access,
    traits,
    shape,
    strides,
    offset: 0,
    length,
    low,
    high,
    step: runStepOf(own, order),
    places: undefined,
    head: undefined!,
    plans: undefined,
    kind: undefined,
  }
  form.head = headOf(form)
  if (forms.size === MAX_FORMS) forms.clear()
  forms.set(hashOf(access, order, own, traits), form)
  return form
}

/** The form of a packed vector like `form`, in the buffer `data`. */
export const withLength = (form: Form, data: DataBuffer, length: number): Form =>
  formFor(form.dtype, data, form.order, { shape: [length], strides: form.strides }, form.traits)

/** How far each element of a small form is from the offset, in row-major order. */
export const placesOf = (form: Form): readonly number[] => (form.places ??= offsetsOf(form))

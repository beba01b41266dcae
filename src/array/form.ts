import type { DataBuffer } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { accessOf, type Access } from '../engine/access.js'
import { runStepOf } from '../layout/axes.js'
import { extentOf, sizeOf, type Layout, type Order, type Shape } from '../layout/shape.js'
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
  readonly frozenShape: Shape
  readonly frozenStrides: readonly number[]
}

type Strided = Omit<Layout, 'offset'>

const MAX_FORMS = 2048
const forms = new Map<number, Form>()
let made = 0
/** A loop tends to ask for the same form again, which then needs no hash. */
let latest: Form | undefined

/** A proxy of a record has no private field, but it must give the record's own frozen strides. */
export const formsByStrides = new WeakMap<object, Form>()

function hashOf(access: Access, order: Order, { shape, strides }: Strided, traits: Traits): number {
  let hash = (access << 5) | (order === 'row-major' ? 0 : 16) | traits.bits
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
  const shape = [...layout.shape]
  // Adding 0 turns the -0 of a reversed zero stride into 0.
  const strides = shape.length > 0 ? [...layout.strides].map((stride) => stride + 0) : [0]
  const own = { shape, strides, offset: 0 }
  const [low, high] = extentOf(own)
  const form: Form = {
    id: ++made,
    dtype,
    order,
    access,
    traits,
    shape,
    strides,
    offset: 0,
    length: sizeOf(shape),
    low,
    high,
    step: runStepOf(own, order),
    frozenShape: Object.freeze(shape.slice()),
    frozenStrides: Object.freeze(strides.slice()),
  }
  if (forms.size === MAX_FORMS) forms.clear()
  forms.set(hashOf(access, order, own, traits), form)
  formsByStrides.set(form.frozenStrides, form)
  return form
}

// The ways in which the library makes records, from layouts that it trusts.

import { allocate, type DataBuffer } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { SMALL } from '../engine/limits.js'
import { relaid, type Operand } from '../engine/operand.js'
import { packedLayout, sizeOf, type Layout, type Order, type Shape } from '../layout/shape.js'
import { formOf, isReadonly, recordAt, recordClass } from './arrayRecord.js'
import { plainTraits, traitsOf, type TraitOptions, type Traits } from './fields.js'
import { formFor, withLength, type Form } from './form.js'
import type { NdArray } from './types.js'

export * from './arrayRecord.js'

/** Only an array without elements can get a negative offset. */
const recordFrom = (form: Form, data: DataBuffer, offset: number): NdArray =>
  recordAt(form, data, offset > 0 ? offset : 0)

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
  if (traits.isItem && form.length > 0) return recordClass(form).at(form.head, data)
  return (offset) => recordFrom(form, data, offset)
}

/** As in stdlib, a view has the default index modes. */
function viewTraits(x: NdArray, readonly: boolean, areItems: boolean = false): Traits {
  const { codegen, lazy, isItem } = formOf(x).traits
  return plainTraits(readonly, codegen, lazy, isItem || areItems)
}

/** Makes the items of a traversal. */
export const viewsOf = (
  x: NdArray,
  layout: Omit<Layout, 'offset'>,
  readonly: boolean,
): ((offset: number) => NdArray) => recordsOf(x, layout, viewTraits(x, readonly, true))

export function view(x: NdArray, layout: Layout, readonly: boolean = isReadonly(x)): NdArray {
  const form = formFor(x.dtype, x.data, x.order, layout, viewTraits(x, readonly))
  return recordFrom(form, x.data, layout.offset)
}

/** A record over a buffer that holds its elements side by side. */
export const packed = (
  dtype: DType,
  data: DataBuffer,
  shape: Shape,
  order: Order,
  options: TraitOptions = {},
): NdArray =>
  recordAt(formFor(dtype, data, order, packedLayout(shape, order), traitsOf(options)), data, 0)

/** A new array of zeros. */
export const blank = (
  fn: string,
  dtype: DType,
  shape: Shape,
  order: Order,
  options?: TraitOptions,
): NdArray => packed(dtype, allocate(fn, dtype, sizeOf(shape)), shape, order, options)

/** A new array of zeros for the result of some inputs. A small result of an item is one too. */
export function blankFor(
  fn: string,
  dtype: DType,
  shape: Shape,
  inputs: readonly NdArray[],
  order: Order = 'row-major',
): NdArray {
  const codegen = inputs.every((x) => x.codegen)
  const isItem = sizeOf(shape) <= SMALL && inputs.some((x) => formOf(x).traits.isItem)
  return blank(fn, dtype, shape, order, { codegen, isItem })
}

/** Makes new arrays of zeros with the form of `model`, which is packed. A vector may get another length. */
export function blanksLike(model: NdArray): (length?: number) => NdArray {
  const form = formOf(model)
  return (length = form.length) => {
    const data = allocate('', form.dtype, length)
    return recordAt(length === form.length ? form : withLength(form, data, length), data, 0)
  }
}

/** The layout of `x`, in lists that V8 reads much faster than the record's frozen ones. */
export function layoutOf(x: NdArray): Layout {
  const { shape, strides } = formOf(x)
  return { shape, strides, offset: x.offset }
}

/** `x` for the engine, with such lists. */
export const operandOf = (x: NdArray): Operand => relaid(x, layoutOf(x))

/** A record in one kind of object. Records are of many classes, which slows each look at a field. */
export interface Parts {
  readonly form: Form
  readonly data: DataBuffer
  readonly offset: number
}

export const partsOf = (x: NdArray): Parts => ({ form: formOf(x), data: x.data, offset: x.offset })

export const fromParts = ({ form, data, offset }: Parts): NdArray => recordAt(form, data, offset)

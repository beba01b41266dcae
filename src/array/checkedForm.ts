import { check, checkOptions, COUNT, INTEGERS, isInteger } from '../check/rules.js'
import { show } from '../check/show.js'
import type { DataBuffer } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { accessOf } from '../engine/access.js'
import { checkShape, extentOf, ORDER, sizeOf, type Layout } from '../layout/shape.js'
import { toList, TRAIT_RULES, traitsOf } from './fields.js'
import { formFor, knownForm, type Form } from './form.js'

export type Unchecked = { readonly [K in 'dtype' | 'data' | 'order' | keyof Layout]: unknown }

const DEFAULT_TRAITS = traitsOf({})

/** A checked copy of a layout, which must stay inside a buffer of `length` elements. */
function checkLayout(fn: string, length: number, given: Unchecked): Layout {
  const shape = checkShape(fn, toList(given.shape))
  const strides = [...check(fn, 'strides', toList(given.strides), INTEGERS)]
  const offset = check(fn, 'offset', given.offset, COUNT)
  const isPoint = shape.length === 0 && strides.length === 1 && strides[0] === 0
  if (strides.length !== shape.length && !isPoint) {
    const expected = shape.length === 0 ? '[0]' : 'one for each dimension'
    throw new RangeError(
      `${fn}: strides for shape ${show(shape)} must be ${expected}, got ${show(strides)}`,
    )
  }
  const [low, high] = extentOf({ shape, strides, offset })
  if (sizeOf(shape) > 0 && (low < 0 || high >= length)) {
    throw new RangeError(
      `${fn}: shape ${show(shape)}, strides ${show(strides)} and offset ${offset} ` +
        `reach indices ${low} to ${high}, outside a buffer of length ${length}`,
    )
  }
  return { shape, strides, offset }
}

function isNumbers(list: unknown): list is readonly number[] {
  if (!Array.isArray(list)) return false
  for (let i = 0; i < list.length; i++) if (typeof list[i] !== 'number') return false
  return true
}

/** The form for a layout and options that came from outside. It checks the offset too. */
export function checkedForm(
  fn: string,
  dtype: DType,
  data: DataBuffer,
  given: Unchecked,
  options: unknown,
): Form {
  const { shape, strides, offset } = given
  const order = given.order === 'row-major' ? given.order : check(fn, 'order', given.order, ORDER)
  const traits =
    options === undefined ? DEFAULT_TRAITS : traitsOf(checkOptions(fn, options, TRAIT_RULES))
  if (isNumbers(shape) && isNumbers(strides) && strides.length === shape.length) {
    // A layout that has a form is sound, which leaves only its place in the buffer.
    const access = accessOf(dtype, data)
    const form = knownForm(dtype, access, order, { shape, strides }, traits)
    const fits =
      form &&
      form.length > 0 &&
      isInteger(offset) &&
      offset + form.low >= 0 &&
      offset + form.high < data.length
    if (fits) return form
  }
  return formFor(dtype, data, order, checkLayout(fn, data.length, given), traits)
}

import { checkListable, isAccessor, isBulk, read, type Indexed } from '../dtype/buffer.js'
import { perDType } from '../engine/codegen.js'
import { dual, type Alone, type Result } from '../call/dual.js'
import { known } from '../call/steps.js'
import { formOf } from '../array/record.js'
import type { ItemOf, NdArray, Nested } from '../array/types.js'
import { readCopy } from './staging.js'

const listLoop = perDType((data: Indexed<unknown>, start: number, step: number, count: number) => {
  const list = new Array<unknown>(count)
  for (let n = 0, i = start; n < count; n++, i += step) list[n] = data[i]
  return list
})

/** This many elements are within the limit on lists at any rank. */
const SURELY_LISTABLE = 2 ** 20

/** The elements from dimension `dim` inwards. */
export function nestedOf(x: NdArray, dim: number = 0, offset: number = x.offset): unknown {
  const { data } = x
  const { shape, strides, length } = formOf(x)
  if (dim === 0 && (length === 0 || length > SURELY_LISTABLE)) checkListable('toNested', shape)
  if (dim === shape.length) return read(data, offset)
  const count = shape[dim]
  const step = strides[dim]
  if (dim === shape.length - 1 && !isAccessor(data)) {
    return listLoop(x, count)(data, offset, step, count)
  }
  const list = new Array<unknown>(count)
  for (let n = 0; n < count; n++) list[n] = nestedOf(x, dim + 1, offset + n * step)
  return list
}

/** With fewer elements, reading them one by one is done before a copy has started. */
const MIN_STAGED = 64

/** A file or a lazy array is read in bulk, to a copy that is no larger than the lists. */
function atHand(x: NdArray): NdArray {
  if (!isBulk(x.data) || x.length < MIN_STAGED || x.dtype === 'generic') return x
  checkListable('toNested', x.shape)
  return readCopy('toNested', x)
}

interface ToNested extends Result {
  readonly type: Nested<ItemOf<this['input']>>
}

/**
 * The elements as nested arrays. An array with no dimensions gives its one element.
 *
 * @example
 * toNested(array([1, 2, 3, 4], { shape: [2, 2] })) // => [[1, 2], [3, 4]]
 */
export const toNested: Alone<ToNested> = /*#__PURE__*/ known(
  /*#__PURE__*/ dual<Alone<ToNested>>('toNested', () => (x) => nestedOf(atHand(x))),
  { lists: true },
)

import { fill, type NestedOptions } from '../array/fromNested.js'
import { formOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { checkListable } from '../dtype/buffer.js'
import { nestedOf } from './toNested.js'

export { fromNested } from '../array/fromNested.js'

/** The elements of a generic array, checked by value, in the dtype asked for or suggested. */
export function fromGeneric(fn: string, x: NdArray, options: NestedOptions = {}): NdArray {
  checkListable(fn, x.shape)
  const first = x.length > 0 ? x.iget(0) : undefined
  return fill(fn, nestedOf(x), formOf(x).shape, first, {
    order: x.order,
    ...options,
    codegen: x.codegen,
  })
}

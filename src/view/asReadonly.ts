import { dual, type Alone, type SameArray } from '../call/dual.js'
import { recordsOf } from '../array/record.js'

/**
 * A view that refuses writes. It still shows those made through other views.
 *
 * @example
 * asReadonly(array([1, 2])).flags.READONLY // => true
 */
export const asReadonly: Alone<SameArray> = dual('asReadonly', () => (x) => {
  const { mode, submode, codegen } = x
  return recordsOf(x, x, { mode, submode, codegen, readonly: true })(x.offset)
})

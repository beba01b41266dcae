import { dual, type Alone, type SameArray } from '../call/dual.js'
import { viewPlans } from '../call/layoutPlans.js'
import { traitsOf } from '../array/fields.js'
import { formOf, recordsOf } from '../array/record.js'

/**
 * A view that refuses writes. It still shows those made through other views.
 *
 * @example
 * asReadonly(array([1, 2])).flags.READONLY // => true
 */
export const asReadonly: Alone<SameArray> = dual(
  'asReadonly',
  () => (x) => {
    const form = formOf(x)
    return recordsOf(x, form, traitsOf({ ...form.traits, readonly: true }))(x.offset)
  },
  viewPlans,
)

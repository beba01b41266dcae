import { computed } from '../array/lazy.js'
import type { NdArray } from '../array/types.js'
import { show } from '../check/show.js'
import { admit, numericAdmission } from '../dtype/convert.js'
import { apply, expressionOf } from '../engine/expression.js'
import { fromGeneric } from './fromNested.js'

/** A generic array in the dtype of its first element. Those of a lazy one are checked when read. */
export function provenNumeric(fn: string, x: NdArray): NdArray {
  const first = x.length > 0 ? x.iget(0) : 0
  if (typeof first === 'string' || first instanceof Date) {
    throw new TypeError(
      `${fn}: the array holds ${show(first)} and the like, not numbers; convert them with mapValues, ` +
        'or with the options of the reader',
    )
  }
  if (!x.lazy) return fromGeneric(fn, x)
  const rule = numericAdmission(fn, first, {})
  const f = (element: unknown): unknown => admit(rule, element, () => 'an element')
  return computed(fn, apply({ f, dtype: rule.dtype }, [expressionOf(x)]), x.order)
}

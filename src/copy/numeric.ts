import { computed } from '../array/lazy.js'
import type { NdArray } from '../array/types.js'
import { admit, numericAdmission } from '../dtype/convert.js'
import { apply, expressionOf } from '../engine/expression.js'
import { fromGeneric } from './fromNested.js'

/** A generic array in the dtype of its first element. Those of a lazy one are checked when read. */
export function provenNumeric(fn: string, x: NdArray): NdArray {
  if (!x.lazy) return fromGeneric(fn, x)
  const rule = numericAdmission(fn, x.length > 0 ? x.iget(0) : undefined, {})
  const f = (element: unknown): unknown => admit(rule, element, () => 'an element')
  return computed(fn, apply({ f, dtype: rule.dtype }, [expressionOf(x)]), x.order)
}

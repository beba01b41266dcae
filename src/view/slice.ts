import type { Dual, SameArray } from '../call/dual.js'
import { layoutOf, view } from '../array/record.js'
import { parseSlice, sliceLayout, type SliceSpec } from '../layout/slice.js'
import { viewing } from './viewing.js'

/**
 * A view of part of an array, by NumPy's rules. Dimensions that the spec leaves out stay whole.
 *
 * @example
 * const x = array([[1, 2, 3], [4, 5, 6]])
 * toNested(slice(x, '1:, ::-1')) // => [[6, 5, 4]]
 * toNested(slice(x, [null, { start: 1 }])) // => [[2, 3], [5, 6]]
 */
export const slice: Dual<[spec: SliceSpec], SameArray> = viewing('slice', { needs: 1 }, (spec) => {
  const terms = parseSlice(spec)
  return (x) => view(x, sliceLayout(layoutOf(x), terms))
})

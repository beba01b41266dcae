// NdArray as an fp-ts data type.

import type { Eq } from 'fp-ts/lib/Eq.js'
import type { Monoid } from 'fp-ts/lib/Monoid.js'
import type { Show } from 'fp-ts/lib/Show.js'
import { adopt } from '../array/adopt.js'
import { packed } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { show, showArray } from '../check/show.js'
import { nestedOf } from '../copy/toNested.js'
import { identity } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import { checkDim } from '../layout/shape.js'
import { everyPair, sameOrBothNaN } from '../math/arrayEqual.js'
import { lanes } from '../traverse/stacks.js'
import { foldMap } from './operators.js'

/**
 * Arrays are equal if their shapes and elements are, whatever their layouts. By default NaN equals
 * NaN, as the laws of `Eq` demand.
 *
 * @example
 * import { array } from 'ndpipe'
 * getEq().equals(array([[1, NaN]]), transpose(array([[1], [NaN]]))) // => true
 */
export const getEq = <E = unknown>(
  elements: Eq<E> = { equals: sameOrBothNaN },
): Eq<NdArray<DType, E>> => ({
  equals: (a, b) =>
    everyPair(adopt('equals', a) as typeof a, adopt('equals', b) as typeof b, elements.equals),
})

/**
 * Shows the dtype, the shape and every element, on one line.
 *
 * @example
 * import { array } from 'ndpipe'
 * getShow().show(array([[1, 2], [3, 4]])) // => 'float64[2, 2] [[1, 2], [3, 4]]'
 */
export function getShow<E = unknown>(elements: Show<E> = { show }): Show<NdArray<DType, E>> {
  const render = (nested: unknown, depth: number): string =>
    depth === 0
      ? elements.show(nested as E)
      : `[${(nested as unknown[]).map((item) => render(item, depth - 1)).join(', ')}]`
  return { show: (x) => `${showArray(x)} ${render(nestedOf(adopt('show', x)), x.ndims)}` }
}

/**
 * Combines the elements along `dim` with any monoid. The result is `generic`, because a monoid can
 * give what the dtype cannot hold.
 *
 * @example
 * import { array } from 'ndpipe'
 * import * as N from 'fp-ts/lib/number.js'
 * pipe(array([[1, 2], [3, 4]]), reduceAlong(N.MonoidProduct)(0), toNested) // => [3, 8]
 */
export const reduceAlong =
  <A>(M: Monoid<A>) =>
  (dim: number) =>
  (input: NdArray<DType, A>): NdArray<'generic', A> => {
    const x = adopt('reduceAlong', input) as NdArray<DType, A>
    const along = checkDim('reduceAlong', dim, x.shape)
    const totals = Array.from(lanes(x, along), foldMap(M)<A>(identity))
    const shape = x.shape.toSpliced(along, 1)
    return packed('generic', totals, shape, 'row-major') as NdArray<'generic', A>
  }

import { blank, formOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import type { Explaining, Piped } from '../call/explaining.js'
import { checkOptions, oneOf } from '../check/rules.js'
import type { Indexed } from '../dtype/buffer.js'
import { infoOf, type DType } from '../dtype/table.js'
import { bisectorFor, type Ordered } from './bisect.js'
import { checkOrdered, keysOf } from './genericOrder.js'
import {
  arrayFrom,
  checkVector,
  elementsOf,
  inKindOf,
  snapshotOf,
  runOf,
  type Many,
} from './arguments/inputs.js'
import { dualByCount } from './arguments/selector.js'

const FN = 'searchSorted'

interface Options {
  readonly side?: 'left' | 'right'
}

const RULES = { side: oneOf(['left', 'right']) }

/** A search reads about as much as copying this many elements does. */
const COST_OF_SEARCH = 256

/** A plain dtype that holds every element exactly. */
const exactFor = (dtype: DType): DType => (infoOf(dtype).family === 'bigint' ? dtype : 'float64')

function comparable(sorted: NdArray, values: NdArray): [Ordered, Indexed<number>] {
  if (sorted.dtype === 'generic' || values.dtype === 'generic') {
    const [list, wanted] = [sorted, values].map((x) => elementsOf(FN, x, 'generic') as unknown[])
    const first = list.length > 0 ? list[0] : wanted[0]
    return [keysOf(FN, list, first), keysOf(FN, wanted, first)]
  }
  // A few searches in a file or a lazy array read only what they probe.
  const areFew = values.length * COST_OF_SEARCH < sorted.length
  return [
    (runOf(sorted) ??
      (areFew ? sorted : elementsOf(FN, sorted, exactFor(sorted.dtype)))) as Ordered,
    elementsOf(FN, values, exactFor(values.dtype)),
  ]
}

function placesIn(sorted: NdArray, values: NdArray, isRight: boolean): NdArray {
  checkOrdered(FN, sorted.dtype)
  const codegen = sorted.codegen && values.codegen
  const out = blank(FN, 'float64', formOf(values).shape, 'row-major', { codegen })
  const [ordered, wanted] = comparable(sorted, values)
  const bisect = bisectorFor({ dtype: sorted.dtype, codegen }, out.length)
  bisect(ordered, wanted, isRight, out.data as Float64Array)
  return out
}

type Key = number | bigint | boolean | string | Date
type Places<V> = V extends Key ? number : NdArray<'float64'>

/**
 * For each of `values`, the position in `sorted` at which it would keep the order: before its equals,
 * or after them with `{ side: 'right' }`. One value gives a number. `sorted` has one dimension and
 * ascends as {@link sort} leaves it, which is not checked: a search reads only a few of its elements.
 *
 * @example
 * toNested(searchSorted(array([10, 20, 20, 30]), [5, 20, 25])) // => [0, 1, 3]
 * searchSorted([10, 20, 20, 30], 20, { side: 'right' }) // => 3
 */
export const searchSorted: Explaining<[values: Key | Many<Key>], Options> & {
  <V extends Key | Many<Key>>(sorted: Many<Key>, values: V, options?: Options): Places<V>
  <V extends Key | Many<Key>>(
    values: V,
    options?: Options,
  ): Piped<V, (sorted: Many<Key>) => Places<V>>
} = dualByCount(FN, 1, ([given, options], isStep) => {
  const { side } = checkOptions(FN, options, RULES)
  const values = arrayFrom(FN, isStep ? snapshotOf(FN, given) : given)
  checkOrdered(FN, values.dtype)
  return (sorted) => {
    const places = placesIn(
      checkVector(FN, 'sorted', arrayFrom(FN, sorted)),
      values,
      side === 'right',
    )
    return inKindOf(given, places)
  }
})

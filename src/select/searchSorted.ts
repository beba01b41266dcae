import { blank, formOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import type { Explaining, Piped } from '../call/explaining.js'
import { checkOptions, oneOf } from '../check/rules.js'
import type { Accessor, Indexed } from '../dtype/buffer.js'
import { perDType } from '../engine/codegen.js'
import {
  arrayFrom,
  checkVector,
  elementsOf,
  inKindOf,
  runOf,
  snapshotOf,
} from './arguments/inputs.js'
import type { Many } from './arguments/inputs.js'
import { dualByCount } from './arguments/selector.js'
import { checkOrdered, keysOf } from './genericOrder.js'
import { keyDTypeOf } from './radix.js'

const FN = 'searchSorted'

/** Elements in order, NaN last: a typed array or a list, or what reads each when it is asked for. */
type Ordered = Indexed<number> | Omit<Accessor<number>, 'set'>

/**
 * Writes to `out` how many of `sorted` are below each value or, with `isRight`, not above it. Bigints
 * and strings compare as numbers do. It is copied from its text.
 */
function bisect(
  sorted: Ordered,
  values: Indexed<number>,
  isRight: boolean,
  out: Float64Array,
): void {
  const data = sorted as Indexed<number> & Accessor<number>
  const gets: boolean = !ArrayBuffer.isView(data) && 'get' in data
  const { length } = data
  const NEAR = 4
  const guesses = !gets && length > 64 * NEAR
  for (let k = 0, low = 0; k < out.length; k++) {
    const value = values[k]
    let span = length
    // Values that ascend tend to land just after the last one.
    const mayBeNear = guesses && low > 0 && low + NEAR < length
    if (mayBeNear && +(data[low - 1] < value) & +(value < data[low + NEAR])) {
      span = value < data[low] ? 0 : NEAR
    } else low = 0
    // The answer lies from `low` to `low + span`. A branch on each comparison would be guessed wrong.
    while (span > 0) {
      const half = gets ? Math.floor(span / 2) : span >>> 1
      const probe = gets ? data.get(low + half) : data[low + half]
      if (value !== value) low += (span - half) * +(isRight || probe === probe)
      else low += (span - half) * (isRight ? +(probe <= value) : +(probe < value))
      span = half
    }
    out[k] = low
  }
}

export const bisectorFor = perDType(bisect)

interface Options {
  readonly side?: 'left' | 'right'
}

const RULES = { side: oneOf(['left', 'right']) }

/** A search reads about as much as copying this many elements does. */
const COST_OF_SEARCH = 256

function comparable(sorted: NdArray, values: NdArray): [Ordered, Indexed<number>] {
  // A few searches in a file, a lazy array or a generic one read only what they probe.
  const areFew = values.length * COST_OF_SEARCH < sorted.length
  if (sorted.dtype === 'generic' || values.dtype === 'generic') {
    const listOf = (x: NdArray): unknown[] => elementsOf(FN, x, 'generic') as unknown[]
    const wanted = listOf(values)
    const first = sorted.length > 0 ? sorted.get(0) : wanted[0]
    const get = (index: number): number => keysOf(FN, [sorted.get(index)], first)[0]
    const keys = areFew ? { length: sorted.length, get } : keysOf(FN, listOf(sorted), first)
    return [keys, keysOf(FN, wanted, first)]
  }
  const ordered =
    runOf(sorted) ?? (areFew ? sorted : elementsOf(FN, sorted, keyDTypeOf(sorted.dtype)))
  return [ordered as Ordered, elementsOf(FN, values, keyDTypeOf(values.dtype))]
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
  return (subject) => {
    const sorted = checkVector(FN, 'sorted', arrayFrom(FN, subject))
    return inKindOf(given, placesIn(sorted, values, side === 'right'))
  }
})

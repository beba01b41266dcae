import { adopt } from '../array/adopt.js'
import { toList } from '../array/fields.js'
import { blank, view } from '../array/record.js'
import type { ArrayInput, AsNdArray } from '../array/types.js'
import { BOOLEAN, checkOptions, isObject } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import type { Index } from '../layout/indexing.js'
import { sizeOf } from '../layout/shape.js'
import { parseSlice, sliceLayout, type SliceRange } from '../layout/slice.js'

/** A range is one of stdlib's `Slice` objects, or anything with its fields. */
type Term = Index | SliceRange | null | undefined
type MultiSlice = { readonly data: ArrayLike<Term> }
type Options = { readonly strict?: boolean }

const isRange = (value: unknown): value is SliceRange =>
  isObject(value) && ('start' in value || 'stop' in value || 'step' in value)

function termsOf(args: readonly unknown[]): (number | SliceRange)[] {
  const [first] = args
  const list = toList(
    isObject(first) && 'ndims' in first && !('shape' in first) ? first.data : first,
  )
  const terms: readonly unknown[] = args.length === 1 && Array.isArray(list) ? list : args
  return parseSlice(
    Array.from(terms, (term) =>
      isRange(term) ? { start: term.start, stop: term.stop, step: term.step } : (term ?? null),
    ),
  ) as (number | SliceRange)[]
}

function isInside(term: number | SliceRange, size: number): boolean {
  if (typeof term === 'number') return term >= -size && term < size
  const { start, stop, step } = term
  const lowest = (step ?? 1) > 0 ? -size : -size - 1
  return (
    (start == null || isInside(start, size)) && (stop == null || (stop >= lowest && stop <= size))
  )
}

/**
 * stdlib's `slice`: a read-only view, by one term for each dimension, or a list or `MultiSlice` of
 * them. A term that is out of bounds throws, or with `strict: false` gives an empty array.
 *
 * @example
 * ndarray2array(slice(array([[1, 2], [3, 4]]), null, 1)) // => [2, 4]
 */
export function slice<X extends ArrayInput>(
  array: X,
  ...args:
    | Term[]
    | [...terms: Term[], options: Options]
    | [terms: ArrayLike<Term> | MultiSlice, options?: Options]
): AsNdArray<X> {
  const x = adopt('slice', array)
  const last = args.at(-1)
  const hasOptions = isPlainObject(last) && !isRange(last) && !('length' in last)
  const options = checkOptions('slice', hasOptions ? args.pop() : undefined, { strict: BOOLEAN })
  const terms = termsOf(args)
  if (terms.length !== x.ndims) {
    throw new RangeError(
      `slice: shape ${show(x.shape)} takes ${x.ndims} terms, got ${terms.length}`,
    )
  }
  const outside = terms.findIndex((term, dim) => !isInside(term, x.shape[dim]))
  if (outside < 0) return view(x, sliceLayout(x, terms), true) as AsNdArray<X>
  if (options.strict ?? true) {
    throw new RangeError(
      `slice: ${show(terms[outside])} is out of bounds for dimension ${outside} of shape ${show(x.shape)}`,
    )
  }
  // Unlike NumPy, stdlib moves a start before the first element up to it, even going backwards.
  const ranges = terms.map((term, dim) =>
    typeof term === 'number'
      ? {}
      : { ...term, start: term.start && Math.max(term.start, -x.shape[dim]) },
  )
  const clipped = sliceLayout(x, ranges).shape.filter((_, dim) => typeof terms[dim] !== 'number')
  const shape = sizeOf(clipped) === 0 ? clipped : clipped.map(() => 0)
  return blank('slice', x.dtype, shape, x.order, { readonly: true }) as AsNdArray<X>
}

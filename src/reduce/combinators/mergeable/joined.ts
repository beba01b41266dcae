// The state of two runs of parts, one after the other.

import { show } from '../../../check/show.js'
import { sameList } from '../../../layout/shape.js'
import type { Reduction } from '../../machinery/reduction.js'
import { merged, type Like } from '../../machinery/tally.js'
import { storedFields, type Stored } from './fields.js'
import { restore, store, type MergeableState, type Opened } from './storedState.js'

const FN = 'mergeable'

const likeOf = ([{ dtype, outline }]: Opened[]): Like => ({ ...outline, dtype })

function checkAlike(a: Like, b: Like): void {
  if (a.dtype !== b.dtype) {
    throw new TypeError(`${FN}: the parts must have one dtype, got ${a.dtype} and ${b.dtype}`)
  }
  if (!sameList(a.shape.slice(1), b.shape.slice(1))) {
    throw new RangeError(
      `${FN}: the shapes of the parts may differ only in dimension 0, got ${show(a.shape)} and ${show(b.shape)}`,
    )
  }
}

/** Fields that grow with the input, put end to end. Undefined if they have to be merged. */
function endToEnd({ outline, fields }: Opened, later: readonly Stored[]): Stored[] | undefined {
  const { reducer, reduces, count } = outline
  if (!reduces[0]) return fields.concat(later)
  const { joinPlain } = reducer
  const both = joinPlain && fields.map((field, slot) => joinPlain(field, later[slot], count))
  return both?.includes(undefined) ? undefined : (both as Stored[] | undefined)
}

/**
 * The fields of one statistic. Where they are only put end to end, those of a state that is much the
 * longer are left for `result` to check. Else joining one part after another would take quadratic time.
 */
function joinedFields(a: Opened, b: Opened): readonly Stored[] {
  const fields = endToEnd(a, b.fields)
  if (!fields) return storedFields(merged(restore(a), restore(b)))
  const [rowsOfA, rowsOfB] = [a.outline.shape[0], b.outline.shape[0]]
  if (rowsOfA <= 2 * rowsOfB) restore(a)
  if (rowsOfB <= 2 * rowsOfA) restore(b)
  return fields
}

/** Each side is undefined for the state of no parts. */
export function joined(reduction: Reduction, a?: Opened[], b?: Opened[]): MergeableState {
  if (!a || !b) {
    const only = a ?? b
    only?.forEach(restore)
    const copies = only?.map(({ fields }) => fields.slice())
    return store(reduction, only && likeOf(only), copies)
  }
  const { dtype, shape, codegen } = likeOf(a)
  checkAlike(likeOf(a), likeOf(b))
  const both = { dtype, shape: shape.with(0, shape[0] + b[0].outline.shape[0]), codegen }
  const states = a.map((opened, k) => joinedFields(opened, b[k]))
  return store(reduction, both, states)
}

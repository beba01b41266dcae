// The groups of a small array. Each is copied out, and reduced by the plan for its number of rows.

import { blank, formOf, view } from '../../../array/record.js'
import { offsetsOf } from '../../../layout/shape.js'
import type { NdArray } from '../../../array/types.js'
import type { Run } from '../../../call/plans.js'
import { readAt, writeAt } from '../../../engine/access.js'
import { narrow } from '../../../layout/shape.js'
import { reduceArray } from '../../machinery/ofArray.js'
import { planOf } from '../../machinery/plans.js'
import { aloneIn, type Reduction } from '../../machinery/reduction.js'
import { checkLabel, compareLabels, type Label } from './numbering.js'

/** Each label, in ascending order, followed by its rows. */
function groupsOf(labels: NdArray): [Label, ...number[]][] {
  const { access, length, strides } = formOf(labels)
  const groups: [Label, ...number[]][] = []
  for (let row = 0; row < length; row++) {
    const given = readAt(access, labels.data, labels.offset + row * strides[0])
    const label = checkLabel(given, groups[0]?.[0] ?? given)
    let low = 0
    for (let high = groups.length; low < high;) {
      const middle = (low + high) >> 1
      const [other] = groups[middle]
      if (!isSame(other, label) && compareLabels(other, label) < 0) low = middle + 1
      else high = middle
    }
    if (low < groups.length && isSame(groups[low][0], label)) groups[low].push(row)
    else {
      for (let k = groups.length; k > low; k--) groups[k] = groups[k - 1]
      groups[low] = [label, row]
    }
  }
  return groups
}

const isSame = (a: Label, b: Label): boolean => a === b || (a !== a && b !== b)

/** Does `reduceBy` for arrays in memory that lie as `like` does, and their labels. */
export function smallPlan(reduction: Reduction, like: NdArray, isHot: boolean): Run {
  const { dtype, shape, codegen } = like
  const room = blank('reduceBy', dtype, shape, 'row-major', { codegen })
  const offsets = offsetsOf(like)
  const rowSize = offsets.length / shape[0]
  const [from, to] = [formOf(like).access, formOf(room).access]
  const weights = aloneIn(reduction)?.weights
  const bySize: (() => unknown)[] = []

  function reducing(size: number): () => unknown {
    const items = view(room, narrow(room, 0, 0, size))
    const plan = planOf(reduction, items, isHot)
    return () => plan?.(items, weights) ?? reduceArray(reduction, items)
  }

  return (x, labels) => {
    const { data, offset } = x as NdArray
    const byLabel = new Map<Label, unknown>()
    for (const group of groupsOf(labels as NdArray)) {
      for (let n = 1, at = 0; n < group.length; n++) {
        for (let k = (group[n] as number) * rowSize, end = k + rowSize; k < end; k++) {
          writeAt(to, room.data, at++, readAt(from, data, offset + offsets[k]))
        }
      }
      const size = group.length - 1
      byLabel.set(group[0], (bySize[size] ??= reducing(size))())
    }
    return byLabel
  }
}

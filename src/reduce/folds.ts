// The inner loops of reductions. Each is copied for each dtype, so none may refer to anything
// outside itself.

import { perDType } from '../engine/codegen.js'
import type { Fold } from '../engine/foldPanels.js'

/**
 * State: the sum, and what rounding has taken from it. Eight elements are added as a tree, and each
 * tree joins the sum without loss (Knuth's TwoSum), so the error does not grow with the length.
 */
export const sumFold = perDType<Fold<number, number>>((state, slot, x, i, step, count) => {
  let sum = state[slot]
  let lost = state[slot + 1]
  let left = count
  for (; left % 8 > 0; left--, i += step) {
    const next = sum + x[i]
    lost += sum - (next - (next - sum)) + (x[i] - (next - sum))
    sum = next
  }
  for (; left > 0; left -= 8, i += step) {
    const half = x[i] + x[(i += step)] + (x[(i += step)] + x[(i += step)])
    const tree = half + (x[(i += step)] + x[(i += step)] + (x[(i += step)] + x[(i += step)]))
    const next = sum + tree
    lost += sum - (next - (next - sum)) + (tree - (next - sum))
    sum = next
  }
  state[slot] = sum
  state[slot + 1] = lost
})

/** State: the product. */
export const productFold = perDType<Fold<number, number>>((state, slot, x, i, step, count) => {
  let product = state[slot]
  for (let n = 0; n < count; n++, i += step) product *= x[i]
  state[slot] = product
})

/**
 * State: the count, the first element, the mean distance from that, and the sum of squared
 * deviations. A run takes two passes, and then joins the state by Chan's formula.
 */
export const spreadFold = perDType<Fold<number, number>>((state, slot, x, start, step, count) => {
  const before = state[slot]
  if (before === 0) state[slot + 1] = x[start]
  const origin = state[slot + 1]
  let mean = 0
  for (let n = 0, i = start; n < count; n++, i += step) mean += x[i] - origin
  mean /= count
  let squares = 0
  for (let n = 0, i = start; n < count; n++, i += step) {
    const deviation = x[i] - origin - mean
    squares += deviation * deviation
  }
  const share = count / (before + count)
  const gap = mean - state[slot + 2]
  state[slot] = before + count
  state[slot + 2] += gap * share
  state[slot + 3] += squares + before * share * gap * gap
})

/**
 * State: the best element, its rank, and 1 if best means least. NaN beats every number, and the
 * lower rank wins a tie, so the order of the runs does not matter. It serves bigints as well.
 */
export const extremeFold = perDType<Fold<number, number>>(
  (state, slot, x, i, step, count, firstRank, rankStep) => {
    let best = state[slot]
    let bestRank = state[slot + 1]
    const least = state[slot + 2] === 1
    for (let n = 0; n < count; n++, i += step) {
      const value = x[i]
      if (least ? value > best : value < best) continue
      const rank = firstRank + n * rankStep
      const isTie = value === best || (value !== value && best !== best)
      if (isTie ? rank < bestRank : best === best) {
        best = value
        bestRank = rank
      }
    }
    state[slot] = best
    state[slot + 1] = bestRank
  },
)

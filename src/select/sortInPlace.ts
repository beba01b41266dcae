import type { TypedArray } from '../dtype/packed.js'

/**
 * Sorts a lane with no scratch memory. The built-in sort leaves NaN last, and the only equal values
 * that it could be seen to reorder are the two zeros, so those are put back as they came.
 */
export function sortInPlace(lane: TypedArray, descending: boolean): void {
  const isFloat = lane instanceof Float64Array || lane instanceof Float32Array
  const zeros = isFloat && hasNegativeZero(lane) ? lane.filter((value) => value === 0) : undefined
  lane.sort()
  if (descending) {
    let end = lane.length
    while (Number.isNaN(lane[end - 1])) end--
    lane.subarray(0, end).reverse()
  }
  if (isFloat && zeros) lane.set(zeros, lane.indexOf(0))
}

function hasNegativeZero(lane: Float64Array | Float32Array): boolean {
  for (let i = lane.indexOf(0); i >= 0; i = lane.indexOf(0, i + 1)) if (1 / lane[i] < 0) return true
  return false
}

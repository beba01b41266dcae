// Where most elements are distinct, a table of them is far larger than the cache. A sort of them
// all takes no more memory, and a fraction of the time.

import type { NdArray } from '../../../array/types.js'
import { readCopy } from '../../../copy/staging.js'
import { isTypedArray } from '../../../dtype/buffer.js'
import { infoOf } from '../../../dtype/table.js'
import { orderOf } from '../../../select/radix.js'
import type { Listing } from './distinct.js'

const FEWEST = 2 ** 15
const MOST = 2 ** 31

/** Whether over a quarter of some numbers in memory are likely to be distinct, going by a sample. */
export function isMostlyDistinct(x: NdArray): boolean {
  const { length, dtype, data, strides } = x
  if (length < FEWEST || length > MOST || strides.includes(0)) return false
  if (!isTypedArray(data) || infoOf(dtype).family !== 'number') return false
  const draws = 8 * Math.ceil(Math.sqrt(length))
  const seen = new Set<unknown>()
  for (let n = 0, seed = 1; n < draws; n++) {
    seed = (seed * 48271) % 0x7fffffff
    seen.add(x.iget(seed % length))
  }
  // Among d values, about draws² / 2d of the draws repeat an earlier one.
  return draws - seen.size < draws ** 2 / (2 * (length / 4))
}

/** The number of distinct elements, and their listing. */
export function bySorting(fn: string, x: NdArray, skipNaN: boolean): [number, Listing] {
  const keys = readCopy(fn, x, 'row-major', 'float64').data as Float64Array
  const order = orderOf(keys)
  const sorted = new Float64Array(keys.length)
  for (let i = 0; i < order.length; i++) sorted[i] = keys[order[i]]

  let numbers = sorted.length
  while (Number.isNaN(sorted[numbers - 1])) numbers--
  const nans = skipNaN ? 0 : sorted.length - numbers
  let length = 0
  for (let i = 0; i < numbers; i++) length += +(i === 0 || sorted[i] !== sorted[i - 1])

  // The sort is stable, so each run of equals starts with the first of them.
  const list: Listing = (take) => {
    for (let n = 0, start = 0, end = 1; start < numbers; n++, start = end++) {
      while (end < numbers && sorted[end] === sorted[start]) end++
      take(n, sorted[start], end - start, order[start])
    }
    if (nans > 0) take(length, NaN, nans, order[numbers])
  }
  return [length + Math.sign(nans), list]
}

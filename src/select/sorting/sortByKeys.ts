// Lanes are copied out a block at a time, as 64-bit keys side by side, so that one piece of code
// orders every dtype and layout.

import { BLOCK_SIZE, stager, storedDims } from '../../copy/staging.js'
import { allocate, type DataBuffer } from '../../dtype/buffer.js'
import { copyInto } from '../../engine/move.js'
import { relaid, type Operand } from '../../engine/operand.js'
import { forEachBlock } from '../../layout/blocks.js'
import { allDims, pickDims, sizeOf } from '../../layout/shape.js'
import { genericOrder } from '../genericOrder.js'
import { keyDTypeOf, RadixOrder, wordsOf, type KeyDType } from '../radix.js'

export type Wanted = 'values' | 'indices'

/** Sorts the lanes in the first `size` keys. The result is valid until the next call. */
type BlockSort = (keys: DataBuffer, size: number) => DataBuffer

export interface Job {
  readonly fn: string
  readonly wanted: Wanted
  readonly dim: number
  /** Of a lane. */
  readonly length: number
  readonly descending: boolean
}

function numberSort({ fn, wanted, length, descending }: Job, dtype: KeyDType): BlockSort {
  const radix = new RadixOrder(length, dtype, descending)
  let results = allocate(fn, 'float64', 0)
  return (keys, size) => {
    if (size > results.length) results = allocate(fn, wanted === 'values' ? dtype : 'float64', size)
    const [from, to] = [wordsOf(keys as Float64Array), wordsOf(results as Float64Array)]
    for (let first = 0; first < size; first += length) {
      const order = radix.of(from, first)
      if (wanted === 'values') moveWords(to, from, first, order)
      else writeOrder(results as Float64Array, first, order)
    }
    return results
  }
}

/** As pairs of words, bigints move without being boxed. */
function moveWords(to: Int32Array, from: Int32Array, first: number, order: Uint32Array): void {
  for (let i = 0, k = 2 * first; i < order.length; i++, k += 2) {
    const at = 2 * (first + order[i])
    to[k] = from[at]
    to[k + 1] = from[at + 1]
  }
}

/** On short lanes this is faster than `set`. */
function writeOrder(to: Float64Array, first: number, order: Uint32Array): void {
  for (let i = 0; i < order.length; i++) to[first + i] = order[i]
}

function genericSort({ fn, wanted, length, descending }: Job): BlockSort {
  return (keys, size) => {
    const results: unknown[] = []
    for (let first = 0; first < size; first += length) {
      const lane = (keys as unknown[]).slice(first, first + length)
      for (const i of genericOrder(fn, lane, descending)) {
        results.push(wanted === 'values' ? lane[i] : i)
      }
    }
    return results
  }
}

/** `x` may lie in the memory of `out`, lane for lane. */
export function sortByKeys(job: Job, out: Operand, x: Operand): void {
  const { fn, wanted, dim, length } = job
  const dtype = keyDTypeOf(x.dtype)
  const stage = stager(fn, x, dtype)
  const sortBlock = dtype === 'generic' ? genericSort(job) : numberSort(job, dtype)
  const dims = [...storedDims(x).filter((other) => other !== dim), dim]
  const layouts = [pickDims(x, dims), pickDims(out, dims)]
  forEachBlock(layouts, allDims(dims.length - 1), BLOCK_SIZE / length, ([from, to]) => {
    const keys = stage(from)
    const data = sortBlock(keys.data, sizeOf(from.shape))
    const results = { dtype: wanted === 'values' ? dtype : out.dtype, data, codegen: x.codegen }
    copyInto(fn, relaid(out, to), relaid(results, keys))
  })
}

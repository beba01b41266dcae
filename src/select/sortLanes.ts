// What `sort` and `argsort` share. Lanes are copied out a block at a time, as 64-bit keys side by
// side, so that one piece of code orders every dtype and layout.

import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { dual } from '../call/dual.js'
import { BOOLEAN, checkOptions, INTEGER } from '../check/rules.js'
import { BLOCK_SIZE, forEachBlock, readInto, storedDims, stager } from '../copy/staging.js'
import { allocate, bufferOver, isBulk, isTypedArray, type DataBuffer } from '../dtype/buffer.js'
import { infoOf, type DType } from '../dtype/table.js'
import { copyInto } from '../engine/move.js'
import { relaid, type Operand } from '../engine/operand.js'
import { allDims, checkDim, pickDims, sizeOf } from '../layout/shape.js'
import { genericOrder } from './genericOrder.js'
import { RadixOrder, wordsOf, type KeyDType } from './radix.js'
import { sortInPlace } from './sortInPlace.js'

/**
 * The options of {@link sort} and {@link argsort}.
 *
 * @example
 * const options: SortOptions = { dim: 0, descending: true }
 * toNested(sort(array([[1, 4], [3, 2]]), options)) // => [[3, 4], [1, 2]]
 */
export interface SortOptions {
  /** Default -1, the last. */
  readonly dim?: number
  /** Largest first. Ties still keep their order, and NaN is still last. */
  readonly descending?: boolean
}

type Wanted = 'values' | 'indices'

/** Sorts the lanes in the first `size` keys. The result is valid until the next call. */
type BlockSort = (keys: DataBuffer, size: number) => DataBuffer

interface Job {
  readonly fn: string
  readonly wanted: Wanted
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

/** A dtype that holds every element of `dtype` exactly. */
const keyDTypeOf = (dtype: DType): KeyDType | 'generic' =>
  dtype === 'int64' || dtype === 'uint64' || dtype === 'generic' ? dtype : 'float64'

/** A copy of `x`, if possible in the memory of `out`, where each lane's result will replace it. */
function heldIn(fn: string, out: NdArray, x: NdArray): Operand {
  const dtype = out.dtype === x.dtype ? x.dtype : keyDTypeOf(x.dtype)
  let data: DataBuffer = out.data
  if (dtype !== out.dtype) {
    data =
      dtype === 'generic'
        ? allocate(fn, dtype, out.length)
        : bufferOver(dtype, data as Float64Array)
  }
  const held = relaid({ dtype, data, codegen: x.codegen }, out)
  readInto(fn, held, x)
  return held
}

function sortByBlocks(job: Job, out: NdArray, x: NdArray, dim: number): void {
  const { fn, wanted, length } = job
  // Lanes may lie across a file, so it is read whole and in its own order first.
  const source = isBulk(x.data) ? heldIn(fn, out, x) : x
  const dtype = keyDTypeOf(x.dtype)
  const stage = stager(fn, source, dtype)
  const sortBlock = dtype === 'generic' ? genericSort(job) : numberSort(job, dtype)
  const dims = [...storedDims(source).filter((other) => other !== dim), dim]
  const layouts = [pickDims(source, dims), pickDims(out, dims)]
  forEachBlock(layouts, allDims(x.ndims - 1), BLOCK_SIZE / length, ([from, to]) => {
    const keys = stage(from)
    const data = sortBlock(keys.data, sizeOf(from.shape))
    const results = { dtype: wanted === 'values' ? dtype : out.dtype, data, codegen: x.codegen }
    copyInto(fn, relaid(out, to), relaid(results, keys))
  })
}

function sortLanes(job: Job, x: NdArray, dim: number): NdArray {
  const { fn, wanted, length } = job
  if (infoOf(x.dtype).kind === 'complex') {
    throw new TypeError(`${fn}: not defined for dtype ${x.dtype}, whose elements have no order`)
  }
  const dtype = wanted === 'values' ? x.dtype : 'float64'
  const out = blank(fn, dtype, x.shape, x.order, { codegen: x.codegen })
  const { data } = out
  // The keys of a lane take several times its memory, which matters once it is longer than a block.
  if (wanted === 'values' && length > BLOCK_SIZE && out.strides[dim] === 1 && isTypedArray(data)) {
    readInto(fn, out, x)
    for (let start = 0; start < out.length; start += length) {
      sortInPlace(data.subarray(start, start + length), job.descending)
    }
  } else if (out.length > 0) sortByBlocks(job, out, x, dim)
  return out
}

export const sorting = <F>(fn: string, wanted: Wanted): F =>
  dual(fn, (given) => {
    const options = checkOptions(fn, given, { dim: INTEGER, descending: BOOLEAN })
    const { dim: along = -1, descending = false } = options
    return (x) => {
      const dim = checkDim(fn, along, x.shape)
      return sortLanes({ fn, wanted, length: x.shape[dim], descending }, x, dim)
    }
  })

import { blank, operandOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { dual, type Bare, type Result, type SameArray } from '../call/dual.js'
import { BOOLEAN, checkOptions, INTEGER } from '../check/rules.js'
import { copyOf } from '../copy/copy.js'
import { BLOCK_SIZE, readCopy, readInto } from '../copy/staging.js'
import { allocate, bufferOver, isBulk, isTypedArray } from '../dtype/buffer.js'
import type { NumberArray } from '../dtype/packed.js'
import { infoOf } from '../dtype/table.js'
import { perDType } from '../engine/codegen.js'
import { mover } from '../engine/move.js'
import { relaid, type Operand } from '../engine/operand.js'
import { Walker } from '../engine/walker.js'
import { axesOf, inMemoryOrder } from '../layout/axes.js'
import { checkDim, sizeOf } from '../layout/shape.js'
import { checkOrdered } from './genericOrder.js'
import { keyDTypeOf } from './radix.js'
import { quicksortFor } from './sorting/quicksort.js'
import { sortByKeys, type Job, type Wanted } from './sorting/sortByKeys.js'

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

const isTypedNumbers = (x: Operand): boolean =>
  isTypedArray(x.data) && infoOf(x.dtype).family === 'number'

/** Sorts the lane that starts at index `from` of the source, to the one at `to` of the result. */
type LaneSort = (from: number, to: number) => void

function forEachLane({ dim }: Job, out: Operand, x: Operand, sortLane: LaneSort): void {
  const others = axesOf([x, out], 'row-major').filter((axis) => axis.dim !== dim)
  for (const walker = new Walker(inMemoryOrder(others, 0), [x, out]); walker.advance();) {
    sortLane(walker.offsets[0], walker.offsets[1])
  }
}

const countingFor = /*#__PURE__*/ perDType(
  (job: Job, out: Operand, x: Operand, least: number, range: number): LaneSort => {
    const { dim, length } = job
    const source = x.data as NumberArray
    const target = out.data as NumberArray
    const step = x.strides[dim]
    const outStep = out.strides[dim]
    const givesValues = job.wanted === 'values'
    const flip = job.descending ? range - 1 : 0
    const next = new Uint32Array(range)
    return (from, to) => {
      next.fill(0)
      for (let i = 0; i < length; i++) next[(source[from + i * step] - least) ^ flip]++
      for (let key = 0, at = 0; key < range; key++) {
        const end = at + next[key]
        next[key] = at
        if (!givesValues) at = end
        for (; at < end; at++) target[to + at * outStep] = (key ^ flip) + least
      }
      for (let i = 0; i < length && !givesValues; i++) {
        target[to + next[(source[from + i * step] - least) ^ flip]++ * outStep] = i
      }
    }
  },
)

/** For a typed array of numbers. Undefined unless they are narrow integers, in lanes that repay a count of each. */
function countingSort(job: Job, out: Operand, x: Operand): LaneSort | undefined {
  const { bytes, kind } = infoOf(x.dtype)
  const range = 256 ** bytes
  if (bytes > 2 || range > 4 * job.length || job.length >= 2 ** 32) return undefined
  return countingFor(x, sizeOf(x.shape))(job, out, x, kind === 'int' ? -range / 2 : 0, range)
}

/** In place. A lane whose elements are not neighbours goes through a buffer. */
function quicksort({ fn, dim, length, descending }: Job, x: Operand): LaneSort {
  const [data, step] = [x.data as NumberArray, x.strides[dim]]
  const buffer = step === 1 ? data : data.slice(0, length)
  const sorter = new (quicksortFor(x, data.length))(buffer)
  if (step === 1) return (start) => sorter.sort(start, start + length, descending)
  const move = mover(fn, x, x, data.length)
  const buffered = { data: buffer, start: 0, step: 1, rowStep: 0 }
  return (start) => {
    const lane = { data, start, step, rowStep: 0 }
    move(1, length, lane, buffered)
    sorter.sort(0, length, descending)
    move(1, length, buffered, lane)
  }
}

/** The lanes are sorted in a copy. They may lie across a file, which is thus read in its own order. */
function sortedValues(job: Job, x: NdArray): NdArray {
  const { fn, dim, length, descending } = job
  const result = isBulk(x.data) ? readCopy(fn, x, x.order) : copyOf(fn, x)
  if (result.length === 0) return result
  const out = operandOf(result)
  if (isTypedNumbers(out)) {
    forEachLane(job, out, out, countingSort(job, out, out) ?? quicksort(job, out))
  } else if (infoOf(x.dtype).family === 'bigint' && length > BLOCK_SIZE && out.strides[dim] === 1) {
    // Keys would take several times the memory of the lane, and equal bigints cannot be told apart.
    forEachLane(job, out, out, (start) => {
      const lane = (out.data as BigInt64Array).subarray(start, start + length).sort()
      if (descending) lane.reverse()
    })
  } else sortByKeys(job, out, out)
  return result
}

/** Reads a file as keys, if possible to the memory of `out`, where each lane's result will replace them. */
function readKeys(fn: string, out: NdArray, x: NdArray): Operand {
  const dtype = keyDTypeOf(x.dtype)
  const data =
    dtype === 'generic'
      ? allocate(fn, dtype, x.length)
      : bufferOver(dtype, out.data as Float64Array)
  const keys = relaid({ dtype, data, codegen: x.codegen }, out)
  readInto(fn, keys, x)
  return keys
}

/** Up to this many elements in all, an insertion sort is done before keys have been made. */
const MAX_INSERTED = 64

/** Writes the indices of each lane of `x`, which does not lie in the memory of `out`. */
function insertionSort({ dim, length, descending }: Job, out: Operand, x: Operand): LaneSort {
  const [values, indices] = [x.data, out.data] as NumberArray[]
  const [step, outStep, sign] = [x.strides[dim], out.strides[dim], descending ? -1 : 1]
  return (from, to) => {
    for (let i = 0; i < length; i++) {
      const key = sign * values[from + i * step]
      let at = to + i * outStep
      for (; at > to && !Number.isNaN(key); at -= outStep) {
        if (sign * values[from + indices[at - outStep] * step] <= key) break
        indices[at] = indices[at - outStep]
      }
      indices[at] = i
    }
  }
}

function sortedIndices(job: Job, x: NdArray): NdArray {
  const result = blank(job.fn, 'float64', x.shape, x.order, { codegen: x.codegen })
  if (result.length === 0) return result
  const out = operandOf(result)
  const keys = isBulk(x.data) ? readKeys(job.fn, result, x) : operandOf(x)
  const sortLane =
    isTypedNumbers(x) && (x.length <= MAX_INSERTED ? insertionSort : countingSort)(job, out, keys)
  if (sortLane) forEachLane(job, out, keys, sortLane)
  else sortByKeys(job, out, keys)
  return result
}

const sorting = <F>(fn: string, wanted: Wanted): F =>
  dual(fn, (given) => {
    const options = checkOptions(fn, given, { dim: INTEGER, descending: BOOLEAN })
    const { dim: along = -1, descending = false } = options
    return (x) => {
      const dim = checkDim(fn, along, x.shape)
      checkOrdered(fn, x.dtype)
      const job = { fn, wanted, dim, length: x.shape[dim], descending }
      return wanted === 'values' ? sortedValues(job, x) : sortedIndices(job, x)
    }
  })

/**
 * A copy with each lane along `dim` (default -1) in order. The sort is stable, and NaN comes last.
 *
 * @example
 * toNested(sort(array([[3, NaN, 1], [2, 5, 4]]))) // => [[1, 3, NaN], [2, 4, 5]]
 */
export const sort: Bare<SortOptions, SameArray> = sorting('sort', 'values')

interface Indices extends Result {
  readonly type: NdArray<'float64'>
}

/**
 * For each lane along `dim` (default -1), the indices that {@link sort} would take it in.
 *
 * @example
 * toNested(argsort(array([5, 9, 5, 1]), { descending: true })) // => [1, 0, 2, 3]
 */
export const argsort: Bare<SortOptions, Indices> = sorting('argsort', 'indices')

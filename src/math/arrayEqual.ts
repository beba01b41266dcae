import { BOOLEAN, checkOptions } from '../check/rules.js'
import { sameValue } from '../dtype/convert.js'
import { isBulk, isTypedArray } from '../dtype/buffer.js'
import { PackedBuffer } from '../dtype/packed.js'
import { copyFor, shouldGenerate, template } from '../engine/codegen.js'
import { elements } from '../engine/iterators.js'
import { leadOf } from '../engine/fold.js'
import { isComputed, relaid, type Operand } from '../engine/operand.js'
import { cutFollowing, forEachPanel, type DirectTrack, type Track } from '../engine/panels.js'
import { carrierOf } from '../engine/scratch.js'
import { BLOCK_SIZE, stager, storedDims } from '../copy/staging.js'
import { forEachBlock } from '../layout/blocks.js'
import { layoutOf, operandOf } from '../array/record.js'
import { sameList, sizeOf, slowestFirst, type Layout } from '../layout/shape.js'
import { adopt, isArrayOrList } from '../array/adopt.js'
import type { ArrayOrList, NdArray } from '../array/types.js'

interface Options {
  readonly equalNaN?: boolean
}

/** Whether two arrays have one shape, and `same` holds at every position. */
export function everyPair<A, B>(
  a: NdArray<NdArray['dtype'], A>,
  b: NdArray<NdArray['dtype'], B>,
  same: (a: A, b: B) => boolean,
): boolean {
  if (!sameList(a.shape, b.shape)) return false
  const [readA, readB] = [a, b].map((x) =>
    isComputed(x.data) ? stager('arrayEqual', x) : (block: Layout) => relaid(x, block),
  )
  const dims = slowestFirst(a.ndims, a.order)
  return forEachBlock([layoutOf(a), layoutOf(b)], dims, BLOCK_SIZE, ([blockOfA, blockOfB]) => {
    const others = elements<B>(readB(blockOfB), a.order)
    for (const element of elements<A>(readA(blockOfA), a.order)) {
      if (!same(element, others.next().value as B)) return false
    }
    return true
  })
}

function panelsAgree(
  rows: number,
  count: number,
  tracks: readonly Track[],
  equalNaN: boolean,
): boolean {
  const [a, b] = tracks as DirectTrack[]
  const [x, y, di, dk] = [a.data, b.data, Math.trunc(a.step), Math.trunc(b.step)]
  for (let row = 0; row < rows; row++) {
    let i = Math.trunc(a.start + row * a.rowStep)
    let k = Math.trunc(b.start + row * b.rowStep)
    for (let left = count; left > 0; left--, i += di, k += dk) {
      // Loose equality compares numbers and bigints exactly.
      if (x[i] != y[k] && !(equalNaN && x[i] !== x[i] && y[k] !== y[k])) return false
    }
  }
  return true
}

const PANELS_AGREE = template(panelsAgree)

/** Whether its blocks can be had in a typed array with no value changed. */
const isComparable = ({ data, dtype }: Operand): boolean =>
  isTypedArray(data) ||
  ((isBulk(data) || data instanceof PackedBuffer) && carrierOf(dtype) !== 'generic')

function typedAgree(pair: readonly Operand[], equalNaN: boolean): boolean {
  const agree = shouldGenerate(sizeOf(pair[0].shape), pair)
    ? copyFor(`arrayEqual ${pair[0].dtype} ${pair[1].dtype}`, PANELS_AGREE)
    : panelsAgree
  let isSame = true
  forEachPanel(
    pair,
    cutFollowing(pair),
    (rows, count, tracks) => (isSame = agree(rows, count, tracks, equalNaN)),
  )
  return isSame
}

function areEqual(a: NdArray, b: NdArray, equalNaN: boolean): boolean {
  const pair = [operandOf(a), operandOf(b)]
  if (!pair.every(isComparable) || !sameList(pair[0].shape, pair[1].shape)) {
    return everyPair(a, b, equalNaN ? sameOrBothNaN : sameValue)
  }
  if (isTypedArray(a.data) && isTypedArray(b.data)) return typedAgree(pair, equalNaN)
  const stagers = pair.map((x) => stager('arrayEqual', x, carrierOf(x.dtype)))
  return forEachBlock(pair, storedDims(pair[leadOf(pair)]), BLOCK_SIZE, (blocks) =>
    typedAgree(
      blocks.map((block, k) => stagers[k](block)),
      equalNaN,
    ),
  )
}

export const sameOrBothNaN = (a: unknown, b: unknown): boolean =>
  sameValue(a, b) || (!sameValue(a, a) && !sameValue(b, b))

/**
 * Whether two arrays have the same shape and equal values, whatever their dtypes and layouts. NaN
 * equals nothing, unless `equalNaN` is set.
 *
 * @example
 * arrayEqual(array([1, 2]), array([1n, 2n])) // => true
 * arrayEqual(array([NaN]), array([NaN]), { equalNaN: true }) // => true
 */
export function arrayEqual(a: ArrayOrList, b: ArrayOrList, options?: Options): boolean
export function arrayEqual(b: ArrayOrList, options?: Options): (a: ArrayOrList) => boolean
export function arrayEqual(...args: unknown[]): unknown {
  const fn = 'arrayEqual'
  const [other, options] = isArrayOrList(args[1]) ? args.slice(1) : args
  const { equalNaN = false } = checkOptions(fn, options, { equalNaN: BOOLEAN })
  const b = adopt(fn, other)
  const run = (a: unknown): boolean => areEqual(adopt(fn, a), b, equalNaN)
  return isArrayOrList(args[1]) ? run(args[0]) : run
}

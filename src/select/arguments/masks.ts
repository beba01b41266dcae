// Where a mask is true. It may be larger than memory, so only the positions are held.

import { layoutOf } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { mustBe } from '../../check/rules.js'
import { BLOCK_SIZE, forwards, stager } from '../../copy/staging.js'
import { forEachBlock } from '../../layout/blocks.js'
import { isBulk, type Indexed } from '../../dtype/buffer.js'
import { coerce, isScalar } from '../../dtype/convert.js'
import { BoolBuffer } from '../../dtype/packed.js'
import { offsetOfNth } from '../../layout/indexing.js'
import { allDims, packedLayout, sizeOf, type Layout } from '../../layout/shape.js'
import { listFor, type Positions } from './indices.js'
import { isRun } from './inputs.js'

type List = new (length: number) => Positions

const NO_WORDS = new DataView(new ArrayBuffer(0))
const ONES = 0x01010101

/** Each byte of a word as 1 if it is not 0. */
const truthsIn = (word: number): number => ((((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word) >> 7) & ONES

/**
 * The positions, counted from `first`, of the bytes that are not 0 among `count` from `start` on.
 * Each is written, and only a true one is kept: a branch would be guessed wrong.
 */
function scan(
  bytes: Uint8Array,
  start: number,
  count: number,
  first: number,
  List: List,
): Positions {
  // Four bytes are tested at once, where there are enough to repay the view.
  const whole = count < 64 ? 0 : count - (count % 4)
  const words = whole ? new DataView(bytes.buffer, bytes.byteOffset + start, whole) : NO_WORDS
  let total = 0
  for (let i = 0; i < whole; i += 4)
    total += Math.imul(truthsIn(words.getInt32(i, true)), ONES) >>> 24
  for (let i = whole; i < count; i++) total += (bytes[start + i] + 255) >> 8
  const positions = new List(total)
  let [i, found] = [0, 0]
  for (; i < whole && found + 4 <= total; i += 4) {
    const truths = truthsIn(words.getInt32(i, true))
    if (truths === 0) continue
    positions[found] = first + i
    positions[(found += truths & 1)] = first + i + 1
    positions[(found += (truths >> 8) & 1)] = first + i + 2
    positions[(found += (truths >> 16) & 1)] = first + i + 3
    found += truths >> 24
  }
  for (; found < total; i++) {
    positions[found] = first + i
    found += (bytes[start + i] + 255) >> 8
  }
  return positions
}

function truthsOf(fn: string, list: Indexed<unknown>, count: number, first: number): Uint8Array {
  const bytes = new Uint8Array(count)
  for (let i = 0; i < count; i++) {
    const value = list[i]
    if (typeof value === 'boolean') bytes[i] = +value
    else if (isScalar(value)) bytes[i] = Number(coerce(fn, 'bool', value))
    else throw new TypeError(mustBe(fn, `the mask at ${first + i}`, 'a boolean or a number', value))
  }
  return bytes
}

function concatenated(parts: readonly Positions[], List: List): Positions {
  if (parts.length === 1) return parts[0]
  const all = new List(parts.reduce((total, part) => total + part.length, 0))
  let at = 0
  for (const part of parts) {
    all.set(part, at)
    at += part.length
  }
  return all
}

/** The positions of the true items of a list. */
export const trueItems = (fn: string, list: readonly unknown[]): Positions =>
  scan(truthsOf(fn, list, list.length, 0), 0, list.length, 0, Int32Array)

/** The positions of the true elements, in row-major order of `layout`, a block at a time. */
function scanBlocks(fn: string, x: NdArray, layout: Layout, List: List): Positions {
  const stage = stager(fn, x, x.dtype === 'generic' ? 'generic' : 'bool')
  const parts: Positions[] = []
  let first = 0
  forEachBlock([layout], allDims(x.ndims), BLOCK_SIZE, ([block]) => {
    const [held, count] = [stage(block).data, sizeOf(block.shape)]
    const bytes =
      held instanceof BoolBuffer ? held.storage : truthsOf(fn, held as unknown[], count, first)
    parts.push(scan(bytes as Uint8Array, 0, count, first, List))
    first += count
  })
  return concatenated(parts, List)
}

/** The row-major positions of the true elements of an array. */
export function trueElements(fn: string, x: NdArray, List: List = listFor(x.length)): Positions {
  const data = x.data instanceof BoolBuffer ? x.data.storage : x.data
  if (isRun(x) && data instanceof Uint8Array) return scan(data, x.offset, x.length, 0, List)
  if (!isBulk(data) || isRun(x)) return scanBlocks(fn, x, layoutOf(x), List)
  // A file is read in its own order, and what was found is then put in ours.
  const [stored, places] = forwards([x, packedLayout(x.shape, 'row-major')])
  const found = scanBlocks(fn, x, stored, List)
  return found.map((nth) => offsetOfNth(places, nth, 'row-major')).sort()
}

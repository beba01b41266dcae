import type { ArrayInput, NdArray } from '../array/types.js'
import { mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { BLOCK_SIZE, stager } from '../copy/staging.js'
import { isAccessor, type Indexed } from '../dtype/buffer.js'
import { coerce, isScalar } from '../dtype/convert.js'
import { BoolBuffer, type NumberArray, type TypedArray } from '../dtype/packed.js'
import { narrow } from '../layout/shape.js'
import { gathered } from './gather.js'
import { listOrVector, MAX_INT32, selector, type Positions, type Selector } from './selector.js'

const FN = 'compress'

/** Gives `count` bytes of a mask from `start` on, 0 for false. They are valid until the next call. */
type MaskReader = (start: number, count: number) => NumberArray

function truthOf(value: unknown, j: number): unknown {
  if (typeof value === 'boolean') return value
  if (typeof value === 'number') return value !== 0
  if (isScalar(value)) return coerce(FN, 'bool', value)
  throw new TypeError(mustBe(FN, `the mask at ${j}`, 'a boolean or a number', value))
}

function indexedReader(data: Indexed<unknown>, offset: number, step: number): MaskReader {
  return (start, count) => {
    const bytes = new Uint8Array(count)
    for (let i = 0, j = start; i < count; i++, j++) {
      bytes[i] = Number(truthOf(data[offset + j * step], j))
    }
    return bytes
  }
}

function maskReader(mask: unknown[] | NdArray): MaskReader {
  if (Array.isArray(mask)) return indexedReader(mask, 0, 1)
  const { data, offset } = mask
  const [step] = mask.strides
  if (data instanceof BoolBuffer) {
    if (step !== 1) return indexedReader(data.storage, offset, step)
    return (start, count) => data.storage.subarray(offset + start, offset + start + count)
  }
  if (!isAccessor(data)) return indexedReader(data, offset, step)
  const stage = stager(FN, mask, 'bool')
  return (start, count) =>
    (stage(narrow(mask, 0, start, count)).data as BoolBuffer).storage.subarray(0, count)
}

/** Every position is written, and only a true one is kept: a branch would be guessed wrong. */
function appendTrue(
  positions: Positions,
  found: number,
  bytes: NumberArray,
  start: number,
): number {
  for (let i = 0; i < bytes.length; i++) {
    positions[found] = start + i
    found += (bytes[i] + 255) >> 8
  }
  return found
}

/** A mask may be larger than memory, so it is read in blocks, and only the positions are held. */
function truePositions(length: number, read: MaskReader): Positions {
  const List = length > MAX_INT32 ? Float64Array : Int32Array
  let positions = new List(0)
  let found = 0
  for (let start = 0; start < length; start += BLOCK_SIZE) {
    const count = Math.min(BLOCK_SIZE, length - start)
    if (found + count > positions.length) {
      const full = positions
      positions = new List(Math.min(4 * (found + count), found + length - start))
      positions.set(full.subarray(0, found))
    }
    found = appendTrue(positions, found, read(start, count), start)
  }
  return positions.subarray(0, found)
}

/**
 * A new array of the items along `dim` (default 0) where `mask`, which is as long as that
 * dimension, is true. A number is true unless it is 0.
 *
 * @example
 * const x = array([3, -1, 4])
 * toNested(compress(x, greater(x, 0))) // => [3, 4]
 */
export const compress: Selector<readonly (boolean | number | bigint)[] | TypedArray | ArrayInput> =
  selector(FN, (given) => {
    const mask = listOrVector(FN, 'the mask', given)
    const { length } = mask
    const positions = truePositions(length, maskReader(mask))
    return (x, dim) => {
      if (length === x.shape[dim]) return gathered(FN, x, positions, dim)
      throw new RangeError(
        `${FN}: the mask has length ${length}, ` +
          `but dimension ${dim} of shape ${show(x.shape)} has size ${x.shape[dim]}`,
      )
    }
  })

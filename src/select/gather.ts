import { blank } from '../array/record.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { isInteger, mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { copyAs } from '../copy/copy.js'
import { isBulk, isTypedArray } from '../dtype/buffer.js'
import type { TypedArray } from '../dtype/packed.js'
import type { Operand } from '../engine/operand.js'
import { resolveIndex } from '../layout/indexing.js'
import { sizeOf } from '../layout/shape.js'
import { areStoredAlike, copyItems } from './copyItems.js'
import { readItems } from './readItems.js'
import { listOrVector, MAX_INT32, selector, type Positions, type Selector } from './selector.js'

const FN = 'gather'

/**
 * Fills `out` with the items of `x` along `dim` at `positions`, which lie within that dimension.
 * `out` is in memory of our own, and has the shape of `x` but for a size of `positions.length`.
 */
export function gatherInto(
  fn: string,
  out: Operand,
  x: Operand,
  positions: ArrayLike<number>,
  dim: number,
): void {
  if (sizeOf(out.shape) === 0) return
  if (!areStoredAlike(out, x)) return readItems(fn, out, x, positions, dim)
  copyItems(out, x, dim, { from: positions, to: undefined, first: 0, end: positions.length })
}

/** {@link gatherInto} a new array. */
export function gathered(fn: string, x: NdArray, positions: Positions, dim: number): NdArray {
  const shape = x.shape.with(dim, positions.length)
  const out = blank(fn, x.dtype, shape, x.order, { codegen: x.codegen })
  gatherInto(fn, out, x, positions, dim)
  return out
}

interface Indices {
  readonly values: Positions
  /** Bounds on the values, which spare each array a pass to check them. */
  readonly least: number
  readonly most: number
}

/** Undefined unless all are 32-bit integers. */
function narrowIndices(
  data: TypedArray,
  start: number,
  step: number,
  length: number,
): Indices | undefined {
  const values = new Int32Array(length)
  let least = 0
  let most = -1
  for (let j = 0, i = start; j < length; j++, i += step) {
    const value = Number(data[i])
    const index = value | 0
    if (index !== value) return undefined
    if (index < least) least = index
    if (index > most) most = index
    values[j] = index
  }
  return { values, least, most }
}

function indexFrom(given: unknown, j: number): number {
  const index = typeof given === 'bigint' ? Number(given) : given
  if (isInteger(index)) return index
  if (Number.isInteger(index)) throw new RangeError(`${FN}: index ${show(given)} is out of range`)
  const hint = typeof given === 'boolean' ? '; to select by a mask, use compress' : ''
  throw new TypeError(mustBe(FN, `the index at ${j}`, 'an integer', given) + hint)
}

function listedIndices(list: readonly unknown[]): Indices {
  const values = new Float64Array(list.length)
  for (let j = 0; j < list.length; j++) values[j] = indexFrom(list[j], j)
  return narrowIndices(values, 0, 1, list.length) ?? { values, least: -Infinity, most: Infinity }
}

function checkIndices(given: unknown): Indices {
  const list = listOrVector(FN, 'indices', given)
  if (Array.isArray(list)) return listedIndices(list)
  const vector = isBulk(list.data) ? copyAs(FN, list) : list
  const { data, offset, strides, length } = vector
  const narrow = isTypedArray(data) && narrowIndices(data, offset, strides[0], length)
  return narrow || listedIndices([...vector])
}

function resolve({ values, least, most }: Indices, size: number, dim: number): Positions {
  if (least >= 0 && most < size) return values
  const positions = new (size > MAX_INT32 ? Float64Array : Int32Array)(values.length)
  for (let j = 0; j < values.length; j++) {
    positions[j] = resolveIndex(FN, values[j], size, 'normalize', dim)
  }
  return positions
}

/**
 * A new array of the items at `indices` along `dim` (default 0). They may repeat, and count from
 * the end if negative. A file is read once, in its own order.
 *
 * @example
 * toNested(gather(array([[0, 1], [2, 3], [4, 5]]), [2, 0])) // => [[4, 5], [0, 1]]
 */
export const gather: Selector<readonly (number | bigint)[] | TypedArray | ArrayInput> = selector(
  FN,
  (given) => {
    const indices = checkIndices(given)
    return (x, dim) => gathered(FN, x, resolve(indices, x.shape[dim], dim), dim)
  },
)

import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { check, COUNT, mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { readInto } from '../copy/staging.js'
import { isScalar } from '../dtype/convert.js'
import { relaid } from '../engine/operand.js'
import type { Index } from '../layout/indexing.js'
import { checkShape } from '../layout/shape.js'
import { gatherInto } from './gather.js'
import { checkIndices, listFor, type Positions } from './arguments/indices.js'
import type { Many } from './arguments/inputs.js'
import { selector, type Selector } from './arguments/selector.js'

const FN = 'repeat'

function checkCounts(given: unknown): Positions {
  if (typeof given !== 'object' || given === null || isScalar(given)) {
    return Float64Array.of(
      check(FN, 'counts', typeof given === 'bigint' ? Number(given) : given, COUNT),
    )
  }
  const { shape, values } = checkIndices(FN, given, ['counts', 'count'])
  if (shape.length > 1) {
    throw new RangeError(`${FN}: counts must have one dimension, got shape ${show(shape)}`)
  }
  // A copy, which a step may keep, in one of the two kinds of typed array that the loops below meet.
  const isWide = values instanceof Float64Array || values instanceof Uint32Array
  const counts = isWide ? new Float64Array(values) : new Int32Array(values)
  for (let j = 0; j < counts.length; j++) {
    if (counts[j] < 0)
      throw new RangeError(mustBe(FN, `the count at ${j}`, COUNT.expected, counts[j]))
  }
  return counts
}

function totalOf(counts: Positions): number {
  let total = 0
  for (let j = 0; j < counts.length; j++) total += counts[j]
  return total
}

/**
 * The source of each item of the result. It is marked where it changes, and carried on from there:
 * the end of a loop for each count would be guessed wrong.
 */
function sourcesOf(counts: Positions, total: number): Positions {
  const sources = new (listFor(counts.length))(total)
  for (let j = 0, start = 0; start < total; start += counts[j++]) sources[start] = j
  for (let k = 1, source = sources[0]; k < total; k++)
    sources[k] = source = Math.max(source, sources[k])
  return sources
}

/** With one count for all, the repeats are a dimension of their own, along which `x` stays put. */
function repeatEvenly(out: NdArray, x: NdArray, count: number, dim: number): void {
  const shape = x.shape.toSpliced(dim + 1, 0, count)
  const step = out.strides[dim]
  const to = { shape, strides: out.strides.toSpliced(dim, 0, count * step), offset: 0 }
  const from = { shape, strides: x.strides.toSpliced(dim + 1, 0, 0), offset: x.offset }
  readInto(FN, relaid(out, to), relaid(x, from))
}

function repeated(x: NdArray, counts: Positions, dim: number): NdArray {
  const size = x.shape[dim]
  if (counts.length !== size && counts.length !== 1) {
    throw new RangeError(
      `${FN}: there are ${counts.length} counts, ` +
        `but dimension ${dim} of shape ${show(x.shape)} has size ${size}`,
    )
  }
  const total = counts.length === 1 ? counts[0] * size : totalOf(counts)
  const shape = checkShape(FN, x.shape.with(dim, total))
  const out = blank(FN, x.dtype, shape, x.order, { codegen: x.codegen })
  if (out.length === 0) return out
  if (counts.length === 1) repeatEvenly(out, x, counts[0], dim)
  else gatherInto(FN, out, x, sourcesOf(counts, total), dim)
  return out
}

/**
 * A copy in which each item along `dim` (default 0) comes `counts` times in a row. That is one
 * number for all, or one for each.
 *
 * @example
 * toNested(repeat(array([1, 2]), 2)) // => [1, 1, 2, 2]
 * toNested(repeat(array([1, 2, 3]), [2, 0, 1])) // => [1, 1, 3]
 */
export const repeat: Selector<Index | Many<Index>> = selector(FN, 0, (given) => {
  const counts = checkCounts(given)
  return (x, dim) => repeated(x, counts, dim)
})

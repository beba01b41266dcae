// Whether writing one array could change another before it is read, and the copies that prevent it.

import { hasMemory, isAccessor, isBulk, isTypedArray, type Memory } from '../dtype/buffer.js'
import { isExpressed, operandsOf, withOperands } from '../engine/expression.js'
import type { Expressed, Expression } from '../engine/expression.js'
import { copyInto } from '../engine/move.js'
import { relaid, type Operand } from '../engine/operand.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { extentOf, mayRepeat, packedLayout, sameList, sizeOf } from '../layout/shape.js'
import type { Layout, Shape } from '../layout/shape.js'
import { copyAs } from './copy.js'
import { blank, formOf, operandOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { MIN_REBUILT } from '../engine/limits.js'

/** The layout of the bytes of `x`, where those of one element are a last dimension. */
function inBytes({ data, shape, strides, offset }: Operand, memory: Memory): Layout {
  const bytes = memory.byteLength / data.length
  return {
    shape: [...shape, bytes],
    strides: [...strides.map((stride) => stride * bytes), 1],
    offset: memory.byteOffset + offset * bytes,
  }
}

/** Whether the positions of two layouts fall on different remainders of `period`. */
function areInterleaved(a: Layout, b: Layout, period: number): boolean {
  const [[aLow, aHigh], [bLow, bHigh]] = [a, b].map((x) =>
    extentOf({ ...x, strides: x.strides.map((stride) => (stride % period === 0 ? 0 : stride)) }),
  )
  const shift = (((bLow - aLow) % period) + period) % period
  return shift > aHigh - aLow && shift + bHigh - bLow < period
}

/** False only if two layouts share no position: they lie apart, or interleave as two columns do. */
function mayMeet(a: Layout, b: Layout): boolean {
  const [[aLow, aHigh], [bLow, bHigh]] = [extentOf(a), extentOf(b)]
  if (aHigh < bLow || bHigh < aLow) return false
  const separates = (stride: number): boolean =>
    Math.abs(stride) > 1 && areInterleaved(a, b, Math.abs(stride))
  return !a.strides.some(separates) && !b.strides.some(separates)
}

/** Two SharedArrayBuffer objects can be the same memory. */
const isShared = (buffer: ArrayBufferLike): boolean => buffer[Symbol.toStringTag] !== 'ArrayBuffer'

const mayShare = ({ buffer: a }: Memory, { buffer: b }: Memory): boolean =>
  a === b || (isShared(a) && isShared(b))

/** A caller's accessor may read and write anything. */
const isOpaque = ({ data }: Operand): boolean => isAccessor(data) && !hasMemory(data)

/** False only if writing `b` cannot change `a`, which is not lazy. */
export function mayOverlap(a: Operand, b: Operand): boolean {
  if (isTypedArray(a.data) && isTypedArray(b.data) && !mayShare(a.data, b.data)) return false
  if (isBulk(a.data) || sizeOf(b.shape) === 0) return false
  if (a.data === b.data) return mayMeet(a, b)
  if (!hasMemory(a.data) || !hasMemory(b.data)) return isOpaque(a) || isOpaque(b)
  return mayShare(a.data, b.data) && mayMeet(inBytes(a, a.data), inBytes(b, b.data))
}

/** Each element is read only by the step that overwrites it. */
const isInPlace = (input: Layout, out: Layout): boolean =>
  input.offset === out.offset && sameList(input.strides, out.strides) && !mayRepeat(out)

/** Whether writing `out` could change an element of `x` before it is read. */
function isEndangered(x: Operand, out: Operand, isAligned: boolean): boolean {
  if (!isExpressed(x.data)) {
    return !(isAligned && x.data === out.data && isInPlace(x, out)) && mayOverlap(x, out)
  }
  const aligned = isAligned ? x.data.through(x) : undefined
  return operandsOf(aligned ?? x.data.expression).some((y) => isEndangered(y, out, !!aligned))
}

/** Whether `input` can be read as it is while `out` is written, if they broadcast. */
export const isSafeFor = (out: NdArray, input: NdArray): boolean =>
  !isEndangered(input, out, sameList(formOf(input).shape, formOf(out).shape))

/** The shape of the elements of `x` without the repeats that broadcasting made. */
const ownShape = ({ shape, strides }: Layout): Shape =>
  shape.map((size, dim) => (strides[dim] === 0 ? 1 : size))

/** A copy that repeats where `x` does. */
function snapshotOf(fn: string, x: Operand): Operand {
  const shape = ownShape(x)
  const copy = operandOf(blank(fn, x.dtype, shape, 'row-major', { codegen: x.codegen }))
  copyInto(fn, copy, { ...x, shape })
  return relaid(copy, broadcastLayout(fn, copy, x.shape))
}

/** A lazy `x` over copies of its endangered operands, unless those have over `limit` elements. */
function rebuilt(fn: string, x: Operand, out: Operand, limit: number): Operand | undefined {
  const expression = isExpressed(x.data) && x.data.length >= MIN_REBUILT && x.data.through(x)
  if (!expression) return undefined
  const endangered = operandsOf(expression).filter((y) => isEndangered(y, out, true))
  if (endangered.reduce((total, y) => total + sizeOf(ownShape(y)), 0) > limit) return undefined
  const safe = withOperands(expression, x.shape, (y) =>
    endangered.includes(y) ? snapshotOf(fn, y) : y,
  )
  // An import of this class would bring the evaluator to programs that have no lazy array.
  const Lazy = x.data.constructor as new (expression: Expression, layout: Layout) => Expressed
  const layout = packedLayout(x.shape, 'row-major')
  return relaid({ ...x, data: new Lazy(safe, layout) }, layout)
}

/**
 * `input` stretched to the shape of `out`, and safe to read while `out` is written. If it is
 * endangered, the smaller is copied: the operands of a lazy chain that overlap, or all its values.
 */
export function inputFor(fn: string, out: NdArray, input: NdArray): Operand {
  const stretched = relaid(input, broadcastLayout(fn, input, out.shape))
  if (out.length === 0 || !isEndangered(stretched, out, true)) return stretched
  const lazy = rebuilt(fn, stretched, out, input.length)
  if (lazy) return lazy
  const copy = copyAs(fn, input)
  return relaid(copy, broadcastLayout(fn, copy, out.shape))
}

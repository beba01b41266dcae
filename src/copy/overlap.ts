import { hasMemory, isAccessor, isBulk, type Memory } from '../dtype/buffer.js'
import { relaid, type Operand } from '../engine/operand.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { extentOf, mayRepeat, sameList, type Layout } from '../layout/shape.js'
import { copyAs } from './copy.js'
import type { NdArray } from '../array/types.js'

type Span = readonly [start: number, end: number]

function span(x: NdArray, base: number = 0, unit: number = 1): Span {
  const [low, high] = extentOf(x)
  return [base + low * unit, base + (high + 1) * unit]
}

const byteSpan = (x: NdArray, memory: Memory): Span =>
  span(x, memory.byteOffset, memory.byteLength / x.data.length)

const meet = (a: Span, b: Span): boolean => a[0] < b[1] && b[0] < a[1]

/** Two SharedArrayBuffer objects can be the same memory. */
const isShared = ({ buffer }: Memory): boolean => buffer[Symbol.toStringTag] !== 'ArrayBuffer'

/** A caller's accessor may read and write anything. */
const isOpaque = ({ data }: NdArray): boolean => isAccessor(data) && !hasMemory(data)

function mayOverlap(a: NdArray, b: NdArray): boolean {
  if (a.length === 0 || b.length === 0 || isBulk(a.data)) return false
  if (a.data === b.data) return meet(span(a), span(b))
  if (!hasMemory(a.data) || !hasMemory(b.data)) return isOpaque(a) || isOpaque(b)
  const sameMemory = a.data.buffer === b.data.buffer || (isShared(a.data) && isShared(b.data))
  return sameMemory && meet(byteSpan(a, a.data), byteSpan(b, b.data))
}

/** Each element is read only by the step that overwrites it. */
const isInPlace = (input: Layout, out: Layout): boolean =>
  input.offset === out.offset && sameList(input.strides, out.strides) && !mayRepeat(out)

/** `input` stretched to the shape of `out`, and copied first if writing `out` could change it. */
export function inputFor(fn: string, out: NdArray, input: NdArray): Operand {
  const layout = broadcastLayout(fn, input, out.shape)
  if (!mayOverlap(input, out) || (input.data === out.data && isInPlace(layout, out))) {
    return relaid(input, layout)
  }
  const copy = copyAs(fn, input)
  return relaid(copy, broadcastLayout(fn, copy, out.shape))
}

// Copying, a panel at a time: between arrays, and in and out of scratch.

import { allocate, dtypeOfBuffer, isAccessor, isBulk, isTypedArray } from '../dtype/buffer.js'
import type { Accessor, BulkBuffer, DataBuffer, Indexed } from '../dtype/buffer.js'
import { coerce, converter, identity, type Convert } from '../dtype/convert.js'
import { decodeRun } from '../dtype/decodeRun.js'
import { BoolBuffer, ComplexBuffer, PackedBuffer, type NumberArray } from '../dtype/packed.js'
import { infoOf, type DType } from '../dtype/table.js'
import { sizeOf } from '../layout/shape.js'
import { copyFor, shouldGenerate, template } from './codegen.js'
import { isComputed, relaid, type Buffered, type Operand } from './operand.js'
import { cutFollowing, forEachPanel, transposed, type DirectTrack, type Track } from './panels.js'
import { carrierOf } from './scratch.js'
import { LONG_RUN } from './limits.js'

export type Move = (rows: number, count: number, from: Track, to: Track) => void

function transfer(convert: Convert, rows: number, count: number, from: Track, to: Track): void {
  const source = from.data as Accessor<unknown> & Indexed<unknown>
  const target = to.data as Accessor<unknown> & Indexed<unknown>
  const gets: boolean = !ArrayBuffer.isView(source) && 'get' in source
  const sets: boolean = !ArrayBuffer.isView(target) && 'get' in target
  const di = Math.trunc(from.step)
  const dk = Math.trunc(to.step)
  for (let row = 0; row < rows; row++) {
    let i = Math.trunc(from.start + row * from.rowStep)
    let k = Math.trunc(to.start + row * to.rowStep)
    let left = count
    for (; left > 0 && (gets || sets || left % 8 > 0); left--, i += di, k += dk) {
      const value = convert(gets ? source.get(i) : source[i])
      if (sets) target.set(value, k)
      else target[k] = value
    }
    for (; left > 0; left -= 8, i += di, k += dk) {
      target[k] = convert(source[i])
      target[(k += dk)] = convert(source[(i += di)])
      target[(k += dk)] = convert(source[(i += di)])
      target[(k += dk)] = convert(source[(i += di)])
      target[(k += dk)] = convert(source[(i += di)])
      target[(k += dk)] = convert(source[(i += di)])
      target[(k += dk)] = convert(source[(i += di)])
      target[(k += dk)] = convert(source[(i += di)])
    }
  }
}

const TRANSFER = template(transfer)

/** Runs of neighbours, to a typed array. Only one that is their carrier takes packed elements. */
function copyRuns(rows: number, count: number, from: Track, to: Track): void {
  const source = from.data
  const target = to.data as NumberArray
  for (let row = 0; row < rows; row++) {
    const start = Math.trunc(from.start + row * from.rowStep)
    const at = Math.trunc(to.start + row * to.rowStep)
    if (isTypedArray(source)) target.set((source as NumberArray).subarray(start, start + count), at)
    else if (source instanceof PackedBuffer) decodeRun(source, start, count, target, at)
    else (source as BulkBuffer).readRun(start, count, target, at)
  }
}

/**
 * Moves panels from buffers like that of `source` to buffers like that of `target`, converting as
 * typed arrays do. `elements` is how many there will be in all.
 */
export function mover(fn: string, source: Buffered, target: Buffered, elements: number): Move {
  const { dtype } = target
  const [bulk, typed] = [isBulk(source.data), isTypedArray(target.data)]
  // A buffer from outside does not narrow values by itself.
  const narrows = typed || target.data instanceof PackedBuffer || dtype === 'generic'
  const convert = narrows
    ? converter(fn, source.dtype, dtype)
    : (v: unknown) => coerce(fn, dtype, v)
  const hasRuns = bulk || isTypedArray(source.data) || source.data instanceof PackedBuffer
  const isPlain = hasRuns && typed && convert === identity
  // `set` converts several times as fast as a loop, except from floats to integers.
  const cuts = infoOf(source.dtype).kind === 'float' && infoOf(dtype).kind !== 'float'
  const copies =
    isPlain && (isTypedArray(source.data) ? !cuts : carrierOf(source.dtype) === carrierOf(dtype))
  const loop = shouldGenerate(elements, [source, target])
    ? copyFor([source.dtype, dtype, isAccessor(source.data), narrows].join(), TRANSFER)
    : transfer
  const from = source.dtype
  let held: DataBuffer | undefined

  const move: Move = (rows, count, a, b) => {
    if (rows > 1) {
      if (a.rowStep === count * a.step && b.rowStep === count * b.step) {
        return move(1, rows * count, a, b)
      }
      // A file is read in the order in which it lies, and a loop prefers the longer side.
      const transposes = bulk
        ? a.rowStep !== 0 && Math.abs(a.rowStep) < Math.abs(a.step)
        : count < 8 && rows > count
      if (transposes) return move(count, rows, transposed(a), transposed(b))
    }
    if (copies && a.step === 1 && b.step === 1 && (bulk || count >= LONG_RUN)) {
      copyRuns(rows, count, a, b)
    } else if (bulk && a.step === 1) {
      if (!held || held.length < rows * count) held = allocate(fn, carrierOf(from), rows * count)
      const staged = { data: held, start: 0, step: 1, rowStep: count }
      copyRuns(rows, count, a, staged)
      loop(convert, rows, count, staged, b)
    } else loop(convert, rows, count, a, b)
  }
  return move
}

/** Gives a copy of a panel, which is valid until the next. */
export type Packer = (rows: number, count: number, from: Track) => DirectTrack

/** Lays panels of `source` side by side in `staged`, as `dtype`. There are `elements` in all. */
export function packer(
  fn: string,
  source: Buffered,
  dtype: DType,
  staged: DirectTrack,
  elements: number,
): Packer {
  const move = mover(fn, source, { dtype, data: staged.data, codegen: source.codegen }, elements)
  return (rows, count, from) => {
    staged.rowStep = count
    move(rows, count, from, staged)
    return staged
  }
}

/** `x` over the bytes of its bools, which turn true and false into 1 and 0 by themselves. */
export const overBytes = <X extends Buffered>(x: X): X =>
  x.data instanceof BoolBuffer ? { ...x, codegen: x.codegen, data: x.data.storage } : x

/** The typed array under a packed dtype. The two parts of a complex number are a last dimension. */
export function unpacked(x: Operand): Operand {
  if (!(x.data instanceof PackedBuffer)) return x
  const storage = {
    dtype: dtypeOfBuffer(x.data.storage)!,
    data: x.data.storage,
    codegen: x.codegen,
  }
  if (!(x.data instanceof ComplexBuffer)) return relaid(storage, x)
  const strides = [...x.shape.map((_, dim) => 2 * x.strides[dim]), 1]
  return relaid(storage, { shape: [...x.shape, 2], strides, offset: 2 * x.offset })
}

/** A copy of such elements needs only their bits. One of bools also makes them 0 or 1. */
const isEncoded = ({ data, dtype }: Operand): boolean =>
  data instanceof PackedBuffer && dtype !== 'bool'

/** Copies `source` to `out`, which has its shape. The caller has dealt with any overlap. */
export function copyInto(fn: string, out: Operand, source: Operand): void {
  if (isComputed(source.data)) return source.data.copyTo(fn, out, source)
  const areAlike = out.dtype === source.dtype && [out, source].every(isEncoded)
  const operands = areAlike ? [out, source].map(unpacked) : [overBytes(out), source]
  const move = mover(fn, operands[1], operands[0], sizeOf(out.shape))
  forEachPanel(operands, cutFollowing(operands), (rows, count, tracks) => {
    move(rows, count, tracks[1], tracks[0])
    return true
  })
}

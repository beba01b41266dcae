// Math loops index their buffers directly and expect one family of values. An operand that does
// not suit them (an accessor, a file, another family) passes through scratch, a panel at a time.

import { allocate, isAccessor, isBulk, isTypedArray } from '../dtype/buffer.js'
import type { Accessor, Indexed } from '../dtype/buffer.js'
import { coerce, converter, identity, type Convert } from '../dtype/convert.js'
import { PackedBuffer } from '../dtype/packed.js'
import { infoOf, type DType } from '../dtype/table.js'
import { copyFor, shouldGenerate, template } from './codegen.js'
import type { Operand } from './operand.js'
import { PANEL_SIZE, type Track } from './panels.js'

export type DirectTrack = Track<Indexed<unknown>>

const spare: Partial<Record<DType, Indexed<unknown>>> = {}

/** Room for a panel of `dtype`. Nobody else has it until it is given back, or dropped. */
export function borrow(dtype: DType): Indexed<unknown> {
  const { Storage, Packed } = infoOf(dtype)
  if (!Storage || Packed) return []
  const scratch = spare[dtype] ?? (allocate('', dtype, PANEL_SIZE) as Indexed<unknown>)
  spare[dtype] = undefined
  return scratch
}

export function giveBack(dtype: DType, scratch: Indexed<unknown>): void {
  if (isTypedArray(scratch)) spare[dtype] = scratch
}

/** It is copied from its text, so it must refer to nothing outside itself. */
function transfer(convert: Convert, rows: number, count: number, from: Track, to: Track): void {
  const source = from.data as Accessor<unknown> & Indexed<unknown>
  const target = to.data as Accessor<unknown> & Indexed<unknown>
  const gets: boolean = 'get' in source
  const sets: boolean = 'get' in target
  for (let row = 0; row < rows; row++) {
    let i = from.start + row * from.rowStep
    let k = to.start + row * to.rowStep
    for (let n = 0; n < count; n++, i += from.step, k += to.step) {
      const value = convert(gets ? source.get(i) : source[i])
      if (sets) target.set(value, k)
      else target[k] = value
    }
  }
}

const TRANSFER = template(transfer)

const turned = <Data>(track: Track<Data>): Track<Data> => ({
  data: track.data,
  start: track.start,
  step: track.rowStep,
  rowStep: track.step,
})

/** The scratch of one operand. */
export class Scratch {
  private readonly dtype: DType
  private readonly scratch: Indexed<unknown>

  private constructor(
    private readonly x: Operand,
    private readonly convert: Convert,
    as: DType,
  ) {
    this.dtype = convert === identity ? x.dtype : as
    this.scratch = borrow(this.dtype)
  }

  /** Scratch that reads `x` as `dtype`, unless a loop can read it as it is. */
  static forInput(fn: string, x: Operand, dtype: DType): Scratch | undefined {
    const convert = converter(fn, x.dtype, dtype)
    return isAccessor(x.data) || convert !== identity ? new Scratch(x, convert, dtype) : undefined
  }

  /** Scratch that writes to `x`, unless a loop can. Buffers from outside get narrowed values. */
  static forOutput(fn: string, x: Operand): Scratch | undefined {
    const { data, dtype } = x
    if (isTypedArray(data) || (dtype === 'generic' && !isAccessor(data))) return undefined
    const narrow = data instanceof PackedBuffer ? identity : (v: unknown) => coerce(fn, dtype, v)
    return new Scratch(x, narrow, dtype)
  }

  /** The scratch as a panel. */
  blank(count: number): DirectTrack {
    return { data: this.scratch, start: 0, step: 1, rowStep: count }
  }

  /** Copies a panel in, reading it in the order in which it lies in memory. */
  load(rows: number, count: number, from: Track): DirectTrack {
    if (rows > 1 && from.rowStep !== 0 && Math.abs(from.rowStep) < Math.abs(from.step)) {
      return turned(this.load(count, rows, turned(from)))
    }
    const to = this.blank(count)
    if (isBulk(from.data) && from.step === 1 && this.convert === identity) {
      for (let row = 0; row < rows; row++) {
        from.data.readRun(from.start + row * from.rowStep, count, this.scratch, row * count)
      }
    } else this.transfer('in', rows, count, from, to)
    return to
  }

  /** Copies out what a loop wrote to {@link blank}. */
  store(rows: number, count: number, to: Track): void {
    this.transfer('out', rows, count, this.blank(count), to)
  }

  release(): void {
    giveBack(this.dtype, this.scratch)
  }

  private transfer(way: string, rows: number, count: number, from: Track, to: Track): void {
    const { x, dtype, convert } = this
    const loop = shouldGenerate(rows * count, [x])
      ? copyFor(way + x.dtype + dtype, TRANSFER)
      : transfer
    loop(convert, rows, count, from, to)
  }
}

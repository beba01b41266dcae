// Brings the panels of an operand to where a back end can read them, and results back.

import { allocate, isAccessor, isTypedArray, type DataBuffer } from '../dtype/buffer.js'
import { BoolBuffer, PackedBuffer, type NumberArray } from '../dtype/packed.js'
import type { DType } from '../dtype/table.js'
import { mover, overBytes } from './move.js'
import type { Buffered } from './operand.js'
import { transposed, type DirectTrack, type Geometry, type Track } from './panels.js'
import { carrierOf, type Scratch } from './scratch.js'

/** What the parts of one program share. Each takes the scratch that it needs when it is made. */
export interface Setting extends Geometry {
  readonly fn: string
  readonly scratch: Scratch
  /** How many elements there are in all, or infinitely many if the program is hot. */
  readonly elements: number
  readonly codegen: boolean
  /** How often the program has been started. */
  runs: number
}

/** Writes a panel of an expression. The first tracks are those of its operands. */
export type Writer = (rows: number, count: number, tracks: readonly Track[], out: Track) => void

/** Gives a panel, which is valid until the next. */
export type PanelCopy = (rows: number, count: number, track: Track) => DirectTrack

/** Whether a loop can read the elements of `x` where they are. A file is cheaper a run at a time. */
export const isAtHand = ({ data, dtype }: Buffered): boolean =>
  isTypedArray(data) || data instanceof PackedBuffer || (!isAccessor(data) && dtype !== 'bool')

const EMPTY: Partial<Record<DType, DataBuffer>> = {}

export const isInScratch = ({ dtype, data }: Buffered): boolean => data === EMPTY[dtype]

/** Stands for the panels of `dtype` in scratch. */
export const inScratch = ({ fn, codegen }: Setting, dtype: DType): Buffered => ({
  dtype,
  data: (EMPTY[dtype] ??= allocate(fn, carrierOf(dtype), 0)),
  codegen,
})

/**
 * How a panel lies in scratch: with each repeated element once, as one run, or to be read by columns.
 * Rows a power of two apart would all compete for a few lines of the cache, so those get a gap.
 */
export type Packing = 'distinct' | 'joined' | 'padded'

export const rowStepFor = (count: number, packing: Packing): number =>
  packing === 'padded' && count % 256 === 0 ? count + 16 : count

/** The elements that hold a panel in any packing. */
export const panelSize = ({ rows, count }: Geometry): number => rows * (count + Math.min(count, 16))

/** Copies the panels of `x` to scratch. */
export function stager(setting: Setting, x: Buffered, packing: Packing): PanelCopy {
  const move = mover(setting.fn, x, inScratch(setting, x.dtype), setting.elements)
  const isPlain = isTypedArray(x.data) && packing !== 'joined'
  const most = panelSize(setting)
  const staged = setting.scratch.take(x.dtype, most)
  let [heldRun, heldStart, heldRows, heldCount] = [0, 0, 0, 0]
  return (rows, count, from) => {
    const { start, step, rowStep } = from
    const isFixed = step === 0 && rowStep === 0
    if (step === 0 && (packing !== 'joined' || isFixed)) count = 1
    if (rowStep === 0 && (packing !== 'joined' || isFixed)) rows = 1
    // An operand that is broadcast has the same panel again and again.
    const isHeld =
      setting.runs === heldRun && start === heldStart && rows === heldRows && count === heldCount
    if (isHeld && (rowStep === 0 || step === 0)) return staged
    heldRun = setting.runs
    heldStart = start
    heldRows = rows
    heldCount = count
    staged.step = count === 1 && step === 0 ? 0 : 1
    const span = (rows - 1) * rowStep + count
    const gap = rowStepFor(count, packing) - count
    if (isPlain && step === 1 && rowStep > 0 && span <= most && (rowStep < count || gap === 0)) {
      // Rows that overlap, as windows do, or that nearly touch, are one copy.
      const run = (from.data as NumberArray).subarray(start, start + span)
      ;(staged.data as NumberArray).set(run, staged.start)
      staged.rowStep = rowStep
    } else {
      staged.rowStep = rowStep === 0 && rows === 1 ? 0 : count + gap
      move(rows, count, from, staged)
    }
    return staged
  }
}

/** `write`, after `copies[k]` has copied the panel of operand `k`. The others stay where they are. */
export function withCopies(copies: readonly (PanelCopy | undefined)[], write: Writer): Writer {
  if (!copies.some(Boolean)) return write
  return (rows, count, tracks, out) =>
    write(
      rows,
      count,
      copies.map((copy, k) => copy?.(rows, count, tracks[k]) ?? tracks[k]),
      out,
    )
}

/** `write`, which needs its output in scratch, for the output `out`. */
export function viaScratch(setting: Setting, write: Writer, out: Buffered): Writer {
  if (isInScratch(out)) return write
  const move = mover(setting.fn, inScratch(setting, out.dtype), overBytes(out), setting.elements)
  const staged = setting.scratch.take(out.dtype, panelSize(setting))
  return (rows, count, tracks, to) => {
    staged.rowStep = count
    write(rows, count, tracks, staged)
    move(rows, count, staged, bytesAt(to))
  }
}

/** Gives the loop for tracks in these buffers, the last the output, which move by these steps. */
export type LoopFor = (buffers: readonly Buffered[], steps: readonly number[]) => Writer

/**
 * A writer for the two back ends that work on arrays where they lie. Only files, lazy arrays and callers'
 * own buffers go through scratch. With `transposes`, the loop runs down the columns of a panel.
 */
export function writerInPlace(
  setting: Setting,
  operands: readonly Buffered[],
  out: Buffered,
  loopFor: LoopFor,
  transposes: boolean,
): Writer {
  const copies = operands.map((x) => (isAtHand(x) ? undefined : stager(setting, x, 'distinct')))
  // A list holds anything, and would not round what it is given.
  const isDirect =
    isInScratch(out) ||
    (isAtHand(out) && (isTypedArray(out.data) || isAccessor(out.data) || out.dtype === 'generic'))
  const buffers = operands.map((x, k) => (copies[k] ? inScratch(setting, x.dtype) : x))
  buffers.push(isDirect ? out : inScratch(setting, out.dtype))
  const { strides } = transposes ? setting.across : setting.along
  const steps = buffers.map((x, k) =>
    !isInScratch(x) || (k < operands.length && strides[k] === 0)
      ? strides[k]
      : transposes
        ? NaN
        : 1,
  )
  const loop = loopFor(buffers, steps)
  const down: Writer = (rows, count, tracks, to) =>
    loop(count, rows, tracks.map(transposed), transposed(to))
  const write = withCopies(copies, transposes ? down : loop)
  return isDirect ? write : viaScratch(setting, write, out)
}

/** A track of bools, over their bytes. */
export const bytesAt = (track: Track): Track =>
  track.data instanceof BoolBuffer ? { ...track, data: track.data.storage } : track

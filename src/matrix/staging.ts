// Brings the blocks of a product to where they are multiplied, and their sums back.

import { stager } from '../copy/staging.js'
import { allocate, isBulk, isTypedArray, type Indexed } from '../dtype/buffer.js'
import { converter, identity } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import { copyInto, mover } from '../engine/move.js'
import { isComputed, relaid, type Buffered, type Operand } from '../engine/operand.js'
import { transposed, type DirectTrack, type Track } from '../engine/panels.js'
import { carrierOf } from '../engine/scratch.js'
import type { Machine } from '../engine/wasm/machine.js'
import { REACH, RUN } from '../engine/wasm/product.js'
import { liesInRows, trackOf, workIn, type Matrix, type Place, type Product } from './matrix.js'

/** The most elements of a file that wait in memory. */
export const MAX_STAGED = 2 ** 22

const WIDE = { rowStep: 2 ** 14, rows: 32 }

/**
 * Whether blocks of so many rows are better read ahead. In a wide file each row of a block is on a page
 * of its own, and a block has more rows than the file keeps pages.
 */
export const isWide = (
  { data, rowStep }: Pick<Matrix, 'data' | 'rowStep'>,
  rows: number,
): boolean => isBulk(data) && Math.abs(rowStep) >= WIDE.rowStep && rows > WIDE.rows

/** Gives the block that starts at these subscripts. */
type Finder = (at: Place, row: number, column: number, rows: number, count: number) => Track

/** Reads the rows of a file or a lazy array further than one block needs, for the next blocks to take. */
function readingAhead(fn: string, x: Matrix, dtype: DType): Finder {
  const strides = [x.rowStep, x.step]
  const stage = stager(fn, relaid(x, { shape: [x.rows, x.columns], strides, offset: 0 }), dtype)
  let held: { offset: number; row: number; column: number; part: Operand } | undefined
  return (at, row, column, rows, count) => {
    const isHeld =
      held?.offset === at.offset &&
      held.row === row &&
      column >= held.column &&
      column + count <= held.column + held.part.shape[1]
    if (!isHeld) {
      const length = Math.min(x.columns - column, count * Math.ceil(MAX_STAGED / (rows * count)))
      const offset = trackOf(x, at, row, column).start
      const part = stage({ shape: [rows, length], strides, offset })
      held = { offset: at.offset, row, column, part }
    }
    const { data, shape } = held!.part
    return { data, start: column - held!.column, step: 1, rowStep: shape[1] }
  }
}

/** Whether JavaScript can work on the elements of `x` where they are. */
export const isAtHand = (x: Buffered, { arithmetic }: Product): boolean =>
  isTypedArray(x.data) && converter('', x.dtype, arithmetic.dtype) === identity

/** Gives a block where it can be multiplied, until the next. */
type Stager = (...args: Parameters<Finder>) => DirectTrack

/** Where the sums of one block of the result are made. */
interface Sums {
  open(rows: number, columns: number, block: Track, isBegun: boolean): DirectTrack
  close(rows: number, columns: number, block: Track): void
}

/** The buffers of one product: in the memory of the kernels, or without them on the heap. */
export class Staging {
  constructor(
    private readonly fn: string,
    private readonly product: Product,
    private readonly machine: Machine | undefined,
  ) {}

  /** For blocks of one operand up to this size. They are copied in the order in which they lie. */
  operand(side: 'a' | 'b', mostRows: number, mostColumns: number): Stager {
    const x = this.product[side]
    if (this.stays(x)) return (at, row, column) => trackOf(x, at, row, column) as DirectTrack
    if (liesInRows(x)) return this.inRows(x, mostRows, mostColumns, side === 'b')
    const swapped = { ...x, rows: x.columns, columns: x.rows, rowStep: x.step, step: x.rowStep }
    const stage = this.inRows(swapped, mostColumns, mostRows, side === 'a')
    return (at, row, column, rows, columns) => transposed(stage(at, column, row, columns, rows))
  }

  sums(mostRows: number, mostColumns: number): Sums {
    const { out, a } = this.product
    if (this.stays(out)) return { open: (_, __, block) => block as DirectTrack, close() {} }
    const [buffer, held] = this.bufferFor(out, mostRows, mostColumns)
    const load = a.columns > RUN ? mover(this.fn, out, held, this.total) : undefined
    const store = mover(this.fn, held, out, this.total)
    return {
      open(rows, columns, block, isBegun) {
        // Sums that are added to need space for the spare lanes of a vector. Others are one copy.
        buffer.rowStep = load ? Math.ceil(columns / REACH) * REACH : columns
        if (isBegun) load!(rows, columns, block, buffer)
        return buffer
      },
      close: (rows, columns, block) => store(rows, columns, buffer, block),
    }
  }

  private inRows(x: Matrix, mostRows: number, mostColumns: number, isReadDown: boolean): Stager {
    const { fn, total } = this
    const [buffer, held] = this.bufferFor(x, mostRows, mostColumns)
    const ahead = isWide(x, mostRows) ? readingAhead(fn, x, held.dtype) : undefined
    const move = mover(fn, ahead ? held : x, held, total)
    return (at, row, column, rows, count) => {
      const from = ahead?.(at, row, column, rows, count) ?? trackOf(x, at, row, column)
      if (from.step === 1 && from.rowStep > 0 && from.rowStep < count && !isComputed(from.data)) {
        // Rows that overlap, as windows do, share their elements in the copy too.
        buffer.rowStep = from.rowStep
        move(1, (rows - 1) * from.rowStep + count, from, buffer)
        return buffer
      }
      // Rows that touch are one copy. But a power of two apart, they compete for the cache.
      const touch = from.rowStep === count && !(isReadDown && count % 256 === 0)
      buffer.rowStep = touch ? count : count - (count % 4) + REACH
      if (!isComputed(from.data)) move(rows, count, from, buffer)
      else copyInto(fn, operandAt(held, rows, count, buffer), operandAt(x, rows, count, from))
      return buffer
    }
  }

  private get total(): number {
    return workIn(this.product) * this.product.times
  }

  private stays(x: Matrix): boolean {
    return !this.machine && isAtHand(x, this.product)
  }

  private bufferFor({ codegen }: Matrix, rows: number, columns: number): [DirectTrack, Buffered] {
    const { dtype } = this.product.arithmetic
    const size = (rows + REACH) * (columns + REACH)
    const buffer = this.machine?.scratch.take(dtype, size) ?? {
      data: allocate(this.fn, carrierOf(dtype), size) as Indexed<unknown>,
      start: 0,
      step: 1,
      rowStep: 0,
    }
    return [buffer, { dtype, data: buffer.data, codegen }]
  }
}

const operandAt = (like: Buffered, runs: number, count: number, track: Track): Operand =>
  relaid(
    { ...like, data: track.data },
    { shape: [runs, count], strides: [track.rowStep, track.step], offset: track.start },
  )

import { plainTraits } from '../../array/fields.js'
import { recordsOf, type Parts } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { copierFor, type Copier } from '../../copy/copier.js'
import { allocate, bytesOf, hasMemory, read, write, type DataBuffer } from '../../dtype/buffer.js'
import { infoOf } from '../../dtype/table.js'
import { packedLayout, sizeOf, type Shape } from '../../layout/shape.js'
import type { Joined } from './joiner.js'

/** Spares a stream of scalars a new buffer for every few of them. */
const LEAST_CAPACITY = 512

/** A copy of the rows of a stream that are still needed, side by side in row-major order. */
export class Backlog {
  /** How many it holds. Below 0, it is that many short of the next row that is wanted. */
  rows = 0
  readonly strides: readonly number[]
  private data: DataBuffer
  /** The number of rows in the buffer, those that were dropped included. */
  private end = 0
  private copier: Copier | undefined
  private readonly rowSize: number
  /** That of the last `view`. */
  private shape: Shape
  /** Makes views of the last shape that was asked for, in the buffer that it has now. */
  private viewer: { readonly shape: Shape; readonly at: (offset: number) => NdArray } | undefined
  private capacity = 0

  /** Unless it `reuses` its buffer, it never writes to a row twice, and views stay as they are. */
  constructor(
    private readonly fn: string,
    private readonly joined: Joined,
    private readonly reuses: boolean,
  ) {
    this.strides = packedLayout(joined.shape, 'row-major').strides
    this.shape = joined.shape
    this.rowSize = sizeOf(joined.shape.slice(1))
    this.data = allocate(fn, joined.dtype, 0)
  }

  /** Where its first row lies. */
  get offset(): number {
    return (this.end - this.rows) * this.rowSize
  }

  append(block: Parts): void {
    const { form } = block
    const count = form.shape[0]
    if (count > 0 && this.rows + count > 0) {
      if (this.end * this.rowSize + form.length > this.capacity) this.makeRoom(form.length)
      if (this.copier?.form !== form) {
        this.copier = copierFor(this.fn, block, { ...this.joined, data: this.data })
      }
      this.copier.copy(block, this.data, this.end * this.rowSize)
      this.end += count
    }
    this.rows += count
  }

  /** The same for a row that is one float64. */
  push(value: number): void {
    if (this.rows >= 0) {
      if (this.end === this.capacity) this.makeRoom(1)
      ;(this.data as Float64Array)[this.end++] = value
    }
    this.rows++
  }

  /** Forgets its first rows. Those that it does not have yet are passed over when they come. */
  drop(count: number): void {
    this.rows -= count
  }

  /** A read-only view of rows that it has now. It is quick if the last had the same `shape`. */
  viewAt(shape: Shape, offset: number): NdArray {
    if (this.viewer?.shape !== shape) {
      const { data, strides, joined } = this
      const traits = plainTraits(true, joined.codegen, false, true)
      const at = recordsOf(
        { dtype: joined.dtype, order: joined.order, data },
        { shape, strides },
        traits,
      )
      this.viewer = { shape, at }
    }
    return this.viewer.at(offset)
  }

  /** Its first rows. */
  view(rows: number = this.rows): NdArray {
    if (this.shape[0] !== rows) this.shape = this.shape.with(0, rows)
    return this.viewAt(this.shape, this.offset)
  }

  /** Moves its rows to the front of a buffer with room for as many again, so that moves are rare. */
  private makeRoom(incoming: number): void {
    const { data: old, offset, fn } = this
    const { dtype } = this.joined
    this.end = Math.max(this.rows, 0)
    const kept = this.end * this.rowSize
    const capacity = Math.max(2 * kept + incoming, LEAST_CAPACITY)
    if (!this.reuses || capacity > this.capacity) {
      this.data = allocate(fn, dtype, capacity)
      this.capacity = capacity
      this.viewer = undefined
    }
    if (hasMemory(old) && hasMemory(this.data)) {
      const { bytes } = infoOf(dtype)
      bytesOf(this.data).set(bytesOf(old).subarray(offset * bytes, (offset + kept) * bytes))
    } else for (let i = 0; i < kept; i++) write(this.data, i, read(old, offset + i))
  }
}

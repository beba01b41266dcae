import { plainTraits } from '../../array/fields.js'
import { formFor, type Form } from '../../array/form.js'
import { formOf, recordAt } from '../../array/record.js'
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
  private viewed: { readonly shape: Shape; readonly form: Form } | undefined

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

  append(block: NdArray): void {
    const form = formOf(block)
    const [count] = form.shape
    if (this.rows + count > 0) {
      if (this.end * this.rowSize + form.length > this.data.length) this.makeRoom(form.length)
      if (this.copier?.form !== form) {
        this.copier = copierFor(this.fn, block, { ...this.joined, data: this.data })
      }
      this.copier.copy(block, this.data, this.end * this.rowSize)
      this.end += count
    }
    this.rows += count
  }

  /** Forgets its first rows. Those that it does not have yet are passed over when they come. */
  drop(count: number): void {
    this.rows -= count
  }

  /** A read-only view of rows that it has now. It is quick if the last had the same `shape`. */
  viewAt(shape: Shape, offset: number): NdArray {
    const { data, strides } = this
    if (this.viewed?.shape !== shape) {
      const { dtype, order, codegen } = this.joined
      const traits = plainTraits(true, codegen, false, true)
      this.viewed = { shape, form: formFor(dtype, data, order, { shape, strides }, traits) }
    }
    return recordAt(this.viewed.form, data, offset)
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
    if (!this.reuses || capacity > old.length) this.data = allocate(fn, dtype, capacity)
    if (hasMemory(old) && hasMemory(this.data)) {
      const { bytes } = infoOf(dtype)
      bytesOf(this.data).set(bytesOf(old).subarray(offset * bytes, (offset + kept) * bytes))
    } else for (let i = 0; i < kept; i++) write(this.data, i, read(old, offset + i))
  }
}

import { allocate, bytesOf, hasMemory, read, write, type DataBuffer } from '../dtype/buffer.js'
import { infoOf, type DType } from '../dtype/table.js'
import { accessOf, type Access } from '../engine/access.js'

/** A buffer grows to the most that can come once that is no more than this many times its need. */
const MAX_LEAP = 64

/** The memory under a collector. It grows as seldom as it can, because fresh pages are slow. */
export abstract class GrowingBuffer {
  data: DataBuffer = []
  /** The number of elements in the buffer. */
  held = 0
  protected capacity = 0
  protected access: Access = accessOf('generic', this.data)
  /** How many items there will be, or how many at most. */
  protected forecast: { readonly items: number; readonly isExact: boolean } | undefined

  abstract get dtype(): DType
  protected abstract get itemSize(): number

  constructor(protected readonly fn: string) {}

  /** Grows to the size that is expected, or to twice what it was; by less, if that is too much. */
  protected reserve(count: number): void {
    const needed = this.held + count
    if (needed <= this.capacity) return
    const most = (this.forecast?.items ?? 0) * this.itemSize
    const isLikely = most > 0 && (this.forecast!.isExact || most <= MAX_LEAP * needed)
    const wanted = isLikely ? most : Math.max(2 * this.capacity, 8)
    for (
      let spare = Math.max(wanted - needed, 0);
      ;
      spare = Math.min(Math.floor(spare / 2), needed)
    ) {
      try {
        return this.resize(needed + spare)
      } catch (error) {
        if (spare === 0) throw error
        this.forecast = undefined
      }
    }
  }

  protected resize(capacity: number): void {
    const old = this.data
    this.data = allocate(this.fn, this.dtype, capacity)
    this.access = accessOf(this.dtype, this.data)
    this.capacity = capacity
    if (hasMemory(old) && hasMemory(this.data)) {
      bytesOf(this.data).set(bytesOf(old).subarray(0, this.held * infoOf(this.dtype).bytes))
    } else for (let i = 0; i < this.held; i++) write(this.data, i, read(old, i))
  }
}

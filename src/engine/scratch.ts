// Scratch memory for panels. It is taken and given back as a stack, so a callback may use ndpipe
// while its caller holds some.

import type { Indexed } from '../dtype/buffer.js'
import { PackedBuffer } from '../dtype/packed.js'
import { infoOf, type DType } from '../dtype/table.js'
import type { Buffered } from './operand.js'
import type { DirectTrack } from './panels.js'

/** The dtype whose plain buffer holds a panel of `dtype`. In a panel, a bool is 0 or 1. */
export function carrierOf(dtype: DType): DType {
  if (!infoOf(dtype).Packed) return dtype
  return dtype === 'float16' ? 'float32' : dtype === 'bool' ? 'uint8' : 'generic'
}

/** Whether the buffer rounds or wraps a value as its dtype does, which a carrier of another does not. */
export const rounds = ({ dtype, data }: Buffered): boolean =>
  data instanceof PackedBuffer || carrierOf(dtype) === dtype

/** Vector kernels reach this far past the end of a panel. */
const MARGIN = 128

export class Scratch {
  private readonly views: Partial<Record<DType, Indexed<unknown>>> = {}

  private readonly bytes: number

  constructor(
    private readonly memory: ArrayBuffer,
    /** The first free byte. Whoever takes room puts this back when done. */
    public top: number,
  ) {
    this.bytes = memory.byteLength
  }

  /** The whole memory, as the carrier of `dtype`. */
  viewOf(dtype: DType): Indexed<unknown> {
    const view = this.views[dtype]
    if (view) return view
    const { Storage, bytes } = infoOf(carrierOf(dtype))
    return Storage ? (this.views[dtype] = new Storage(this.memory, 0, this.bytes / bytes)) : []
  }

  /** Room for `elements` side by side. When the memory is full, it lies elsewhere. */
  take(dtype: DType, elements: number): DirectTrack {
    const { Storage, bytes } = infoOf(carrierOf(dtype))
    const { top } = this
    const size = Math.ceil((elements * bytes) / MARGIN + 1) * MARGIN
    if (!Storage || top + size > this.bytes)
      return { data: Storage ? new Storage(elements) : [], start: 0, step: 1, rowStep: 0 }
    this.top += size
    return { data: this.viewOf(dtype), start: Math.trunc(top / bytes), step: 1, rowStep: 0 }
  }

  /** Runs `work`, and gives back all that it took. */
  during<T>(work: () => T): T {
    const { top } = this
    try {
      return work()
    } finally {
      this.top = top
    }
  }
}

let plain: Scratch | undefined

export const plainScratch = (): Scratch => (plain ??= new Scratch(new ArrayBuffer(2 ** 20), 0))

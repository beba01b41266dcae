// Single elements, for code that goes one by one. V8 stops specialising an access that has seen
// many kinds of typed array, so each kind gets an access of its own.

import { isBulk, read, write, type DataBuffer, type Indexed } from '../dtype/buffer.js'
import { PackedBuffer } from '../dtype/packed.js'
import type { DType } from '../dtype/table.js'
import { perDType } from './codegen.js'

/** How a buffer is reached. A loop that is settled for one buffer serves all with its access. */
export type Access = number

/** A list, or a caller's accessor. */
const FOREIGN: Access = 0
const BULK: Access = 1
const PACKED: Access = 2

const TYPED: Partial<Record<DType, Access>> = {
  float64: 3,
  float32: 4,
  int32: 5,
  int16: 6,
  int8: 7,
  uint32: 8,
  uint16: 9,
  uint8: 10,
}
const OTHER_TYPED: Access = 11

export function accessOf(dtype: DType, data: DataBuffer): Access {
  if (ArrayBuffer.isView(data)) return TYPED[dtype] ?? OTHER_TYPED
  return isBulk(data) ? BULK : data instanceof PackedBuffer ? PACKED : FOREIGN
}

/** The cases are alike on purpose: V8 specialises each, and inlines the whole. */
export function readAt(access: Access, buffer: DataBuffer, index: number): unknown {
  const data = buffer as Indexed<unknown>
  // prettier-ignore
  switch (access) {
    case 3: return data[index]
    case 4: return data[index]
    case 5: return data[index]
    case 6: return data[index]
    case 7: return data[index]
    case 8: return data[index]
    case 9: return data[index]
    case 10: return data[index]
    default: return read(buffer, index)
  }
}

export const readerFor = perDType(read)
export const writerFor = perDType(write)

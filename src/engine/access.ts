// Single elements, for code that goes one by one. V8 stops specialising an access that has seen
// many kinds of typed array, so each kind gets an access of its own.

import { isBulk, read, write, type DataBuffer, type Indexed } from '../dtype/buffer.js'
import { BoolBuffer, ComplexBuffer, PackedBuffer } from '../dtype/packed.js'
import type { DType } from '../dtype/table.js'
import { isComputed } from './operand.js'

/**
 * How a buffer is reached. A loop that is settled for one buffer serves all with its access, and so does
 * a class in array/recordClass.ts, which knows these numbers.
 */
export type Access = number

/** A list, or a caller's accessor. */
const FOREIGN: Access = 0
const TYPED: Partial<Record<DType, Access>> = {
  float64: 1,
  float32: 2,
  int32: 3,
  int16: 4,
  int8: 5,
  uint32: 6,
  uint16: 7,
  uint8: 8,
}
const OTHER_TYPED: Access = 9
const BOOLS: Access = 10
const HALVES: Access = 11
const COMPLEX: Access = 12
const FILE: Access = 13
const COMPUTED: Access = 14

export function accessOf(dtype: DType, data: DataBuffer): Access {
  if (ArrayBuffer.isView(data)) return TYPED[dtype] ?? OTHER_TYPED
  if (data instanceof PackedBuffer)
    return data instanceof BoolBuffer ? BOOLS : data instanceof ComplexBuffer ? COMPLEX : HALVES
  return isComputed(data) ? COMPUTED : isBulk(data) ? FILE : FOREIGN
}

export const isFile = (access: Access): boolean => access === FILE

/** True for a typed array, and for one of our packed buffers. */
export const isInMemory = (access: Access): boolean => access > FOREIGN && access < FILE

/** The cases are alike on purpose: V8 specialises each, and inlines the whole. */
export function readAt(access: Access, buffer: DataBuffer, index: number): unknown {
  const data = buffer as Indexed<unknown>
  // prettier-ignore
  switch (access) {
    case 1: return data[index]
    case 2: return data[index]
    case 3: return data[index]
    case 4: return data[index]
    case 5: return data[index]
    case 6: return data[index]
    case 7: return data[index]
    case 8: return data[index]
    default: return read(buffer, index)
  }
}

/** Cased as `readAt` is. */
export function writeAt(access: Access, buffer: DataBuffer, index: number, value: unknown): void {
  const data = buffer as Indexed<unknown>
  // prettier-ignore
  switch (access) {
    case 1: data[index] = value; break
    case 2: data[index] = value; break
    case 3: data[index] = value; break
    case 4: data[index] = value; break
    case 5: data[index] = value; break
    case 6: data[index] = value; break
    case 7: data[index] = value; break
    case 8: data[index] = value; break
    default: write(buffer, index, value)
  }
}

/** Whether the buffer rounds or wraps any number by itself, and `writeAt` has a case for it. */
export const takesNumbers = (access: Access): boolean => access > FOREIGN && access < OTHER_TYPED

import type { DataBuffer } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import type { Layout } from '../layout/shape.js'

/** What the engine needs of an array. Every record is one. */
export interface Operand extends Layout {
  readonly dtype: DType
  readonly data: DataBuffer
  readonly codegen: boolean
}

/** The same buffer under another layout. */
export const relaid = (
  x: Omit<Operand, keyof Layout>,
  { shape, strides, offset }: Layout,
): Operand => ({
  dtype: x.dtype,
  data: x.data,
  shape,
  strides,
  offset,
  codegen: x.codegen,
})

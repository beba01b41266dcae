// Vectors of Apache Arrow, which are known by their fields so that the library need not be loaded.

import { isObject } from '../check/rules.js'
import { printable } from '../check/show.js'
import { allocate, bytesOf, checkBuffer, type Memory } from '../dtype/buffer.js'
import type { TypedArray } from '../dtype/packed.js'
import { checkDType, infoOf, type DType } from '../dtype/table.js'
import { checkShape, sizeOf } from '../layout/shape.js'
import { packed } from './record.js'
import type { DTypeOfBuffer, NdArray } from './types.js'

/** The numbers of the types, as Arrow's schema has them. */
const INT = 2
const FLOAT = 3
const FIXED_SIZE_LIST = 16

interface ArrowType {
  readonly typeId: number
  readonly isSigned?: boolean
  readonly bitWidth?: number
  /** 0, 1 or 2, for 16, 32 or 64 bits. */
  readonly precision?: number
  /** Of a decimal: the number of digits after the point. */
  readonly scale?: number
  readonly listSize?: number
  readonly valueType?: ArrowType
  toString(): string
}

/** A slice of a chunk has its `values` and its children cut to start where it does. */
interface Chunk {
  readonly length: number
  readonly nullCount: number
  readonly values: unknown
  readonly children: readonly Chunk[]
}

export interface ArrowVector {
  readonly type: { readonly typeId: number }
  readonly length: number
  readonly data: readonly Chunk[]
}

/** The dtype for the TypeScript type of an Arrow type. */
export type DTypeOfArrow<T> = 0 extends 1 & T
  ? DType
  : T extends { readonly valueType: infer Item }
    ? DTypeOfArrow<Item>
    : T extends { readonly precision: unknown; readonly TArray: Uint16Array }
      ? 'float16'
      : T extends { readonly TArray: infer Values }
        ? DTypeOfBuffer<Values>
        : DType

export const isArrowVector = (x: unknown): x is ArrowVector =>
  isObject(x) && Array.isArray(x.data) && isObject(x.type) && typeof x.type.typeId === 'number'

function dtypeOf(fn: string, type: ArrowType): DType {
  if (type.typeId === FLOAT) return checkDType(fn, `float${16 << type.precision!}`)
  if (type.typeId === INT) return checkDType(fn, `${type.isSigned ? '' : 'u'}int${type.bitWidth}`)
  // The value of a decimal is a typed array of its words, which `array` would take for a row.
  const { scale } = type.valueType ?? type
  const values =
    typeof scale === 'number'
      ? `Array.from(vector, (v) => v?.valueOf(${scale}) ?? NaN)`
      : '[...vector]'
  throw new TypeError(
    `${fn}: an Arrow vector must hold integers, floats or fixed-size lists of them, not ` +
      `${printable(type.toString())}; array(${values}) copies its values`,
  )
}

/** The numbers of a chunk whose items have the shape `inner`. */
function valuesOf(fn: string, chunk: Chunk, dtype: DType, inner: readonly number[]): TypedArray {
  const count = chunk.length * sizeOf(inner)
  let level = chunk
  for (let depth = 0; level.nullCount === 0; level = level.children[0]) {
    if (depth++ < inner.length) continue
    const values = level.values as TypedArray
    if (values.length >= count) return values.subarray(0, count)
    throw new RangeError(`${fn}: an Arrow chunk of ${count} numbers has only ${values.length}`)
  }
  const filled = inner.reduceRight(
    (item, size) => `Array.from(v ?? Array(${size}), (v) => ${item})`,
    infoOf(dtype).family === 'bigint' ? 'v ?? 0n' : 'v ?? NaN',
  )
  throw new TypeError(
    `${fn}: the Arrow vector has nulls, which no dtype holds; drop them, or fill them in, as in ` +
      `array(Array.from(vector, (v) => ${filled}))`,
  )
}

/** A record over the memory of a vector, or over a copy if it has several chunks. */
export function fromArrow(fn: string, vector: ArrowVector): NdArray {
  let type: ArrowType = vector.type
  const inner: number[] = []
  for (; type.typeId === FIXED_SIZE_LIST; type = type.valueType!) inner.push(type.listSize!)
  const dtype = dtypeOf(fn, type)
  const shape = checkShape(fn, [vector.length, ...inner])
  const chunks = vector.data
    .filter(({ length }) => length > 0)
    .map((chunk) => checkBuffer(fn, dtype, valuesOf(fn, chunk, dtype, inner)))
  if (chunks.length === 1) return packed(dtype, chunks[0], shape, 'row-major')
  const data = allocate(fn, dtype, sizeOf(shape))
  let at = 0
  for (const chunk of chunks as TypedArray[]) {
    bytesOf(data as unknown as Memory).set(bytesOf(chunk), at)
    at += chunk.byteLength
  }
  return packed(dtype, data, shape, 'row-major')
}

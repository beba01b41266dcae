// A .safetensors file is the length of a header in 8 bytes, that header as JSON, and then the bytes
// of the tensors, end to end. All is little-endian and row-major.

import { parseJson } from '../bytes/json.js'
import { checkStoredDType } from '../bytes/options.js'
import { dataBytesOf, type Header as Layout } from '../bytes/readArray.js'
import { hintFor, kindOf, SIGNATURE_BYTES } from '../bytes/signatures.js'
import { littleEndianUint, startOf, truncated, type ByteSource } from '../bytes/source.js'
import { storedFormat, type StoredType } from '../bytes/storedType.js'
import { check, COUNT, listOf, TEXT, type Rule } from '../check/rules.js'
import { isPlainObject, printable, show } from '../check/show.js'
import type { DType } from '../dtype/table.js'
import { checkShape, type Shape } from '../layout/shape.js'

/** The format's names for the types of elements. */
const CODES: Readonly<Record<string, StoredType>> = {
  F64: 'float64',
  F32: 'float32',
  F16: 'float16',
  BF16: 'bfloat16',
  F8_E4M3: 'float8_e4m3fn',
  F8_E4M3FNUZ: 'float8_e4m3fnuz',
  F8_E5M2: 'float8_e5m2',
  F8_E5M2FNUZ: 'float8_e5m2fnuz',
  F8_E8M0: 'float8_e8m0fnu',
  I64: 'int64',
  I32: 'int32',
  I16: 'int16',
  I8: 'int8',
  U64: 'uint64',
  U32: 'uint32',
  U16: 'uint16',
  U8: 'uint8',
  BOOL: 'bool',
  C64: 'complex64',
}

export const typeOfCode = (code: string): StoredType | undefined =>
  Object.hasOwn(CODES, code) ? CODES[code] : undefined

export const codeOfType = (type: string): string | undefined =>
  type === 'uint8c' || type === 'binary'
    ? 'U8'
    : Object.keys(CODES).find((code) => CODES[code] === type)

export type Metadata = Readonly<Record<string, string>>

/** What the header claims of a tensor. Positions count from the start of the file. */
export interface Tensor {
  readonly name: string
  /** The format's name for its type, such as `'BF16'`. */
  readonly stored: string
  readonly shape: Shape
  readonly dataStart: number
  readonly dataEnd: number
}

interface Header {
  readonly metadata: Metadata
  readonly tensors: ReadonlyMap<string, Tensor>
  /** Of the whole file. */
  readonly byteLength: number
}

export const LENGTH_BYTES = 8
/** The limit of the format's own library. */
export const MAX_HEADER_BYTES = 1e8
export const METADATA_KEY = '__metadata__'

export const METADATA: Rule<Metadata> = {
  expected: 'an object of strings',
  is: (value): value is Metadata => isPlainObject(value) && Object.values(value).every(TEXT.is),
}
const OBJECT = { expected: 'an object', is: isPlainObject }
const SIZES = listOf(COUNT, 'a list of sizes')
const OFFSETS: Rule<readonly number[]> = {
  ...SIZES,
  expected: '[begin, end]',
  within: (list) => list.length === 2 && list[0] >= 0 && list[0] <= list[1],
}

/** The number of bytes before the tensors. */
function headerEnd(fn: string, source: ByteSource): number {
  const start = startOf(source, SIGNATURE_BYTES)
  if (source.size < LENGTH_BYTES) throw truncated(fn, 'the header', LENGTH_BYTES, source.size)
  const length = littleEndianUint(start.subarray(0, LENGTH_BYTES))
  if (length > MAX_HEADER_BYTES) {
    const hint = kindOf(start) === 'safetensors' ? '' : hintFor(start)
    throw new RangeError(
      `${fn}: the input is not .safetensors, or is damaged: the header claims ${length} bytes, ` +
        `and the limit is ${MAX_HEADER_BYTES}${hint}`,
    )
  }
  if (LENGTH_BYTES + length <= source.size) return LENGTH_BYTES + length
  throw truncated(fn, 'the header', LENGTH_BYTES + length, source.size)
}

function fieldsIn(fn: string, bytes: Uint8Array): Readonly<Record<string, unknown>> {
  let fields
  try {
    fields = parseJson(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch (error) {
    // eslint-disable-next-line preserve-caught-error -- as a cause, its text would be printed raw
    throw new TypeError(`${fn}: the header is malformed: ${printable((error as Error).message)}`)
  }
  return check(fn, 'the header', fields, OBJECT)
}

function tensorOf(fn: string, name: string, entry: unknown, origin: number): Tensor {
  const where = `${fn}: ${show(name)}`
  const fields = check(where, 'its entry', entry, OBJECT)
  const stored = check(where, 'dtype', fields.dtype, TEXT)
  const shape = check(where, 'shape', fields.shape, SIZES)
  const [begin, end] = check(where, 'data_offsets', fields.data_offsets, OFFSETS)
  return { name, stored, shape, dataStart: origin + begin, dataEnd: origin + end }
}

/** Where the last tensor ends. Each byte from `origin` to there must belong to exactly one. */
function endOf(fn: string, tensors: readonly Tensor[], origin: number): number {
  const inOrder = tensors.toSorted((a, b) => a.dataStart - b.dataStart || a.dataEnd - b.dataEnd)
  let end = origin
  inOrder.forEach(({ name, dataStart, dataEnd }, i) => {
    if (dataStart !== end) {
      const fault =
        dataStart < end
          ? `overlaps ${show(inOrder[i - 1].name)}`
          : `comes after a gap of ${dataStart - end} bytes`
      throw new RangeError(`${fn}: the offsets are damaged: ${show(name)} ${fault}`)
    }
    end = dataEnd
  })
  return end
}

/** The header at the start of `source`, whether or not the tensors follow. */
export function statedHeader(fn: string, source: ByteSource): Header {
  const origin = headerEnd(fn, source)
  const fields = fieldsIn(fn, source.read(LENGTH_BYTES, origin - LENGTH_BYTES))
  const tensors = Object.keys(fields)
    .filter((name) => name !== METADATA_KEY)
    .map((name) => tensorOf(fn, name, fields[name], origin))
  return {
    metadata: check(fn, METADATA_KEY, fields[METADATA_KEY] ?? {}, METADATA),
    tensors: new Map(tensors.map((tensor) => [tensor.name, tensor])),
    byteLength: endOf(fn, tensors, origin),
  }
}

/** The header of a whole file, checked against its size. */
export function readHeader(fn: string, source: ByteSource): Header {
  const header = statedHeader(fn, source)
  const { size } = source
  const cut = [...header.tensors.values()].find(({ dataEnd }) => dataEnd > size)
  if (cut) throw truncated(fn, `${show(cut.name)}, whose offsets pass the end,`, cut.dataEnd, size)
  if (header.byteLength === size) return header
  throw new RangeError(
    `${fn}: the offsets are damaged: they leave a gap of ${size - header.byteLength} bytes at the end`,
  )
}

/** How to read a tensor. What is wrong with it here is its own fault, and spoils no other. */
export function layoutOfTensor(
  fn: string,
  { name, stored, shape, dataStart, dataEnd }: Tensor,
  wanted: DType | undefined,
): Layout & { readonly type: StoredType } {
  // Names are long, and differ at the end, where `show` would cut them.
  const where = `${fn}: tensor ${printable(name)}`
  const type = typeOfCode(stored)
  if (!type) throw new TypeError(`${where} has dtype ${show(stored)}, which ndpipe lacks`)
  const format = storedFormat(type, 'little')
  checkStoredDType(where, format.dtype, wanted)
  const header = { format, shape: checkShape(where, shape), order: 'row-major', dataStart } as const
  if (dataBytesOf(header) === dataEnd - dataStart) return { ...header, type }
  throw new RangeError(
    `${where} does not fill its bytes exactly: ${stored}${show(shape)} takes ` +
      `${dataBytesOf(header)}, and its offsets span ${dataEnd - dataStart}`,
  )
}

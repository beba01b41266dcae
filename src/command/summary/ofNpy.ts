// A pass over the bytes of a .npy, for every field at once. That also serves what `streamNpy`
// cannot: Fortran order, no dimensions, and a row larger than memory.

import { blank } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { ByteReader, type Rereadable } from '../../bytes/chunks.js'
import type { Format } from '../../bytes/format.js'
import { dataBytesOf, readArray, type Header } from '../../bytes/readArray.js'
import { partsOf } from '../../bytes/source.js'
import type { WatchedFile } from '../../fs/file.js'
import { openNpy } from '../../fs/open.js'
import { sizeOf } from '../../layout/shape.js'
import { multiply } from '../../math/binaryFunctions.js'
import { describeNpy } from '../../npy/decode.js'
import { headerBytes, statedHeader } from '../../npy/header.js'
import { chooseFormat } from '../../npy/options.js'
import { selectField } from '../../npy/records.js'
import { messageOf, showProgress } from '../terminal.js'
import type { Pass } from './percentiles.js'
import { resultOfFile, resultsOfColumns, typeOf, type Context, type Path } from './results.js'

const BATCH_ITEMS = 2 ** 18
/** Each column has a fixed cost for each batch, so a wide table gets larger ones. */
const batchBytes = (columns: number): number => Math.min(2 ** 21 + 2 ** 16 * columns, 2 ** 24)
/** A month has its mean length, as when NumPy converts a duration. */
const MONTH_MS = (365.2425 * 86_400_000) / 12

/** The array itself, or a field of its records. A field that cannot be read spoils no other. */
interface Column {
  readonly path: Path
  readonly format?: Format
  readonly isInMonths?: boolean
  error?: string
}

/** Times are read as float64, which is faster than making dates, and never fails for a finer unit. */
function columnsOf(name: string, header: Uint8Array): Column[] {
  const [inMs, inMonths] = (['ms', 'M'] as const).map(
    (time) => statedHeader(name, header, { time, decode: true }).format,
  )
  const { fields } = describeNpy(header)
  return (fields.length > 0 ? fields : [[]]).map((path) => {
    // Only a duration in months or years fares better in months.
    const isInMonths = selectField(name, inMs, path).refusal !== undefined
    try {
      const format = chooseFormat(name, isInMonths ? inMonths : inMs, { field: path })
      return { path, format, isInMonths }
    } catch (error) {
      if (fields.length === 0) throw error
      return { path, error: messageOf(error) }
    }
  })
}

/** A summary needs no order, so `count` consecutive items are read as one dimension. */
function valuesOf(name: string, column: Column, items: Uint8Array, count: number): NdArray {
  const { format, isInMonths } = column
  try {
    if (format) {
      const header = { format, shape: [count], order: 'row-major', dataStart: 0 } as const
      const x = readArray(name, partsOf(items), header)
      return isInMonths ? multiply(x as NdArray<'float64'>, MONTH_MS) : x
    }
  } catch (error) {
    column.error ??= messageOf(error)
  }
  return blank(name, 'float64', [0], 'row-major')
}

/** The values of each column, from the bytes after the header. */
async function* batchesIn(
  name: string,
  { shape, format }: Header,
  columns: readonly Column[],
  reader: ByteReader,
  onProgress?: (fraction: number) => void,
): AsyncGenerator<NdArray[]> {
  const [length, { itemBytes }] = [sizeOf(shape), format]
  // Items of no bytes are empty text, or have no elements however many they are.
  if (itemBytes === 0 && format.dtype !== 'generic') return
  const step = Math.min(Math.ceil(batchBytes(columns.length) / itemBytes), BATCH_ITEMS)
  for (let done = 0; done < length; done += step) {
    onProgress?.(done / length)
    const count = Math.min(step, length - done)
    const items = await reader.read(count * itemBytes)
    if (items.byteLength < count * itemBytes) {
      const found = done * itemBytes + items.byteLength
      throw new RangeError(
        `it is truncated: the elements need ${length * itemBytes} bytes, and there are ${found}`,
      )
    }
    yield columns.map((column) => valuesOf(name, column, items, count))
  }
}

async function drain(reader: ByteReader): Promise<number> {
  let size = 0
  for (let bytes; (bytes = await reader.read(2 ** 16)).byteLength > 0;) size += bytes.byteLength
  return size
}

/** `within` is the path of the .npy itself, if it is a member. */
export async function summariseNpy(
  bytes: Rereadable,
  file: WatchedFile | undefined,
  within: Path,
  context: Context,
): Promise<void> {
  const { name, emit } = context
  const reader = new ByteReader(name, bytes.open())
  const start = await headerBytes(name, reader)
  const [header, columns] = [statedHeader(name, start), columnsOf(name, start)]
  const again: Pass = async function* () {
    const next = new ByteReader(name, bytes.open())
    await next.read(start.byteLength)
    yield* batchesIn(name, header, columns, next)
  }
  const first = batchesIn(name, header, columns, reader, file ? undefined : showProgress)
  const isPlain = columns[0].path.length === 0 && !header.format.time
  const results =
    file && isPlain
      ? [await resultOfFile(openNpy(file.path), context)]
      : await resultsOfColumns(columns.length, first, again, bytes)
  // The checksum of gzip or of a member comes last, so nothing is reported before the end.
  const leftOver = file ? file.size - start.byteLength - dataBytesOf(header) : await drain(reader)
  columns.forEach(({ format, error, ...column }, k) => {
    const path = [...within, ...column.path]
    if (error !== undefined) return emit({ path, error })
    const { dtype, time, inner } = format!
    emit({ path, ...typeOf(dtype, time), shape: [...header.shape, ...inner], result: results[k] })
  })
  if (leftOver === 0) return
  const note = `${leftOver} bytes are left over after the array, and are not summarised; numpy.save may have been called on the file again`
  emit({ path: within, note })
}

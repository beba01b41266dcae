// The four readers: of one matrix or of named columns, whole or in batches.

import { blank, viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import type { AsyncStream } from '../async/stream.js'
import { chunksOf, Replay, withItems, type ByteStream } from '../bytes/chunks.js'
import { optionsIn } from '../call/dual.js'
import { concatenate } from '../copy/concatenate.js'
import { streamColumns, TRIAL_BYTES, withColumns, type Columns } from './columns.js'
import { settingsOf, type ColumnType, type CsvDType, type CsvOptions } from './options.js'
import type { TableOptions, Types } from './options.js'
import { dtypeOf } from './values.js'

/** Ends the advice for a source that is a string. */
const FOR_TEXT = ', or new Blob([text]) for the text itself'

/** Makes a reader's result from a matrix for each group of columns. */
type ResultOf<T> = (matrices: NdArray[], columns: Columns) => T

async function readWhole<T>(
  fn: 'readCsv' | 'readTable',
  args: unknown[],
  resultOf: ResultOf<T>,
): Promise<T> {
  const settings = settingsOf(fn, optionsIn(args))
  async function collect(open: () => Promise<Columns>): Promise<T> {
    const columns = await open()
    const batches: NdArray[][] = []
    for await (const batch of columns.batches) batches.push(batch)
    const matrices = columns.groups.map(({ reading, columns: { length } }, k) => {
      if (batches.length > 1) return concatenate(batches.map((batch) => batch[k]))
      return batches[0]?.[k] ?? blank(fn, dtypeOf(reading), [0, length], 'row-major')
    })
    return resultOf(matrices, columns)
  }
  // A late cell may change the type of a column, so a table keeps all its bytes to start over.
  const limit = settings.isMatrix ? TRIAL_BYTES : Infinity
  return withItems(fn, chunksOf(fn, args[0], FOR_TEXT), (chunks) =>
    withColumns(new Replay(fn, chunks, limit), settings, collect),
  )
}

function readBatches<T>(
  fn: 'streamCsv' | 'streamTable',
  args: unknown[],
  resultOf: ResultOf<T>,
): AsyncStream<T> {
  const settings = settingsOf(fn, optionsIn(args))
  const read = operator<unknown, T>(fn, (chunks) => streamColumns(chunks, settings, resultOf))
  return read(chunksOf(fn, args[0], FOR_TEXT))
}

/**
 * What {@link readCsv} gives.
 *
 * @example
 * const table: CsvTable = await readCsv(new Blob(['1.5,2\n']))
 * table.names // => undefined
 */
export interface CsvTable<D extends CsvDType = 'float64'> {
  /** Rows by columns, even if there is only one of either. */
  readonly values: NdArray<D>
  /** Those of the columns, if the table has a header. */
  readonly names: string[] | undefined
}

/**
 * Reads a whole table of numbers into memory, from the sources that {@link streamCsv} takes. Where
 * the text could mean two things, the error names the line and the option that settles it.
 * pandas' index is left out. For columns of text or dates, use {@link readTable}.
 *
 * @example
 * const { values, names } = await readCsv(new Blob(['x;y\n1,5;2\n3;\n']))
 * toNested(values) // => [[1.5, 2], [3, NaN]]
 * names // => ['x', 'y']
 */
export function readCsv<D extends CsvDType>(
  source: ByteStream,
  options: CsvOptions & { readonly dtype: D },
): Promise<CsvTable<D>>
export function readCsv(
  source: ByteStream,
  options: (CsvOptions & { readonly dtype?: 'float64' }) | undefined,
): Promise<CsvTable>
export function readCsv(
  source: ByteStream,
  options: CsvOptions | undefined,
): Promise<CsvTable<CsvDType>>
export function readCsv(source: ByteStream): Promise<CsvTable>
export async function readCsv(...args: unknown[]): Promise<CsvTable<CsvDType>> {
  return readWhole('readCsv', args, ([values], { header, columns }) => ({
    values: values as NdArray<CsvDType>,
    names: header && columns.map((column) => header[column]),
  }))
}

type Options = CsvOptions & { readonly size?: number }

/**
 * Reads a table of numbers as its bytes arrive, in batches of `size` rows; by default about 512 KiB
 * each. The source is a `Response`, a `Blob`, a stream, or any iterable of bytes.
 *
 * @example
 * const shapes = []
 * for await (const batch of streamCsv(new Blob(['x,y\n1,2\n3,4\n5,6\n']), { size: 2 })) shapes.push(batch.shape)
 * shapes // => [[2, 2], [1, 2]]
 */
export function streamCsv<D extends CsvDType>(
  source: ByteStream,
  options: Options & { readonly dtype: D },
): AsyncStream<NdArray<D>>
export function streamCsv(
  source: ByteStream,
  options: (Options & { readonly dtype?: 'float64' }) | undefined,
): AsyncStream<NdArray<'float64'>>
export function streamCsv(
  source: ByteStream,
  options: Options | undefined,
): AsyncStream<NdArray<CsvDType>>
export function streamCsv(source: ByteStream): AsyncStream<NdArray<'float64'>>
export function streamCsv(...args: unknown[]): AsyncStream<NdArray> {
  return readBatches('streamCsv', args, ([values]) => values)
}

type Column<T extends ColumnType> = T extends 'text'
  ? NdArray<'generic', string>
  : NdArray<T extends 'date' ? 'float64' : Exclude<T, 'text' | 'date'>>

/**
 * A 1-D array for each column, by name. A column that `types` names has that dtype in its type.
 *
 * @example
 * const table: Table<{ n: 'int32' }> = await readTable(new Blob(['n\n2\n']), { types: { n: 'int32' } })
 * table.n.get(0) + 1 // => 3
 */
export type Table<T extends Types = Record<never, never>> = {
  readonly [Name in keyof T]: Column<T[Name]>
} & { readonly [name: string]: NdArray }

function recordOf(matrices: NdArray[], { names, columns, groups }: Columns): Table {
  const arrays = new Array<NdArray>(names.length)
  matrices.forEach((matrix, k) => {
    const [length, width] = matrix.shape
    const at = viewsOf(matrix, { shape: [length], strides: [width] }, false)
    groups[k].columns.forEach((column, i) => (arrays[column] = at(i)))
  })
  // Unlike an assignment, `fromEntries` takes `__proto__` for a name like any other.
  return Object.fromEntries(columns.map((column) => [names[column], arrays[column]]))
}

/**
 * Reads a whole table into memory, from the sources that {@link streamCsv} takes. Numbers are
 * `float64`, ISO 8601 dates are `float64` milliseconds since 1970, whole numbers that `float64`
 * would round are `int64`, and the rest is text as the file has it, less any padding outside quotes.
 * A column with no name has its number, and a second column `a` is `a.1`.
 *
 * @example
 * const { day, town, mm } = await readTable(new Blob(['day,town,mm\n1970-01-02,Ulm,1.5\n']))
 * toNested(day) // => [86400000]
 * toNested(town) // => ['Ulm']
 * toNested(mm) // => [1.5]
 */
export function readTable<const T extends Types = Record<never, never>>(
  source: ByteStream,
  options: TableOptions<T> | undefined,
): Promise<Table<T>>
export function readTable(source: ByteStream): Promise<Table>
export async function readTable(...args: unknown[]): Promise<Table> {
  return readWhole('readTable', args, recordOf)
}

/**
 * Reads a table as its bytes arrive, in records of `size` rows; by default about 65,000 cells each.
 * The first batch settles the type of each column, and a later cell that does not fit is an error.
 *
 * @example
 * const towns = []
 * for await (const { town } of streamTable(new Blob(['town,mm\nUlm,1\nRom,2\nBern,3\n']), { size: 2 })) towns.push(toNested(town))
 * towns // => [['Ulm', 'Rom'], ['Bern']]
 */
export function streamTable<const T extends Types = Record<never, never>>(
  source: ByteStream,
  options: (TableOptions<T> & { readonly size?: number }) | undefined,
): AsyncStream<Table<T>>
export function streamTable(source: ByteStream): AsyncStream<Table>
export function streamTable(...args: unknown[]): AsyncStream<Table> {
  return readBatches('streamTable', args, recordOf)
}

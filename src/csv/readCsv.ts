import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { ignore } from '../async/run.js'
import { toAsyncStream } from '../async/sources.js'
import { chunksOf, type ByteStream } from '../bytes/chunks.js'
import { optionsIn } from '../call/dual.js'
import { concatenate } from '../copy/concatenate.js'
import { FOR_TEXT, settingsOf, type CsvDType, type CsvOptions } from './options.js'
import { openTable } from './table.js'

const FN = 'readCsv'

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
  const settings = settingsOf(FN, optionsIn(args))
  const chunks = toAsyncStream(FN, chunksOf(FN, args[0], FOR_TEXT)).recipe.open()
  try {
    const table = await openTable(chunks, settings)
    const names = table.names()
    const batches = [blank(FN, settings.dtype ?? 'float64', [0, table.width], 'row-major')]
    for await (const batch of table.batches()) batches.push(batch)
    return { values: concatenate(batches) as NdArray<CsvDType>, names }
  } finally {
    await chunks.return().catch(ignore)
  }
}

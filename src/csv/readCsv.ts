// A table of numbers as one matrix.

import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import type { AsyncStream } from '../async/stream.js'
import { chunksOf, withItems, type ByteStream } from '../bytes/chunks.js'
import { optionsIn } from '../call/dual.js'
import { POSITIVE } from '../check/rules.js'
import { concatenate } from '../copy/concatenate.js'
import { batchesOf, type Refuse } from './batches.js'
import { openTable } from './open.js'
import { CSV_RULES, FOR_TEXT, settingsOf } from './options.js'
import type { CsvDType, CsvOptions, Settings } from './options.js'
import { advised } from './refusal.js'
import { Survey } from './survey.js'

/** The batches of the matrix, after an empty one that gives its width. */
async function* batchesIn(
  chunks: AsyncIterable<unknown>,
  settings: Settings,
): AsyncGenerator<CsvTable<CsvDType>> {
  const { fn, dtype, onNote } = settings
  const whole = await openTable(chunks, settings)
  const [first, ...others] = whole.columns
  const hasIndex = whole.isIndexed && !settings.columns && first === 0 && others.length > 0
  if (hasIndex) onNote?.('the first column counts from 0 and has no name, so it is left out')
  const table = hasIndex ? { ...whole, columns: others } : whole
  const { columns, header } = table
  const names = header && columns.map((k) => header[k])
  const refuse: Refuse = (cell, rest) => new Survey(table, settings).notNumbers(cell, rest)
  yield {
    names,
    values: blank(fn, dtype ?? 'float64', [0, columns.length], 'row-major') as NdArray<CsvDType>,
  }
  const groups = [{ reading: dtype ?? 'matrix', columns } as const]
  for await (const [values] of batchesOf(table, groups, refuse, settings))
    yield { names, values: values as NdArray<CsvDType> }
}

/** Reads the first rows. The caller closes `chunks`. */
export async function openMatrix(
  chunks: AsyncIterator<unknown>,
  settings: Settings,
): Promise<CsvTable<CsvDType> & { readonly batches: AsyncGenerator<NdArray> }> {
  const all = advised(chunks, settings, batchesIn)
  async function* batches(): AsyncGenerator<NdArray> {
    for await (const { values } of all) yield values
  }
  return { ...((await all.next()).value as CsvTable<CsvDType>), batches: batches() }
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
  const settings = settingsOf('readCsv', optionsIn(args), CSV_RULES)
  return withItems('readCsv', chunksOf('readCsv', args[0], FOR_TEXT), async (chunks) => {
    const { values, names, batches } = await openMatrix(chunks, settings)
    const all: NdArray[] = [values]
    for await (const batch of batches) all.push(batch)
    return { values: concatenate(all) as NdArray<CsvDType>, names }
  })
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
  const settings = settingsOf('streamCsv', optionsIn(args), { ...CSV_RULES, size: POSITIVE })
  return operator<unknown, NdArray>('streamCsv', async function* (chunks) {
    yield* (await openMatrix(chunks, settings)).batches
  })(chunksOf('streamCsv', args[0], FOR_TEXT))
}

import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import type { AsyncStream } from '../async/stream.js'
import { chunksOf, Replay, withItems, type ByteStream } from '../bytes/chunks.js'
import { optionsIn } from '../call/dual.js'
import { POSITIVE } from '../check/rules.js'
import { openColumns, withColumns, type Columns } from './columns.js'
import { COMMON_RULES, FOR_TEXT, settingsOf, TYPES } from './options.js'
import type { ColumnType, Settings, TableOptions, Types } from './options.js'
import { advised } from './refusal.js'

const RULES = { ...COMMON_RULES, types: TYPES }

type DTypeOf<T extends ColumnType> = T extends 'text' ? 'generic' : T extends 'date' ? 'float64' : T

/**
 * A 1-D array for each column, by name. A column that `types` names has that dtype in its type.
 *
 * @example
 * const table: Table<{ n: 'int32' }> = await readTable(new Blob(['n\n2\n']), { types: { n: 'int32' } })
 * table.n.get(0) + 1 // => 3
 */
export type Table<T extends Types = Record<never, never>> = {
  readonly [Name in keyof T]: NdArray<DTypeOf<T[Name]>>
} & { readonly [name: string]: NdArray }

/** Unlike an assignment, `fromEntries` takes `__proto__` for a name like any other. */
function recordOf({ names, join }: Columns, batches: readonly NdArray[][]): Table {
  const arrays = join(batches)
  return Object.fromEntries(names.map((name, k) => [name, arrays[k]]))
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
  const settings = settingsOf('readTable', optionsIn(args), RULES)
  return withItems('readTable', chunksOf('readTable', args[0], FOR_TEXT), (chunks) => {
    return withColumns(new Replay('readTable', chunks), settings, async (open) => {
      const columns = await open()
      const batches: NdArray[][] = []
      for await (const batch of columns.batches) batches.push(batch)
      return recordOf(columns, batches)
    })
  })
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
  const settings = settingsOf('streamTable', optionsIn(args), { ...RULES, size: POSITIVE })
  async function* recordsIn(chunks: AsyncIterable<unknown>, each: Settings): AsyncGenerator<Table> {
    const columns = await openColumns(chunks, each)
    for await (const batch of columns.batches) yield recordOf(columns, [batch])
  }
  const read = operator<unknown, Table>('streamTable', (chunks) =>
    advised(chunks, settings, recordsIn),
  )
  return read(chunksOf('streamTable', args[0], FOR_TEXT))
}

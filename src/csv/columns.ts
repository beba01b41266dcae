// From rows of data to arrays. A matrix is a table whose columns are all read alike, into one buffer.

import { packed } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { peek } from '../async/peek.js'
import { discard } from '../async/run.js'
import { Replay, upTo, type Rereadable } from '../bytes/chunks.js'
import { allocate } from '../dtype/buffer.js'
import { openTable, type OpenTable } from './open.js'
import type { Settings } from './options.js'
import { completed } from './refusal.js'
import type { Row } from './rows.js'
import { Survey, type Cell } from './survey.js'
import { dtypeOf, shortDecimal, type Reading, type Values } from './values.js'

/** Past this many, columns share a buffer, since one for each would outweigh their values. */
export const MAX_OWN_BUFFERS = 1000
/** Advice is tried on no more than this, so that a large file is refused quickly. */
export const TRIAL_BYTES = 2 ** 22

/** Columns that are read alike, into one buffer. */
interface Group {
  readonly reading: Reading
  readonly columns: readonly number[]
}

export interface Columns extends OpenTable {
  readonly groups: readonly Group[]
  /** Each has a matrix for each group. */
  readonly batches: AsyncGenerator<NdArray[]>
}

/** Stores the values of `rows` from the row `count` on, up to a cell that does not fit. */
type Fill = (data: unknown[], count: number, rows: readonly Row[]) => Cell | undefined

function fillerOf(values: Values, { reading, columns }: Group): Fill {
  const read = values.readerOf(reading)
  const isNumbers = reading !== 'date' && dtypeOf(reading) === 'float64'
  return (data, count, rows) => {
    const mark = isNumbers ? values.markCode : undefined
    let at = count * columns.length
    for (const { line, cells } of rows) {
      for (let k = 0; k < columns.length; k++, at++) {
        const text = cells[columns[k]]
        // A store of its own keeps the numbers of most cells off the heap.
        if (mark !== undefined && !Number.isNaN((data[at] = shortDecimal(text, mark)))) continue
        const value = read(text)
        if (value === undefined) return { line, column: columns[k], text }
        data[at] = value
      }
    }
    return undefined
  }
}

async function* batchesOf(
  { rows: pieces, values, settings, usualRows }: OpenTable,
  groups: readonly Group[],
  refuse: Survey['refusalOf'],
): AsyncGenerator<NdArray[]> {
  const { size = usualRows } = settings
  const fillers = groups.map((group) => fillerOf(values, group))
  let buffers: unknown[][] = []
  let [count, capacity] = [0, 0]
  function resize(rows: number): void {
    buffers = groups.map(({ reading, columns }, b) => {
      const data = allocate(settings.fn, dtypeOf(reading), rows * columns.length) as unknown[]
      for (let i = 0; i < count * columns.length; i++) data[i] = buffers[b][i]
      return data
    })
    capacity = rows
  }
  // Each batch is a copy. A buffer that is filled slowly outlives the young generation, and V8 lets
  // some 64 MB of old ones pile up before it frees any.
  function batch(): NdArray[] {
    const matrices = groups.map(({ reading, columns: { length } }, b) =>
      packed(dtypeOf(reading), buffers[b].slice(0, count * length), [count, length], 'row-major'),
    )
    count = 0
    return matrices
  }

  for await (const piece of pieces) {
    for (let start = 0; start < piece.length;) {
      // A large size gets its memory only as the rows arrive.
      if (count === capacity) resize(Math.min(size, Math.max(2 * count, usualRows)))
      const rows = piece.slice(start, start + capacity - count)
      const misfits = fillers.flatMap((fill, b) => fill(buffers[b], count, rows) ?? [])
      if (misfits.length > 0)
        throw await refuse(misfits.sort((a, b) => a.line - b.line)[0], piece.slice(start))
      count += rows.length
      start += rows.length
      if (count === size) yield batch()
    }
  }
  if (count > 0) yield batch()
}

/** The `rows` as a survey has settled that they are read. `onMisfit` hears first of a cell that does not fit. */
function columnsOf(survey: Survey, rows: OpenTable['rows'], onMisfit?: () => void): Columns {
  const { table, readings } = survey
  const { columns, settings } = table
  const alike = (reading: Reading): Group => ({
    reading,
    columns: columns.filter((_, i) => readings[i] === reading),
  })
  const groups =
    settings.isMatrix || columns.length > MAX_OWN_BUFFERS
      ? Array.from(new Set(readings), alike)
      : readings.map((reading, i) => ({ reading, columns: [columns[i]] }))
  const batches = batchesOf({ ...table, rows }, groups, (cell, rest) => {
    onMisfit?.()
    return survey.refusalOf(cell, rest)
  })
  return { ...table, groups, batches }
}

/** The first batch settles the types. Those of a matrix are settled without any. */
async function openColumns(
  chunks: AsyncIterable<unknown>,
  settings: Settings,
  onMisfit?: () => void,
): Promise<Columns> {
  const table = await openTable(chunks, settings)
  const size = settings.isMatrix ? 0 : (settings.size ?? table.usualRows)
  const [head, rows] = await peek(table.rows, ({ length }) => length, size)
  const survey = new Survey({ ...table, rows })
  survey.add(head.flat().slice(0, size))
  return columnsOf(survey.settle(), rows, onMisfit)
}

/** Every cell has a say in the types, which takes a pass of its own. */
async function surveyAll(chunks: AsyncIterable<unknown>, settings: Settings): Promise<Survey> {
  const survey = new Survey(await openTable(chunks, settings))
  for await (const rows of survey.table.rows) survey.add(rows)
  return survey.settle()
}

/** Throws what a reader of `chunks` would throw. */
async function trial(chunks: AsyncIterable<unknown>, settings: Settings): Promise<unknown> {
  if (!settings.isMatrix && !settings.isStream) return surveyAll(chunks, settings)
  return discard((await openColumns(chunks, settings)).batches)
}

/** What `itemOf` makes of each batch of bytes that come only once. */
export async function* streamColumns<T>(
  chunks: AsyncIterator<unknown>,
  settings: Settings,
  itemOf: (matrices: NdArray[], columns: Columns) => T,
): AsyncGenerator<T> {
  const source = new Replay(settings.fn, chunks, TRIAL_BYTES)
  try {
    const columns = await openColumns(source.open(), settings)
    for await (const batch of columns.batches) yield itemOf(batch, columns)
  } catch (error) {
    throw await completed(error, settings, (other) => trial(source.open(false), other))
  }
}

/**
 * Gives `use` a way to read the columns, as often as it likes. The types of the first batch mostly
 * serve to the end. If they do not, and the source can be read again, `use` starts over.
 */
export async function withColumns<T>(
  source: Rereadable,
  given: Settings,
  use: (open: () => Promise<Columns>) => Promise<T>,
): Promise<T> {
  const notes = new Set<string>()
  function onNote(note: string): void {
    if (!notes.has(note)) given.onNote?.(note)
    notes.add(note)
  }
  const settings = { ...given, onNote }
  const restart = new Error()
  function onMisfit(): void {
    if (source.isWhole && !settings.isMatrix) throw restart
  }
  try {
    return await use(() => openColumns(source.open(), settings, onMisfit)).catch(async (error) => {
      if (error !== restart) throw error
      const survey = await surveyAll(source.open(), settings)
      return use(async () => columnsOf(survey, (await openTable(source.open(), settings)).rows))
    })
  } catch (error) {
    throw await completed(error, settings, (other) => trial(upTo(source, TRIAL_BYTES), other))
  }
}

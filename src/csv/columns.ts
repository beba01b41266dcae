// A table as columns, each of its own type.

import { blank, viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { peek } from '../async/peek.js'
import { Replay, type Rereadable } from '../bytes/chunks.js'
import { concatenate } from '../copy/concatenate.js'
import { batchesOf, type ColumnGroup, type Refuse } from './batches.js'
import { batchRows, openTable, type OpenTable } from './open.js'
import type { Settings } from './options.js'
import { completed, TRIAL_BYTES } from './refusal.js'
import { Survey } from './survey.js'
import { dtypeOf, type Reading } from './values.js'

/** Past this many, columns share a buffer, since one for each would outweigh their values. */
export const MAX_OWN_BUFFERS = 1000

export interface Columns {
  readonly names: readonly string[]
  readonly readings: readonly Reading[]
  readonly groups: readonly ColumnGroup[]
  /** Each has a matrix for each group. */
  readonly batches: AsyncGenerator<NdArray[]>
  /** The columns of some batches, end to end, in the order of `names`. */
  readonly join: (batches: readonly NdArray[][]) => NdArray[]
}

function columnsOf(
  table: OpenTable,
  readings: readonly Reading[],
  refuse: Refuse,
  settings: Settings,
): Columns {
  const { columns } = table
  const alike = (reading: Reading): ColumnGroup => ({
    reading,
    columns: columns.filter((_, i) => readings[i] === reading),
  })
  const groups =
    columns.length > MAX_OWN_BUFFERS
      ? Array.from(new Set(readings), alike)
      : readings.map((reading, i) => ({ reading, columns: [columns[i]] }))
  function join(batches: readonly NdArray[][]): NdArray[] {
    const byColumn = new Array<NdArray>(table.names.length)
    groups.forEach(({ reading, columns }, b) => {
      const parts = batches.map((batch) => batch[b])
      if (parts.length === 0)
        parts.push(blank(settings.fn, dtypeOf(reading), [0, columns.length], 'row-major'))
      const matrix = parts.length > 1 ? concatenate(parts) : parts[0]
      const at = viewsOf(matrix, { shape: [matrix.shape[0]], strides: [columns.length] }, false)
      columns.forEach((column, k) => (byColumn[column] = at(k)))
    })
    return columns.map((column) => byColumn[column])
  }
  const names = table.columns.map((column) => table.names[column])
  return { names, readings, groups, batches: batchesOf(table, groups, refuse, settings), join }
}

/** The first batch settles the types. A later cell that does not fit gets advice, after `onMisfit`. */
export async function openColumns(
  chunks: AsyncIterable<unknown>,
  settings: Settings,
  onMisfit?: () => void,
): Promise<Columns> {
  const opened = await openTable(chunks, settings)
  const size = batchRows(opened, settings)
  const [head, rows] = await peek(opened.rows, ({ length }) => length, size)
  const table = { ...opened, rows }
  const survey = new Survey(table, settings)
  survey.add(head.flat().slice(0, size))
  const readings = survey.readings()
  const refuse: Refuse = (cell, rest) => {
    onMisfit?.()
    return survey.misfit(cell, rest, readings)
  }
  return columnsOf(table, readings, refuse, settings)
}

/** Every cell has a say in the types, which takes a pass of its own. Gives the way to read them. */
async function settle(
  chunks: AsyncIterable<unknown>,
  source: Rereadable,
  settings: Settings,
): Promise<() => Promise<Columns>> {
  const table = await openTable(chunks, settings)
  const survey = new Survey(table, settings)
  for await (const rows of table.rows) survey.add(rows)
  const readings = survey.readings()
  const refuse: Refuse = (cell, rest) => survey.misfit(cell, rest, readings)
  const quiet = { ...settings, onNote: undefined }
  return async () => {
    const { rows } = await openTable(source.open(), quiet)
    return columnsOf({ ...table, rows }, readings, refuse, quiet)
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
    if (source.isWhole) throw restart
  }
  try {
    return await use(() => openColumns(source.open(), settings, onMisfit)).catch(async (error) => {
      if (error === restart) return use(await settle(source.open(), source, settings))
      throw error
    })
  } catch (error) {
    const start = new Replay(settings.fn, source.open(), TRIAL_BYTES)
    throw await completed(error, settings, start, (chunks, other) => settle(chunks, source, other))
  }
}

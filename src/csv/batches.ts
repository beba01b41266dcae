// From rows of data to arrays.

import { packed } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { allocate } from '../dtype/buffer.js'
import { batchRows, type OpenTable } from './open.js'
import type { Settings } from './options.js'
import type { Row } from './rows.js'
import type { Cell } from './survey.js'
import { dtypeOf, shortDecimal, type Reading, type Values } from './values.js'

/** Columns that are read alike, into one buffer. A batch has a matrix for each group. */
export interface ColumnGroup {
  readonly reading: Reading
  readonly columns: readonly number[]
}

/** Gets the cell that does not fit, and the rows from its own to the end of its piece. */
export type Refuse = (cell: Cell, rest: readonly Row[]) => Promise<Error>

/** Stores the values of `rows` from the position `at` on, up to a cell that does not fit. */
type Fill = (
  data: never,
  at: number,
  rows: readonly Row[],
  columns: readonly number[],
) => Cell | undefined

function fillerOf(values: Values, reading: Reading): Fill {
  const read = values.readerOf(reading)
  const any: Fill = (data: unknown[], at, rows, columns) => {
    for (const { line, cells } of rows) {
      for (const column of columns) {
        const value = read(cells[column])
        if (value === undefined) return { line, column, text: cells[column] }
        data[at++] = value
      }
    }
    return undefined
  }
  // A loop of its own keeps the numbers of most cells off the heap.
  const numbers: Fill = (data: Float64Array, at, rows, columns) => {
    const mark = values.markCode!
    for (let i = 0; i < rows.length; i++) {
      const { line, cells } = rows[i]
      for (let k = 0; k < columns.length; k++, at++) {
        const text = cells[columns[k]]
        if (!Number.isNaN((data[at] = shortDecimal(text, mark)))) continue
        const value = read(text) as number | undefined
        if (value === undefined) return { line, column: columns[k], text }
        data[at] = value
      }
    }
    return undefined
  }
  const isNumbers = reading !== 'date' && dtypeOf(reading) === 'float64'
  return isNumbers && values.markCode !== undefined ? numbers : any
}

export async function* batchesOf(
  table: OpenTable,
  groups: readonly ColumnGroup[],
  refuse: Refuse,
  settings: Settings,
): AsyncGenerator<NdArray[]> {
  const size = batchRows(table, settings)
  const fillers = groups.map(({ reading }) => fillerOf(table.values, reading))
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

  for await (const piece of table.rows) {
    for (let start = 0; start < piece.length;) {
      // A large size gets its memory only as the rows arrive.
      if (count === capacity) resize(Math.min(size, Math.max(2 * count, batchRows(table, {}))))
      const rows = piece.slice(start, start + capacity - count)
      const misfits = groups.flatMap(
        ({ columns }, b) =>
          fillers[b](buffers[b] as never, count * columns.length, rows, columns) ?? [],
      )
      if (misfits.length > 0)
        throw await refuse(misfits.sort((a, b) => a.line - b.line)[0], piece.slice(start))
      count += rows.length
      start += rows.length
      if (count === size) yield batch()
    }
  }
  if (count > 0) yield batch()
}

import type { NdArray } from '../../array/types.js'
import { pieces } from '../../bytes/pieces.js'
import { isPlainObject, show, showArray } from '../../check/show.js'
import { copyAs } from '../../copy/copy.js'
import { showProgress } from '../terminal.js'

/** What a spreadsheet would run as a formula, and what it would turn into a number, date or truth. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/
const VALUE = /^\s*([\p{Sc}(.,]*\d[\d\s.,:/%e+\-)]*|true|false)\s*$/iu
const NEEDS_QUOTES = /[",;|\t\r\n]|^[\s#]|\s$|^$/

/** A leading apostrophe keeps it text. */
function textCell(text: string): string {
  const kept = FORMULA.test(text) || VALUE.test(text) ? `'${text}` : text
  return NEEDS_QUOTES.test(kept) ? `"${kept.replaceAll('"', '""')}"` : kept
}

/** The shortest text that reads back as the same float64, in the words of NumPy. */
function numberCell(value: number): string {
  if (Math.abs(value) < 2 ** 53) return Object.is(value, -0) ? '-0.0' : String(value)
  // Written out, it would pass for an exact integer.
  return Number.isFinite(value)
    ? value.toExponential()
    : String(value).toLowerCase().replace('inity', '')
}

function cellOf(value: unknown): string {
  if (typeof value === 'number') return numberCell(value)
  if (typeof value === 'bigint') return String(value)
  if (typeof value === 'boolean') return value ? '1' : '0'
  if (typeof value === 'string') return textCell(value)
  if (value instanceof Date) return value.toJSON() ?? '""'
  throw new TypeError(`a cell of CSV cannot hold ${show(value)}`)
}

/** A first row of 0, 1, 2… would look like the header of pandas, so its 0 is spelt another way. */
function unlikeHeader(cells: string[], width: number, dtype: string): void {
  if (!cells.slice(0, width).every((cell, i) => cell === String(i))) return
  cells[0] = dtype.startsWith('float') ? '0.0' : '00'
}

/** One dimension is a column, and the fields of records are columns with names. */
export function* csvChunks(
  x: NdArray,
  names: readonly string[] | undefined,
  delimiter: string,
): Generator<Uint8Array> {
  if (x.ndims > 2) {
    throw new RangeError(
      `CSV has two dimensions, and the array is ${showArray(x)}; choose a table with --slice`,
    )
  }
  const first = x.dtype === 'generic' && x.ndims < 2 && x.length > 0 ? x.iget(0) : undefined
  const fields = isPlainObject(first) ? Object.keys(first) : undefined
  const header = fields ?? names
  if (header) yield Buffer.from(`${header.map(textCell).join(delimiter)}\n`)
  const cellOrRecord = fields
    ? (record: unknown): string =>
        Object.values(record as object)
          .map(cellOf)
          .join(delimiter)
    : cellOf
  const width = x.shape[1] ?? 1
  let done = 0
  for (const piece of x.length > 0 ? pieces(x) : []) {
    showProgress(done / x.length, 'writing')
    const cells = Array.from(copyAs('convert', piece, x.dtype, 'row-major'), cellOrRecord)
    if (done === 0 && !header) unlikeHeader(cells, width, x.dtype)
    yield Buffer.from(
      cells.map((cell) => cell + (++done % width === 0 ? '\n' : delimiter)).join(''),
    )
  }
}

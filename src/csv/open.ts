// The steps from bytes to rows of data. Each decides from a sample of what the one before it gives.

import { peek } from '../async/peek.js'
import { show } from '../check/show.js'
import { bodyOf } from './body.js'
import { isNumber, tidy } from './cells.js'
import { declaredIn, delimiterOf } from './delimiter.js'
import { countsFrom, hasRowNames, looksOf, Sample } from './header.js'
import type { Settings } from './options.js'
import { Refusal } from './refusal.js'
import { commentPattern, fits, isFilled, rowsOf, type Row } from './rows.js'
import { linesOf, notText } from './text.js'
import { Values } from './values.js'

const SAMPLE_ROWS = 100
/** A wide table shows its layout in fewer rows. */
const SAMPLE_LENGTH = 2 ** 20
const LEAST_SAMPLE_ROWS = 3
/** The consumer holds a batch while the next is read, and a larger one would grow old meanwhile. */
const BATCH_CELLS = 2 ** 16

export interface OpenTable {
  /** The cells of the header, if there is one. */
  readonly header: readonly string[] | undefined
  /** A name for each column of the file, no two alike. */
  readonly names: readonly string[]
  /** The columns that the options ask for, counted from 0. */
  readonly columns: readonly number[]
  /** How many rows have about {@link BATCH_CELLS} cells. */
  readonly usualRows: number
  readonly settings: Settings
  readonly values: Values
  readonly rows: AsyncGenerator<Row[]>
}

/** The first lines or rows, however the source is cut into pieces. One of no `length` does not count. */
async function sampleOf<Piece, Item>(
  pieces: AsyncGenerator<Piece>,
  itemsIn: (piece: Piece) => Item[],
  lengthOf: (item: Item) => number,
): Promise<[sample: Item[], all: AsyncGenerator<Piece>]> {
  const sample: Item[] = []
  let [count, length] = [0, 0]
  function take(piece: Piece): number {
    for (const item of itemsIn(piece)) {
      sample.push(item)
      count += Math.sign(lengthOf(item))
      length += lengthOf(item)
      if (count >= (length > SAMPLE_LENGTH ? LEAST_SAMPLE_ROWS : SAMPLE_ROWS)) return 1
    }
    return 0
  }
  return [sample, (await peek(pieces, take, 1))[1]]
}

/** All the rows of the file, with the delimiter that its first lines show. */
async function rowsIn(
  chunks: AsyncIterable<unknown>,
  settings: Settings,
): Promise<[rows: AsyncGenerator<Row[]>, delimiter: string, sample: string[]]> {
  const { skip = 0, skipLines = [] } = settings
  const comment = commentPattern(settings)
  const noData = new RegExp(`^(\\s*$|${comment})`)
  const weigh = (line: string): number => (noData.test(line) ? 0 : line.length)
  const [lines, text] = await sampleOf(
    linesOf(chunks, settings),
    (piece) => piece.split('\n').slice(0, -1),
    weigh,
  )
  // UTF-16 with no byte-order mark is valid UTF-8, and so are some binary formats.
  const start = lines[0]?.slice(0, 64) ?? ''
  if (/\0.?\0/s.test(start)) throw notText(new TextEncoder().encode(start), settings)
  const delimiter = delimiterOf(lines, comment, settings)
  const skipped = declaredIn(lines[0]) ? [skip + 1, ...skipLines] : skipLines
  return [rowsOf(text, skip + 1, delimiter, { ...settings, skipLines: skipped }), delimiter, lines]
}

/** Data such as `#ff0000` looks like comments. `count` rows of the sample are surely data. */
function checkComments(
  rows: readonly Row[],
  count: number,
  delimiter: string,
  settings: Settings,
): void {
  const hidden = rows.filter(
    ({ comment = '' }) => /^#\S/.test(comment) && comment.includes(delimiter),
  )
  if (settings.comment !== undefined || hidden.length <= count) return
  throw new Refusal(settings, hidden[0].line, "most rows start with '#'", [
    [{ comment: '' }, 'they are data'],
    [{ comment: '#' }, 'they are comments'],
  ])
}

/** The names in a comment, less its mark, as `np.savetxt` writes them above the data. */
function namesInComment(text: string, delimiter: string, width: number): string[] | undefined {
  const names = text.split(delimiter === ' ' ? / +/ : delimiter).map((name) => name.trim())
  const isProse = text === '' || (width === 1 && /\s/.test(text))
  return names.length === width && !isProse && !names.some(isNumber) ? names : undefined
}

/** A column with no name has its number, and a second `a` is `a.1`, as in pandas. */
function distinctNames(header: readonly string[] | undefined, width: number): string[] {
  if (!header) return Array.from({ length: width }, (_, k) => String(k + 1))
  const given = new Set(header)
  const uses = new Map<string, number>()
  return header.map((name, k) => {
    const stem = name || String(k + 1)
    let count = name ? (uses.get(name) ?? 0) : Number(given.has(stem))
    while (count > 0 && given.has(`${stem}.${count}`)) count++
    const distinct = count > 0 ? `${stem}.${count}` : stem
    uses.set(name, count + 1)
    given.add(distinct)
    return distinct
  })
}

/** The columns that the options ask for, counted from 0. A name to drop drops all that have it. */
function chosenColumns(
  names: readonly string[],
  header: readonly string[] = [],
  { fn, columns, drop = [], types = {} }: Settings,
): number[] {
  let byName: Map<string, number> | undefined
  function find(column: number | string): number {
    byName ??= new Map(names.map((name, k) => [name, k]))
    const k =
      typeof column === 'number' ? column - 1 : (byName.get(column) ?? header.indexOf(column))
    if (k >= 0 && k < names.length) return k
    throw new RangeError(`${fn}: there is no column ${show(column)}; they are ${show(names)}`)
  }
  Object.keys(types).forEach(find)
  const dropped = new Set([
    ...drop.map(find),
    ...drop.filter((column) => typeof column === 'string'),
  ])
  const asked = columns ? new Set(columns.map(find)) : names.keys()
  const kept = [...asked].filter((k) => !dropped.has(k) && !dropped.has(header[k]))
  if (kept.length === 0) throw new RangeError(`${fn}: every column is left out`)
  return kept
}

/** Reads the first rows. The caller closes `chunks`. */
export async function openTable(
  chunks: AsyncIterable<unknown>,
  settings: Settings,
): Promise<OpenTable> {
  const { fn, skip, comment = '#', missing = [], spell, onNote } = settings
  const [pieces, delimiter, lines] = await rowsIn(chunks, settings)
  const weigh = (row: Row): number => (isFilled(row) ? 4 * row.cells.length : 0)
  const [seen, rows] = await sampleOf(pieces, (piece) => piece, weigh)
  const raw = seen.filter(isFilled)
  if (raw.length === 0) {
    checkComments(seen, 0, delimiter, settings)
    throw new RangeError(`${fn}: the file is empty${skip ? ` after ${spell({ skip })}` : ''}`)
  }
  if (settings.header !== false && hasRowNames(raw, lines)) {
    raw[0] = { ...raw[0], cells: ['', ...raw[0].cells] }
    onNote?.('the header is one name short, so the first column is taken for the names of the rows')
  }

  const plain = (cell: string): string => (missing.includes(cell.trim()) ? 'NaN' : tidy(cell))
  const filled = raw.map((row) => ({ ...row, cells: row.cells.map(plain) }))
  const sample = new Sample(filled, delimiter, settings)
  const wanted = [settings.columns ?? [], settings.drop ?? [], Object.keys(settings.types ?? {})]
  const { start, isHeader } = sample.top(new Set(wanted.flat()))
  const first = filled[start]
  // Without a header, an empty cell at the end of every row may be a column that is filled later.
  const lengths = filled
    .slice(start)
    .filter((row) => row === first || fits(row, sample.width))
    .map(({ cells }) => cells.length)
  const width = isHeader && fits(first, sample.width) ? sample.width : Math.min(...lengths)

  const above = seen.find(({ line }) => line === first.line - 1)?.comment?.slice(comment.length)
  const seeksNames =
    settings.header !== false &&
    !(isHeader && (!settings.header || sample.verdictOn(first) === 'names'))
  const commented = seeksNames ? namesInComment(above?.trim() ?? '', delimiter, width) : undefined
  const headerRow = isHeader && !commented ? raw[start] : undefined
  const header = commented ?? headerRow?.cells.slice(0, width).map((name) => name.trim())
  for (const { line } of filled.slice(0, start)) onNote?.(`line ${line} is left out as a title`)
  if (headerRow && !settings.header && first.cells.some((cell) => /^\d/.test(cell))) {
    onNote?.(`line ${first.line}, ${show(first.cells.join())}, is left out as a header`)
  }

  const data = filled.slice(headerRow ? start + 1 : start)
  checkComments(
    seen.filter(({ line }) => line > first.line),
    data.length,
    delimiter,
    settings,
  )
  const looks = looksOf(data, width)
  const names = distinctNames(header, width)
  const columns = chosenColumns(names, header, settings)
  const labels = data.map(({ cells }) => cells[0])
  const hasIndex = header?.[0] === '' && labels.length > 0 && countsFrom(0, labels)
  if (
    hasIndex &&
    settings.isMatrix &&
    !settings.columns &&
    columns[0] === 0 &&
    columns.length > 1
  ) {
    onNote?.('the first column counts from 0 and has no name, so it is left out')
    columns.shift()
  }
  const ofNumbers = columns.filter((k) => looks[k] === 'number')
  const numbers = data.flatMap(({ cells }) => ofNumbers.map((k) => cells[k] ?? ''))
  // With no title above it, a first row of only empty cells is data.
  const top = start > 0 ? first : seen.find(({ cells }) => cells.length > 0)!
  const layout = {
    width,
    delimiter,
    firstLine: headerRow ? first.line + 1 : top.line,
    hasLabels: looks[0] === 'word',
    skipEmpty:
      settings.skipEmpty ?? (width > 1 && (looks.includes('word') || looks.includes('date'))),
  }
  return {
    header,
    names,
    columns,
    usualRows: Math.ceil(BATCH_CELLS / width),
    settings,
    values: new Values(numbers, delimiter, settings),
    rows: bodyOf(rows, layout, settings),
  }
}

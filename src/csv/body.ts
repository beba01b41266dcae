// Which rows below the header are data: neither blank lines, nor comments, nor a footer.

import { show } from '../check/show.js'
import type { Settings } from './options.js'
import { Refusal, type Choice } from './refusal.js'
import { fits, isFilled, spanOf, startsWithWord, type Row } from './rows.js'

const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|mean|average)\b:?/i
/** More rows than this, and they are no footer. */
const MAX_FOOTER_ROWS = 20
/** Empty rows are passed on in pieces of at most this many. */
const MAX_GAP_ROWS = 2 ** 10

interface Layout {
  readonly width: number
  readonly delimiter: string
  readonly firstLine: number
  /** Whether the first column is text, so that a word there need not start a note. */
  readonly hasLabels: boolean
  readonly skipEmpty: boolean
}

const miscount = (row: Row, width: number): string =>
  `expected ${width} cells, found ${row.cells.length}`

function isTotal({ cells: [label = ''] }: Row, { hasLabels }: Layout): boolean {
  const rest = label.trim().replace(TOTAL, '')
  return rest !== label.trim() && (rest === '' || !hasLabels)
}

const isLone = (row: Row, { width }: Layout): boolean => width > 1 && spanOf(row) === 1

/** Among labels, `#general,50` may as well be data as a comment. */
const mayBeLabelled = (comment: string, { hasLabels, delimiter, width }: Layout): boolean =>
  hasLabels &&
  /^#[^\s#]/.test(comment) &&
  comment.replace(/"[^"]*"/g, '').split(delimiter === ' ' ? / +/ : delimiter).length === width

/** A row of totals or a note, if only such rows follow. */
function startsFooter(row: Row, layout: Layout): boolean {
  const isNote = !fits(row, layout.width) || (isLone(row, layout) && !layout.hasLabels)
  return isTotal(row, layout) || (isNote && startsWithWord(row))
}

/** Where the rows start that are no data if nothing follows: blank lines, and what may be a footer. */
function endOf(rows: readonly Row[], layout: Layout, skipFooter: number | undefined): number {
  let end = rows.length
  for (let left = skipFooter ?? MAX_FOOTER_ROWS; end > 0; end--) {
    const row = rows[end - 1]
    if (row.cells.length === 0) continue
    const mayBeFooter = spanOf(row) === 0 || isLone(row, layout) || startsFooter(row, layout)
    if (left-- === 0 || (skipFooter === undefined && !mayBeFooter)) break
  }
  return end
}

function footerError(footer: readonly Row[], { width }: Layout, settings: Settings): Refusal {
  const [first] = footer
  const skipFooter = footer.filter(({ cells }) => cells.length > 0).length
  const leave: Choice = [{ skipFooter }, `the table ends above line ${first.line}`]
  if (!fits(first, width)) return new Refusal(settings, first.line, miscount(first, width), [leave])
  const why = `${show(first.cells[0])} looks like a footer`
  return new Refusal(settings, first.line, why, [leave, [{ skipFooter: 0 }, 'it is data']])
}

/**
 * Holds back rows of only empty cells until data follows. A spreadsheet ends a table with every row
 * that was once formatted, which may be a million, so they are only counted.
 */
class Gap {
  length = 0
  private first: Row | undefined

  constructor(private readonly isWanted: boolean) {}

  *pass(rows: Row[]): Generator<Row[]> {
    const end = this.isWanted ? rows.findLastIndex(isFilled) + 1 : rows.length
    while (end > 0 && this.length > 0) {
      const count = Math.min(this.length, MAX_GAP_ROWS)
      this.length -= count
      yield Array<Row>(count).fill(this.first!)
    }
    if (this.length === 0) this.first = rows[end]
    this.length += rows.splice(end).length
    yield rows
  }
}

/** Each row that this gives has a cell for each column. In a single column, a blank line is one. */
export async function* bodyOf(
  pieces: AsyncIterable<Row[]>,
  layout: Layout,
  settings: Settings,
): AsyncGenerator<Row[]> {
  const { width, firstLine, skipEmpty } = layout
  const { skipFooter, spell, onNote } = settings
  let [empties, comments] = [0, 0]
  function isKept(row: Row): boolean {
    if (row.line < firstLine) return false
    if (row.comment !== undefined) comments++
    if (row.comment && settings.comment === undefined && mayBeLabelled(row.comment, layout)) {
      throw new Refusal(settings, row.line, `${show(row.comment)} has the cells of a row`, [
        [{ comment: '' }, 'it is data'],
        [{ comment: '#' }, 'it is a comment'],
      ])
    }
    if (row.cells.length === 0) return width === 1 && !skipEmpty && row.comment === undefined
    if (isFilled(row)) return true
    empties++
    return !skipEmpty
  }
  function whole(row: Row): Row {
    if (fits(row, width)) return row
    if (!isFilled(row)) return { ...row, cells: Array<string>(width).fill('') }
    throw new Refusal(settings, row.line, miscount(row, width))
  }

  const gap = new Gap(width > 1 && settings.skipEmpty === undefined)
  let held: Row[] = []
  for await (const piece of pieces) {
    const rows = held.concat(piece.filter(isKept))
    held = rows.splice(endOf(rows, layout, skipFooter))
    yield* gap.pass(rows.map(whole))
  }
  if (skipFooter === undefined) {
    const start = held.findIndex((row) => row.cells.length > 0 && startsFooter(row, layout))
    const above = start < 0 ? held : held.slice(0, start)
    yield* gap.pass(above.slice(0, endOf(above, layout, 0)).map(whole))
    if (start >= 0) throw footerError(held.slice(start), layout, settings)
  }
  if (comments > 0) onNote?.(`comments left out: ${comments}; ${spell({ comment: '' })} reads them`)
  if (settings.skipEmpty !== undefined) return
  const left = skipEmpty ? empties : gap.length
  if (left > 0) onNote?.(`empty rows left out: ${left}; ${spell({ skipEmpty: false })} keeps them`)
  if (empties === left) return
  onNote?.(
    `empty rows read as NaN: ${empties - left}; ${spell({ skipEmpty: true })} leaves them out`,
  )
}

// Which of the first rows are titles, which is the header, and how wide the table is. A column of
// numbers or dates gives a header away, since its name is neither.

import { show } from '../check/show.js'
import { lookOf, type Look } from './cells.js'
import type { Settings } from './options.js'
import { Refusal, type Choice } from './refusal.js'
import { fits, spanOf, startsWithWord, type Row } from './rows.js'

const YEAR = /^(1[89]|2[01])\d\d$/
const DASHES = /^[-–—]{2,}$/
const ONE_NUMBER = /^[+-]?\d+(,\d+|([ ,]\d{3})+([.,]\d+)?)?$/

type Verdict = 'names' | 'data' | 'either'

/** Whether the cells of this look are numbers or dates. */
const isTyped = (look: Look): boolean => look === 'number' || look === 'date'

export const countsFrom = (first: number, cells: readonly string[]): boolean =>
  cells.every((cell, i) => cell === String(first + i))

/** How many columns a row could name. pandas gives its index no name. */
const fullnessOf = ({ cells }: Row): number => new Set(cells.filter((cell, k) => cell || !k)).size

/** The width that has the most rows and values, without the columns that are empty to its end. */
function widthOf(rows: readonly Row[]): number {
  const scores = new Map<number, number>()
  for (const { cells } of rows) {
    const values = cells.map(lookOf).filter(isTyped).length
    scores.set(cells.length, (scores.get(cells.length) ?? 0) + 1 + values)
  }
  const [usual] = [...scores].reduce((a, b) => (b[1] >= a[1] ? b : a))
  return Math.max(...rows.filter(({ cells }) => cells.length <= usual).map(spanOf))
}

/** What most cells of each column are. */
export const looksOf = (rows: readonly Row[], width: number): Look[] =>
  Array.from({ length: width }, (_, k) => {
    const counts = { number: 0, date: 0, word: 0, nothing: 0 }
    for (const { cells } of rows) counts[lookOf(cells[k] ?? '')]++
    const look = counts.number >= counts.date ? 'number' : 'date'
    return counts.word > counts[look] ? 'word' : counts[look] > 0 ? look : 'nothing'
  })

/** R quotes the name of each row, and its header has no cell above them. `lines` are those of `rows`. */
export function hasRowNames([top, ...rows]: readonly Row[], lines: readonly string[]): boolean {
  const { length } = top.cells
  return (
    length > 1 &&
    lines.every((line) => line === '' || line.startsWith('"')) &&
    top.cells.every((cell) => lookOf(cell) === 'word') &&
    rows[0]?.cells.some((cell) => isTyped(lookOf(cell))) &&
    rows.every(({ cells }) => cells.length === length + 1)
  )
}

/** Whether the numbers beside a label, as in `Country,2019,2020`, name the numbers `below`. */
function verdictOnNumbers(numbers: readonly string[], below: readonly string[]): Verdict {
  if (numbers.length > 1 && (countsFrom(0, numbers) || countsFrom(1, numbers))) {
    return below.some((cell) => /\d[.,]\d/.test(cell)) ? 'either' : 'data'
  }
  if (numbers.length * below.length === 0 || !numbers.every((cell) => YEAR.test(cell)))
    return 'data'
  const steps = new Set(numbers.slice(1).map((year, i) => Math.sign(+year - +numbers[i])))
  const isSeries = steps.size === 1 && !steps.has(0)
  const areYearsBelow = 2 * below.filter((cell) => YEAR.test(cell)).length > below.length
  return isSeries === areYearsBelow ? 'either' : isSeries ? 'names' : 'data'
}

/** The first rows that have anything in them, with tidy cells, and the questions about them. */
export class Sample {
  readonly width: number
  /** Those of the lower half, which has no titles. */
  private readonly looks: readonly Look[]

  constructor(
    private readonly rows: readonly Row[],
    private readonly delimiter: string,
    private readonly settings: Settings,
  ) {
    const { length } = rows[0].cells
    const alike =
      settings.header === undefined ? rows : rows.filter(({ cells }) => cells.length === length)
    this.width = widthOf(alike)
    const fitting = rows.filter((row) => fits(row, this.width))
    this.looks = looksOf(fitting.slice(fitting.length >> 1), this.width)
  }

  /** The cells that stand above values and are not of their kind. */
  private namesIn({ cells }: Row): string[] {
    const { looks } = this
    return cells.filter(
      (cell, k) => isTyped(looks[k]) && ![looks[k], 'nothing'].includes(lookOf(cell)),
    )
  }

  /** Whether the line below is blank, or no row of the table. */
  private isSetOff(row: Row): boolean {
    return !this.rows.some((next) => next.line === row.line + 1 && fits(next, this.width))
  }

  /** What a row is by its own cells. Numbers are names only if they are years, or count columns. */
  verdictOn(row: Row): Verdict {
    const cells = row.cells.slice(0, this.width)
    const looks = cells.map(lookOf)
    const names = this.namesIn(row)
    // One word such as `2O` may be a damaged number.
    const isNamed = names.length > 1 || names.some((name) => /^\D/.test(name))
    const values = cells.filter(
      (_, k) => looks[k] === 'number' || (looks[k] === 'date' && this.looks[k] === 'date'),
    )
    const below = this.rows.filter(({ line }) => line > row.line)
    if (values.length === 0) {
      if (names.length > 0) return isNamed || cells.length > 1 ? 'names' : 'either'
      if (!looks.includes('word')) return 'data'
      if (!this.looks.some(isTyped)) return 'names'
      // Beside columns of text, only the unnamed index of pandas or R gives a header away.
      if (cells[0] !== '' || !isTyped(this.looks[0]) || looks.includes('nothing', 1)) return 'data'
      const index = below.map((each) => each.cells[0])
      return countsFrom(0, index) || countsFrom(1, index) ? 'names' : 'either'
    }
    // pandas numbers the columns that have no names, and leaves the name of its index empty.
    if (countsFrom(0, cells[0] ? cells : cells.slice(1))) {
      const isIndexed = below[0]?.cells[0] === '0' || this.looks[0] !== 'number'
      return !cells[0] && isIndexed ? 'names' : 'either'
    }
    if (names.length > 0) {
      const areLabels =
        values.every((cell) => YEAR.test(cell)) ||
        (values.length > 1 && (countsFrom(0, values) || countsFrom(1, values)))
      return isNamed && areLabels ? 'names' : 'either'
    }
    if (!looks.includes('word') && cells[0] !== '') return 'data'
    return verdictOnNumbers(
      values,
      below.flatMap((each) => each.cells.filter((_, k) => looks[k] === 'number')),
    )
  }

  private refuse(row: Row, why: string, ...choices: Choice[]): Refusal {
    const text = show(row.cells.slice(0, 64).join(this.delimiter))
    return new Refusal(this.settings, row.line, `${text} ${why}`, choices)
  }

  /** `others` are rows of names below the `first` row of the table. */
  private refuseOthers(first: Row, header: boolean, others: readonly Row[]): Refusal {
    const skipLines = [...(this.settings.skipLines ?? []), ...others.map(({ line }) => line)]
    return this.refuse(
      others[0],
      'looks like units or a second header',
      [{ skipLines }, 'it is to be left out'],
      [{ skip: others.at(-1)!.line - 1 }, 'the table starts there'],
      [{ ...(first.line > 1 && { skip: first.line - 1 }), header }, 'it is data'],
    )
  }

  /** The last row of names at the top, if each one above it is set off or much less full. */
  private findHeader(): Row | undefined {
    const { rows, width } = this
    const isLone = (row: Row): boolean =>
      width > 1 && spanOf(row) === 1 && (width > 2 || this.isSetOff(row))
    const isHeader = (row: Row): boolean =>
      fits(row, width) && !isLone(row) && this.verdictOn(row) === 'names'
    const isNote = (row: Row): boolean =>
      startsWithWord(row) && (!fits(row, width) || fullnessOf(row) < Math.min(width, 3))
    const end = rows.findIndex((row) => !isHeader(row) && !isNote(row))
    const candidates = rows.slice(0, end < 0 ? undefined : end).filter(isHeader)
    let header = candidates.shift()
    for (const [i, row] of candidates.entries()) {
      const [upper, lower] = [fullnessOf(header!), fullnessOf(row)]
      const isSetOff = this.isSetOff(header!)
      // One odd cell above numbers is data if it is a code, or has too little below it to stand out.
      const names = this.namesIn(row)
      const isOdd = /\d/.test(names[0]) || (row === rows.at(-2) && row.cells[0] !== '' && !isSetOff)
      const hasNames = names.length > (isOdd ? 1 : 0)
      if (2 * upper <= lower || (upper <= 2 && upper < lower) || (hasNames && isSetOff))
        header = row
      else if (hasNames) throw this.refuseOthers(header!, true, candidates.slice(i))
      else break
    }
    return header
  }

  /** In a table with no header. A label with empty cells is data, unless something speaks against it. */
  private isTitle(row: Row, next: Row | undefined): boolean {
    if (!next || !startsWithWord(row)) return false
    if (!fits(row, this.width)) return true
    const isNoData = isTyped(this.looks[0]) || this.isSetOff(row) || this.verdictOn(next) !== 'data'
    return this.width > 1 && spanOf(row) === 1 && isNoData
  }

  /** A line of another width just above the data may be a header that the data does not fit. */
  private checkTitle(title: Row, data: readonly Row[]): void {
    const { delimiter, settings } = this
    const { length } = title.cells
    const misfit = data.find((row) => !fits(row, length))
    const isOneColumn =
      (delimiter === ' ' && this.looks.includes('word')) ||
      data.every(({ cells }) => ONE_NUMBER.test(cells.join(delimiter)))
    const mayBeName = !settings.delimiter && isOneColumn
    const mayBeRow = (length > 1 && delimiter !== ' ') || this.looks[0] === 'word'
    if (!misfit || fits(title, this.width) || !(mayBeName || mayBeRow)) return
    const choices: Choice[] = []
    if (mayBeName) choices.push([{ delimiter: delimiter === ' ' ? ',' : ';' }, 'it is one column'])
    if (misfit === data[0]) choices.push([{ skip: title.line }, 'the table starts there'])
    const why = `expected ${length} cells, found ${misfit.cells.length}`
    throw new Refusal(settings, misfit.line, why, choices)
  }

  /** The position of the first row below the titles. A name that is `wanted` makes it the header. */
  top(wanted: ReadonlySet<unknown>): { start: number; isHeader: boolean } {
    const { rows, width, settings } = this
    if (settings.header !== undefined) return { start: 0, isHeader: settings.header }
    const header = this.findHeader()
    const start = rows.findIndex((row, i) =>
      header ? row === header : !this.isTitle(row, rows[i + 1]),
    )
    const [title, first] = [rows[start - 1], rows[start]]
    const isWanted = first.cells.some((cell) => wanted.has(cell) && lookOf(cell) === 'word')
    const verdict = isWanted ? 'names' : this.verdictOn(first)
    const isHeader = verdict === 'names'
    if (!isHeader && title?.line === first.line - 1) this.checkTitle(title, rows.slice(start))
    if (verdict === 'either') {
      const above = start > 0 && { skip: first.line - 1 }
      const asHeader: Choice = [{ ...above, header: true }, 'it has the names']
      throw this.refuse(first, 'could be a header or data', asHeader, [
        { ...above, header: false },
        'it is data',
      ])
    }

    const count = this.looks.filter(isTyped).length
    const isAnother = (row: Row): boolean =>
      fits(row, width) &&
      new Set(this.namesIn(row)).size === count &&
      this.verdictOn(row) === 'names'
    const others = count > 1 ? rows.slice(start + 1, -1).filter(isAnother) : []
    // Dashes below the names are a rule, or the units of columns that have none.
    const next = rows[start + 1]
    if (isHeader && width > 1 && DASHES.test(next?.cells.join(''))) others.unshift(next)
    if (others.length > 0) throw this.refuseOthers(first, isHeader, others)
    return { start, isHeader }
  }
}

// From lines to rows of cells, by Papa Parse.

import Papa from 'papaparse'
import { lookOf } from './cells.js'
import type { Settings } from './options.js'
import { Refusal } from './refusal.js'
import { MAX_ROW_LENGTH } from './text.js'

/** A column costs some hundred bytes before it holds a value. */
const MAX_COLUMNS = 2 ** 20

export interface Row {
  /** Where it starts, counted from 1. */
  readonly line: number
  /** Without the padding outside quotes. A blank line has none, and nor has a comment. */
  readonly cells: readonly string[]
  /** The line, if it is a comment. */
  readonly comment: string | undefined
}

export const isFilled = ({ cells }: Row): boolean =>
  cells[0]?.charCodeAt(0) > 32 || cells.some((cell) => cell.trim() !== '')

/** The number of cells up to the last that is not empty. */
export const spanOf = ({ cells }: Row): number => cells.findLastIndex((cell) => cell.trim()) + 1

/** Any line may end in delimiters. */
export const fits = (row: Row, width: number): boolean =>
  row.cells.length === width || (row.cells.length > width && spanOf(row) <= width)

/** As titles and notes do. A rule of dashes counts as one. */
export const startsWithWord = ({ cells }: Row): boolean =>
  /^[-–—*]{3}/.test(cells[0]) ||
  lookOf(cells.find((cell) => lookOf(cell.trim()) !== 'nothing')?.trim() ?? '') === 'word'

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')

/** Matches a line of comment. A spreadsheet's `#N/A` or `#DIV/0!` starts a row of data. */
export function commentPattern({ comment = '#' }: Settings): string {
  const mark = comment === '#' ? '#(?!N/A|[A-Z/0]+[!?])' : escaped(comment) || '(?!)'
  return `(?<![^\\n]) *${mark}[^\\n]*`
}

/**
 * Papa Parse keeps the padding around a cell, takes no run of spaces for one delimiter, and skips
 * comments without a count of their lines. This gives the function that removes all three, outside quotes.
 */
function cleanerOf(delimiter: string, settings: Settings): (text: string) => string {
  const { comment = '#' } = settings
  const padding = delimiter === '\t' || delimiter === ' ' ? ' ' : '[ \\t]'
  const edge = `[\\n${escaped(delimiter)}]`
  const quoted = '((?:"[^"]*(?:"|$))+)'
  const opening = `(?<=^|${edge})(?:${padding}*${quoted}|${padding}+)`
  const closing = `(?<!${padding})${padding}+(?=${delimiter === ' ' ? '\\n' : edge})`
  const pattern = new RegExp(`${commentPattern(settings)}|${opening}|${closing}`, 'g')
  const padded = new RegExp(`^${padding}|${edge}${padding}|${padding}${edge}`)
  const isPadded = (text: string): boolean =>
    (text.includes(' ') || text.includes('\t')) && padded.test(text)
  return (text) =>
    (comment && text.includes(comment)) || isPadded(text) ? text.replace(pattern, '$1') : text
}

function countIn(text: string, character: string): number {
  let count = 0
  for (let at = -1; (at = text.indexOf(character, at + 1)) >= 0;) count++
  return count
}

/** The rows of pieces of text, the first of which starts at `line`. */
export async function* rowsOf(
  pieces: AsyncIterable<string>,
  line: number,
  delimiter: string,
  settings: Settings,
): AsyncGenerator<Row[]> {
  // `Papa.parse` sets up anew for each piece, which takes four times as long in all.
  const parser = new Papa.Parser({ delimiter, newline: '\n', fastMode: false })
  const clean = cleanerOf(delimiter, settings)
  const comment = new RegExp(`^${commentPattern(settings)}`)
  const skipped = new Set(settings.skipLines)

  /** Moves `line` past the records, which were parsed from `source`. */
  function numbered(records: readonly string[][], source: string): Row[] {
    const spansLines = source.includes('"') && records.length !== countIn(source, '\n')
    const first = line
    let lines: string[] | undefined
    return records.map((cells) => {
      const at = line
      line += spansLines ? 1 + countIn(cells.join(), '\n') : 1
      if (cells.length > 1 || cells[0].trim()) return { line: at, cells, comment: undefined }
      // Only its line tells a blank from a comment, and from `""`.
      const text = (lines ??= source.split('\n'))[at - first].trim()
      const isComment = comment.test(text)
      return {
        line: at,
        cells: isComment || !text ? [] : cells,
        comment: isComment ? text : undefined,
      }
    })
  }

  /** The lines of a row whose quote is still open. */
  let held = ''
  for await (const piece of pieces) {
    // Only an unpaired quote can close the cell, so a long one is not parsed again for each piece.
    const staysOpen = held && !piece.replaceAll('""', '').includes('"')
    if (held.length > MAX_ROW_LENGTH) break
    held += piece
    if (staysOpen) continue
    const [first, text] = [line, clean(held)]
    const isWide = (each: string): boolean => countIn(each, delimiter) >= MAX_COLUMNS
    const wide = text.length > MAX_COLUMNS ? text.split('\n').findIndex(isWide) : -1
    if (wide >= 0) throw new Refusal(settings, line + wide, `it has over ${MAX_COLUMNS} columns`)

    // The last record is empty, or else has the open quote.
    const { data, errors } = parser.parse(text, 0, false) as Papa.ParseResult<string[]>
    const rows = numbered(data.slice(0, errors[0]?.row ?? -1), held)
    yield skipped.size > 0 ? rows.filter((row) => !skipped.has(row.line)) : rows
    if (errors[0]?.code === 'InvalidQuotes') {
      throw new Refusal(settings, line, 'text follows the quote that closes a cell')
    }
    const open = errors.length > 0 ? held.split('\n').slice(line - first) : []
    held = open.join('\n')
  }
  if (held) throw new Refusal(settings, line, 'a quote is not closed')
}

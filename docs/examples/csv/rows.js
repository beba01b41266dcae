// From bytes to rows of text: the encoding, the delimiter, and csv-parse.

import { createReadStream } from 'node:fs'
import { pipeline } from 'node:stream'
import { parse } from 'csv-parse'
import { pipe } from 'ndpipe'
import { concat, filter, map } from 'ndpipe/async'

const SAMPLE_LINES = 100

/** Python's csv module ends lines with `\r\r\n` on Windows, unless it is told otherwise. */
const LINE_ENDS = ['\r\r\n', '\r\n', '\n', '\r']
const linesOf = (text) => text.split(new RegExp(LINE_ENDS.join('|')))

/** The first items of a source, and a source that still has them all. */
export async function peek(source, isEnough) {
  const items = source[Symbol.asyncIterator]()
  const head = []
  while (!isEnough(head)) {
    const { done, value } = await items.next()
    if (done) break
    head.push(value)
  }
  return [head, concat(items)(head)]
}

/** Numbers are ASCII, so UTF-8 serves for every code page: only the names would come out wrong. */
function encodingOf(bytes) {
  const start = bytes.toString('latin1', 0, 64)
  if (start.startsWith('PK\x03\x04')) throw new Error('this is a workbook or a zip; save it as CSV')
  if (start.startsWith('\x1f\x8b')) throw new Error('this is compressed; run gunzip first')
  if (start.includes('\0\0\0')) throw new Error('this is UTF-32 or not text; save it as UTF-8')
  if (start.startsWith('\xff\xfe')) return 'utf-16le'
  if (start.startsWith('\xfe\xff')) return 'utf-16be'
  if (!start.includes('\0')) return 'utf-8'
  return start.indexOf('\0') % 2 === 1 ? 'utf-16le' : 'utf-16be'
}

async function* textOf(path) {
  let decoder
  for await (const bytes of createReadStream(path)) {
    decoder ??= new TextDecoder(encodingOf(bytes))
    yield decoder.decode(bytes, { stream: true })
  }
  if (decoder) yield decoder.decode()
}

/** Lines of numbers decide, since a title or a name may hold anything. A comma may be decimal. */
function delimiterOf(lines) {
  const filled = lines
    .filter((line) => line.trim() !== '' && !line.startsWith('# '))
    .map((line) => line.replaceAll(/\b(nan|inf)\b/gi, '0'))
  const numeric = filled.filter((line) => /\d/.test(line) && !/[a-df-z]/i.test(line))
  const bare = numeric.at(-1) ?? filled.at(-1) ?? ''
  const text = bare.replaceAll(/"[^"]*"/g, '0').replaceAll(/\s*,\s*/g, ',')
  const mark = [';', '|', '\t', ','].find((each) => text.includes(each))
  return mark ?? (/\d/.test(text) && /\S +\S/.test(text) ? ' ' : ',')
}

/** Spreadsheets may write a true minus sign, and group thousands with a space that does not break. */
const tidy = (cell) =>
  cell
    .trim()
    .replace('\u2212', '-')
    .replaceAll(/(?<=\d)[\xa0\u202f](?=\d{3}\b)/g, '')

/** Each row has its `line`, its `cells`, the `index` in its first column, and `isBlank`. */
export async function rowsOf(path, options) {
  let lineEnds = 0
  const hasSample = (head) =>
    // Twice over, since a line end that is cut between two pieces counts in both.
    (lineEnds += linesOf(head.at(-1) ?? '').length - 1) > 2 * (options.skip + SAMPLE_LINES)
  const [head, text] = await peek(textOf(path), hasSample)
  const lines = linesOf(head.join('')).slice(options.skip, options.skip + SAMPLE_LINES)
  // Excel's way to declare the delimiter.
  const declared = /^"?sep=(.)"?$/i.exec(lines[0])?.[1]
  const given = { tab: '\t', space: ' ' }[options.delimiter] ?? options.delimiter
  const delimiter = given ?? declared ?? delimiterOf(lines)

  const parser = parse({
    delimiter,
    record_delimiter: LINE_ENDS,
    // As np.savetxt writes it. A bare `#` would also drop a row that starts with `#N/A`.
    comment: '# ',
    comment_no_infix: true,
    trim: delimiter !== ' ',
    relax_quotes: true,
    relax_column_count: true,
    info: true,
    raw: true,
  })
  const toRow = ({ record, raw, info }) => {
    // Spaces align columns, so a run of them is one delimiter.
    const cells = delimiter === ' ' ? record.filter((cell) => cell !== '') : record
    return {
      line: info.lines,
      index: cells[0],
      cells: cells.filter((_, i) => !options.drop.includes(i + 1)).map(tidy),
      isBlank: cells.length <= 1 && !cells[0] && !raw.trimEnd().endsWith('""'),
    }
  }
  // `pipeline` hands a read error on to the parser, from where it reaches the pipe.
  const records = pipeline(text, parser, () => {})
  const isWanted = ({ info }) => info.lines > options.skip + (declared ? 1 : 0)
  return { delimiter, rows: pipe(records, filter(isWanted), map(toRow)) }
}

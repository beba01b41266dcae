// Where the numbers begin, below any title and header.

import { isNumber } from './numbers.js'

/** Text that may be a damaged number, or a spreadsheet's error, is never taken for a name. */
const isLikeNumber = (cell) => /^([\p{Sc}(<>.,+-]*\d|#[A-Z/0]+[!?]$)/u.test(cell)

const filledIn = ({ cells }) => cells.filter((cell) => cell !== '')
const isFilled = (row) => filledIn(row).length > 0
const isCounting = (cells) => cells.every((cell, i) => cell === String(i))

function refuse({ line }, why) {
  throw new Error(`line ${line}: ${why}`)
}

/** pandas numbers the columns that have no names, and leaves the name of its index empty. */
const isNumbered = ({ cells }) => isCounting(cells[0] === '' ? cells.slice(1) : cells)
const isPandasHeader = (row, next) => isNumbered(row) && row.index === '' && next?.index === '0'

/** Names such as `id,2020` or `1st,2nd`, with nothing but numbers below them. */
function isMixedHeader([row, ...below]) {
  const isName = (cell) => !isNumber(cell) && !isLikeNumber(cell) && /\p{L}/u.test(cell)
  const isWord = (cell) => !isNumber(cell) && /\p{L}/u.test(cell)
  const isNamed = row.cells.some(isName) || (row.cells.length > 1 && row.cells.every(isWord))
  const isData = ({ cells }) => cells.length === row.cells.length && cells.every(isNumber)
  return isNamed && below.length > 0 && below.every(isData)
}

/** With no header above it, a row is data only if it could not as well be the header. */
function checkFirstRow(row) {
  const text = row.cells.find((cell) => !isNumber(cell) && !/^[\d.,'\s+-]+$/.test(cell))
  if (text !== undefined) {
    refuse(
      row,
      `'${text}' is not a number; pass --header for a header, --skip for a title, or --drop for a column of text`,
    )
  }
  if (isNumbered(row)) {
    refuse(row, `'${row.cells}' could be pandas' header or data; pass --header or --no-header`)
  }
}

const orSkip = ({ line }) => `if the table starts lower, pass --skip ${line}`

/** Text of another width just above the numbers is a title, or a header that they do not fit. */
function checkIsNoHeader(row, data, delimiter, options) {
  const counts = `expected ${row.cells.length} cells, found ${data[0].cells.length}`
  if (row.cells.length > 1 && delimiter !== ' ') refuse(data[0], `${counts}; ${orSkip(row)}`)
  const isOneNumber = ({ cells }) =>
    /^[+-]?\d+(,\d+|([ ,]\d{3})+([.,]\d+)?)?$/.test(cells.join(delimiter))
  if (!options.delimiter && data.every(isOneNumber)) {
    refuse(data[0], `${counts}; for one column pass --delimiter ';', and ${orSkip(row)}`)
  }
}

/** Splits the rows above the numbers into titles and a header. */
function findHeader(rows, delimiter, options, note) {
  const filled = rows.filter(isFilled)
  const isNumbers = ({ cells }) => cells.every(isNumber)
  const width = (filled.find(isNumbers) ?? filled.at(-1))?.cells.length
  const couldBeTitle = (row) =>
    !isLikeNumber(filledIn(row)[0]) && (filledIn(row).length === 1 || row.cells.length !== width)
  const start = filled.findIndex(
    (row) => isNumbers(row) || (row.cells.some(isLikeNumber) && !couldBeTitle(row)),
  )
  const titles = start < 0 ? [...filled] : filled.slice(0, start)
  const data = filled.slice(titles.length)

  let header
  const last = titles.at(-1)
  if (data.length > 0 && isPandasHeader(data[0], data[1])) header = data[0]
  else if (last && last.cells.length === (data[0]?.cells.length ?? width)) {
    // A spreadsheet pads a title to the width of the table.
    const isPadded = width > 1 && last.cells[0] !== '' && filledIn(last).length === 1
    if (!isPadded) header = titles.pop()
  } else if (last) checkIsNoHeader(last, data, delimiter, options)
  if (!header && data.length > 0) {
    if (isMixedHeader(data)) {
      header = data[0]
      note(`line ${header.line}, '${header.cells}', is left out as a header`)
    } else checkFirstRow(data[0])
  }

  for (const [i, title] of titles.entries()) {
    // In one column, only a blank line tells a title above a name from a name above a bad cell.
    const isSetOff = width > 1 || rows.some((row) => row.line === title.line + 1 && row.isBlank)
    if (couldBeTitle(title) && isSetOff) continue
    refuse(filled[i + 1], `'${filledIn(filled[i + 1])[0]}' is not a number; ${orSkip(title)}`)
  }
  return { titles, header }
}

/**
 * From a sample of the first rows: the `width` of the table, the `firstLine` of its data, and
 * whether each line `hasTail`, a delimiter after its last cell.
 */
export function layoutOf(rows, delimiter, options, note) {
  const { titles = [], header } =
    options.header === undefined
      ? findHeader(rows, delimiter, options, note)
      : { header: options.header ? rows.find(isFilled) : undefined }
  const title = titles.at(-1)
  const isStart = (row) => (title ? row.line > title.line && isFilled(row) : !row.isBlank)
  const first = header ?? rows.find(isStart) ?? titles.pop()
  if (!first?.cells.length) throw new Error('the file is empty')

  const width = first.cells.length
  const isLastEmpty = rows.every(({ line, cells }) => line < first.line || !cells[width - 1])
  const hasTail = isLastEmpty && header !== undefined
  for (const { line } of titles) note(`line ${line} is left out as a title`)
  if (header?.cells[0] === '') note('the first column has no name; --drop 1 leaves it out')
  if (isLastEmpty && !hasTail) note('the last column starts with only empty cells, read as NaN')
  const firstLine = first === header || first === title ? first.line + 1 : first.line
  return { width: hasTail ? width - 1 : width, firstLine, hasTail }
}

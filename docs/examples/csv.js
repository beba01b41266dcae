// Streams a table of numbers, as NumPy, pandas or a spreadsheet saves it, into a .npy file of rows
// and columns. It needs csv-parse. Where a file could mean two things, it stops and names an option.
//
//   node docs/examples/csv.js table.csv table.npy

import { parseArgs } from 'node:util'
import { pipe } from 'ndpipe'
import { map, through } from 'ndpipe/async'
import { writeNpy } from 'ndpipe/fs'
import { layoutOf } from './csv/layout.js'
import { decimalMarkOf, numberReader } from './csv/numbers.js'
import { peek, rowsOf } from './csv/rows.js'

const USAGE = `usage: csv.js table.csv table.npy [options]
  --header, --no-header   the first line has the names of the columns, or has none
  --skip N                leave out the first N lines
  --skip-empty            leave out the rows that have only empty cells
  --drop 1,4              leave out these columns, counted from 1
  --delimiter C           one character, or tab, or space
  --decimal . or ,        the decimal mark; the other one then groups thousands
  --dtype int64           keep large integers exact; float64 lets them round`

const OPTIONS = {
  header: { type: 'boolean' },
  'no-header': { type: 'boolean' },
  skip: { type: 'string', default: '0' },
  'skip-empty': { type: 'boolean' },
  drop: { type: 'string' },
  delimiter: { type: 'string' },
  decimal: { type: 'string' },
  dtype: { type: 'string' },
}

const SAMPLE_ROWS = 100

function readArguments() {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true })
  const isValid =
    positionals.length === 2 &&
    !(values.header && values['no-header']) &&
    /^\d+$/.test(values.skip) &&
    /^[1-9]\d*(,[1-9]\d*)*$/.test(values.drop ?? '1') &&
    /^(.|tab|space)$/.test(values.delimiter ?? ',') &&
    /^[.,]$/.test(values.decimal ?? '.') &&
    /^(int|float)64$/.test(values.dtype ?? 'int64')
  if (!isValid) throw new Error(USAGE)
  const header = values['no-header'] ? false : values.header
  const drop = values.drop?.split(',').map(Number) ?? []
  return [...positionals, { ...values, header, drop, skip: Number(values.skip) }]
}

/** A blank line is an empty cell in a table of one column, unless it is at the end. */
async function* dataRows(rows, { firstLine, width, hasTail }, options, note) {
  let [blanks, empties] = [0, 0]
  for await (const { line, cells, isBlank } of rows) {
    const isEmpty = cells.every((cell) => cell === '')
    if (line < firstLine || (isEmpty && options['skip-empty'])) continue
    if (isBlank) {
      if (width === 1) blanks++
      continue
    }
    if (hasTail && cells.length > width && cells.at(-1) === '') cells.pop()
    if (cells.length !== width) {
      throw new Error(`line ${line}: expected ${width} cells, found ${cells.length}`)
    }
    empties += blanks + Number(isEmpty)
    for (; blanks > 0; blanks--) yield { line: line - blanks, cells: [''] }
    yield { line, cells }
  }
  if (empties > 0) note(`empty rows read as NaN: ${empties}; --skip-empty leaves them out`)
}

async function convert(from, to, options) {
  const note = (message) => console.error(`${from}: ${message}`)
  const { delimiter, rows: all } = await rowsOf(from, options)
  const [sample, rows] = await peek(all, (head) => head.length >= SAMPLE_ROWS)
  const layout = layoutOf(sample, delimiter, options, note)
  const cells = sample.filter(({ line }) => line >= layout.firstLine).flatMap((row) => row.cells)
  const numbers = pipe(
    rows,
    through((source) => dataRows(source, layout, options, note)),
    map(numberReader(decimalMarkOf(cells, delimiter), options)),
  )
  // To keep the array in memory instead, give the same options to `collect` from ndpipe/async.
  await writeNpy(to, numbers, { dtype: options.dtype ?? 'float64', shape: [-1, layout.width] })
}

let prefix = ''
try {
  const [from, to, options] = readArguments()
  prefix = `${from}: `
  await convert(from, to, options)
} catch (error) {
  console.error(prefix + error.message)
  process.exitCode = 1
}

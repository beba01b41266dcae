// Streams a CSV of numbers with a header line into a .npy file. It needs csv-parse.
//
//   node docs/examples/csv.js table.csv table.npy

import { createReadStream } from 'node:fs'
import { pipeline } from 'node:stream'
import { parse } from 'csv-parse'
import { pipe } from 'ndpipe'
import { map, through } from 'ndpipe/async'
import { writeNpy } from 'ndpipe/fs'

const [from, to] = process.argv.slice(2)

const NUMBER = /^([+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|Infinity)|NaN)$/

// `Number` alone would read an empty field as 0, and anything else as NaN.
function toNumbers({ record, info }) {
  const bad = record.find((field) => !NUMBER.test(field))
  if (bad === undefined) return record.map(Number)
  throw new Error(`line ${info.lines}: '${bad}' is not a number; the format is 1.5,2,-3e4`)
}

async function* afterHeader(records) {
  const { value: header } = await records.next()
  if (!header) throw new Error('the file is empty')
  if (header.record.every((field) => NUMBER.test(field))) {
    throw new Error(`line ${header.info.lines}: expected the names of the columns, found numbers`)
  }
  yield* records
}

const options = {
  bom: true,
  trim: true,
  skip_empty_lines: true,
  info: true,
  record_delimiter: ['\r\n', '\n', '\r'],
}

// `pipeline` hands a read error on to the parser, from where it reaches the pipe below.
const records = pipeline(createReadStream(from), parse(options), () => {})

// To keep the array in memory instead, end the pipe with `collect` from ndpipe/async.
try {
  await writeNpy(to, pipe(records, through(afterHeader), map(toNumbers)))
} catch (error) {
  console.error(`${from}: ${error.message}`)
  process.exitCode = 1
}

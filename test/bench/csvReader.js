// One pass over a table, for tables.js: csvReader.js READER FILE DELIMITER [MODULE]. It prints its CPU time and
// what it has counted. `papaparse` only splits the text, and `converting` adds unchecked conversions.

import { createReadStream } from 'node:fs'
import Papa from 'papaparse'

const [reader, file, delimiter, module = 'ndpipe/csv'] = process.argv.slice(2)
const { streamCsv, streamTable } = await import(module)

async function rowsIn(batches, lengthOf) {
  let rows = 0
  for await (const batch of batches) rows += lengthOf(batch)
  return rows
}

const parsing = (each) => () =>
  new Promise((resolve, error) => {
    let rows = -1
    const chunk = ({ data }) => (rows += (each ? data.map(each) : data).length)
    const complete = () => resolve(rows)
    Papa.parse(createReadStream(file, 'utf8'), { delimiter, chunk, complete, error })
  })

const READERS = {
  streamCsv: () => rowsIn(streamCsv(createReadStream(file)), ({ shape }) => shape[0]),
  streamTable: () => rowsIn(streamTable(createReadStream(file)), ({ time }) => time.length),
  papaparse: parsing(),
  converting: parsing(([time, station, a, b, c, d]) => [Date.parse(time), station, +a, +b, +c, +d]),
}

const before = process.cpuUsage()
const rows = await READERS[reader]()
const { user, system } = process.cpuUsage(before)
console.log(JSON.stringify({ ms: (user + system) / 1000, rows }))

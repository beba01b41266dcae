import { toNested } from 'ndpipe'
import { readCsv, readTable } from 'ndpipe/csv'

const read = (reader) => fetch('table.csv').then(reader)

globalThis.outcome = Promise.all([read(readCsv), read(readTable)]).then(
  ([{ values, names }, { n }]) => [names, toNested(values), toNested(n)],
)

/**
 * Tables, as NumPy, pandas and spreadsheets write them. It runs in browsers.
 *
 * Bytes become lines (`text.ts`) and then rows of cells (`rows.ts`). The first rows give the layout
 * (`delimiter.ts`, `header.ts`), and `open.ts` joins these steps. `survey.ts` tells the type of each
 * column, and `columns.ts` fills arrays. Every reader, and the command, takes that one path.
 *
 * @module ndpipe/csv
 */

export type { ColumnType, CsvOptions, TableOptions } from './options.js'
export { readCsv, readTable, streamCsv, streamTable, type CsvTable, type Table } from './read.js'

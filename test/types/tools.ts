import { mean, mergeable, unique, type NdArray } from 'ndpipe'
import type { AsyncStream } from 'ndpipe/async'
import {
  readCsv,
  readTable,
  streamCsv,
  streamTable,
  type Table,
  type CsvOptions,
  type CsvTable,
} from 'ndpipe/csv'
import { openNpy } from 'ndpipe/fs'
import { queue, runJob, serve, threads, type Job } from 'ndpipe/parallel'
import * as zarr from 'zarrita'
import { typeOf } from './expect.js'

declare const blob: Blob
declare const options: CsvOptions
declare const z: zarr.Array<'float32'>

typeOf(streamCsv(blob)).is<AsyncStream<NdArray<'float64'>>>()
typeOf(streamCsv(blob, { size: 2, drop: [1, 'id'] })).is<AsyncStream<NdArray<'float64'>>>()
typeOf(streamCsv(blob, { dtype: 'int64' })).is<AsyncStream<NdArray<'int64'>>>()
typeOf(readCsv(blob, { dtype: 'int64' })).is<Promise<CsvTable<'int64'>>>()
typeOf(readCsv(blob, options)).is<Promise<CsvTable<'float64' | 'int64' | 'uint64'>>>()
const table = await readTable(blob, { types: { day: 'date', id: 'text', n: 'int32' } })
typeOf(table.day).is<NdArray<'float64'>>()
typeOf(table.id).is<NdArray<'generic', string>>()
typeOf(unique(table.id).values.dtype).is<'generic'>()
typeOf(table.n).is<NdArray<'int32'>>()
typeOf(table.other).is<NdArray>()
typeOf(streamTable(blob, { size: 2 })).is<AsyncStream<Table>>()
// @ts-expect-error: no such type
readTable(blob, { types: { n: 'int' } })
typeOf([blob].map(readCsv)).is<Promise<CsvTable>[]>()
// @ts-expect-error: a misspelt option
streamCsv(blob, { delimeter: ';' })
// @ts-expect-error: a path is not bytes
readCsv(new URL('file:///table.csv'))

export const job: Job = mergeable(mean({ dims: [0] }))
typeOf(runJob<number>(openNpy('x'), { job: 'job.js', engine: threads() })).is<Promise<number>>()
typeOf(runJob(z, { job: new URL('file:///job.js'), engine: queue({ url: '' }) })).is<
  Promise<unknown>
>()
serve({ url: '', jobs: { name: 'job.js' } })
// @ts-expect-error: code does not travel
runJob('x.npy', { job })

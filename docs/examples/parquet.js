// Copies a Parquet column of embeddings to a .npy, one row group at a time. It needs hyparquet.
//
//   node docs/examples/parquet.js texts.parquet embedding embeddings.npy

import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects } from 'hyparquet'
import { array } from 'ndpipe'
import { writeNpy } from 'ndpipe/fs'

/** A matrix for each row group. A null, or a list of another length, is an error. */
async function* rowGroups(path, column) {
  const file = await asyncBufferFromFile(path)
  const metadata = await parquetMetadataAsync(file)
  let rowEnd = 0
  for (const group of metadata.row_groups) {
    const rowStart = rowEnd
    rowEnd += Number(group.num_rows)
    const rows = await parquetReadObjects({ file, metadata, columns: [column], rowStart, rowEnd })
    const lists = rows.map((row) => row[column])
    yield array(lists, { dtype: 'float32' })
  }
}

const [from, column, to] = process.argv.slice(2)
await writeNpy(to, rowGroups(from, column), { concatenate: true })

// Sums a Zarr array on worker threads, each reading its own share of the chunks. It needs piscina,
// zarrita and @zarrita/storage.
//
//   node docs/examples/workers.js store.zarr

import { isMainThread } from 'node:worker_threads'
import { FileSystemStore } from '@zarrita/storage'
import { pipe, sum } from 'ndpipe'
import { map, toArray } from 'ndpipe/async'
import { zarrTiles } from 'ndpipe/zarr'
import { Piscina } from 'piscina'
import * as zarr from 'zarrita'

const SHARES = 4

/** Runs in a worker, and gives the sum of each of its tiles. */
export default async function sumShare({ path, part }) {
  const z = await zarr.open(new FileSystemStore(path), { kind: 'array' })
  return pipe(
    zarrTiles(z, { part }),
    map(([, tile]) => sum(tile)),
    toArray,
  )
}

if (isMainThread) {
  const [path] = process.argv.slice(2)
  const pool = new Piscina({ filename: import.meta.url })
  const jobs = Array.from({ length: SHARES }, (_, k) => pool.run({ path, part: [k, SHARES] }))
  console.log(`sum ${sum((await Promise.all(jobs)).flat())}`)
  await pool.destroy()
}

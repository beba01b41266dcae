// What a worker does, on any engine: it turns one task into one state. Both are small JSON.

import { setImmediate } from 'node:timers/promises'
import { FileSystemStore } from '@zarrita/storage'
import { batches, pipe, reshape, transpose } from 'ndpipe'
import { flatMap, map, reduce, tap } from 'ndpipe/async'
import { fromHandle } from 'ndpipe/fs'
import { openZarr, zarrTiles } from 'ndpipe/zarr'
import { jobNamed } from './jobs.js'

const BATCH_ELEMENTS = 2 ** 18
/** A part is read once, in order, so a larger cache would only take memory. */
export const CACHE = { cacheBytes: 2 ** 20 }

/** The elements in one dimension, in the order in which they are stored. */
export const flat = (x) => reshape(x.order === 'row-major' ? x : transpose(x), [-1])

async function arraysOf({ handle, store, part }) {
  if (handle) return [fromHandle(handle, CACHE)]
  const z = await openZarr(new FileSystemStore(store))
  return pipe(
    zarrTiles(z, { part }),
    map(([, tile]) => tile),
  )
}

/** The state of a job over all the elements of some arrays. */
export const stateOf = ({ of, empty, concat }, arrays, onBatch = () => {}) =>
  pipe(
    arrays,
    flatMap((x) => batches(flat(x), BATCH_ELEMENTS)),
    tap(onBatch),
    // A queue takes a silent worker for dead, so timers get a turn between batches.
    tap(() => setImmediate()),
    map(of),
    reduce(empty, concat),
  )

export default async function runTask(task) {
  return stateOf(jobNamed(task.job), await arraysOf(task))
}

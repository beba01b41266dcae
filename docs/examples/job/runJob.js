// Cuts a .npy file or a Zarr array into tasks, hands them to an engine, and joins their states.
// An engine is a function from tasks to their states, in the same order.

import { createHash } from 'node:crypto'
import { opendirSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import { map, parts, pipe, product } from 'ndpipe'
import { reduce } from 'ndpipe/async'
import { openNpy, toHandle } from 'ndpipe/fs'
import { openZarr } from 'ndpipe/zarr'
import { jobNamed } from './jobs.js'
import { flat } from './task.js'

/** The cut depends on the array alone, so any engine and any number of workers give the same bits. */
const PART_ELEMENTS = 2 ** 22

const partsFor = (shape, most, wanted = Math.ceil(product(shape) / PART_ELEMENTS)) =>
  Math.max(Math.min(wanted, most), 1)

function planNpy(path, job, wanted) {
  const x = flat(openNpy(path))
  const count = partsFor(x.shape, x.length, wanted)
  const tasks = pipe(
    parts(x, count),
    map((part) => ({ job, handle: toHandle(part) })),
  )
  return { count, tasks }
}

/** Changes if any file below the folder is written, added or removed. */
function stampOf(folder) {
  const listing = opendirSync(folder)
  let stamp = 0n
  try {
    for (let entry; (entry = listing.readSync());) {
      const path = join(folder, entry.name)
      const stats = statSync(path, { bigint: true })
      const state = stats.isDirectory() ? stampOf(path) : [stats.size, stats.mtimeNs]
      stamp ^= createHash('sha256').update(`${entry.name}/${state}`).digest().readBigUInt64LE()
    }
  } finally {
    listing.closeSync()
  }
  return stamp
}

async function planZarr(store, job, wanted) {
  const stamp = stampOf(store)
  const { shape, chunks } = await openZarr(new FileSystemStore(store))
  const tiles = product(shape.map((size, dim) => Math.ceil(size / chunks[dim])))
  const count = partsFor(shape, tiles, wanted)
  const tasks = Array.from({ length: count }, (_, k) => ({ job, store, part: [k, count] }))
  // A handle watches its file, but nothing watches a store.
  const check = () => {
    if (stampOf(store) !== stamp) throw new Error(`${store}: the store has changed during the job`)
  }
  return { count, tasks, check }
}

export async function runJob(path, engine, { job = 'statistics', parts, onProgress } = {}) {
  const { empty, concat, result } = jobNamed(job)
  const plan = statSync(path).isDirectory() ? planZarr : planNpy
  const { count, tasks, check } = await plan(resolve(path), job, parts)
  let done = 0
  const state = await pipe(
    engine(tasks),
    reduce(empty, (joined, next) => {
      onProgress?.(++done / count)
      return concat(joined, next)
    }),
  )
  check?.()
  return result(state)
}

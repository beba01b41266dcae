// Zarr arrays in folders, which any thread or machine can open by their path.

import { createHash } from 'node:crypto'
import { opendirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { openZarr } from '../zarr/open.js'
import type { ZarrArray } from '../zarr/store.js'
import { loadPeer } from './peers.js'

/** Sees each path before it is read, and throws to forbid that. */
export type Admit = (path: string) => void

export async function openFolder(fn: string, folder: string, admit?: Admit): Promise<ZarrArray> {
  const [{ FileSystemStore }] = await loadPeer(fn, 'zarrita @zarrita/storage', () =>
    Promise.all([import('@zarrita/storage'), import('zarrita')]),
  )
  const store = new FileSystemStore(folder)
  if (!admit) return openZarr(store)
  // Any file in the store may be a link of its own.
  const admitted = <Key extends string>(key: Key): Key => (admit(join(folder, key)), key)
  const guarded: Pick<typeof store, 'get' | 'getRange'> = {
    get: async (key, options) => store.get(admitted(key), options),
    getRange: async (key, range, options) => store.getRange(admitted(key), range, options),
  }
  return openZarr(guarded)
}

/** Changes if any file below the folder is written, added or removed. */
export function stampOf(folder: string): bigint {
  const listing = opendirSync(folder)
  let stamp = 0n
  try {
    for (let entry; (entry = listing.readSync());) {
      const path = join(folder, entry.name)
      const stats = statSync(path, { bigint: true })
      const state = stats.isDirectory() ? stampOf(path) : `${stats.size},${stats.mtimeNs}`
      stamp ^= createHash('sha256').update(`${entry.name}/${state}`).digest().readBigUInt64LE()
    }
  } finally {
    listing.closeSync()
  }
  return stamp
}

// A Zarr folder: one array, or each of the arrays in a group.

import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import { openZarr } from 'ndpipe/zarr'
import { runJob } from '../job/runJob.js'
import { TASK } from '../job/threads.js'

const METADATA = ['zarr.json', '.zarray', '.zgroup']

const metadataIn = (folder) => METADATA.find((name) => existsSync(join(folder, name)))

const isGroup = (folder, metadata = metadataIn(folder)) =>
  metadata === 'zarr.json'
    ? JSON.parse(readFileSync(join(folder, metadata), 'utf8')).node_type === 'group'
    : metadata === '.zgroup'

export async function* summariseStore(folder, context, path = []) {
  if (!metadataIn(folder)) throw new Error(`a Zarr folder has one of ${METADATA.join(', ')}`)
  if (isGroup(folder)) {
    for (const name of readdirSync(folder).sort()) {
      if (!metadataIn(join(folder, name))) continue
      try {
        yield* summariseStore(join(folder, name), context, [...path, name])
      } catch (error) {
        yield { path: [...path, name], error: error.message }
      }
    }
    return
  }
  const { engineFor, onProgress } = context
  const { shape, dtype } = await openZarr(new FileSystemStore(folder))
  const result = await runJob(folder, engineFor(TASK), { job: 'summary', onProgress })
  const isText = /^(string|v2:)/.test(dtype)
  yield { path, shape, result, dtype: isText ? 'generic' : dtype, kind: isText ? 'text' : 'number' }
}

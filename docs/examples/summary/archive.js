// The members of an .npz. They are read in this thread, since only a pass from the start of a member
// to its end checks its checksum.

import { openNpz } from 'ndpipe/fs'
import { CACHE, stateOf } from '../job/task.js'
import { columnOf, inMilliseconds, isTime, withTimeUnit } from './columns.js'
import { summary } from './state.js'

async function* summariseMember(file, name, field, onProgress) {
  // An archive keeps each member that it has opened, so each gets an archive of its own.
  const open = (time) => openNpz(file, { field, time, ...CACHE })[name]
  const path = [name, ...(field ?? [])]
  const read = async (unit) => {
    const { x, time, kind, dtype } = columnOf(open, unit)
    // The header of a member is out of sight, so its first record names the fields.
    if (kind === 'text' && x.length > 0 && typeof x.iget(0) === 'object') {
      return { fields: Object.keys(x.iget(0)) }
    }
    let done = 0
    const state = await stateOf(summary, [isTime(kind) ? inMilliseconds(x, time) : x], (batch) =>
      onProgress((done += batch.length) / x.length),
    )
    return { path, kind, dtype, shape: x.shape, result: summary.result(state) }
  }
  const entry = await withTimeUnit(read).catch(({ message }) => ({ path, error: message }))
  if (!entry.fields) return yield entry
  for (const inner of entry.fields) {
    yield* summariseMember(file, name, [...(field ?? []), inner], onProgress)
  }
}

export async function* summariseArchive(file, { onProgress }) {
  for (const name of Object.keys(openNpz(file))) {
    yield* summariseMember(file, name, undefined, onProgress)
  }
}

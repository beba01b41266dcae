// Finds the arrays in an input, by its first bytes and never by its name, and summarises each. It
// yields entries for summary/report.js: `{ path, dtype, shape, kind, result }` for an array,
// `{ path, error }` for a member or field that cannot be read, and `{ leftOver }`.

import { createReadStream, createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline as connect } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { createGunzip } from 'node:zlib'
import { batches, copy, map, pipe, toTypedArray } from 'ndpipe'
import { openRaw } from 'ndpipe/fs'
import { runJob } from './job/runJob.js'
import { CACHE } from './job/task.js'
import { TASK } from './job/threads.js'
import { summariseArchive } from './summary/archive.js'
import { ByteReader } from './summary/byteReader.js'
import { summariseStore } from './summary/store.js'
import { readHeader, summariseStream } from './summary/stream.js'

const bytesOfFile = (path) =>
  pipe(openRaw(path, { dtype: 'uint8', ...CACHE }), batches(2 ** 20), map(copy), map(toTypedArray))

/** `file` is the path of these bytes, if they can be read in any order. */
async function* summariseBytes(chunks, file, context) {
  const reader = new ByteReader(chunks)
  try {
    const magic = (await reader.peek(2)).toString('latin1')
    if (magic === '') throw new Error('it is empty')
    if (magic === '\x1f\x8b') yield* summariseBytes(gunzipped(reader.rest()), undefined, context)
    else if (magic !== 'PK') yield* summariseNpy(reader, file, context)
    else if (file) yield* summariseArchive(file, context)
    else yield* summariseSpooled(reader.rest(), context)
  } finally {
    reader.close()
  }
}

async function* gunzipped(chunks) {
  try {
    // An error on either side comes out of the iteration.
    yield* connect(chunks, createGunzip({ chunkSize: 2 ** 18 }), () => {})
  } catch (cause) {
    throw cause.code?.startsWith('Z_') ? new Error(`gzip: ${cause.message}`, { cause }) : cause
  }
}

async function* summariseNpy(reader, file, context) {
  const header = await readHeader(reader)
  const [column] = header.columns
  let leftOver
  if (file && header.isPlain) {
    const { engineFor, onProgress } = context
    yield { ...column, result: await runJob(file, engineFor(TASK), { job: 'summary', onProgress }) }
    leftOver = statSync(file).size - header.byteLength
  } else {
    const entries = await summariseStream(header, reader, context)
    // gzip's checksum comes last, so nothing is reported before the end.
    leftOver = file ? statSync(file).size - header.byteLength : await reader.drain()
    yield* entries
  }
  if (leftOver > 0) yield { leftOver }
}

/** An archive has its directory at the end, so one from a pipe waits in a temporary file. */
async function* summariseSpooled(chunks, context) {
  const folder = mkdtempSync(join(tmpdir(), 'ndpipe-'))
  const remove = () => rmSync(folder, { recursive: true, force: true })
  const interrupt = (signal) => {
    remove()
    process.kill(process.pid, signal)
  }
  process.once('exit', remove).once('SIGINT', interrupt).once('SIGTERM', interrupt)
  try {
    const path = join(folder, 'input.npz')
    await pipeline(chunks, createWriteStream(path))
    yield* summariseArchive(path, context)
  } finally {
    process.off('exit', remove).off('SIGINT', interrupt).off('SIGTERM', interrupt)
    remove()
  }
}

/** `context` is `{ engineFor, onProgress }`. The path `-` is standard input. */
export function summarise(path, context) {
  if (path === '-') return summariseBytes(process.stdin, undefined, context)
  const stats = statSync(path)
  if (stats.isDirectory()) return summariseStore(path, context)
  if (stats.isFile()) return summariseBytes(bytesOfFile(path), path, context)
  return summariseBytes(createReadStream(path), undefined, context)
}

// An input that is not a folder. Its first bytes tell its format, and never its name.

import { createReadStream, statSync } from 'node:fs'
import { pipeline } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { createGunzip } from 'node:zlib'
import { ignore } from '../async/run.js'
import { peek } from '../async/peek.js'
import { withChunks } from '../bytes/replay.js'
import { kindOf } from '../bytes/signatures.js'
import { sourceOf } from '../fs/file.js'
import { WatchedFile } from '../fs/watchedFile.js'
import { otherFormatOf } from './otherFormats.js'
import { showProgress } from './terminal.js'

const STEP_BYTES = 2 ** 18
/** Enough to tell a format. */
const START_BYTES = 2 ** 10
/** A file may be gzipped twice by mistake, but one that holds itself would never end. */
const MAX_GZIPS = 3

export const BYTE_FORMATS = ['npy', 'npz', 'safetensors', 'csv'] as const
export type ByteFormat = (typeof BYTE_FORMATS)[number]

type Chunks = AsyncIterableIterator<Uint8Array>

export interface Source {
  readonly format: ByteFormat
  /** All its bytes, out of any gzip. */
  readonly chunks: Chunks
  /** The path of those bytes, if they can be read in any order. */
  readonly file: string | undefined
  /** Gives them once more, unless they come from a pipe. */
  readonly reopen: (() => Chunks) | undefined
}

export const nameOfInput = (path: string): string => (path === '-' ? 'standard input' : path)

export const isFolder = (path: string): boolean => path !== '-' && statSync(path).isDirectory()

async function* bytesOfFile(path: string, file: WatchedFile): AsyncGenerator<Uint8Array> {
  const source = sourceOf(path, file)
  for (let done = 0; done < file.size; done += STEP_BYTES) {
    // The reads are synchronous, so signals need a turn between them.
    await setImmediate()
    if (done > 0) showProgress(done / file.size)
    yield source.read(done, Math.min(STEP_BYTES, file.size - done))
  }
}

async function* gunzipped(chunks: Chunks): AsyncGenerator<Uint8Array> {
  try {
    // An error on either side comes out of the iteration.
    yield* pipeline(chunks, createGunzip({ chunkSize: STEP_BYTES }), ignore)
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException
    throw code?.startsWith('Z_') ? new Error(`gzip: ${message}`, { cause }) : cause
  }
}

async function sniffed(
  { file, reopen, ...source }: Omit<Source, 'format'>,
  gzips = 0,
): Promise<Source> {
  const [head, chunks] = await peek(source.chunks, ({ byteLength }) => byteLength, START_BYTES)
  const start = Buffer.concat(head).subarray(0, START_BYTES)
  if (start.length === 0) throw new Error('it is empty')
  const format = kindOf(start) ?? 'csv'
  const other = format === 'csv' && (await otherFormatOf(start))
  if (other) throw new Error(`it is ${other}, and not .npy, .npz, .safetensors or CSV`)
  if (format !== 'gzip') return { format, chunks, file, reopen }
  if (gzips === MAX_GZIPS) throw new Error(`it is gzipped more than ${MAX_GZIPS} times`)
  const inner = {
    chunks: gunzipped(chunks),
    file: undefined,
    reopen: reopen && (() => gunzipped(reopen())),
  }
  return sniffed(inner, gzips + 1)
}

/** Opens the input for as long as `use` takes. The path `-` is standard input. */
export async function withSource<T>(
  path: string,
  format: ByteFormat | undefined,
  use: (source: Source) => Promise<T>,
): Promise<T> {
  const file = path !== '-' && statSync(path).isFile() ? path : undefined
  const watched = file === undefined ? undefined : new WatchedFile('ndpipe', file)
  const reopen = watched && (() => bytesOfFile(path, watched))
  const bytes = reopen?.() ?? (path === '-' ? process.stdin : createReadStream(path))
  return withChunks<Uint8Array, T>(path, bytes, async (chunks) =>
    use(format ? { format, chunks, file, reopen } : await sniffed({ chunks, file, reopen })),
  )
}

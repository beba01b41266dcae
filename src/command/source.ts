// An input that is not a folder. Its first bytes tell its format, and never its name.

import { createReadStream, statSync } from 'node:fs'
import { pipeline } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { createGunzip } from 'node:zlib'
import { ignore } from '../async/run.js'
import { toAsyncStream } from '../async/sources.js'
import { textOf } from '../bytes/strings.js'
import { peek } from '../csv/peek.js'
import { sourceOf } from '../fs/file.js'
import { WatchedFile } from '../fs/watchedFile.js'
import { hintFor, kindOf, SIGNATURE_BYTES } from '../npy/signatures.js'
import { showProgress } from './terminal.js'

const STEP_BYTES = 2 ** 18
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
}

export const nameOfInput = (path: string): string => (path === '-' ? 'standard input' : path)

export const isFolder = (path: string): boolean => path !== '-' && statSync(path).isDirectory()

async function* bytesOfFile(path: string): AsyncGenerator<Uint8Array> {
  const file = new WatchedFile('ndpipe', path)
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

/** Text has no signature, and a table may well start as `PK,name` or `<NA>,1`. */
function formatOf(start: Uint8Array): ByteFormat | 'gzip' {
  const [kind, text] = [kindOf(start), textOf(start)]
  if (text === '') throw new Error('it is empty')
  if (kind === 'safetensors') return kind
  if (kind === undefined || /^PK[\t -~]|^<(?!!|html|\?xml)|^\x80[\t -~]/i.test(text)) {
    return 'csv'
  }
  if (kind === 'npy' || kind === 'npz' || kind === 'gzip') return kind
  throw new Error(`it is not .npy, .npz, .safetensors or CSV${hintFor(start)}`)
}

async function sniffed(bytes: Chunks, file: string | undefined, gzips = 0): Promise<Source> {
  const [head, chunks] = await peek(bytes, ({ byteLength }) => byteLength, SIGNATURE_BYTES)
  const format = formatOf(Buffer.concat(head).subarray(0, SIGNATURE_BYTES))
  if (format !== 'gzip') return { format, chunks, file }
  if (gzips === MAX_GZIPS) throw new Error(`it is gzipped more than ${MAX_GZIPS} times`)
  return sniffed(gunzipped(chunks), undefined, gzips + 1)
}

/** Opens the input for as long as `use` takes. The path `-` is standard input. */
export async function withSource<T>(
  path: string,
  format: ByteFormat | undefined,
  use: (source: Source) => Promise<T>,
): Promise<T> {
  const file = path !== '-' && statSync(path).isFile() ? path : undefined
  const bytes = file ? bytesOfFile(file) : path === '-' ? process.stdin : createReadStream(path)
  const chunks = toAsyncStream<Uint8Array>(path, bytes).recipe.open()
  try {
    return await use(format ? { format, chunks, file } : await sniffed(chunks, file))
  } finally {
    await chunks.return().catch(ignore)
  }
}

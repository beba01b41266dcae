// An input that is not a folder. Its first bytes tell its format, and never its name.

import { createReadStream, statSync } from 'node:fs'
import { peek } from '../async/peek.js'
import { withItems } from '../bytes/chunks.js'
import { kindOf } from '../bytes/signatures.js'
import { show } from '../check/show.js'
import { WatchedFile } from '../fs/file.js'
import { decompressed } from '../fs/streamNpz.js'
import { membersOf } from '../npy/members.js'
import type { Member } from '../npy/zip.js'
import { UsageError } from './flags.js'
import { showProgress } from './terminal.js'

/** Enough to tell a format. */
const START_BYTES = 2 ** 10
/** A file may be gzipped twice by mistake, but one that holds itself would never end. */
const MAX_GZIPS = 3

export const BYTE_FORMATS = ['npy', 'npz', 'safetensors', 'csv'] as const
type ByteFormat = (typeof BYTE_FORMATS)[number]

type Chunks = AsyncIterableIterator<Uint8Array>

export interface Source {
  readonly format: ByteFormat
  /** All its bytes, out of any gzip. */
  readonly chunks: Chunks
  /** Those bytes, if they can be read in any order. */
  readonly file: WatchedFile | undefined
  /** Gives them once more, unless they come from a pipe. */
  readonly reopen: (() => Chunks) | undefined
}

export const nameOfInput = (path: string): string => (path === '-' ? 'standard input' : path)

export const isFolder = (path: string): boolean => path !== '-' && statSync(path).isDirectory()

const gunzipped = (chunks: Chunks): Chunks =>
  decompressed(chunks, 'createGunzip', (cause) => new Error(`gzip: ${cause.message}`, { cause }))

/** Formats of text that would pass for a table. */
const MARKUP = /json|html|xml/
/** libmagic knows JSON only when it sees all of it. */
const JSON_START = /^\s*(\{\s*"|\[\s*[[{"]|\[\s*-?[\d.]+\s*,)/

/** Text has no signature, so a file is read as a table unless libmagic knows better from its `start`. */
async function otherFormatOf(start: Buffer): Promise<string | undefined> {
  const { WASMagic, WASMagicFlags } = await import('wasmagic')
  const detect = async (flags: number): Promise<string> =>
    (await WASMagic.create({ flags })).detect(start)
  const mime = await detect(WASMagicFlags.MIME_TYPE | WASMagicFlags.MIME_ENCODING)
  if (JSON_START.test(start.toString())) return 'JSON'
  if (!mime.endsWith('binary') && !MARKUP.test(mime)) return undefined
  const name = (await detect(WASMagicFlags.NONE)).split(',', 2).join()
  return /^(data|very short)/.test(name) ? undefined : name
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
  const isFile = path !== '-' && statSync(path).isFile()
  const file = isFile ? new WatchedFile('ndpipe', path) : undefined
  const reopen = file && (() => file.chunks(showProgress))
  const bytes = reopen?.() ?? (path === '-' ? process.stdin : createReadStream(path))
  return withItems<Uint8Array, T>(path, bytes, async (chunks) =>
    use(format ? { format, chunks, file, reopen } : await sniffed({ chunks, file, reopen })),
  )
}

export function membersIn(name: string, file: WatchedFile): ReadonlyMap<string, Member> {
  const members = membersOf(name, file)
  if (!members.has('[Content_Types].xml')) return members
  throw new TypeError(`${name}: this is a workbook; save it as CSV`)
}

/** The key that `--member` names, which may be left out if there is only one. */
export function chosen(
  name: string,
  members: ReadonlyMap<string, unknown>,
  wanted: string | undefined,
): string {
  const keys = [...members.keys()]
  if (wanted === undefined ? keys.length === 1 : members.has(wanted)) return wanted ?? keys[0]
  if (keys.length === 0) throw new RangeError(`${name}: it holds no array`)
  if (wanted === undefined)
    throw new UsageError(`${name} holds ${show(keys)}; choose one with --member`)
  throw new RangeError(`${name}: there is no member ${show(wanted)}; the members are ${show(keys)}`)
}

export function checkNoMember(name: string, member: string | undefined, remedy = ''): void {
  if (member !== undefined)
    throw new UsageError(`${name} is one array, and has no members${remedy}`)
}

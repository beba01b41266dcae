// An input that is not a folder. Its first bytes tell its format, and never its name.

import { createReadStream, statSync } from 'node:fs'
import { peek } from '../async/peek.js'
import { Replay, withItems, type Rereadable } from '../bytes/chunks.js'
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
/** A pipe of up to this size is kept, so that it can be read again as a file can. */
const SMALL_BYTES = 2 ** 24

export const BYTE_FORMATS = ['npy', 'npz', 'safetensors', 'csv'] as const
type ByteFormat = (typeof BYTE_FORMATS)[number]

type Chunks = AsyncIterableIterator<Uint8Array>

export interface Source {
  readonly format: ByteFormat
  /** All its bytes, out of any gzip. */
  readonly bytes: Rereadable
  /** Those bytes, if they can be read in any order. */
  readonly file: WatchedFile | undefined
}

export const nameOfInput = (path: string): string => (path === '-' ? 'standard input' : path)

export const isFolder = (path: string): boolean => path !== '-' && statSync(path).isDirectory()

function gunzipped(chunks: Chunks, times: number): Chunks {
  if (times === 0) return chunks
  const reword = (cause: Error): Error => new Error(`gzip: ${cause.message}`, { cause })
  return gunzipped(decompressed(chunks, 'createGunzip', reword), times - 1)
}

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

/** The format within any layers of gzip, and its bytes. */
async function sniffed(given: Chunks, gzips = 0): Promise<[ByteFormat, Chunks, gzips: number]> {
  const [head, chunks] = await peek(given, ({ byteLength }) => byteLength, START_BYTES)
  const start = Buffer.concat(head).subarray(0, START_BYTES)
  if (start.length === 0) throw new Error('it is empty')
  const format = kindOf(start) ?? 'csv'
  const other = format === 'csv' && (await otherFormatOf(start))
  if (other) throw new Error(`it is ${other}, and not .npy, .npz, .safetensors or CSV`)
  if (format !== 'gzip') return [format, chunks, gzips]
  if (gzips === MAX_GZIPS) throw new Error(`it is gzipped more than ${MAX_GZIPS} times`)
  return sniffed(gunzipped(chunks, 1), gzips + 1)
}

/** Opens the input for as long as `use` takes. The path `-` is standard input. */
export async function withSource<T>(
  path: string,
  stated: ByteFormat | undefined,
  use: (source: Source) => T | Promise<T>,
): Promise<T> {
  const isFile = path !== '-' && statSync(path).isFile()
  const file = isFile ? new WatchedFile('ndpipe', path) : undefined
  const input = file?.chunks() ?? (path === '-' ? process.stdin : createReadStream(path))
  return withItems<Uint8Array, T>(path, input, async (given) => {
    const [format, chunks, gzips] = stated ? [stated, given, 0] : await sniffed(given)
    const bytes = file
      ? { isWhole: true, open: () => gunzipped(file.chunks(showProgress), gzips) }
      : new Replay(nameOfInput(path), chunks, SMALL_BYTES)
    return use({ format, bytes, file: gzips === 0 ? file : undefined })
  })
}

export function membersIn(name: string, file: WatchedFile): ReadonlyMap<string, Member> {
  const members = membersOf(name, file)
  if (!members.has('[Content_Types].xml')) return members
  throw new TypeError(`${name}: this is a workbook; save it as CSV`)
}

/** The key that `--member` names, which may be left out if there is only one. */
export function chosen(name: string, members: Iterable<string>, wanted?: string): string {
  const keys = [...members]
  if (wanted === undefined ? keys.length === 1 : keys.includes(wanted)) return wanted ?? keys[0]
  if (keys.length === 0) throw new RangeError(`${name}: it holds no array`)
  if (wanted === undefined)
    throw new UsageError(`${name} holds ${show(keys)}; choose one with --member`)
  throw new RangeError(`${name}: there is no member ${show(wanted)}; the members are ${show(keys)}`)
}

export function checkNoMember(name: string, member: string | undefined, remedy = ''): void {
  if (member !== undefined)
    throw new UsageError(`${name} is one array, and has no members${remedy}`)
}

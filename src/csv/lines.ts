// From bytes to lines of text, in pieces of many lines.

import { checkBytes } from '../bytes/source.js'
import { textOf } from '../bytes/strings.js'
import type { Settings } from './options.js'
import { peek } from './peek.js'

const PIECE_BYTES = 2 ** 16
/** The encoding is told from this much, which holds the names. */
const SAMPLE_BYTES = 2 ** 13
/** The most characters in one row. Past it, a missing line end or quote would fill the memory. */
export const MAX_ROW_LENGTH = 2 ** 25

/** The guess for bytes that are not UTF-8. Numbers are ASCII, so it can only get names wrong. */
export const CODE_PAGE = 'windows-1252'

/** Python's csv module ends lines with `\r\r\n` on Windows, unless it is told otherwise. */
const LINE_END = /\r\r\n|\r\n|\n|\r/

const NOT_TEXT: readonly (readonly [start: string, why: string])[] = [
  ['PK\x03\x04', 'this is a workbook or a zip; save it as CSV'],
  ['\xd0\xcf\x11\xe0', 'this is an .xls workbook; save it as CSV'],
  ['\x1f\x8b', "this is compressed; run gunzip first, or use new DecompressionStream('gzip')"],
  ['\x93NUMPY', 'this is .npy, and not a table of text'],
  ['PAR1', 'this is Parquet, and not a table of text'],
]

/** Copies, since a source may reuse its buffer while the first pieces wait. */
async function* piecesOf(fn: string, chunks: AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    const bytes = checkBytes(fn, chunk, 'each chunk')
    for (let at = 0; at < bytes.byteLength; at += PIECE_BYTES) {
      yield bytes.slice(at, at + PIECE_BYTES)
    }
  }
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: true })
    return true
  } catch {
    return false
  }
}

function encodingOf(sample: Uint8Array, { fn, encoding }: Settings): string {
  const start = textOf(sample.subarray(0, 64))
  const [, why] = NOT_TEXT.find(([magic]) => start.startsWith(magic)) ?? []
  if (why) throw new TypeError(`${fn}: ${why}`)
  if (start.includes('\0\0\0')) {
    throw new TypeError(`${fn}: this is UTF-32 or not text; save it as UTF-8`)
  }
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8'
  if (start.startsWith('\xff\xfe')) return 'utf-16le'
  if (start.startsWith('\xfe\xff')) return 'utf-16be'
  if (encoding) return encoding
  if (start.includes('\0')) return start.indexOf('\0') % 2 === 1 ? 'utf-16le' : 'utf-16be'
  return isUtf8(sample) ? 'utf-8' : CODE_PAGE
}

async function* linesIn(
  fn: string,
  pieces: AsyncIterable<Uint8Array>,
  decoder: TextDecoder,
): AsyncGenerator<string[]> {
  let rest = ''
  for await (const bytes of pieces) {
    const more = decoder.decode(bytes, { stream: true })
    rest += more
    if (LINE_END.test(more)) {
      // What follows a last `\r` decides which line end it belongs to.
      const end = rest.length - (rest.endsWith('\r\r') ? 2 : Number(rest.endsWith('\r')))
      const lines = rest.slice(0, end).split(rest.includes('\r') ? LINE_END : '\n')
      rest = lines.pop()! + rest.slice(end)
      yield lines
    } else if (rest.length > MAX_ROW_LENGTH) {
      throw new RangeError(`${fn}: a line is longer than ${MAX_ROW_LENGTH} characters`)
    }
  }
  const lines = (rest + decoder.decode()).split(LINE_END)
  yield lines.at(-1) === '' ? lines.slice(0, -1) : lines
}

export async function linesOf(
  chunks: AsyncIterable<unknown>,
  settings: Settings,
): Promise<{ encoding: string; lines: AsyncGenerator<string[]> }> {
  const { fn } = settings
  const [head, all] = await peek(piecesOf(fn, chunks), (bytes) => bytes.byteLength, SAMPLE_BYTES)
  const sample = Uint8Array.from(head.flatMap((bytes) => [...bytes.subarray(0, SAMPLE_BYTES)]))
  const encoding = encodingOf(sample.subarray(0, SAMPLE_BYTES), settings)
  return { encoding, lines: linesIn(fn, all, new TextDecoder(encoding)) }
}

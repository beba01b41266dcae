// From bytes to text, in pieces of whole lines.

import { hintFor } from '../bytes/signatures.js'
import { checkBytes, slicesOf } from '../bytes/source.js'
import type { Settings } from './options.js'

/** With larger pieces, so many rows outlive a collection that V8 may make all later ones as old objects. */
const PIECE_BYTES = 2 ** 14
/** The most characters in one row. Past it, a missing line end or quote would fill the memory. */
export const MAX_ROW_LENGTH = 2 ** 25

/** Python's csv module ends lines with `\r\r\n` on Windows, unless it is told otherwise. */
const LINE_END = /\r\r\n|\r\n?/g

export function notText(start: Uint8Array, { fn, encoding, spell }: Settings): TypeError {
  // UTF-16 starts with its byte-order mark, or else mostly with a letter of ASCII.
  const isBigEndian = start[0] === 0xfe || start[0] === 0
  const isUtf16 = start[0] === 0xff || start[1] === 0
  const example = isBigEndian ? 'utf-16be' : isUtf16 ? 'utf-16' : 'windows-1252'
  const advice = `pass its encoding, such as ${spell({ encoding: example })}`
  return new TypeError(`${fn}: this is not text in ${encoding ?? 'UTF-8'}${hintFor(start, advice)}`)
}

async function* decoded(
  chunks: AsyncIterable<unknown>,
  settings: Settings,
): AsyncGenerator<string> {
  const decoder = new TextDecoder(settings.encoding, { fatal: true })
  let start: Uint8Array | undefined
  function decode(bytes?: Uint8Array): string {
    start ??= bytes?.slice(0, 64)
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined })
    } catch {
      throw notText(start!, settings)
    }
  }
  for await (const chunk of chunks) {
    const bytes = checkBytes(settings.fn, chunk, 'each chunk')
    for (const piece of slicesOf(bytes, PIECE_BYTES)) yield decode(piece)
  }
  yield decode()
}

/** The lines after the first `skip`. Each line, and so each piece, ends with `\n`. */
export async function* linesOf(
  chunks: AsyncIterable<unknown>,
  settings: Settings,
): AsyncGenerator<string> {
  let { skip = 0 } = settings
  let [rest, returns] = ['', '']
  for await (const piece of decoded(chunks, settings)) {
    // What follows a last `\r` decides which line end it belongs to.
    const raw = returns + piece
    returns = /\r*$/.exec(raw.slice(-2))![0]
    let text = raw.slice(0, raw.length - returns.length)
    if (text.includes('\r')) text = text.replace(LINE_END, '\n')
    for (; skip > 0 && text.includes('\n'); skip--) text = text.slice(text.indexOf('\n') + 1)
    if (skip > 0) continue
    const end = text.lastIndexOf('\n') + 1
    if (rest.length + (end ? text.indexOf('\n') : text.length) > MAX_ROW_LENGTH) {
      throw new RangeError(`${settings.fn}: a line is longer than ${MAX_ROW_LENGTH} characters`)
    }
    if (end > 0) yield rest + text.slice(0, end)
    rest = end > 0 ? text.slice(end) : rest + text
  }
  if (rest) yield `${rest}\n`
}

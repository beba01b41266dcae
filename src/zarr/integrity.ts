// The damage to a chunk that zarrita's codecs would not notice: a wrong checksum, and a cut.

import { littleEndianUint } from '../bytes/source.js'
import type { Codec } from './codecs.js'
import { loadZarrita } from './zarrita.js'

/** `where` names the function and the chunk. */
export const damaged = (where: string, why: string): RangeError =>
  new RangeError(`${where} is damaged: ${why}`)

export const CHECKSUM_BYTES = 4

const uint32At = (bytes: Uint8Array, at: number): number =>
  littleEndianUint(bytes.subarray(at, at + 4))

/** Whether the last bytes are the CRC-32C of those before them. */
export async function passesChecksum(bytes: Uint8Array): Promise<boolean> {
  // It builds its tables when it is loaded, and most stores have no checksums.
  const { default: crc32c } = await import('crc-32/crc32c.js')
  const end = bytes.byteLength - CHECKSUM_BYTES
  return end >= 0 && crc32c.buf(bytes.subarray(0, end)) >>> 0 === uint32At(bytes, end)
}

/** Blosc trusts the size in its header, and would decode whatever lies in memory past the cut. */
const isWholeBlosc = (bytes: Uint8Array): boolean =>
  bytes.byteLength >= 16 && uint32At(bytes, 12) <= bytes.byteLength

/** The number of strings, and then the length and the bytes of each. */
function isWholeText(bytes: Uint8Array): boolean {
  let at = 4
  for (let left = uint32At(bytes, 0); left > 0 && at <= bytes.byteLength; left--) {
    at += 4 + uint32At(bytes, at)
  }
  return at <= bytes.byteLength
}

const IS_WHOLE = new Map([
  ['blosc', isWholeBlosc],
  ['vlen-utf8', isWholeText],
])

const hasChecksum = (codecs: readonly Codec[]): boolean =>
  codecs.some(({ name }) => name === 'crc32c')

/** Whether {@link checkStored} can find anything wrong with a chunk. */
export const isCheckable = (codecs: readonly Codec[]): boolean =>
  hasChecksum(codecs) || IS_WHOLE.has(codecs.at(-1)?.name ?? '')

/** A codec from bytes to bytes needs nothing of the array's metadata. */
interface BytesCodec {
  fromConfig(config: unknown): { decode(bytes: Uint8Array): Promise<Uint8Array> }
}

/** Undoes one codec from bytes to bytes, to reach a checksum that lies under it. */
async function undo(where: string, { id, config }: Codec, bytes: Uint8Array): Promise<Uint8Array> {
  const { registry } = await loadZarrita(where)
  const entry = (await registry.get(id)!()) as unknown as BytesCodec
  try {
    return await entry.fromConfig(config).decode(bytes)
  } catch {
    throw damaged(where, `${id} cannot decode it`)
  }
}

/** Checks the stored bytes of a chunk, from the outermost codec to the innermost checksum. */
export async function checkStored(
  where: string,
  codecs: readonly Codec[],
  bytes: Uint8Array,
): Promise<void> {
  const [last, inner] = [codecs.at(-1), codecs.slice(0, -1)]
  if (!last) return
  if (last.name === 'crc32c') {
    if (!(await passesChecksum(bytes))) throw damaged(where, 'it fails its crc32c checksum')
    return checkStored(where, inner, bytes.subarray(0, -CHECKSUM_BYTES))
  }
  if (IS_WHOLE.get(last.name)?.(bytes) === false) throw damaged(where, 'it is cut short')
  if (hasChecksum(inner)) await checkStored(where, inner, await undo(where, last, bytes))
}

// The stored bytes of a chunk, checked for the damage that zarrita would not notice: a wrong checksum,
// a cut, and a shard's index that claims what is not there.

import { littleEndianUint } from '../bytes/source.js'
import { isObject } from '../check/rules.js'
import { show } from '../check/show.js'
import { sizeOf } from '../layout/shape.js'
import type { Codec } from './codecs.js'
import type { Encoding, Sharding } from './encoding.js'
import { bytesAt, type ByteRange, type Place } from './metadata.js'
import { isPlain, loadZarrita, type ZarrArray } from './store.js'

/** `where` names the function and the chunk. */
export const damaged = (where: string, why: string): RangeError =>
  new RangeError(`${where} is damaged: ${why}`)

const CHECKSUM_BYTES = 4

const uint32At = (bytes: Uint8Array, at: number): number =>
  littleEndianUint(bytes.subarray(at, at + 4))

/** Whether the last bytes are the CRC-32C of those before them. */
async function passesChecksum(bytes: Uint8Array): Promise<boolean> {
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

/** Whether a fetch can find anything wrong with a chunk. */
export const isCheckable = ({ codecs, sharding }: Encoding): boolean =>
  sharding !== undefined || hasChecksum(codecs) || IS_WHOLE.has(codecs.at(-1)?.name ?? '')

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
async function checkStored(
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

/** An entry of an index is an offset and a length, as 64-bit integers. */
const ENTRY_BYTES = 16
const NOT_STORED = 2n ** 64n - 1n
/** How many of a shard's last bytes are searched, in turn, for one that is not zero. */
const TAILS = [2 ** 12, 2 ** 20]

type Entry = { readonly offset: number; readonly length: number } | undefined

/** The bytes under the key of a shard. `where` names the chunk that is wanted from it. */
class Shard {
  constructor(
    private readonly where: string,
    private readonly z: ZarrArray & Place,
    private readonly name: string,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** The bytes of one chunk. */
  async read(entry: NonNullable<Entry>): Promise<Uint8Array> {
    const bytes = await this.range(entry)
    if (bytes?.byteLength === entry.length) return bytes
    throw this.damaged('is cut short')
  }

  /** An entry for each chunk, in row-major order. A shard that is not stored has none. */
  async index({ grid, isIndexFirst, isLittleEndian, hasChecksum }: Sharding): Promise<Entry[]> {
    const size = ENTRY_BYTES * sizeOf(grid) + (hasChecksum ? CHECKSUM_BYTES : 0)
    const bytes = await (isIndexFirst ? this.range({ offset: 0, length: size }) : this.tail(size))
    if (!bytes) return []
    if (bytes.byteLength !== size) throw this.damaged('is cut short')
    if (hasChecksum && !(await passesChecksum(bytes))) {
      throw this.damaged('has an index that fails its crc32c checksum')
    }
    const view = new DataView(bytes.buffer, bytes.byteOffset, size)
    const first = isIndexFirst ? size : 0
    const entries = Array.from({ length: sizeOf(grid) }, (_, i): Entry => {
      const fields = [0, 8].map((at) => view.getBigUint64(i * ENTRY_BYTES + at, isLittleEndian))
      if (fields.every((field) => field === NOT_STORED)) return undefined
      const [offset, length] = fields.map(Number)
      if (offset >= first && length > 0 && offset + length < 2 ** 52) return { offset, length }
      throw this.damaged(`has an index that claims ${length} bytes at ${offset}`)
    })
    // A checksum at the very end vouches for the length too.
    if (hasChecksum && !isIndexFirst) return entries
    const end = entries.reduce((most, e) => Math.max(most, e ? e.offset + e.length : 0), 0)
    if (end === 0 || (await this.reaches(isIndexFirst ? end : end + size))) return entries
    throw this.damaged('is cut short')
  }

  private async range(range: ByteRange): Promise<Uint8Array | undefined> {
    return this.z.store.getRange!(this.z.resolve(this.name).path, range, { signal: this.signal })
  }

  private damaged(why: string): RangeError {
    return damaged(this.where, `its shard ${show(this.name)} ${why}`)
  }

  /** The last `length` bytes. */
  private async tail(length: number): Promise<Uint8Array | undefined> {
    const bytes = await this.range({ suffixLength: length }).catch((error: unknown) => {
      // `FileSystemStore` reads a suffix longer than its file from a negative position.
      const isShort = isObject(error) && error.code === 'ERR_OUT_OF_RANGE'
      throw isShort ? this.damaged('is cut short') : error
    })
    if (bytes) return bytes
    // `FetchStore` finds the end of a shard by HEAD, which some servers answer with 404 for any key.
    const whole = await bytesAt(this.z, this.name, this.signal)
    if (!whole || isPlain(this.z)) return whole?.subarray(-length)
    // An array extension reads through zarrita, which would take the shard for absent.
    throw new Error(
      `${this.where}: the server refuses HEAD; give FetchStore { useSuffixRequest: true }`,
    )
  }

  /**
   * Whether the shard has at least `size` bytes. No store tells a size, and `FileSystemStore` pads a
   * range past the end with zeros. But the bytes before `size` then end in more zeros than the true
   * last bytes do. Only if that settles nothing is the whole shard fetched.
   */
  private async reaches(size: number): Promise<boolean> {
    for (const length of TAILS.map((most) => Math.min(most, size - 1))) {
      const claimed = await this.range({ offset: size - length, length })
      if (claimed?.byteLength !== length) return false
      const last = claimed.findLastIndex(Boolean)
      if (last === length - 1) return true
      if (last < 0) continue
      const tail = await this.range({ suffixLength: length }).catch(() => undefined)
      if (tail?.byteLength === length && tail.findLastIndex(Boolean) === last) return true
      break
    }
    const whole = await bytesAt(this.z, this.name, this.signal)
    return whole !== undefined && whole.byteLength >= size
  }
}

/** Gives the checked bytes of a chunk, if it is stored. `where` names it in errors. */
type Fetch = (where: string, coords: number[]) => Promise<Uint8Array | undefined>

/** It keeps the index of each shard that it has met, or the failure to read that. */
export function fetcher(z: ZarrArray & Place, encoding: Encoding, signal?: AbortSignal): Fetch {
  const { keyOf, codecs, sharding } = encoding
  const indices = new Map<string, Promise<Entry[]>>()
  const fetch: Fetch = async (where, coords) => {
    if (!sharding) return bytesAt(z, keyOf(coords), signal)
    const { grid } = sharding
    const name = keyOf(coords.map((i, dim) => Math.floor(i / grid[dim])))
    const shard = new Shard(where, z, name, signal)
    if (!indices.has(name)) indices.set(name, shard.index(sharding))
    const position = coords.reduce((sum, i, dim) => sum * grid[dim] + (i % grid[dim]), 0)
    const entry = (await indices.get(name)!)[position]
    return entry && shard.read(entry)
  }
  return async (where, coords) => {
    const bytes = await fetch(where, coords)
    if (bytes) await checkStored(where, codecs, bytes)
    return bytes
  }
}

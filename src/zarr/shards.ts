// Chunks out of shards. zarrita's own reader checks neither an index nor the length of what it gets.

import { isObject } from '../check/rules.js'
import { show } from '../check/show.js'
import { sizeOf } from '../layout/shape.js'
import type { Encoding, Sharding } from './encoding.js'
import { CHECKSUM_BYTES, damaged, passesChecksum } from './integrity.js'
import type { ByteRange, Place } from './metadata.js'
import type { ZarrArray } from './store.js'
import { isPlain } from './zarrita.js'

/** An entry of an index is an offset and a length, as 64-bit integers. */
const ENTRY_BYTES = 16
const NOT_STORED = 2n ** 64n - 1n
/** How many of a shard's last bytes are searched, in turn, for one that is not zero. */
const TAILS = [2 ** 12, 2 ** 20]

type Entry = { readonly offset: number; readonly length: number } | undefined

class Shard {
  private readonly key: string
  private readonly indexBytes: number
  private index: Promise<Entry[]> | undefined

  constructor(
    private readonly place: ZarrArray & Place,
    private readonly name: string,
    private readonly sharding: Sharding,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.key = place.resolve(name).path
    this.indexBytes =
      ENTRY_BYTES * sizeOf(sharding.grid) + (sharding.hasChecksum ? CHECKSUM_BYTES : 0)
  }

  /** The bytes of its chunk at `position`, counted in row-major order, if that is stored. */
  async chunk(where: string, position: number): Promise<Uint8Array | undefined> {
    const index = (this.index ??= this.readIndex(where))
    const entries = await index.catch((error: unknown) => {
      if (this.index === index) this.index = undefined
      throw error
    })
    const entry = entries[position]
    if (!entry) return undefined
    const bytes = await this.range(entry)
    if (bytes?.byteLength === entry.length) return bytes
    throw this.damaged(where, 'is cut short')
  }

  private async range(range: ByteRange): Promise<Uint8Array | undefined> {
    return this.place.store.getRange!(this.key, range, { signal: this.signal })
  }

  private damaged(where: string, why: string): RangeError {
    return damaged(where, `its shard ${show(this.name)} ${why}`)
  }

  /** A shard that is not stored has no entries. */
  private async readIndex(where: string): Promise<Entry[]> {
    const { isIndexFirst, hasChecksum } = this.sharding
    const length = this.indexBytes
    const range = isIndexFirst ? { offset: 0, length } : { suffixLength: length }
    const ranged = await this.range(range).catch((error: unknown) => {
      // `FileSystemStore` reads a suffix longer than its file from a negative position.
      const isShort = isObject(error) && error.code === 'ERR_OUT_OF_RANGE'
      throw isShort ? this.damaged(where, 'is cut short') : error
    })
    const bytes = ranged ?? (isIndexFirst ? undefined : await this.tailByGet(where, length))
    if (!bytes) return []
    if (bytes.byteLength !== length) throw this.damaged(where, 'is cut short')
    if (hasChecksum && !(await passesChecksum(bytes))) {
      throw this.damaged(where, 'has an index that fails its crc32c checksum')
    }
    const entries = this.entriesIn(where, bytes)
    // A checksum at the very end vouches for the length too.
    if (hasChecksum && !isIndexFirst) return entries
    const end = entries.reduce((most, e) => Math.max(most, e ? e.offset + e.length : 0), 0)
    if (end === 0 || (await this.reaches(isIndexFirst ? end : end + length))) return entries
    throw this.damaged(where, 'is cut short')
  }

  /** `FetchStore` finds the end of a shard by HEAD, which some servers answer with 404 for any key. */
  private async tailByGet(where: string, length: number): Promise<Uint8Array | undefined> {
    const whole = await this.place.store.get(this.key, { signal: this.signal })
    if (!whole || isPlain(this.place)) return whole?.subarray(-length)
    // An array extension reads through zarrita, which would take the shard for absent.
    throw new Error(`${where}: the server refuses HEAD; give FetchStore { useSuffixRequest: true }`)
  }

  private entriesIn(where: string, bytes: Uint8Array): Entry[] {
    const { grid, isIndexFirst, isLittleEndian } = this.sharding
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    const first = isIndexFirst ? this.indexBytes : 0
    return Array.from({ length: sizeOf(grid) }, (_, i) => {
      const fields = [0, 8].map((at) => view.getBigUint64(i * ENTRY_BYTES + at, isLittleEndian))
      if (fields.every((field) => field === NOT_STORED)) return undefined
      const [offset, length] = fields.map(Number)
      if (offset >= first && length > 0 && offset + length < 2 ** 52) return { offset, length }
      throw this.damaged(where, `has an index that claims ${length} bytes at ${offset}`)
    })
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
    const whole = await this.place.store.get(this.key, { signal: this.signal })
    return whole !== undefined && whole.byteLength >= size
  }
}

/** Gives the stored bytes of a chunk. `where` names it in errors. */
type Fetch = (where: string, coords: number[]) => Promise<Uint8Array | undefined>

/** It keeps the index of each shard that it has met. */
export function fetcher(
  place: ZarrArray & Place,
  { keyOf, sharding }: Encoding,
  signal?: AbortSignal,
): Fetch {
  if (!sharding) {
    return async (_, coords) => place.store.get(place.resolve(keyOf(coords)).path, { signal })
  }
  const { grid } = sharding
  const shards = new Map<string, Shard>()
  return (where, coords) => {
    const name = keyOf(coords.map((i, dim) => Math.floor(i / grid[dim])))
    if (!shards.has(name)) shards.set(name, new Shard(place, name, sharding, signal))
    const position = coords.reduce((sum, i, dim) => sum * grid[dim] + (i % grid[dim]), 0)
    return shards.get(name)!.chunk(where, position)
  }
}

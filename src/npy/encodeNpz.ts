import { Deflate } from 'fflate'
import { checkNamedArrays, type NamedArrays } from '../bytes/named.js'
import type { OwnBytes } from '../bytes/source.js'
import { BOOLEAN, checkOptions } from '../check/rules.js'
import { show } from '../check/show.js'
import { allocate } from '../dtype/buffer.js'
import { prepare } from './encode.js'
import { zipBlocks, type Deflater, type NewMember } from './zipWriter.js'

/**
 * The options for writing `.npz`.
 *
 * @example
 * const options: WriteNpzOptions = { compress: true }
 * encodeNpz({ x: zeros([1000]) }, options).length < 300 // => true
 */
export interface WriteNpzOptions {
  /** Deflates the members, as `savez_compressed` does. Default false. */
  readonly compress?: boolean
}

/** More would not fit in one buffer on Node 20. */
const MAX_ARCHIVE_BYTES = 4e9

const deflated: Deflater = function* (chunks) {
  const ready: Uint8Array[] = []
  const stream = new Deflate({ level: 6 }, (bytes) => ready.push(bytes))
  for (const bytes of chunks) {
    stream.push(bytes)
    yield* ready.splice(0)
  }
  stream.push(new Uint8Array(0), true)
  yield* ready
}

/** The members of an archive, checked. Of an array of numbers, nothing has been read yet. */
export function prepareMembers(
  fn: string,
  arrays: unknown,
  options: unknown,
): { members: NewMember[]; compress: boolean } {
  const { compress = false } = checkOptions(fn, options, { compress: BOOLEAN })
  const members = Array.from(checkNamedArrays(fn, arrays), ([name, x]) => ({
    ...prepare(`${fn}: ${show(name)}`, x),
    name: `${name}.npy`,
  }))
  return { members, compress }
}

/**
 * The bytes of a `.npz` file that holds the arrays under their names, up to 4 GB in all.
 *
 * @example
 * Object.keys(decodeNpz(encodeNpz({ a: zeros([1]), b: ones([2]) }))) // => ['a', 'b']
 */
export function encodeNpz(arrays: NamedArrays, options?: WriteNpzOptions): OwnBytes {
  const fn = 'encodeNpz'
  const { members, compress } = prepareMembers(fn, arrays, options)
  const total = members.reduce((sum, { byteLength }) => sum + byteLength, 0)
  if (total > MAX_ARCHIVE_BYTES) {
    throw new RangeError(
      `${fn}: an archive in memory holds at most 4 GB, got ${total} bytes; save them as .npy files, or with saveNpz`,
    )
  }
  const blocks = Array.from(
    zipBlocks(fn, members, compress ? deflated : undefined),
    ({ bytes, position }) => ({ bytes: bytes.slice(), position }),
  )
  const last = blocks.at(-1)!
  const archive = allocate(fn, 'uint8', last.position + last.bytes.byteLength) as OwnBytes
  for (const { bytes, position } of blocks) archive.set(bytes, position)
  return archive
}

import { zipSync, type ZippableFile } from 'fflate'
import { checkNamedArrays, type NamedArrays } from '../bytes/named.js'
import type { OwnBytes } from '../bytes/source.js'
import { BOOLEAN, checkOptions } from '../check/rules.js'
import { show } from '../check/show.js'
import { prepare, type Prepared } from './encode.js'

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

/** Past these an archive needs ZIP64. */
const MAX_MEMBERS = 0xffff
const MAX_ARCHIVE_BYTES = 4e9

/** fflate's position in its output wraps at 2 GiB, without an error. A larger member is stored. */
const MAX_DEFLATED_BYTES = 2.14e9

/** A fixed date, so that equal arrays give equal bytes. */
const MTIME = '1980-01-02T00:00'

function checkRoom(members: readonly Prepared[]): void {
  const bytes = members.reduce((sum, { byteLength }) => sum + byteLength, 0)
  if (members.length <= MAX_MEMBERS && bytes <= MAX_ARCHIVE_BYTES) return
  throw new RangeError(
    `encodeNpz: an archive holds at most ${MAX_MEMBERS} arrays and 4 GB, ` +
      `got ${members.length} and ${bytes} bytes; save them as .npy files, or with saveNpz`,
  )
}

/** The members of an archive, checked. Of an array of numbers, nothing has been read yet. */
export function prepareMembers(
  fn: string,
  arrays: unknown,
  options: unknown,
): { members: (Prepared & { name: string })[]; compress: boolean } {
  const { compress = false } = checkOptions(fn, options, { compress: BOOLEAN })
  const members = Array.from(checkNamedArrays(fn, arrays), ([name, x]) => ({
    ...prepare(`${fn}: ${show(name)}`, x),
    name: `${name}.npy`,
  }))
  return { members, compress }
}

/**
 * The bytes of a `.npz` file that holds the arrays under their names.
 *
 * @example
 * Object.keys(decodeNpz(encodeNpz({ a: zeros([1]), b: ones([2]) }))) // => ['a', 'b']
 */
export function encodeNpz(arrays: NamedArrays, options?: WriteNpzOptions): OwnBytes {
  const { members, compress } = prepareMembers('encodeNpz', arrays, options)
  checkRoom(members)
  const files = members.map(({ name, byteLength, encode }): [string, ZippableFile] => [
    name,
    [encode(), { level: compress && byteLength <= MAX_DEFLATED_BYTES ? 6 : 0 }],
  ])
  return zipSync(Object.fromEntries(files), { mtime: MTIME })
}

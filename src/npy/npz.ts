import { zipSync } from 'fflate'
import { adopt } from '../array/adopt.js'
import { packed } from '../array/record.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { BOOLEAN, checkOptions, LIMIT, mustBe } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { checkBytes, decode, type Bytes } from './decode.js'
import { encode, type OwnBytes } from './encode.js'
import { hasMagic } from './header.js'
import { listMembers, type Member } from './zip.js'

/**
 * The options for reading `.npz`.
 *
 * @example
 * const options: ReadNpzOptions = { maxBytes: 100 }
 * decodeNpz(encodeNpz({ x: zeros([100]) }), options) // throws decodeNpz: the archive inflates to 928 bytes
 */
export interface ReadNpzOptions {
  /** The most that all members together may inflate to. Default 2 GiB. */
  readonly maxBytes?: number
}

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

export type NamedArrays = Readonly<Record<string, ArrayInput>> | ReadonlyMap<string, ArrayInput>

const DEFAULT_MAX_BYTES = 2 ** 31

/** As in NumPy, a member that is not an array comes as its bytes. */
function arrayIn(fn: string, { name, extract }: Member): NdArray {
  const bytes = extract()
  if (name.endsWith('.npy') || hasMagic(bytes)) return decode(`${fn}: ${show(name)}`, bytes, true)
  return packed('binary', bytes, [bytes.byteLength], 'row-major')
}

export function readNpz(fn: string, bytes: Uint8Array, options: unknown): Record<string, NdArray> {
  const { maxBytes = DEFAULT_MAX_BYTES } = checkOptions(fn, options, { maxBytes: LIMIT })
  const members = listMembers(fn, bytes).filter(({ name, size }) => size > 0 || !name.endsWith('/'))
  const total = members.reduce((sum, { size }) => sum + size, 0)
  if (total > maxBytes) {
    throw new RangeError(
      `${fn}: the archive inflates to ${total} bytes, past maxBytes of ${maxBytes}`,
    )
  }
  const arrays = new Map<string, NdArray>()
  for (const member of members) {
    const name = member.name.replace(/\.npy$/, '')
    if (arrays.has(name)) throw new RangeError(`${fn}: the archive has ${show(name)} twice`)
    arrays.set(name, arrayIn(fn, member))
  }
  // This defines its keys rather than assigning them, so `__proto__` is a name like any other.
  return Object.fromEntries(arrays)
}

/** Past these an archive needs ZIP64, which fflate does not write. */
const MAX_MEMBERS = 0xffff
const MAX_ARCHIVE_BYTES = 4e9

/** A fixed date, so that equal arrays give equal bytes. */
const MTIME = '1980-01-02T00:00'

export function writeNpz(fn: string, arrays: unknown, options: unknown): OwnBytes {
  const { compress } = checkOptions(fn, options, { compress: BOOLEAN })
  if (!(arrays instanceof Map) && !isPlainObject(arrays)) {
    throw new TypeError(mustBe(fn, 'arrays', 'an object or a Map of ndarrays', arrays))
  }
  const entries = (arrays instanceof Map ? [...arrays] : Object.entries(arrays)) as [
    string,
    unknown,
  ][]
  const members = entries.map(([name, x]) => [name, adopt(fn, x, show(name))] as const)
  const total = members.reduce((sum, [, x]) => sum + (x.byteLength ?? 0), 0)
  if (members.length > MAX_MEMBERS || total > MAX_ARCHIVE_BYTES) {
    throw new RangeError(
      `${fn}: an archive holds at most ${MAX_MEMBERS} arrays and 4 GB, ` +
        `got ${members.length} and ${total} bytes; save them as .npy files`,
    )
  }
  const files = members.map(
    ([name, x]) => [`${name}.npy`, encode(`${fn}: ${show(name)}`, x)] as const,
  )
  return zipSync(Object.fromEntries(files), { level: compress ? 6 : 0, mtime: MTIME })
}

/**
 * The arrays in the bytes of a `.npz` file, stored or compressed, by name.
 *
 * @example
 * const { weights } = decodeNpz(encodeNpz({ weights: array([1, 2]) }))
 * toNested(weights) // => [1, 2]
 */
export const decodeNpz = (bytes: Bytes, options?: ReadNpzOptions): Record<string, NdArray> =>
  readNpz('decodeNpz', checkBytes('decodeNpz', bytes), options)

/**
 * The bytes of a `.npz` file that holds the arrays under their names.
 *
 * @example
 * Object.keys(decodeNpz(encodeNpz({ a: zeros([1]), b: ones([2]) }))) // => ['a', 'b']
 */
export const encodeNpz = (arrays: NamedArrays, options?: WriteNpzOptions): OwnBytes =>
  writeNpz('encodeNpz', arrays, options)

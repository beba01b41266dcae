// Arrays over the files of each format, read in pages as they are used.

import type { NdArray } from '../array/types.js'
import { archiveOf, onAccess } from '../bytes/named.js'
import type { Decoding } from '../bytes/options.js'
import { readInSteps } from '../bytes/source.js'
import { optionsIn } from '../call/dual.js'
import { BOOLEAN, checkOptions, LIMIT } from '../check/rules.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { extract, MemberCheck } from '../npy/extract.js'
import { readHeader } from '../npy/header.js'
import { arrayIn, DEFAULT_MAX_BYTES } from '../npy/members.js'
import { memberHeader, membersOf, pastMaxBytes } from '../npy/members.js'
import { checkReadOptions, type ReadNpyOptions } from '../npy/options.js'
import type { Member } from '../npy/zip.js'
import { layoutOfTensor, readHeader as tensorHeader } from '../safetensors/header.js'
import { CHUNK_BYTES, WatchedFile } from './file.js'
import { rawIn } from './openRaw.js'
import { PageCache } from './pageCache.js'
import { CACHE_RULES, choicesOf, pagedArray, type CacheOptions } from './pagedArray.js'

type NpyOptions = ReadNpyOptions & CacheOptions

export function npyIn(file: WatchedFile, options: NpyOptions): NdArray {
  const header = readHeader(file.where, file, options)
  const contents = { format: 'npy', ...choicesOf(options) } as const
  return pagedArray(file, header, { file, contents }, new PageCache(options.cacheBytes))
}

/**
 * A read-only array over a `.npy` file of any size, read in pages as it is used. It keeps at most
 * `cacheBytes` (default 32 MiB) of the file, and holds no descriptor between reads. Once the file has
 * changed, reading from it throws.
 *
 * Pages that are already cached still give the old values. To tell a change by its time stamp, this
 * waits up to 16 ms on a file that was only just written. A page holds whole records or strings, and
 * also the fields that are read from them, which can double the cache.
 *
 * @example
 * saveNpy('grid.npy', array([[1, 2], [3, 4]]))
 * pipe(openNpy('grid.npy', { dtype: 'float64' }), rows, map(sum), toArray) // => [3, 7]
 */
export function openNpy<D extends DType = 'float64'>(
  path: string | URL,
  options: NpyOptions & Decoding<D>,
): NdArray<D>
export function openNpy(path: string | URL, options: NpyOptions | undefined): NdArray
export function openNpy(path: string | URL): NdArray
export function openNpy(...args: unknown[]): NdArray {
  const checked = checkReadOptions('openNpy', optionsIn(args), CACHE_RULES)
  return npyIn(new WatchedFile('openNpy', args[0]), checked)
}

interface NpzOptions extends NpyOptions {
  /** The most that one compressed member may inflate to. Default 2 GiB. */
  readonly maxBytes?: number
  /**
   * Whether a stored member is read through and compared with its checksum when it is first
   * accessed. Default true. A compressed member is always checked.
   */
  readonly verify?: boolean
}

const NPZ_RULES = { ...CACHE_RULES, maxBytes: LIMIT, verify: BOOLEAN }

export function pagedMember(
  file: WatchedFile,
  member: Member,
  key: string,
  options: NpzOptions,
): NdArray {
  const region = file.part(member.locate(), member.size)
  if (options.verify !== false) {
    const check = new MemberCheck(file.where, member)
    for (const bytes of readInSteps(region, CHUNK_BYTES)) check.add(bytes)
  }
  const header = memberHeader(file.where, member, region, options)
  const contents = { format: 'npz', member: key, ...choicesOf(options) } as const
  return pagedArray(region, header, { file, contents }, new PageCache(options.cacheBytes))
}

function inflatedMember(file: WatchedFile, member: Member, options: NpzOptions): NdArray {
  const { where } = file
  const { maxBytes = DEFAULT_MAX_BYTES } = options
  if (member.size > maxBytes) throw pastMaxBytes(where, member, maxBytes)
  return arrayIn(where, member, extract(where, file, member), options)
}

/**
 * The arrays of a `.npz` file of any size, by name. It reads only the directory. A member opens
 * when it is first accessed: in pages, as by `openNpy`, if it is stored, and into memory if it is
 * compressed. Either way it is first compared with its checksum. Each member is kept once opened, and
 * has a cache of its own. The options apply to each member.
 *
 * @example
 * saveNpz('data.npz', { images: zeros([100, 28, 28]), labels: array([3, 7]) })
 * toNested(openNpz('data.npz').labels) // => [3, 7]
 */
export function openNpz<D extends DType = 'float64'>(
  path: string | URL,
  options: NpzOptions & Decoding<D>,
): Record<string, NdArray<D>>
export function openNpz(
  path: string | URL,
  options: NpzOptions | undefined,
): Record<string, NdArray>
export function openNpz(path: string | URL): Record<string, NdArray>
export function openNpz(...args: unknown[]): Record<string, NdArray> {
  const checked = checkReadOptions('openNpz', optionsIn(args), NPZ_RULES)
  const file = new WatchedFile('openNpz', args[0])
  return archiveOf(membersOf(file.where, file), (member, key) =>
    onAccess(() =>
      member.isStored
        ? pagedMember(file, member, key, checked)
        : inflatedMember(file, member, checked),
    ),
  )
}

interface TensorOptions extends CacheOptions {
  /** The dtype that each tensor must be read as. It narrows the type, and never converts. */
  readonly dtype?: DType
}

/**
 * The tensors of a `.safetensors` file of any size, by name. It reads only the header. Each tensor is
 * read-only and paged, as by `openNpy`, and all of them share one cache of `cacheBytes`. bfloat16 and
 * the float8 kinds come as `float32`. A tensor that cannot be read throws when it is accessed.
 *
 * @example
 * saveSafetensors('model.safetensors', { weight: ones([2, 3], { dtype: 'float32' }) })
 * sum(openSafetensors('model.safetensors', { dtype: 'float32' }).weight) // => 6
 */
export function openSafetensors<D extends DType>(
  path: string | URL,
  options: TensorOptions & { readonly dtype: D },
): Record<string, NdArray<D>>
export function openSafetensors(
  path: string | URL,
  options: TensorOptions | undefined,
): Record<string, NdArray>
export function openSafetensors(path: string | URL): Record<string, NdArray>
export function openSafetensors(...args: unknown[]): Record<string, NdArray> {
  const fn = 'openSafetensors'
  const { dtype, cacheBytes } = checkOptions(fn, optionsIn(args), { ...CACHE_RULES, dtype: DTYPE })
  const file = new WatchedFile(fn, args[0])
  const cache = new PageCache(cacheBytes)
  return archiveOf(tensorHeader(file.where, file).tensors, (tensor) =>
    onAccess(() => {
      const { type, shape, dataStart } = layoutOfTensor(file.where, tensor, dtype)
      return rawIn(file, type, { shape, byteOffset: dataStart }, cache)
    }),
  )
}

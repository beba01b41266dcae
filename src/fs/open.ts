// Arrays over the files of each format, read in pages as they are used.

import type { NdArray } from '../array/types.js'
import { archiveOf, onAccess } from '../bytes/named.js'
import type { Decoding } from '../bytes/options.js'
import { readInSteps } from '../bytes/source.js'
import { BYTE_ORDER, RAW_DTYPE, SHORT_FLOAT } from '../bytes/storedType.js'
import type { RawDType, ShortFloat } from '../bytes/storedType.js'
import { optionsIn } from '../call/dual.js'
import { BOOLEAN, checkOptions, COUNT, INTEGERS, LIMIT } from '../check/rules.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { ORDER } from '../layout/shape.js'
import { extract, MemberCheck } from '../npy/extract.js'
import { arrayIn, DEFAULT_MAX_BYTES, membersOf, pastMaxBytes } from '../npy/members.js'
import { checkReadOptions } from '../npy/options.js'
import type { Member } from '../npy/zip.js'
import { layoutOfTensor, readHeader as tensorHeader } from '../safetensors/header.js'
import { CHUNK_BYTES, WatchedFile } from './file.js'
import { PageCache } from './pageCache.js'
import { CACHE_RULES, memberIn, npyIn, rawIn, storedTypeOf } from './pagedArray.js'
import type { CacheOptions, NpyOptions, Placement } from './pagedArray.js'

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
  const { where } = file
  const { maxBytes = DEFAULT_MAX_BYTES, verify = true } = checked
  function open(member: Member, key: string): NdArray {
    if (!member.isStored) {
      if (member.size > maxBytes) throw pastMaxBytes(where, member, maxBytes)
      return arrayIn(where, member, extract(where, file, member), checked)
    }
    if (verify) {
      const check = new MemberCheck(where, member)
      for (const bytes of readInSteps(file, CHUNK_BYTES, member.locate(), member.size))
        check.add(bytes)
    }
    return memberIn(file, member, key, checked)
  }
  return archiveOf(membersOf(where, file), (member, key) => onAccess(() => open(member, key)))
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

type RawOptions = Placement & CacheOptions

const RAW_RULES = {
  dtype: RAW_DTYPE,
  stored: SHORT_FLOAT,
  shape: INTEGERS,
  byteOffset: COUNT,
  byteOrder: BYTE_ORDER,
  order: ORDER,
  ...CACHE_RULES,
}

/**
 * `openNpy` for elements with no header of ours: what NumPy's `tofile` wrote, an IDX file, or a
 * tensor inside another container. `stored` names bfloat16 or a float8 kind, to read as `float32`.
 *
 * @example
 * import { writeFileSync } from 'node:fs'
 * writeFileSync('pairs.bin', Uint8Array.of(255, 0, 1, 0, 2, 0, 3, 1, 0))
 * const x = openRaw('pairs.bin', { dtype: 'int16', shape: [-1, 2], byteOffset: 1, byteOrder: 'big' })
 * toNested(x) // => [[1, 2], [3, 256]]
 */
export function openRaw(
  path: string | URL,
  options: RawOptions & { readonly stored: ShortFloat; readonly dtype?: 'float32' },
): NdArray<'float32'>
export function openRaw<D extends RawDType>(
  path: string | URL,
  options: RawOptions & { readonly dtype: D },
): NdArray<D>
export function openRaw(path: string | URL, options: RawOptions): NdArray {
  const checked = checkOptions('openRaw', options, RAW_RULES)
  const type = storedTypeOf('openRaw', checked.dtype, checked.stored)
  return rawIn(new WatchedFile('openRaw', path), type, checked, new PageCache(checked.cacheBytes))
}

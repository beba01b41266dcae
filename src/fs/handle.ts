import { adopt } from '../array/adopt.js'
import { checkedRecord } from '../array/arrayRecord.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { checkStoredDType, unlessIndex } from '../bytes/options.js'
import { RAW_DTYPE } from '../bytes/storedType.js'
import { check, checkOptions } from '../check/rules.js'
import { show, showArray } from '../check/show.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { membersOf } from '../npy/members.js'
import { checkHandle, HANDLE_TYPE, HANDLE_VERSION, type Handle } from './checkHandle.js'
import { sourceOf } from './file.js'
import { checkFingerprint, fingerprintOf } from './fingerprint.js'
import { npyIn } from './openNpy.js'
import { pagedMember } from './openNpz.js'
import { rawIn, storedTypeOf } from './openRaw.js'
import { PageCache } from './pageCache.js'
import { CACHE_RULES, choicesOf, originOf, type CacheOptions, type Contents } from './pagedArray.js'
import { WatchedFile } from './watchedFile.js'

function notInFile(x: NdArray): TypeError {
  const why =
    'lazy' in x && x.lazy === true
      ? 'is a lazy array, whose elements are computed; send a handle of its source, and compute from that'
      : 'is not backed by a file; handles are for views of openNpy, openRaw and the stored members of openNpz, and for those of openSafetensors'
  return new TypeError(`toHandle: ${showArray(x)} ${why}`)
}

/**
 * A small JSON description of any view of a file-backed array, for {@link fromHandle} in another
 * thread, process or machine.
 *
 * @example
 * saveNpy('grid.npy', array([[1, 2], [3, 4]]))
 * const text = JSON.stringify(toHandle(slice(openNpy('grid.npy'), ':, 1')))
 * toNested(fromHandle(JSON.parse(text))) // => [2, 4]
 */
export function toHandle<D extends DType>(x: ArrayInput & { readonly dtype: D }): Handle<D>
export function toHandle(x: ArrayInput): Handle
export function toHandle(input: ArrayInput): Handle {
  const x = adopt('toHandle', input)
  const origin = originOf(x.data)
  if (!origin) throw notInFile(x)
  if (origin.dtype !== x.dtype) {
    throw new TypeError(`toHandle: ${showArray(x)} is over a file of dtype ${origin.dtype}`)
  }
  return {
    type: HANDLE_TYPE,
    version: HANDLE_VERSION,
    path: origin.file.path,
    file: fingerprintOf(origin.file),
    // A copy, without the options that are absent.
    contents: JSON.parse(JSON.stringify(origin.contents)) as Contents,
    dtype: x.dtype,
    shape: [...x.shape],
    strides: [...x.strides],
    offset: x.offset,
    order: x.order,
    mode: x.mode,
    submode: [...x.submode],
    codegen: x.codegen,
  }
}

/** The whole array of which a handle is a view. */
function reopen(file: WatchedFile, { contents, dtype }: Handle, cacheBytes?: number): NdArray {
  const { where } = file
  if (contents.format === 'raw') {
    const type = storedTypeOf(
      where,
      check(where, 'handle.dtype', dtype, RAW_DTYPE),
      contents.stored,
    )
    return rawIn(file, type, { ...contents, shape: [contents.length] }, new PageCache(cacheBytes))
  }
  // openNpz saw to a member's checksum. To check it again would cost each task a pass over all of it.
  const options = { ...choicesOf(contents), dtype, cacheBytes, verify: false }
  if (contents.format === 'npy') return npyIn(file, options)
  const member = membersOf(where, sourceOf(where, file)).get(contents.member)
  if (member?.isStored) return pagedMember(file, member, contents.member, options)
  throw new TypeError(`${where}: the archive has no stored member ${show(contents.member)}`)
}

/**
 * The view that {@link toHandle} described, read-only and paged. It throws if the file has changed
 * since then, and so does any read after a later change. `dtype` checks and narrows, as in `openNpy`.
 *
 * It compares the size, the modification time and a digest of 16 samples of 8 KiB, so only a change
 * that keeps all three goes unseen. Times match within 1 ms, or within a second on a mount that
 * reports no less, so a copy by `cp -p` is the same file. A handle can name any file that the process
 * may read: check its `path` if the sender is not trusted.
 *
 * @example
 * saveNpy('grid.npy', array([1, 2]))
 * const handle = toHandle(openNpy('grid.npy'))
 * sum(fromHandle(handle, { dtype: 'float64' })) // => 3
 */
export function fromHandle<D extends DType>(
  handle: Handle,
  options: CacheOptions & { readonly dtype: D },
): NdArray<D>
export function fromHandle<D extends DType>(
  handle: Handle<D>,
  options: CacheOptions | undefined,
): NdArray<D>
export function fromHandle<D extends DType>(handle: Handle<D>): NdArray<D>
export function fromHandle(handle: Handle, options?: CacheOptions): NdArray {
  const fn = 'fromHandle'
  const rules = { ...CACHE_RULES, dtype: DTYPE }
  const { cacheBytes, dtype } = checkOptions(fn, unlessIndex(options), rules)
  checkHandle(fn, handle)
  checkStoredDType(fn, handle.dtype, dtype)
  const file = new WatchedFile(fn, handle.path)
  checkFingerprint(file, handle.file)
  const { data } = reopen(file, handle, cacheBytes)
  const { mode, submode, codegen } = handle
  return checkedRecord(fn, { ...handle, data }, { readonly: true, mode, submode, codegen })
}

import type { NdArray } from '../array/types.js'
import { archiveOf, onAccess } from '../bytes/named.js'
import type { Decoding } from '../bytes/options.js'
import { optionsIn } from '../call/dual.js'
import { BOOLEAN, LIMIT } from '../check/rules.js'
import type { DType } from '../dtype/table.js'
import { extract, MemberCheck } from '../npy/extract.js'
import { arrayIn, DEFAULT_MAX_BYTES } from '../npy/members.js'
import { memberHeader, membersOf, pastMaxBytes } from '../npy/members.js'
import { checkReadOptions, type ReadNpyOptions } from '../npy/options.js'
import type { Member } from '../npy/zip.js'
import { CHUNK_BYTES, WatchedFile, type Region } from './file.js'
import { PageCache } from './pageCache.js'
import { CACHE_RULES, choicesOf, pagedArray, type CacheOptions } from './pagedArray.js'

interface Options extends ReadNpyOptions, CacheOptions {
  /** The most that one compressed member may inflate to. Default 2 GiB. */
  readonly maxBytes?: number
  /**
   * Whether a stored member is read through and compared with its checksum when it is first
   * accessed. Default true. A compressed member is always checked.
   */
  readonly verify?: boolean
}

const RULES = { ...CACHE_RULES, maxBytes: LIMIT, verify: BOOLEAN }

function checkStored(region: Region, member: Member): void {
  const check = new MemberCheck(region.where, member)
  const buffer = new Uint8Array(Math.min(CHUNK_BYTES, region.size))
  while (check.size < region.size) {
    const bytes = buffer.subarray(0, region.size - check.size)
    region.fill(bytes, check.size)
    check.add(bytes)
  }
}

export function pagedMember(
  file: WatchedFile,
  member: Member,
  key: string,
  options: Options,
): NdArray {
  const region = file.part(member.locate(), member.size)
  if (options.verify !== false) checkStored(region, member)
  const header = memberHeader(file.where, member, region, options)
  const contents = { format: 'npz', member: key, ...choicesOf(options) } as const
  return pagedArray(region, header, { file, contents }, new PageCache(options.cacheBytes))
}

function inflatedMember(file: WatchedFile, member: Member, options: Options): NdArray {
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
  options: Options & Decoding<D>,
): Record<string, NdArray<D>>
export function openNpz(path: string | URL, options: Options | undefined): Record<string, NdArray>
export function openNpz(path: string | URL): Record<string, NdArray>
export function openNpz(...args: unknown[]): Record<string, NdArray> {
  const checked = checkReadOptions('openNpz', optionsIn(args), RULES)
  const file = new WatchedFile('openNpz', args[0])
  return archiveOf(membersOf(file.where, file), (member, key) =>
    onAccess(() =>
      member.isStored
        ? pagedMember(file, member, key, checked)
        : inflatedMember(file, member, checked),
    ),
  )
}

import type { NdArray } from '../array/types.js'
import type { Decoding } from '../bytes/options.js'
import { optionsIn } from '../call/dual.js'
import type { DType } from '../dtype/table.js'
import { readHeader } from '../npy/header.js'
import { checkReadOptions, type ReadNpyOptions } from '../npy/options.js'
import { WatchedFile } from './file.js'
import { PageCache } from './pageCache.js'
import { CACHE_RULES, choicesOf, pagedArray, type CacheOptions } from './pagedArray.js'

type Options = ReadNpyOptions & CacheOptions

export function npyIn(file: WatchedFile, options: Options): NdArray {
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
  options: Options & Decoding<D>,
): NdArray<D>
export function openNpy(path: string | URL, options: Options | undefined): NdArray
export function openNpy(path: string | URL): NdArray
export function openNpy(...args: unknown[]): NdArray {
  const checked = checkReadOptions('openNpy', optionsIn(args), CACHE_RULES)
  return npyIn(new WatchedFile('openNpy', args[0]), checked)
}

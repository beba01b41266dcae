import type { NdArray } from '../array/types.js'
import { archiveOf, onAccess } from '../bytes/named.js'
import { optionsIn } from '../call/dual.js'
import { checkOptions } from '../check/rules.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { layoutOfTensor, readHeader } from '../safetensors/header.js'
import { WatchedFile } from './file.js'
import { rawIn } from './openRaw.js'
import { PageCache } from './pageCache.js'
import { CACHE_RULES, type CacheOptions } from './pagedArray.js'

interface Options extends CacheOptions {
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
  options: Options & { readonly dtype: D },
): Record<string, NdArray<D>>
export function openSafetensors(
  path: string | URL,
  options: Options | undefined,
): Record<string, NdArray>
export function openSafetensors(path: string | URL): Record<string, NdArray>
export function openSafetensors(...args: unknown[]): Record<string, NdArray> {
  const fn = 'openSafetensors'
  const { dtype, cacheBytes } = checkOptions(fn, optionsIn(args), { ...CACHE_RULES, dtype: DTYPE })
  const file = new WatchedFile(fn, args[0])
  const cache = new PageCache(cacheBytes)
  return archiveOf(readHeader(file.where, file).tensors, (tensor) =>
    onAccess(() => {
      const { type, shape, dataStart } = layoutOfTensor(file.where, tensor, dtype)
      return rawIn(file, type, { shape, byteOffset: dataStart }, cache)
    }),
  )
}

import type { NamedArrays } from '../bytes/named.js'
import type { Block } from '../bytes/source.js'
import { prepareMembers, type WriteNpzOptions } from '../npy/encodeNpz.js'
import { prepare, type WriteSafetensorsOptions } from '../safetensors/encode.js'
import { replaceSync } from './replacement.js'
import { zipBlocks } from './zipWriter.js'

const saveBlocks = (fn: string, path: unknown, blocks: Iterable<Block>): void =>
  replaceSync(fn, path, (file) => {
    for (const block of blocks) file.writeSync(block)
  })

/**
 * Writes arrays to a `.npz` file under their names, in bounded memory: they may be lazy, or files. It
 * replaces the old file as {@link saveNpy} does.
 *
 * @example
 * saveNpz('model.npz', { weights: ones([2, 2]), bias: zeros([2]) }, { compress: true })
 * Object.keys(loadNpz('model.npz')) // => ['weights', 'bias']
 */
export function saveNpz(path: string | URL, arrays: NamedArrays, options?: WriteNpzOptions): void {
  const { members, compress } = prepareMembers('saveNpz', arrays, options)
  saveBlocks('saveNpz', path, zipBlocks('saveNpz', members, compress))
}

/**
 * Writes arrays to a `.safetensors` file under their names, in bounded memory: they may be lazy, or
 * files. It replaces the old file as {@link saveNpy} does.
 *
 * @example
 * saveSafetensors('model.safetensors', { bias: zeros([2]) }, { metadata: { format: 'pt' } })
 * toNested(openSafetensors('model.safetensors').bias) // => [0, 0]
 */
export function saveSafetensors(
  path: string | URL,
  arrays: NamedArrays,
  options?: WriteSafetensorsOptions,
): void {
  saveBlocks('saveSafetensors', path, prepare('saveSafetensors', arrays, options).blocks)
}

import { constants, deflateRawSync } from 'node:zlib'
import type { NamedArrays } from '../bytes/named.js'
import type { Block } from '../bytes/source.js'
import { prepareMembers, type WriteNpzOptions } from '../npy/encodeNpz.js'
import { zipBlocks, type Deflater } from '../npy/zipWriter.js'
import { prepare, type WriteSafetensorsOptions } from '../safetensors/encode.js'
import { replaceSync } from './replacement.js'

/**
 * zlib is two to three times as fast as fflate. It has no synchronous stream, but parts that each end
 * on a flush join into one, which an empty final block closes.
 */
const deflated: Deflater = function* (chunks) {
  for (const bytes of chunks) yield deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH })
  yield Uint8Array.of(3, 0)
}

/** The blocks of a `.npz` file, each of about a megabyte at most. */
export function npzBlocks(
  fn: string,
  arrays: NamedArrays,
  options?: WriteNpzOptions,
): Iterable<Block> {
  const { members, compress } = prepareMembers(fn, arrays, options)
  return zipBlocks(fn, members, compress ? deflated : undefined)
}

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
  saveBlocks('saveNpz', path, npzBlocks('saveNpz', arrays, options))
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

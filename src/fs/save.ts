import { constants, deflateRawSync } from 'node:zlib'
import { ownArray } from '../array/adopt.js'
import type { ArrayInput } from '../array/types.js'
import { abortable, SIGNAL } from '../async/flow.js'
import { toAsyncStream, type AsyncSource } from '../async/sources.js'
import { withItems } from '../bytes/chunks.js'
import type { NamedArrays } from '../bytes/named.js'
import { endToEnd, type Block } from '../bytes/pieces.js'
import { checkOptions, FUNCTION, type Rule } from '../check/rules.js'
import { prepareMembers, type WriteNpzOptions } from '../npy/encodeNpz.js'
import { blocksOf, NpyWriter } from '../npy/writer.js'
import { zipBlocks, type Deflater } from '../npy/zipWriter.js'
import { prepare, type WriteSafetensorsOptions } from '../safetensors/encode.js'
import type { CollectOptions } from '../stream/collect.js'
import { fold } from '../stream/fold.js'
import { COLLECT_RULES } from '../stream/collector.js'
import { toStream } from '../stream/sources.js'
import { allowsCodegen } from '../stream/stream.js'
import { replace, replaceSync, saveBlocks, type Replacement } from './replacement.js'

/**
 * The options of {@link saveNpy} and {@link writeNpy}.
 *
 * @example
 * const options: SaveOptions = { concatenate: true, dtype: 'uint8' }
 * saveNpy('joined.npy', [[1, 2], [3]], options)
 * toNested(loadNpy('joined.npy')) // => [1, 2, 3]
 */
export interface SaveOptions extends CollectOptions {
  /** Called after each block is written, with the bytes and the items of the source so far. */
  readonly onProgress?: (progress: { readonly bytes: number; readonly items: number }) => void
}

const RULES = { ...COLLECT_RULES, onProgress: FUNCTION as Rule<SaveOptions['onProgress']> }

/** Gives the function to call with each block that has been written, and the items so far. */
function reporter({ onProgress }: SaveOptions): (block: Block, items: number) => void {
  let bytes = 0
  return (block, items) => onProgress?.({ bytes: (bytes += block.bytes.byteLength), items })
}

/**
 * Writes an array, or the items of any iterable stacked as `collect` does, in bounded memory. The
 * old file stays whole until the new one is complete, so the source may be reading from it.
 *
 * A symbolic link is followed, even to a file that does not exist yet. The old file's mode is kept,
 * and so are its owner and group where the process may set them. A kill leaves a temporary file,
 * `.<name>.<random>.tmp`. On Windows, a rename that another program blocks is tried for a second;
 * then the finished temporary file is kept, and the error names it.
 *
 * @example
 * saveNpy('sums.npy', pipe(array([[1, 2], [3, 4]]), rows, map(sum)))
 * toNested(loadNpy('sums.npy')) // => [3, 7]
 */
export function saveNpy(
  path: string | URL,
  source: ArrayInput | Iterable<unknown>,
  options: SaveOptions = {},
): void {
  const fn = 'saveNpy'
  const checked = checkOptions(fn, options, RULES)
  const report = reporter(checked)
  replaceSync(fn, path, (file) => {
    function write(blocks: Iterable<Block>, items: number): undefined {
      for (const block of blocks) {
        file.writeSync(block)
        report(block, items)
      }
    }
    const whole = ownArray(fn, source)
    if (whole) return write(blocksOf(fn, whole, checked), 1)
    const stream = toStream(fn, source as Iterable<unknown>)
    const writer = new NpyWriter(fn, checked, allowsCodegen(stream.recipe))
    fold(fn, stream, undefined, (_, item) => write(writer.add(item), writer.items), {
      isPure: !checked.onProgress,
      sinkFor: (count) => writer.sinkFor(count),
      filled: (held) => write(writer.filled(held), writer.items),
    })
    write(writer.finish(stream.recipe), writer.items)
  })
}

/**
 * {@link saveNpy} for an async source. It pulls no faster than the disk takes the items. If `signal`
 * aborts, the source is closed and the old file stays.
 *
 * @example
 * async function* readings() {
 *   yield* [1.5, 2.5]
 * }
 * await writeNpy('readings.npy', readings())
 * toNested(loadNpy('readings.npy')) // => [1.5, 2.5]
 */
export async function writeNpy(
  path: string | URL,
  source: ArrayInput | AsyncSource<unknown>,
  options: SaveOptions & { readonly signal?: AbortSignal } = {},
): Promise<void> {
  const fn = 'writeNpy'
  const { signal, ...checked } = checkOptions(fn, options, { ...RULES, signal: SIGNAL })
  const report = reporter(checked)
  const whole = ownArray(fn, source)
  const stream = toAsyncStream(fn, whole ? [] : (source as AsyncSource<unknown>))
  async function fill(file: Replacement, items: AsyncIterable<unknown>): Promise<void> {
    async function write(blocks: Iterable<Block>, count: number): Promise<void> {
      for (const block of blocks) {
        signal?.throwIfAborted()
        await file.write(block)
        report(block, count)
      }
    }
    if (whole) return write(blocksOf(fn, whole, checked), 1)
    const writer = new NpyWriter(fn, checked, allowsCodegen(stream.recipe))
    for await (const item of items) await write(writer.add(item), writer.items)
    await write(writer.finish(stream.recipe), writer.items)
  }
  await withItems(fn, abortable(stream, signal), (items) =>
    replace(fn, path, (file) => fill(file, items), signal),
  )
}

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
  const { chunks } = prepare('saveSafetensors', arrays, options)
  saveBlocks('saveSafetensors', path, endToEnd(chunks()))
}

import { ownArray } from '../array/adopt.js'
import type { ArrayInput } from '../array/types.js'
import { abortable, SIGNAL } from '../async/flow.js'
import { ignore } from '../async/run.js'
import { toAsyncStream, type AsyncSource } from '../async/sources.js'
import type { Block } from '../bytes/source.js'
import { checkOptions, FUNCTION, type Rule } from '../check/rules.js'
import { blocksOf, NpyWriter } from '../npy/writer.js'
import type { CollectOptions } from '../stream/collect.js'
import { toStream } from '../stream/sources.js'
import { PILE_RULES } from '../stream/pile.js'
import { allowsCodegen } from '../stream/stream.js'
import { fold } from '../stream/fold.js'
import { checkPath } from './path.js'
import { Replacement, replaceSync } from './replacement.js'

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

const RULES = { ...PILE_RULES, onProgress: FUNCTION as Rule<SaveOptions['onProgress']> }

class Progress {
  items = 0
  private bytes = 0

  constructor(private readonly listener: SaveOptions['onProgress']) {}

  wrote(block: Block): void {
    this.bytes += block.bytes.byteLength
    this.listener?.({ bytes: this.bytes, items: this.items })
  }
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
  const progress = new Progress(checked.onProgress)
  replaceSync(fn, path, (file) => {
    const write = (blocks: Iterable<Block>): void => {
      for (const block of blocks) {
        file.writeSync(block)
        progress.wrote(block)
      }
    }
    const whole = ownArray(fn, source)
    if (whole) {
      progress.items = 1
      return write(blocksOf(fn, whole, checked))
    }
    const stream = toStream(fn, source as Iterable<unknown>)
    const writer = new NpyWriter(fn, checked, allowsCodegen(stream.recipe))
    const wrote = (blocks: Iterable<Block>): undefined => {
      progress.items = writer.items
      write(blocks)
    }
    fold(fn, stream, undefined, (_, item) => wrote(writer.add(item)), {
      roomFor: (count) => writer.roomFor(count),
      filled: (held) => wrote(writer.filled(held)),
    })
    write(writer.finish(stream.recipe))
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
  const progress = new Progress(checked.onProgress)
  const whole = ownArray(fn, source)
  const stream = toAsyncStream(fn, whole ? [whole] : (source as AsyncSource<unknown>))
  const items = abortable(stream, signal).recipe.open()
  let file: Replacement | undefined
  try {
    const codegen = allowsCodegen(stream.recipe)
    const writer = whole ? undefined : new NpyWriter(fn, checked, codegen)
    const target = (file = new Replacement(fn, checkPath(fn, path)))
    const write = async (blocks: Iterable<Block>): Promise<void> => {
      for (const block of blocks) {
        signal?.throwIfAborted()
        await target.write(block)
        progress.wrote(block)
      }
    }
    for await (const item of items) {
      progress.items++
      await write(writer ? writer.add(item) : blocksOf(fn, whole!, checked))
    }
    await write(writer?.finish(stream.recipe) ?? [])
    await file.flush()
    signal?.throwIfAborted()
    file.commit()
  } finally {
    file?.discard()
    await items.return().catch(ignore)
  }
}

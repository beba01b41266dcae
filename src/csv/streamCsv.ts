import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import type { AsyncStream } from '../async/stream.js'
import { chunksOf, type ByteStream } from '../bytes/chunks.js'
import { optionsIn } from '../call/dual.js'
import { POSITIVE } from '../check/rules.js'
import { FOR_TEXT, settingsOf, type CsvDType, type CsvOptions } from './options.js'
import { openTable } from './table.js'

const FN = 'streamCsv'

type Options = CsvOptions & { readonly size?: number }

/**
 * Reads a table of numbers as its bytes arrive, in batches of `size` rows; by default about 1 MiB
 * each. The source is a `Response`, a `Blob`, a stream, or any iterable of bytes.
 *
 * @example
 * const shapes = []
 * for await (const batch of streamCsv(new Blob(['x,y\n1,2\n3,4\n5,6\n']), { size: 2 })) shapes.push(batch.shape)
 * shapes // => [[2, 2], [1, 2]]
 */
export function streamCsv<D extends CsvDType>(
  source: ByteStream,
  options: Options & { readonly dtype: D },
): AsyncStream<NdArray<D>>
export function streamCsv(
  source: ByteStream,
  options: (Options & { readonly dtype?: 'float64' }) | undefined,
): AsyncStream<NdArray<'float64'>>
export function streamCsv(
  source: ByteStream,
  options: Options | undefined,
): AsyncStream<NdArray<CsvDType>>
export function streamCsv(source: ByteStream): AsyncStream<NdArray<'float64'>>
export function streamCsv(...args: unknown[]): AsyncStream<NdArray> {
  const settings = settingsOf(FN, optionsIn(args), { size: POSITIVE })
  return operator<unknown, NdArray>(FN, async function* (chunks) {
    yield* (await openTable(chunks, settings)).batches(settings.size)
  })(chunksOf(FN, args[0], FOR_TEXT))
}

import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import type { AsyncStream } from '../async/stream.js'
import { ByteReader, chunksOf, type ByteStream } from '../bytes/chunks.js'
import type { Decoding } from '../bytes/options.js'
import { readArray } from '../bytes/readArray.js'
import { partsOf, truncated } from '../bytes/source.js'
import { optionsIn } from '../call/dual.js'
import { POSITIVE } from '../check/rules.js'
import { show } from '../check/show.js'
import type { DType } from '../dtype/table.js'
import { sizeOf } from '../layout/shape.js'
import { headerBytes, parseHeader } from './header.js'
import { checkReadOptions, type ReadNpyOptions } from './options.js'

export type StreamOptions = ReadNpyOptions & { readonly size?: number }

const DEFAULT_BATCH_BYTES = 2 ** 20

/** The batches in the chunks of a `.npy`. `others` are the readers that take Fortran order. */
export async function* readBatches(
  fn: string,
  chunks: AsyncIterator<unknown>,
  options: StreamOptions,
  others: string,
): AsyncGenerator<NdArray> {
  const reader = new ByteReader(fn, chunks)
  const header = parseHeader(fn, await headerBytes(fn, reader), options)
  const { shape, format } = header
  if (shape.length === 0) throw new RangeError(`${fn}: shape [] has no dimension to stream along`)
  const [length, ...inner] = shape
  if (header.order === 'column-major' && length > 1 && sizeOf(inner) > 1) {
    throw new RangeError(
      `${fn}: the file is in Fortran order, so its first dimension does not come in sequence; ` +
        `use ${others}, or save numpy.ascontiguousarray(x)`,
    )
  }
  const rowBytes = sizeOf(inner) * format.itemBytes
  const step = options.size ?? Math.max(Math.floor(DEFAULT_BATCH_BYTES / rowBytes), 1)
  for (let start = 0; start < length; start += step) {
    const count = Math.min(step, length - start)
    const bytes = await reader.read(count * rowBytes)
    if (bytes.byteLength < count * rowBytes) {
      throw truncated(
        fn,
        `shape ${show(shape)}`,
        length * rowBytes,
        start * rowBytes + bytes.byteLength,
      )
    }
    yield readArray(fn, partsOf(bytes), { ...header, shape: [count, ...inner], dataStart: 0 })
  }
}

/**
 * Reads a `.npy` as its bytes arrive, in batches of `size` along the first dimension; by default
 * about 1 MiB each. The source is a `Response`, a `Blob`, a stream, or any iterable of bytes.
 *
 * @example
 * const blob = new Blob([encodeNpy(zeros([5, 2]))])
 * const shapes = []
 * for await (const batch of streamNpy(blob, { size: 3 })) shapes.push(batch.shape)
 * shapes // => [[3, 2], [2, 2]]
 */
export function streamNpy<D extends DType = 'float64'>(
  source: ByteStream,
  options: StreamOptions & Decoding<D>,
): AsyncStream<NdArray<D>>
export function streamNpy(
  source: ByteStream,
  options: StreamOptions | undefined,
): AsyncStream<NdArray>
export function streamNpy(source: ByteStream): AsyncStream<NdArray>
export function streamNpy(...args: unknown[]): AsyncStream<NdArray> {
  const fn = 'streamNpy'
  const checked = checkReadOptions(fn, optionsIn(args), { size: POSITIVE })
  const source = chunksOf(fn, args[0], ', or use openNpy')
  return operator(fn, (chunks) => readBatches(fn, chunks, checked, 'openNpy or decodeNpy'))(source)
}

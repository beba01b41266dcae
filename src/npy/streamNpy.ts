import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import { ignore, type Run } from '../async/run.js'
import { toAsyncStream, type AsyncSource } from '../async/sources.js'
import { AsyncStream } from '../async/stream.js'
import { optionsIn } from '../call/dual.js'
import { hasMethod, POSITIVE } from '../check/rules.js'
import { show } from '../check/show.js'
import { allocate } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import { sizeOf } from '../layout/shape.js'
import { checkBytes, isBytes, partsOf, truncated, type Bytes } from './bytes.js'
import { headerLength, parseHeader, PRELUDE_BYTES } from './header.js'
import { checkReadOptions, type ReadNpyOptions } from './options.js'
import { readArray } from './readArray.js'

type StreamOptions = ReadNpyOptions & { readonly size?: number }
type Source = Response | Blob | Bytes | AsyncSource<Bytes>

const FN = 'streamNpy'
const DEFAULT_BATCH_BYTES = 2 ** 20
/** Room beyond this is made only as bytes arrive, since a header can claim anything. */
const TRUSTED_BYTES = 2 ** 22

/** Cuts chunks of any size into the lengths asked for. */
class ByteReader {
  private rest: Uint8Array = new Uint8Array(0)

  constructor(private readonly chunks: Run<unknown>) {}

  /** The next `length` bytes in a buffer of their own, or fewer if the source ends. */
  async read(length: number): Promise<Uint8Array> {
    let bytes: Uint8Array = new Uint8Array(Math.min(length, TRUSTED_BYTES))
    let filled = 0
    while (filled < length) {
      if (this.rest.byteLength === 0) {
        const chunk = await this.chunks.next()
        if (chunk.done) break
        this.rest = checkBytes(FN, chunk.value, 'each chunk')
      }
      if (filled === bytes.byteLength) {
        const larger = allocate(FN, 'uint8', Math.min(length, 2 * filled)) as Uint8Array
        larger.set(bytes)
        bytes = larger
      }
      const part = this.rest.subarray(0, bytes.byteLength - filled)
      bytes.set(part, filled)
      filled += part.length
      this.rest = this.rest.subarray(part.length)
    }
    return bytes.subarray(0, filled)
  }
}

async function* readBatches(chunks: Run<unknown>, options: StreamOptions): AsyncGenerator<NdArray> {
  const reader = new ByteReader(chunks)
  const prelude = await reader.read(PRELUDE_BYTES)
  const more = await reader.read(Math.max(headerLength(FN, prelude) - PRELUDE_BYTES, 0))
  const header = parseHeader(FN, Uint8Array.from([...prelude, ...more]), options)
  const { shape, format } = header
  if (shape.length === 0) throw new RangeError(`${FN}: shape [] has no dimension to stream along`)
  const [length, ...inner] = shape
  if (header.order === 'column-major' && length > 1 && sizeOf(inner) > 1) {
    throw new RangeError(
      `${FN}: the file is in Fortran order, so its first dimension does not come in sequence; ` +
        'use openNpy or decodeNpy, or save numpy.ascontiguousarray(x)',
    )
  }
  const rowBytes = sizeOf(inner) * format.itemBytes
  const step = options.size ?? Math.max(Math.floor(DEFAULT_BATCH_BYTES / rowBytes), 1)
  for (let start = 0; start < length; start += step) {
    const count = Math.min(step, length - start)
    const bytes = await reader.read(count * rowBytes)
    if (bytes.byteLength < count * rowBytes) {
      throw truncated(
        FN,
        `shape ${show(shape)}`,
        length * rowBytes,
        start * rowBytes + bytes.byteLength,
      )
    }
    yield readArray(FN, partsOf(bytes), { ...header, shape: [count, ...inner], dataStart: 0 })
  }
}

function chunksOf(source: unknown): AsyncSource<unknown> {
  if (isBytes(source)) return [source]
  if (typeof source === 'string' || source instanceof URL) {
    throw new TypeError(
      `${FN}: ${show(String(source))} is a path or a URL, and the source must be bytes; ` +
        'pass createReadStream(path) or await fetch(url), or use openNpy',
    )
  }
  if (hasMethod(source, 'stream') && hasMethod(source, 'arrayBuffer')) {
    const open = (): Run<unknown> => toAsyncStream(FN, (source as Blob).stream()).recipe.open()
    return new AsyncStream({ label: () => 'Blob', open })
  }
  if (!hasMethod(source, 'arrayBuffer')) return source as AsyncSource<unknown>
  const { ok, status, body } = source as Response
  if (ok) return body ?? []
  void body?.cancel().catch(ignore)
  throw new RangeError(`${FN}: the response has status ${status}`)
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
export function streamNpy<D extends DType>(
  source: Source,
  options: StreamOptions & { readonly dtype: D },
): AsyncStream<NdArray<D>>
export function streamNpy(source: Source, options: StreamOptions | undefined): AsyncStream<NdArray>
export function streamNpy(source: Source): AsyncStream<NdArray>
export function streamNpy(...args: unknown[]): AsyncStream<NdArray> {
  const checked = checkReadOptions(FN, optionsIn(args), { size: POSITIVE })
  return operator(FN, (chunks) => readBatches(chunks, checked))(chunksOf(args[0]))
}

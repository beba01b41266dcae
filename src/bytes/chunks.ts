// The sources from which a reader takes bytes as they arrive.

import { ignore, type Run } from '../async/run.js'
import { toAsyncStream, type AsyncSource } from '../async/sources.js'
import { AsyncStream } from '../async/stream.js'
import { hasMethod } from '../check/rules.js'
import { show } from '../check/show.js'
import { allocate } from '../dtype/buffer.js'
import { checkBytes, isBytes, type Bytes } from './source.js'

export type ByteStream = Response | Blob | Bytes | AsyncSource<Bytes>

/** The chunks of a {@link ByteStream}, unchecked. `otherwise` ends the advice for a path. */
export function chunksOf(fn: string, source: unknown, otherwise = ''): AsyncSource<unknown> {
  if (isBytes(source)) return [source]
  if (typeof source === 'string' || source instanceof URL) {
    throw new TypeError(
      `${fn}: ${show(String(source))} is a path or a URL, and the source must be bytes; ` +
        `pass createReadStream(path) or await fetch(url)${otherwise}`,
    )
  }
  if (hasMethod(source, 'stream') && hasMethod(source, 'arrayBuffer')) {
    const open = (): Run<unknown> => toAsyncStream(fn, (source as Blob).stream()).recipe.open()
    return new AsyncStream({ label: () => 'Blob', open })
  }
  if (!hasMethod(source, 'arrayBuffer')) return source as AsyncSource<unknown>
  const { ok, status, body } = source as Response
  if (ok) return body ?? []
  void body?.cancel().catch(ignore)
  throw new RangeError(`${fn}: the response has status ${status}`)
}

/** Room beyond this is made only as bytes arrive, since a header can claim anything. */
const TRUSTED_BYTES = 2 ** 22

/** Cuts chunks of any size into the lengths asked for. */
export class ByteReader {
  private rest: Uint8Array = new Uint8Array(0)

  constructor(
    private readonly fn: string,
    private readonly chunks: AsyncIterator<unknown>,
  ) {}

  /** The next `length` bytes in a buffer of their own, or fewer if the source ends. */
  async read(length: number): Promise<Uint8Array> {
    let bytes: Uint8Array = new Uint8Array(Math.min(length, TRUSTED_BYTES))
    let filled = 0
    while (filled < length) {
      if (this.rest.byteLength === 0) {
        const chunk = await this.chunks.next()
        if (chunk.done) break
        this.rest = checkBytes(this.fn, chunk.value, 'each chunk')
      }
      if (filled === bytes.byteLength) {
        const larger = allocate(this.fn, 'uint8', Math.min(length, 2 * filled)) as Uint8Array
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

/** Opens a source at once, so that an early failure is heard, and closes it after `use`. */
export async function withItems<A, T>(
  fn: string,
  source: AsyncSource<A>,
  use: (items: AsyncIterableIterator<A>) => Promise<T>,
): Promise<T> {
  const items = toAsyncStream(fn, source).recipe.open()
  try {
    return await use(items)
  } finally {
    await items.return().catch(ignore)
  }
}

/** Bytes that a reader may need from their start again. */
export interface Rereadable {
  /** Whether `open` can still give all the bytes. */
  readonly isWhole: boolean
  /** The bytes, from the first. */
  open(): AsyncIterableIterator<Uint8Array>
}

const PAST_START = 'only the start of the input can be read again'

/** The bytes of a source, and an error once they pass `limit`. */
export async function* upTo(source: Rereadable, limit: number): AsyncGenerator<Uint8Array> {
  for await (const bytes of source.open()) {
    yield bytes.subarray(0, limit)
    if ((limit -= bytes.byteLength) < 0) throw new Error(PAST_START)
  }
}

/** Keeps a copy of bytes that come only once, up to a `limit`. It never closes their source. */
export class Replay implements Rereadable {
  private readonly copies: Uint8Array[] = []
  private size = 0
  private isDone = false

  constructor(
    private readonly fn: string,
    private readonly chunks: AsyncIterator<unknown>,
    private readonly limit: number,
  ) {}

  get isWhole(): boolean {
    return this.size <= this.limit
  }

  /** Unless it `mayRead` on, it gives only the bytes that it has, and an error if there are more. */
  async *open(mayRead: boolean = true): AsyncGenerator<Uint8Array> {
    yield* this.copies
    if (!this.isWhole || !(mayRead || this.isDone)) throw new Error(`${this.fn}: ${PAST_START}`)
    for (let next; !(next = await this.chunks.next()).done;) {
      const bytes = checkBytes(this.fn, next.value, 'each chunk')
      if (this.isWhole) this.copies.push(bytes.slice(0, this.limit - this.size))
      this.size += bytes.byteLength
      yield bytes
    }
    this.isDone = true
  }
}

// Sources that a reader opens for itself, and may need from their start again.

import { ignore } from '../async/run.js'
import { toAsyncStream, type AsyncSource } from '../async/sources.js'
import { checkBytes } from './source.js'

/** Opens a source for as long as `use` takes. */
export async function withChunks<A, T>(
  fn: string,
  source: AsyncSource<A>,
  use: (chunks: AsyncIterableIterator<A>) => Promise<T>,
): Promise<T> {
  const chunks = toAsyncStream(fn, source).recipe.open()
  try {
    return await use(chunks)
  } finally {
    await chunks.return().catch(ignore)
  }
}

export interface Rereadable {
  /** Whether `open` can still give all the bytes. */
  readonly isWhole: boolean
  /** The bytes, from the first. */
  open(): AsyncIterableIterator<Uint8Array>
}

/** Keeps a copy of bytes that come only once, up to a `limit`. It never closes their source. */
export class Replay implements Rereadable {
  private readonly copies: Uint8Array[] = []
  private size = 0
  private isDone = false

  constructor(
    private readonly fn: string,
    private readonly chunks: AsyncIterator<unknown>,
    private readonly limit: number = Infinity,
  ) {}

  get isWhole(): boolean {
    return this.size <= this.limit
  }

  private async pull(): Promise<Uint8Array | undefined> {
    const next = await this.chunks.next()
    this.isDone = Boolean(next.done)
    if (this.isDone) return undefined
    const bytes = checkBytes(this.fn, next.value, 'each chunk')
    if (this.isWhole) this.copies.push(bytes.slice(0, this.limit - this.size))
    this.size += bytes.byteLength
    return bytes
  }

  /** Reads on to the limit. */
  async fill(): Promise<void> {
    while (this.isWhole && (await this.pull()));
  }

  /** The bytes that it has, and then an error unless they are all. */
  async *kept(): AsyncGenerator<Uint8Array> {
    yield* this.copies
    if (!this.isDone || !this.isWhole) await Promise.reject(this.overflow())
  }

  async *open(): AsyncGenerator<Uint8Array> {
    yield* this.copies
    if (!this.isWhole) throw this.overflow()
    for (let bytes; (bytes = await this.pull());) yield bytes
  }

  private overflow(): Error {
    return new Error(`${this.fn}: only the start of the input can be read again`)
  }
}

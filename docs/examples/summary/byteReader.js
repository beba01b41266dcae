/** Cuts the chunks of a source, which is read only once, into the lengths asked for. */
export class ByteReader {
  #chunks
  #held = Buffer.alloc(0)

  constructor(source) {
    this.#chunks = (source[Symbol.asyncIterator] ?? source[Symbol.iterator]).call(source)
  }

  /** The next `length` bytes, or fewer at the end. Room is made only for bytes that arrive. */
  async peek(length) {
    const pieces = [this.#held]
    for (let size = this.#held.length; size < length; size += pieces.at(-1).length) {
      const { done, value } = await this.#chunks.next()
      if (done) break
      pieces.push(value)
    }
    if (pieces.length > 1) this.#held = Buffer.concat(pieces)
    return this.#held.subarray(0, length)
  }

  async read(length) {
    const bytes = await this.peek(length)
    this.#held = this.#held.subarray(bytes.length)
    return bytes
  }

  async *rest() {
    while ((await this.peek(1)).length > 0) yield await this.read(this.#held.length)
  }

  /** Reads to the end, and gives the number of bytes. */
  async drain() {
    let size = 0
    for await (const { length } of this.rest()) size += length
    return size
  }

  close() {
    // Not awaited: it would queue behind a read from a pipe that has gone quiet.
    Promise.resolve(this.#chunks.return?.()).catch(() => {})
  }
}

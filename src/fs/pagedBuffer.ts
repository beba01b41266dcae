import { isTypedArray, read } from '../dtype/buffer.js'
import type { BulkBuffer, DataBuffer, Indexed } from '../dtype/buffer.js'
import { decodeRun } from '../dtype/decodeRun.js'
import { PackedBuffer } from '../dtype/packed.js'

/** Elements kept elsewhere, in items that each take `itemBytes` and hold `perItem` of them. */
export interface Backing {
  readonly items: number
  readonly itemBytes: number
  readonly perItem: number
  /** Fills `bytes` with the items from `first` on, and gives a buffer of their elements. */
  load(first: number, bytes: Uint8Array): DataBuffer
}

interface Page {
  readonly start: number
  readonly end: number
  readonly bytes: Uint8Array
  readonly data: DataBuffer
}

const PAGE_BYTES = 2 ** 19
/** A small cache gets smaller pages rather than fewer than this, so that a tile's rows all fit. */
const MIN_PAGES = 64

const NO_PAGE: Page = { start: 0, end: 0, bytes: new Uint8Array(0), data: [] }

/**
 * A read-only buffer behind a bounded cache of pages. Elements are copied out and no page is lent,
 * so a page's memory can be used again as soon as it is evicted.
 */
export class PagedBuffer implements BulkBuffer {
  readonly length: number
  readonly #backing: Backing
  readonly #perPage: number
  readonly #maxPages: number
  /** By start, in order of use. */
  readonly #pages = new Map<number, Page>()
  #last = NO_PAGE
  /** How many pages in a row have each been the one after the last. */
  #streak = 0

  constructor(backing: Backing, cacheBytes: number) {
    const pageBytes = Math.min(PAGE_BYTES, cacheBytes / MIN_PAGES)
    const items = Math.max(Math.floor(pageBytes / backing.itemBytes), 1)
    this.length = backing.items * backing.perItem
    this.#backing = backing
    this.#perPage = items * backing.perItem
    this.#maxPages = Math.max(Math.floor(cacheBytes / (items * backing.itemBytes)), 1)
  }

  get(index: number): unknown {
    const page = this.#pageAt(index)
    return read(page.data, index - page.start)
  }

  set(): never {
    throw new TypeError('set: a file-backed buffer is read-only')
  }

  readRun(start: number, count: number, target: Indexed<unknown>, at: number): void {
    for (let done = 0; done < count;) {
      const { data, start: first, end } = this.#pageAt(start + done)
      const from = start + done - first
      const length = Math.min(count - done, end - first - from)
      const to = at + done
      if (isTypedArray(data) && isTypedArray(target)) {
        target.set(data.subarray(from, from + length) as never, to)
      } else if (data instanceof PackedBuffer) decodeRun(data, from, length, target, to)
      else for (let i = 0; i < length; i++) target[to + i] = read(data, from + i)
      done += length
    }
  }

  #pageAt(index: number): Page {
    if (index >= this.#last.start && index < this.#last.end) return this.#last
    const start = index - (index % this.#perPage)
    this.#streak = start === this.#last.end ? this.#streak + 1 : 0
    const page = this.#pages.get(start) ?? this.#load(start)
    this.#pages.delete(start)
    this.#pages.set(start, page)
    return (this.#last = page)
  }

  #load(start: number): Page {
    const { itemBytes, perItem } = this.#backing
    const bytesFor = (elements: number): number => (elements / perItem) * itemBytes
    const end = Math.min(start + this.#perPage, this.length)
    const bytes = this.#evict() ?? new Uint8Array(bytesFor(Math.min(this.#perPage, this.length)))
    const data = this.#backing.load(start / perItem, bytes.subarray(0, bytesFor(end - start)))
    return { start, end, bytes, data }
  }

  /**
   * If the cache is full, the memory of the page used least recently. A scan longer than the cache
   * gains nothing from it, and takes the page just read, which the processor still has at hand.
   */
  #evict(): Uint8Array | undefined {
    if (this.#pages.size < this.#maxPages) return undefined
    const [page] =
      this.#streak > this.#maxPages && this.#last !== NO_PAGE ? [this.#last] : this.#pages.values()
    this.#pages.delete(page.start)
    this.#last = NO_PAGE
    return page.bytes
  }
}

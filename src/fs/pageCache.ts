import type { DataBuffer } from '../dtype/buffer.js'

/** Some elements of a buffer. Once evicted, a page is empty, whoever still refers to it. */
export interface Page {
  readonly start: number
  end: number
  bytes: Uint8Array
  data: DataBuffer
  /** What the reads that it has served would have cost on their own. */
  saved: number
  readonly onEvict: (page: Page) => void
}

const DEFAULT_CACHE_BYTES = 2 ** 25

const NO_BYTES = new Uint8Array(0)

/** A bound on the pages of any number of buffers. It always has room for one page. */
export class PageCache {
  /** In order of use. */
  readonly #pages = new Set<Page>()
  #held = 0

  constructor(readonly limit: number = DEFAULT_CACHE_BYTES) {}

  /** Keeps `page`, as the one used most recently. */
  use(page: Page): void {
    if (!this.#pages.delete(page)) this.#held += page.bytes.byteLength
    this.#pages.add(page)
  }

  /** Memory for a new page. If the cache is full, `spent` goes, or those used least recently. */
  take(size: number, spent?: Page): Uint8Array {
    let freed: Uint8Array = NO_BYTES
    while (this.#held + size > this.limit && this.#pages.size > 0) {
      const [page] = spent && this.#pages.has(spent) ? [spent] : this.#pages
      freed = page.bytes
      this.#pages.delete(page)
      this.#held -= freed.byteLength
      page.onEvict(page)
      page.end = 0
      page.bytes = page.data = NO_BYTES
    }
    return freed.byteLength === size ? freed : new Uint8Array(size)
  }
}

/** A read from the file costs about as much as copying this many more bytes. */
const READ_COST = 2 ** 16

/** It takes this many more wasted pages than useful ones to start reading around the cache. */
const PATIENCE = 16

/** What it would cost to read `bytes` from the file on their own. */
export const costOf = (bytes: number): number => READ_COST + bytes

/**
 * Tells when pages are evicted before they have repaid their loading, as they are when a column or a
 * few columns are read from a file larger than the cache. A miss then reads only what it needs, until
 * such reads from one page have cost as much as the page would.
 */
export class Thrashing {
  #wasted = 0
  /** What the latest pages that were not loaded have cost, by start. */
  readonly #spent = new Map<number, number>()

  constructor(
    private readonly pageBytes: number,
    private readonly maxPages: number,
  ) {}

  /** A page has been evicted, after sparing reads that would have cost `saved`. */
  evicted(saved: number): void {
    const change = saved < this.pageBytes ? 1 : -1
    this.#wasted = Math.min(Math.max(this.#wasted + change, 0), 2 * PATIENCE)
  }

  /** Whether to read just the `bytes` that are wanted from the page at `start`. */
  readsAround(start: number, bytes: number): boolean {
    if (this.#wasted < PATIENCE) return false
    const spent = (this.#spent.get(start) ?? 0) + costOf(bytes)
    this.#spent.delete(start)
    if (spent >= this.pageBytes) return false
    this.#spent.set(start, spent)
    if (this.#spent.size > this.maxPages) this.#spent.delete(this.#spent.keys().next().value!)
    return true
  }
}

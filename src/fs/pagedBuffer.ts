import { copyDecoded } from '../bytes/format.js'
import { dataBytesOf, type Header } from '../bytes/readArray.js'
import { read, type BulkBuffer, type Indexed } from '../dtype/buffer.js'
import { sizeOf } from '../layout/shape.js'
import type { Region } from './file.js'
import { costOf, Thrashing, type Page, type PageCache } from './pageCache.js'

const PAGE_BYTES = 2 ** 19
/** A small cache gets smaller pages rather than fewer than this, so that a tile's rows all fit. */
const MIN_PAGES = 64

/** Smaller pages than this would not repay their reads. */
const MIN_FINE_BYTES = 2 ** 11

/** Loading so many elements takes about as long as using one. */
const MAX_WASTE = 8

const NO_PAGE: Page = {
  start: 0,
  end: 0,
  bytes: new Uint8Array(0),
  data: [],
  saved: 0,
  onEvict() {},
}

/**
 * A read-only buffer behind a bounded cache of pages. Elements are copied out and no page is lent,
 * so a page's memory can be used again as soon as it is evicted.
 */
export class PagedBuffer implements BulkBuffer {
  readonly length: number
  readonly #region: Region
  readonly #header: Header
  /** The elements in one item of the file, and in one page. */
  readonly #perItem: number
  readonly #perPage: number
  readonly #pageBytes: number
  readonly #cache: PageCache
  readonly #thrashing: Thrashing
  /** Those that the cache holds, by start. */
  readonly #pages = new Map<number, Page>()
  #last: Page | undefined
  /** The latest page of `get` that needs no more credit. */
  #repaid: Page = NO_PAGE
  /** How many pages in a row have each been the one after the last. */
  #streak = 0
  /** The elements that it has read from the file, and those of the runs that it has given. */
  #loaded = 0
  #served = 0

  /** Set if its pages are small. This one has large pages, for long runs and for scans. */
  readonly #coarse: PagedBuffer | undefined

  /**
   * A traversal across a large file, as of the rows of a matrix in Fortran order, needs a page for each
   * position along the slowest dimension. So it gets pages small enough for all of those to fit.
   */
  static over(region: Region, header: Header, cache: PageCache): PagedBuffer {
    const bytes = Math.min(PAGE_BYTES, cache.limit / MIN_PAGES)
    const coarse = new PagedBuffer(region, header, cache, bytes)
    const fine = cache.limit / 2 / (header.shape.at(header.order === 'row-major' ? 0 : -1) ?? 1)
    const helps = dataBytesOf(header) > cache.limit && fine >= MIN_FINE_BYTES && fine < bytes
    return helps ? new PagedBuffer(region, header, cache, fine, coarse) : coarse
  }

  private constructor(
    region: Region,
    header: Header,
    cache: PageCache,
    pageBytes: number,
    coarse?: PagedBuffer,
  ) {
    const { itemBytes, inner } = header.format
    const [items, perItem] = [sizeOf(header.shape), sizeOf(inner)]
    const fitting = Math.floor(pageBytes / itemBytes)
    const itemsPerPage = Math.max(Math.min(fitting, items), 1)
    this.length = items * perItem
    this.#region = region
    this.#header = header
    this.#perItem = perItem
    this.#perPage = itemsPerPage * perItem
    this.#pageBytes = itemsPerPage * itemBytes
    this.#cache = cache
    this.#coarse = coarse
    this.#thrashing = new Thrashing(this.#pageBytes, cache.limit / this.#pageBytes)
  }

  get(index: number): unknown {
    let page = this.#repaid
    if (index < page.start || index >= page.end) page = this.#pageFor(index)
    const { data } = page
    // `read` has seen every kind of buffer, and this only those of files.
    return ArrayBuffer.isView(data)
      ? (data as Indexed<unknown>)[index - page.start]
      : read(data, index - page.start)
  }

  #pageFor(index: number): Page {
    // The elements of a row may each lie on another page. To note each use would cost more than an early eviction.
    const known = this.#pages.get(index - (index % this.#perPage))
    if (known && known.saved >= this.#pageBytes) return (this.#repaid = known)
    const page = this.#pageAt(index, 1)
    this.#credit(page, 0)
    return page.saved < this.#pageBytes ? page : (this.#repaid = page)
  }

  set(): never {
    throw new TypeError('set: a file-backed buffer is read-only')
  }

  readRun(start: number, count: number, target: Indexed<unknown>, at: number): void {
    const coarse = this.#coarse
    // Runs get large pages, until those have been read many times over for the little that was used.
    if (coarse && (count >= this.#perPage || !coarse.#isWasteful()))
      return coarse.readRun(start, count, target, at)
    this.#served += count
    for (let done = 0; done < count;) {
      const page = this.#pageAt(start + done, count - done)
      const length = Math.min(count - done, page.end - start - done)
      copyDecoded(page.data, start + done - page.start, length, target, at + done)
      this.#credit(page, this.#bytesFor(length))
      done += length
    }
  }

  #isWasteful(): boolean {
    return this.#loaded > this.length + MAX_WASTE * this.#served
  }

  /** Counts only until a page has repaid its loading: past the small integers, V8 would slow every read. */
  #credit(page: Page, bytes: number): void {
    if (page.saved < this.#pageBytes) page.saved += costOf(Math.ceil(bytes))
  }

  #bytesFor(elements: number): number {
    return (elements / this.#perItem) * this.#header.format.itemBytes
  }

  /** A page that has the element at `index`, from which on `wanted` will be read. */
  #pageAt(index: number, wanted: number): Page {
    const last = this.#last
    if (last && index >= last.start && index < last.end) return last
    const start = index - (index % this.#perPage)
    const end = last?.end ?? 0
    this.#streak = start <= end && index >= end ? this.#streak + 1 : 0
    const coarse = this.#coarse
    if (coarse && (this.#streak > 2 || coarse.#pages.has(index - (index % coarse.#perPage))))
      return (this.#last = coarse.#pageAt(index, wanted))
    const cached = this.#pages.get(start)
    if (!cached && this.#thrashing.readsAround(start, this.#bytesFor(wanted))) {
      return (this.#last = this.#loadAlone(index, wanted))
    }
    const page = cached ?? this.#load(start)
    this.#cache.use(page)
    return (this.#last = page)
  }

  #load(start: number): Page {
    const end = Math.min(start + this.#perPage, this.length)
    // A scan longer than the cache gains nothing from it, and takes the page just read, which the
    // processor still has at hand.
    const isScan = this.#streak * this.#pageBytes > this.#cache.limit
    const bytes = this.#cache.take(this.#pageBytes, isScan ? this.#last : undefined)
    const page = this.#fill(start, end, bytes)
    this.#pages.set(start, page)
    return page
  }

  /** A page of just the items that hold some elements, which the cache does not keep. */
  #loadAlone(index: number, count: number): Page {
    const perItem = this.#perItem
    const start = index - (index % perItem)
    const end = Math.ceil((index + count) / perItem) * perItem
    return this.#fill(start, end, new Uint8Array(this.#bytesFor(end - start)))
  }

  #fill(start: number, end: number, bytes: Uint8Array): Page {
    // A short read costs about as much as an eighth of a page.
    this.#loaded += Math.max(end - start, this.#perPage / 8)
    const used = bytes.subarray(0, this.#bytesFor(end - start))
    this.#region.fill(used, this.#header.dataStart + this.#bytesFor(start))
    const data = this.#header.format.decode(used, (end - start) / this.#perItem)
    return { start, end, bytes, data, saved: 0, onEvict: this.#forget }
  }

  readonly #forget = ({ start, saved }: Page): void => {
    this.#pages.delete(start)
    this.#thrashing.evicted(saved)
  }
}

import { constants as buffers } from 'node:buffer'
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs'
import { totalmem } from 'node:os'
import { setImmediate } from 'node:timers/promises'
import type { ByteSource } from '../bytes/source.js'
import { printable } from '../check/show.js'
import { checkPath } from './path.js'

/** One read or write moves less than 2 GiB. */
export const MAX_TRANSFER = 2 ** 30
/** How much of a file is read, or decompressed, at a time. */
export const CHUNK_BYTES = 2 ** 18

/** What is used of Node's `BigIntStats`. Naming that would make every user need `@types/node`. */
interface Stats {
  readonly dev: bigint
  readonly ino: bigint
  readonly size: bigint
  readonly mtimeNs: bigint
  readonly ctimeNs: bigint
  readonly ctimeMs: bigint
  isFile(): boolean
  isDirectory(): boolean
}

export const statOf = (fd: number): Stats => fstatSync(fd, { bigint: true })

export const sleep = (ms: number): void =>
  void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms)

/** Runs `use` on the open file, and closes it whatever happens. */
export function withFile<T>(path: string, use: (fd: number) => T): T {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK)
  try {
    return use(fd)
  } finally {
    closeSync(fd)
  }
}

/** Fills `bytes` from `position` on, and returns how many of them the file had. */
export function readAt(fd: number, bytes: Uint8Array, position: number): number {
  let filled = 0
  for (let got = 1; got > 0 && filled < bytes.byteLength; filled += got) {
    const part = bytes.subarray(filled, filled + MAX_TRANSFER)
    got = readSync(fd, part, { position: position + filled })
  }
  return filled
}

/** `where` starts any error message. */
export function sizeOfFile(where: string, stats: Stats): number {
  if (stats.isFile()) return Number(stats.size)
  const remedy = stats.isDirectory()
    ? 'it is a folder, and ndpipe/zarr reads a Zarr store'
    : 'streamNpy reads from pipes'
  throw new TypeError(`${where}: not a regular file; ${remedy}`)
}

function roomFor(where: string, length: number): Uint8Array {
  let cause
  try {
    if (length <= MAX_TRANSFER || length <= Math.min(buffers.MAX_LENGTH, totalmem())) {
      return new Uint8Array(length)
    }
  } catch (error) {
    cause = error
  }
  throw new RangeError(
    `${where}: ${length} bytes are too many for one buffer; openNpy and openNpz read in pages`,
    { cause },
  )
}

/** A file, or a stretch of one. */
export class Region implements ByteSource {
  constructor(
    /** How error messages about it start. */
    readonly where: string,
    readonly size: number,
    /** Fills `bytes` from `position` on, or throws. */
    readonly fill: (bytes: Uint8Array, position: number) => void,
  ) {}

  read(position: number, length: number): Uint8Array {
    const bytes = roomFor(this.where, length)
    this.fill(bytes, position)
    return bytes
  }

  part(start: number, size: number): Region {
    return new Region(this.where, size, (bytes, position) => this.fill(bytes, start + position))
  }

  /** All its bytes, in buffers of their own. */
  async *chunks(onProgress?: (fraction: number) => void): AsyncGenerator<Uint8Array> {
    for (let done = 0; done < this.size; done += CHUNK_BYTES) {
      // The reads are synchronous, so timers and signals need a turn between them.
      await setImmediate()
      if (done > 0) onProgress?.(done / this.size)
      yield this.read(done, Math.min(CHUNK_BYTES, this.size - done))
    }
  }
}

/** The coarsest tick with which local file systems on Linux and Windows stamp a change. */
const CLOCK_TICK_MS = 16

const IDENTITY = ['dev', 'ino', 'size', 'mtimeNs', 'ctimeNs'] as const

/** A second write in the same tick as the last would leave no trace, so this waits the tick out. */
function settledStats(fd: number): Stats {
  const stats = statOf(fd)
  const wait = CLOCK_TICK_MS - Math.abs(Date.now() - Number(stats.ctimeMs))
  if (wait > 0) sleep(wait)
  return stats
}

/** A file as it was when this was made. It is opened for each read, which throws if it has changed. */
export class WatchedFile extends Region {
  readonly path: string
  readonly stats: Stats

  constructor(fn: string, given: unknown) {
    const path = checkPath(fn, given)
    const where = `${fn}: ${printable(path)}`
    const stats = withFile(path, settledStats)
    super(where, sizeOfFile(where, stats), (bytes, position) =>
      withFile(path, (fd) => {
        const found = readAt(fd, bytes, position)
        // Looking after the read also catches a change made during it.
        const now = statOf(fd)
        if (found === bytes.byteLength && IDENTITY.every((key) => now[key] === stats[key])) return
        throw new Error(`${where}: the file was changed, truncated or replaced after it was opened`)
      }),
    )
    this.path = path
    this.stats = stats
  }
}

import { constants as buffers } from 'node:buffer'
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs'
import { totalmem } from 'node:os'
import type { ByteSource } from '../bytes/source.js'

/** One read or write moves less than 2 GiB. */
export const MAX_TRANSFER = 2 ** 30

/** A file, or a stretch of one. */
export interface Region {
  readonly size: number
  /** Fills `bytes` from `position` on, or throws. */
  fill(bytes: Uint8Array, position: number): void
}

/** What is used of Node's `BigIntStats`. Naming that would make every user need `@types/node`. */
export interface Stats {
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
    got = readSync(fd, bytes.subarray(filled, filled + MAX_TRANSFER), {
      position: position + filled,
    })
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

export const sourceOf = (where: string, region: Region): ByteSource => ({
  size: region.size,
  read(position, length) {
    const bytes = roomFor(where, length)
    region.fill(bytes, position)
    return bytes
  },
})

import { closeSync, constants, fstatSync, openSync, readSync, type BigIntStats } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { mustBe } from '../check/rules.js'
import { checkSize, headerLength, parseHeader, PRELUDE_BYTES, type Header } from '../npy/header.js'

// Code on bytes reads `byteLength` and never `length`: in Node 24, optimised code takes a `length`
// of 2^31 or more for negative.

/** One read or write moves less than 2 GiB. */
export const MAX_TRANSFER = 2 ** 30

/** An absolute path, which a later change of directory leaves alone. */
export function checkPath(fn: string, path: unknown): string {
  if (path instanceof URL) return fileURLToPath(path)
  if (typeof path === 'string' && path !== '') return resolve(path)
  throw new TypeError(mustBe(fn, 'path', 'a path or a file URL', path))
}

export const statOf = (fd: number): BigIntStats => fstatSync(fd, { bigint: true })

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

/** Fills `bytes` from `position` on, and returns the part that the file had. */
export function readAt(fd: number, bytes: Uint8Array, position: number): Uint8Array {
  let filled = 0
  for (let got = 1; got > 0 && filled < bytes.byteLength; filled += got) {
    got = readSync(fd, bytes.subarray(filled, filled + MAX_TRANSFER), {
      position: position + filled,
    })
  }
  return bytes.subarray(0, filled)
}

export function sizeOfFile(where: string, stats: BigIntStats): number {
  if (stats.isFile()) return Number(stats.size)
  throw new TypeError(`${where}: not a regular file; streamNpy reads from pipes`)
}

/** The header of a file, checked against its size. `where` starts any error message. */
export function readHeader(where: string, fd: number, stats: BigIntStats): Header {
  const size = sizeOfFile(where, stats)
  const length = headerLength(where, readAt(fd, new Uint8Array(PRELUDE_BYTES), 0))
  const header = parseHeader(where, readAt(fd, new Uint8Array(Math.max(length, PRELUDE_BYTES)), 0))
  checkSize(where, header, size)
  return header
}

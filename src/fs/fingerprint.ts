// What tells one state of a file from another on every machine that mounts it. Device and inode
// numbers do not, and a digest of all of it would cost each task a pass over the whole file.

import { createHash } from 'node:crypto'
import type { WatchedFile } from './file.js'

export interface Fingerprint {
  readonly size: number
  /** In milliseconds since 1970. */
  readonly modified: number
  /** Of evenly spaced samples, for a change that keeps both the size and the time. */
  readonly digest: string
}

// Stored handles depend on these two, and on how the samples are placed.
const SAMPLES = 16
const SAMPLE_BYTES = 2 ** 13

function digestOf(file: WatchedFile): string {
  const hash = createHash('sha256')
  const bytes = new Uint8Array(Math.min(SAMPLE_BYTES, file.size))
  const last = file.size - bytes.byteLength
  for (let i = 0; i < SAMPLES; i++) {
    file.fill(bytes, Math.floor(last * (i / (SAMPLES - 1))))
    hash.update(bytes)
  }
  return hash.digest('hex').slice(0, 32)
}

const modifiedOf = (file: WatchedFile): number => Number(file.stats.mtimeNs / 1000n) / 1000

export const fingerprintOf = (file: WatchedFile): Fingerprint => ({
  size: file.size,
  modified: modifiedOf(file),
  digest: digestOf(file),
})

/** Mounts differ in how finely they report a time, and some give whole seconds. */
const isSameTime = (a: number, b: number): boolean =>
  Math.abs(a - b) < 1 ||
  ((a % 1000 === 0 || b % 1000 === 0) && Math.floor(a / 1000) === Math.floor(b / 1000))

export function checkFingerprint(file: WatchedFile, { size, modified, digest }: Fingerprint): void {
  const changed = (how: string): Error =>
    new Error(`${file.where}: the file has changed since the handle was made: ${how}`)
  if (file.size !== size) throw changed(`it has ${file.size} bytes, and had ${size}`)
  if (!isSameTime(modifiedOf(file), modified)) throw changed('its modification time differs')
  if (digestOf(file) !== digest) throw changed('its contents differ')
}

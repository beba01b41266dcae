// What a file is, by its first bytes.

import { textOf } from './strings.js'

export const MAGIC = '\x93NUMPY'

/** Enough bytes to tell any of the kinds here. */
export const SIGNATURE_BYTES = 12

const KINDS: readonly (readonly [start: string, hint: string])[] = [
  [MAGIC, 'it looks like .npy, for loadNpy, openNpy or decodeNpy'],
  ['PK', 'it looks like .npz, for loadNpz, openNpz or decodeNpz'],
  [
    '\x1f\x8b',
    "it is gzipped: gunzip it, or give streamNpy a stream piped through new DecompressionStream('gzip')",
  ],
  ['\x89HDF', 'it looks like HDF5, which we do not read'],
  ['\x80', 'it looks like a pickle, which is never read; in NumPy, use numpy.save'],
  ['version http', 'it looks like a Git LFS pointer; run git lfs pull'],
  ['<', 'it looks like a web page'],
]

export const hasMagic = (bytes: Uint8Array): boolean =>
  textOf(bytes.subarray(0, MAGIC.length)) === MAGIC

/** The end of an error message about input that starts with `bytes`, if it is of a known kind. */
export function hintFor(bytes: Uint8Array): string {
  const text = textOf(bytes.subarray(0, SIGNATURE_BYTES))
  const kind = KINDS.find(([start]) => text.startsWith(start))
  return kind ? `; ${kind[1]}` : ''
}

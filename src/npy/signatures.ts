// What a file is, by its first bytes.

import { textOf } from '../bytes/strings.js'

export const MAGIC = '\x93NUMPY'

/** Enough bytes to tell any of the kinds here. */
export const SIGNATURE_BYTES = 12

type Kind = 'safetensors' | 'npy' | 'npz' | 'gzip' | 'hdf5' | 'pickle' | 'lfs' | 'html'

const KINDS: readonly (readonly [kind: Kind, start: RegExp, hint: string])[] = [
  // It starts with the length of its header, whose first bytes may be those of any other kind.
  [
    'safetensors',
    /^.{4}\0{4}\{/s,
    'it looks like .safetensors, for openSafetensors or decodeSafetensors',
  ],
  ['npy', /^\x93NUMPY/, 'it looks like .npy, for loadNpy, openNpy or decodeNpy'],
  ['npz', /^PK/, 'it looks like .npz, for loadNpz, openNpz or decodeNpz'],
  [
    'gzip',
    // eslint-disable-next-line no-control-regex
    /^\x1f\x8b/,
    "it is gzipped: gunzip it, or give streamNpy a stream piped through new DecompressionStream('gzip')",
  ],
  ['hdf5', /^\x89HDF/, 'it looks like HDF5, which we do not read'],
  ['pickle', /^\x80/, 'it looks like a pickle, which is never read; in NumPy, use numpy.save'],
  ['lfs', /^version http/, 'it looks like a Git LFS pointer; run git lfs pull'],
  ['html', /^</, 'it looks like a web page'],
]

const rowFor = (bytes: Uint8Array): (typeof KINDS)[number] | undefined =>
  KINDS.find(([, start]) => start.test(textOf(bytes.subarray(0, SIGNATURE_BYTES))))

export const kindOf = (bytes: Uint8Array): Kind | undefined => rowFor(bytes)?.[0]

export const hasMagic = (bytes: Uint8Array): boolean =>
  textOf(bytes.subarray(0, MAGIC.length)) === MAGIC

/** The end of an error message about input that starts with `bytes`, if it is of a known kind. */
export function hintFor(bytes: Uint8Array): string {
  const hint = rowFor(bytes)?.[2]
  return hint ? `; ${hint}` : ''
}

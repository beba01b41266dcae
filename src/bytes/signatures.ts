// Which of the formats that we read a file has, by its first bytes.

import { show } from '../check/show.js'
import { textOf } from './strings.js'

export const MAGIC = '\x93NUMPY'

/** Enough bytes to tell any of the kinds here, and to recognise others by eye. */
export const SIGNATURE_BYTES = 24

type Kind = 'safetensors' | 'npy' | 'npz' | 'gzip'

const KINDS: readonly (readonly [kind: Kind, start: RegExp, hint: string])[] = [
  // It starts with the length of its header, whose first bytes may be those of any other kind.
  [
    'safetensors',
    /^.{4}\0{4}\{/s,
    'it looks like .safetensors, for openSafetensors or decodeSafetensors',
  ],
  ['npy', /^\x93NUMPY/, 'it looks like .npy, for loadNpy, openNpy or decodeNpy'],
  // A table of text may well start as `PK,name`.
  [
    'npz',
    /^PK[^\t-~]/,
    'it looks like .npz, for loadNpz, openNpz or decodeNpz, or another zip, such as a workbook',
  ],
  [
    'gzip',
    // eslint-disable-next-line no-control-regex
    /^\x1f\x8b/,
    "it is gzipped: gunzip it, or pipe its stream through new DecompressionStream('gzip')",
  ],
]

const startOf = (bytes: Uint8Array): string => textOf(bytes.subarray(0, SIGNATURE_BYTES))

const rowFor = (bytes: Uint8Array): (typeof KINDS)[number] | undefined =>
  KINDS.find(([, start]) => start.test(startOf(bytes)))

export const kindOf = (bytes: Uint8Array): Kind | undefined => rowFor(bytes)?.[0]

export const hasMagic = (bytes: Uint8Array): boolean => startOf(bytes).startsWith(MAGIC)

/** The end of an error about input of the wrong format: what it is, or else how it starts. */
export function hintFor(bytes: Uint8Array, otherwise: string = ''): string {
  if (bytes.byteLength === 0) return ''
  const unknown = `it starts with ${show(startOf(bytes))}${otherwise && `; ${otherwise}`}`
  return `; ${rowFor(bytes)?.[2] ?? unknown}`
}

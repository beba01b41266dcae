// What a conversion is asked for, and what it holds between reading and writing.

import type { NdArray } from '../../array/types.js'
import { listOf, POSITIVE, TEXT } from '../../check/rules.js'
import { dtypes } from '../../dtype/table.js'
import { parseSlice } from '../../layout/slice.js'
import { TIME_UNIT } from '../../npy/times.js'
import type { Fields } from '../../zarr/metadata.js'
import type { CSV_FLAGS } from '../csvFlags.js'
import { asUsage, choice, kindOf, listIn, toggle, word, words, type Values } from '../flags.js'
import type { Scratch } from '../scratch.js'
import { BYTE_FORMATS } from '../source.js'

export const FORMATS = ['npy', 'npz', 'safetensors', 'zarr', 'csv', 'tsv'] as const
export type OutputFormat = (typeof FORMATS)[number]

const DTYPES = dtypes().filter((dtype) => !['generic', 'binary'].includes(dtype))
const slice = kindOf(TEXT, (text) => (asUsage(() => parseSlice(text)), text))
const sizes = kindOf(listOf(POSITIVE, 'sizes, such as 100,100'), listIn)

export const FLAGS = {
  member: word('NAME', 'the array in an .npz, a .safetensors or a Zarr group'),
  slice: slice('SPEC', "a part of it, as in NumPy: ':100, 2:4'"),
  dtype: choice('NAME', DTYPES, 'cast it, unless that would lose values'),
  lossy: toggle('cast all the same, as typed arrays do'),
  raw: toggle('take the stored values of packed Zarr, and no attributes'),
  decode: toggle('read Zarr, or times, as float64 with NaN for what is missing'),
  field: words('NAME', 'one field of a structured array; repeat it for a nested one'),
  time: kindOf(TIME_UNIT)('UNIT', 'read times as int64 counts of this unit'),
  as: word('NAME', 'its name in an .npz, a .safetensors or a Zarr group; by default as before'),
  chunks: sizes('100,100', 'the chunks of Zarr; by default about 2 MB each'),
  compress: toggle('compress an .npz or Zarr'),
  from: choice('FORMAT', BYTE_FORMATS, 'npy, npz, safetensors or csv, whatever the bytes'),
  to: choice('FORMAT', FORMATS, 'those, zarr or tsv, whatever the name'),
  force: toggle('overwrite OUT'),
  json: toggle('print what was written'),
}

export type Flags = Values<typeof FLAGS & typeof CSV_FLAGS>

export interface Request extends Flags {
  /** That of the input, for messages. */
  readonly name: string
  readonly to: OutputFormat
  readonly scratch: Scratch
  /** Whether the output will replace the input. */
  readonly isInPlace: boolean
}

/** What a Zarr array says about its values, restated for a copy in version 2. */
export interface Variable {
  /** With `_ARRAY_DIMENSIONS`, if its dimensions have names. */
  readonly attributes: Fields
  /** Those of the group that held it. */
  readonly groupAttributes: Fields
  readonly fill: unknown
}

/** An array over a file, the input's own or a temporary one, and what the input says of it. */
export interface Loaded {
  readonly x: NdArray
  /** The slice that is still to be taken of it. */
  readonly slice?: string
  /** What it was called in an archive. */
  readonly member?: string
  /** Those of its columns, if it has any. */
  readonly names?: readonly string[]
  /** For an output of Zarr. */
  readonly variable?: Variable
  /** That of a .safetensors. */
  readonly metadata?: Readonly<Record<string, string>>
  /** A temporary .npy that holds exactly `x`, and can become the output as it is. */
  readonly spool?: string
}

/** Each page is read once, or for a few blocks in a row. */
export const CACHE = { cacheBytes: 2 ** 23 }

// Between reading and writing, an input is an array over a file: its own, or a temporary one.

import type { NdArray } from '../../array/types.js'
import type { Settings } from '../../csv/options.js'
import type { DType } from '../../dtype/table.js'
import type { ReadNpyOptions } from '../../npy/options.js'
import { slice } from '../../view/slice.js'
import type { Scratch } from '../scratch.js'
import type { Variable } from './variable.js'

/** The flags that bear on reading, and what the readers need beside them. */
export interface Request {
  /** That of the input, for messages. */
  readonly name: string
  readonly member?: string
  readonly slice?: string
  readonly raw?: boolean
  readonly dtype?: DType
  readonly lossy?: boolean
  readonly npy: ReadNpyOptions
  readonly csv: Settings
  readonly scratch: Scratch
  /** Whether the output will replace the input. */
  readonly isInPlace: boolean
}

export interface Loaded {
  /** What is to be written, sliced but not yet cast. */
  readonly x: NdArray
  /** What it was called in an archive. */
  readonly member?: string
  /** Gives those of its columns, if it has any. */
  readonly names?: () => readonly string[] | undefined
  /** What Zarr said about it, for an output of Zarr. */
  readonly variable?: Variable
  /** That of a .safetensors. */
  readonly metadata?: Readonly<Record<string, string>>
  /** A temporary .npy that holds exactly `x`, and can become the output as it is. */
  readonly spool?: string
}

/** Each page is read once, or for a few blocks in a row. */
export const CACHE = { cacheBytes: 2 ** 23 }

export const sliced = (x: NdArray, spec: string | undefined): NdArray =>
  spec === undefined ? x : slice(x, spec)

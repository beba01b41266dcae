// What the readers of a summary give, and what they are given.

import type { DType } from '../../dtype/table.js'
import type { Settings } from '../../csv/options.js'
import type { Shape } from '../../layout/shape.js'
import type { Pool } from '../../parallel/pool.js'
import type { Result } from './percentiles.js'

export type Kind = 'number' | 'complex' | 'text' | 'datetime' | 'timedelta'

/** The names that lead from the input to an array: a member, and then any fields. */
export type Path = readonly string[]

export interface Described {
  readonly path: Path
  readonly kind: Kind
  readonly dtype: string
  readonly shape: Shape
  /** How the values were made from those that are stored, if they differ. */
  readonly decoded?: string
}

export type Summary = Described & { readonly result: Result }
export type Failure = { readonly path: Path; readonly error: string }
export type Entry = Summary | Failure | { readonly path: Path; readonly note: string }

export interface Context {
  /** That of the input, for messages. */
  readonly name: string
  readonly pool: Pool
  readonly csv: Settings
  /** Whether packed Zarr keeps its stored values. */
  readonly raw: boolean
  readonly emit: (entry: Entry) => void
}

export const kindOfDType = (dtype: DType): Kind =>
  dtype === 'generic' ? 'text' : /^complex/.test(dtype) ? 'complex' : 'number'

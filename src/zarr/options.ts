import { SIGNAL } from '../async/flow.js'
import { checkStoredDType } from '../bytes/options.js'
import { ANYTHING, BOOLEAN, checkOptions, INTEGERS, POSITIVE } from '../check/rules.js'
import type { Rule, Rules } from '../check/rules.js'
import { show } from '../check/show.js'
import { DTYPE, type DType } from '../dtype/table.js'
import type { SliceSpec } from '../layout/slice.js'
import { isPacked } from './packing.js'
import { checkZarr, dtypeOfZarr, type ZarrArray } from './store.js'

/**
 * The options of {@link zarrTiles} and {@link zarrBatches}, and but for `part` of {@link readZarr}.
 *
 * @example
 * import * as zarr from 'zarrita'
 * import { count } from 'ndpipe/async'
 * const z = await zarr.create(new Map(), { shape: [6], chunkShape: [1], dtype: 'uint8' })
 * const options: ZarrOptions = { part: [0, 3] }
 * await count(zarrTiles(z, options)) // => 2
 */
export interface ZarrOptions {
  /** A slice spec: only this is read, from the chunks that it touches. */
  readonly region?: SliceSpec
  /** `[k, n]`: only share `k`, counted from 0, of `n` consecutive shares of the region. */
  readonly part?: readonly [k: number, n: number]
  /** The dtype that the result must have. It narrows the type, and never converts. */
  readonly dtype?: DType
  /**
   * By default a packed array gives physical values as `float64`, as in xarray: NaN for `_FillValue`
   * and `missing_value`, and the others times `scale_factor` plus `add_offset`. Any other array keeps
   * its dtype. `false` gives the stored values, and `true` gives `float64` for any array of numbers.
   */
  readonly decode?: boolean
  /** How many chunks to fetch at once. Default 4. */
  readonly concurrency?: number
  readonly signal?: AbortSignal
}

const PART: Rule<readonly number[]> = {
  ...INTEGERS,
  expected: '[k, n] with 0 <= k < n',
  within: ([k, n, ...more]) => more.length === 0 && k >= 0 && k < n,
}

export const READ_RULES = {
  region: ANYTHING,
  concurrency: POSITIVE,
  signal: SIGNAL,
  dtype: DTYPE,
  decode: BOOLEAN,
}
export const STREAM_RULES = { ...READ_RULES, part: PART }

/** The options of a reader whose result depends on `decode`. */
export type DecodeOption<Decode> = { readonly decode?: Decode }

/** The arrays whose type, from `openZarr`, promises that they are read in their stored dtype. */
export const withCheckedDType = /* @__PURE__ */ new WeakSet<ZarrArray>()

/** Checked options, with the dtype that the result has. */
type Reading = ZarrOptions & { readonly dtype: DType }

export function checkReading(fn: string, z: ZarrArray, options: unknown, rules: Rules): Reading {
  checkZarr(fn, z)
  const checked = checkOptions(fn, options, rules) as ZarrOptions
  if (checked.decode && dtypeOfZarr(z) === 'generic') {
    throw new TypeError(`${fn}: { decode: true } takes numbers, not Zarr dtype ${show(z.dtype)}`)
  }
  const stored = dtypeOfZarr(z)
  const dtype = (checked.decode ?? isPacked(fn, z)) ? 'float64' : stored
  const promised = checked.dtype ?? (withCheckedDType.has(z) ? stored : undefined)
  if (checked.decode === undefined && promised === stored && dtype !== stored) {
    throw new TypeError(
      `${fn}: { dtype: '${stored}' } names the stored values of a packed array; pass { decode: true } ` +
        'for its physical values, as float64, or { decode: false } for the stored ones',
    )
  }
  checkStoredDType(fn, dtype, checked.dtype)
  return { ...checked, dtype }
}

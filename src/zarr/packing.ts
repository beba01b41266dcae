// The CF conventions, by which climate and satellite data are stored as small integers.

import { mustBe } from '../check/rules.js'
import { coerce, fit } from '../dtype/convert.js'
import { infoOf, isIntegral, type DType } from '../dtype/table.js'
import { encodingOf } from './encoding.js'
import { exactInteger } from './fillValue.js'
import { fromBase64, type Fields } from './metadata.js'
import { dtypeOfZarr, type ZarrArray } from './store.js'
import { hasV2Keys } from './zarrita.js'

/** How stored numbers become physical values. */
export interface Packing {
  /** The attributes that have an effect. */
  readonly by: readonly string[]
  /** The stored numbers that stand for no value. */
  readonly missing: readonly number[]
  /** If integers are stored with the other signedness: their number, and the least that is meant. */
  readonly wrap?: { readonly span: number; readonly least: number }
  readonly scale: number
  readonly offset: number
}

/** NumPy's count for "not a time". */
export const NAT = -(2 ** 63)

/** In version 3, xarray writes a float `_FillValue` as the Base64 of a little-endian float64. */
const BASE64_FLOAT = /^[A-Za-z\d+/]{11}=$/
const NOT_FINITE = /^(NaN|-?Infinity)$/
const UNDECODED = '; { decode: false } or --raw takes the stored values'

function numberIn(fn: string, name: string, value: unknown): number {
  if (['number', 'bigint', 'boolean'].includes(typeof value)) return Number(value)
  if (typeof value === 'string' && NOT_FINITE.test(value)) return Number(value)
  if (typeof value === 'string' && BASE64_FLOAT.test(value)) {
    return new DataView(fromBase64(value).buffer).getFloat64(0, true)
  }
  throw new TypeError(mustBe(fn, `the attribute ${name}`, 'a number', value) + UNDECODED)
}

const numbersIn = (fn: string, attrs: Fields, name: string): number[] =>
  [attrs[name] ?? []].flat().map((value) => numberIn(fn, name, value))

function oneNumberIn(fn: string, attrs: Fields, name: string): number | undefined {
  const numbers = numbersIn(fn, attrs, name)
  if (numbers.length <= 1) return numbers[0]
  throw new TypeError(mustBe(fn, `the attribute ${name}`, 'one number', attrs[name]) + UNDECODED)
}

/** JSON has an attribute as a float64, and the elements are equal to it only after rounding. */
export const asStored = (dtype: DType, value: number): number =>
  infoOf(dtype).kind === 'float' ? (coerce('', dtype, value) as number) : value

function wrapOf(dtype: DType, unsigned: unknown): Packing['wrap'] {
  const { kind, bytes } = infoOf(dtype)
  if (!isIntegral(dtype) || unsigned !== (kind === 'int' ? 'true' : 'false')) return undefined
  const span = 2 ** (8 * bytes)
  return { span, least: kind === 'int' ? 0 : -span / 2 }
}

const wrapped = (value: number, { span, least }: NonNullable<Packing['wrap']>): number =>
  value < least ? value + span : value >= least + span ? value - span : value

/** In version 2, xarray keeps `_FillValue` as the array's fill value, and a migration leaves it there. */
export function xarrayFillOf(z: ZarrArray): unknown {
  const { _ARRAY_DIMENSIONS: names, _FillValue: stated } = z.attrs ?? {}
  if (!names || z.dtype === 'bool') return undefined
  // Only in version 2 does zarrita take the names from the attributes, so this needs no request.
  if (z.dimensionNames === names && hasV2Keys(z)) return z.fillValue ?? undefined
  // Version 3 must have a fill value, and so a migration turns null into 0.
  return z.dimensionNames || stated !== undefined ? undefined : z.fillValue || undefined
}

/** xarray stores dates and durations as integers with such units, and NaT with no `_FillValue`. */
export const countsTime = ({ dtype, attrs }: ZarrArray): boolean =>
  dtype === 'int64' && /^(day|hour|minute|\w*second)s( since |$)/.test(String(attrs?.units))

/** What the attributes do to the values, if anything. `fillValue` stands in for `_FillValue`. */
function packingBy(fn: string, z: ZarrArray, fillValue: unknown): Packing | undefined {
  const dtype = dtypeOfZarr(z)
  if (dtype === 'generic') return undefined
  const attrs: Fields = { ...z.attrs, _FillValue: fillValue ?? z.attrs?._FillValue }
  const wrap = wrapOf(dtype, attrs._Unsigned)
  const [fill, others] = ['_FillValue', 'missing_value'].map((name) =>
    numbersIn(fn, attrs, name)
      .filter((value) => !Number.isNaN(value))
      .map((value) => (wrap ? wrapped(value, wrap) : asStored(dtype, value))),
  )
  const scale = oneNumberIn(fn, attrs, 'scale_factor') ?? 1
  // Adding −0 changes nothing, not even the sign of a zero.
  const offset = oneNumberIn(fn, attrs, 'add_offset') ?? -0
  const effects = {
    scale_factor: scale !== 1,
    add_offset: offset !== 0,
    _FillValue: fill.length > 0,
    missing_value: others.length > 0,
    _Unsigned: wrap !== undefined,
  }
  const by = Object.entries(effects).flatMap(([name, hasEffect]) => (hasEffect ? [name] : []))
  const missing = [...new Set([...fill, ...others])]
  return by.length > 0 ? { by, missing, wrap, scale, offset } : undefined
}

/** Whether readers and writers take physical values by default. */
export const isPacked = (fn: string, z: ZarrArray): boolean =>
  packingBy(fn, z, xarrayFillOf(z)) !== undefined

/**
 * The packing to apply under the option `decode`, unless it would change no value. Once an array is
 * decoded, any fill value of version 2 is a mark, but for zarr-python's default of 0.
 */
export async function packingOf(
  fn: string,
  z: ZarrArray,
  decode?: boolean,
): Promise<Packing | undefined> {
  if (!(decode ?? isPacked(fn, z))) return undefined
  const isMark = (await encodingOf(fn, z))?.version === 2 && z.fillValue && z.dtype !== 'bool'
  const packing = packingBy(fn, z, isMark ? z.fillValue : xarrayFillOf(z))
  if (!countsTime(z)) return packing
  return { by: [], scale: 1, offset: -0, ...packing, missing: [...(packing?.missing ?? []), NAT] }
}

/** The element to store for NaN: the first mark that the dtype holds, with all its digits. */
export async function markOf(
  fn: string,
  z: ZarrArray,
  { missing, wrap }: Packing,
): Promise<unknown> {
  const [dtype, text] = [dtypeOfZarr(z), (await encodingOf(fn, z))?.text ?? '']
  const exact = (mark: number): number | bigint =>
    (Number.isInteger(mark) && /int64/.test(dtype)
      ? exactInteger(text, 'fill_value|_FillValue|missing_value', BigInt(mark))
      : undefined) ?? mark
  return missing
    .map((mark) => (wrap ? coerce(fn, dtype, mark) : fit(dtype, exact(mark))))
    .find((mark) => mark !== undefined)
}

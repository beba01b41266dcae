// The CF conventions, by which climate and satellite data are stored as small integers.

import type { NdArray } from '../array/types.js'
import { mustBe } from '../check/rules.js'
import { lazyCast } from '../copy/cast.js'
import { copyAs } from '../copy/copy.js'
import { coerce, fit, roundHalfEven } from '../dtype/convert.js'
import { infoOf, isIntegral, type DType } from '../dtype/table.js'
import { add, multiply, subtract } from '../math/binaryFunctions.js'
import { equal, less } from '../math/comparisons.js'
import { where } from '../math/ternaryFunctions.js'
import { encodingOf } from './encoding.js'
import { exactInteger } from './fillValue.js'
import { fromBase64, type Fields } from './metadata.js'
import { dtypeOfZarr, hasV2Keys, type ZarrArray } from './store.js'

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
const NAT = -(2 ** 63)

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
const asStored = (dtype: DType, value: number): number =>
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

/** The types take any real dtype for this one. */
type Reals = NdArray<'float64'>

/** Integers that are stored with the other signedness, as they are meant. */
function rewrapped(x: Reals, { span, least }: NonNullable<Packing['wrap']>): Reals {
  return least < 0
    ? where(less(x, -least), x, subtract(x, span))
    : where(less(x, 0), add(x, span), x)
}

/** The physical values of stored ones, as a lazy array. With no `packing` they are the same. */
export function unpacked(fn: string, x: NdArray, packing: Packing | undefined): NdArray {
  if (!packing) return x
  const { missing, wrap, scale, offset } = packing
  const floats = lazyCast(fn, x, 'float64') as Reals
  const stored = wrap ? rewrapped(floats, wrap) : floats
  const physical: Reals = add(multiply(stored, scale), offset)
  return missing.reduce((y, mark) => where(equal(stored, mark), NaN, y), physical)
}

/**
 * Throws for a 64-bit integer that the default would misread: NaT in an array of times that has no
 * `packing`, and otherwise one that `float64` would round, unless a scale rounds it anyway.
 */
export function checkExact(fn: string, x: NdArray, packing: Packing | undefined): void {
  if (infoOf(x.dtype).family !== 'bigint' || (packing && packing.scale !== 1)) return
  for (const value of copyAs(fn, x, x.dtype).data as BigInt64Array) {
    const near = Number(value)
    if (Number.isSafeInteger(near) || packing?.missing.includes(near)) continue
    if (packing ? BigInt(near) === value : value !== BigInt(NAT)) continue
    const fault = packing ? `float64 would round ${value}` : 'a time is NaT'
    throw new RangeError(
      `${fn}: ${fault}; { decode: true } takes float64, with NaN for what is missing, and { decode: false } the stored integers`,
    )
  }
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

/**
 * The stored values for the physical ones in `x`, rounded as xarray does. NaN becomes `mark`. Lazy
 * math would take three passes for this loop's one, and longer to set up than a small tile takes.
 */
export function packed(
  fn: string,
  x: NdArray,
  dtype: DType,
  packing: Packing,
  mark: unknown,
): NdArray {
  const { missing, wrap, scale } = packing
  const offset = packing.offset || 0
  const { kind, digits } = infoOf(dtype)
  const isFloat = kind === 'float'
  const least = wrap?.least ?? (kind === 'int' ? -(2 ** digits) : 0)
  const end = wrap ? least + wrap.span : 2 ** digits
  const misfit = (value: number, why: string): RangeError =>
    new RangeError(
      `${fn}: ${value} does not fit this packed array of ${dtype}: ${why}; { decode: false } writes stored values as they are`,
    )
  checkExact(fn, x, packing)
  const copy = copyAs(fn, x, 'float64', 'row-major')
  const values = copy.data as Float64Array
  // Most arrays have one mark, so most values need no look at the list.
  const [lowMark, highMark] = [Math.min(...missing), Math.max(...missing)]
  for (let i = 0; i < values.length; i++) {
    const value = values[i]
    if (Number.isNaN(value)) {
      if (mark === undefined && !isFloat) throw misfit(value, 'it has no _FillValue')
      if (typeof mark === 'number') values[i] = mark
      continue
    }
    const scaled = (value - offset) / scale
    const stored = isFloat ? asStored(dtype, scaled) : roundHalfEven(scaled)
    const fits = isFloat
      ? Number.isFinite(stored) === Number.isFinite(value)
      : stored >= least && stored < end
    if (!fits) throw misfit(value, `it would be stored as ${stored}`)
    if (stored >= lowMark && stored <= highMark && missing.includes(stored))
      throw misfit(value, `${stored} is its mark for what is missing`)
    values[i] = stored
  }
  // A float64 may not hold the mark of a 64-bit integer.
  if (mark === undefined || typeof mark === 'number') return copy
  const result = copyAs(fn, copy, dtype)
  for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) result.iset(i, mark)
  return result
}

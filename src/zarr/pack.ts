// Stored values to physical ones, and back.

import type { NdArray } from '../array/types.js'
import { lazyCast } from '../copy/cast.js'
import { copyAs } from '../copy/copy.js'
import { roundHalfEven } from '../dtype/convert.js'
import { infoOf, type DType } from '../dtype/table.js'
import { add, multiply, subtract } from '../math/binaryFunctions.js'
import { equal, less } from '../math/comparisons.js'
import { where } from '../math/ternaryFunctions.js'
import { asStored, NAT, type Packing } from './packing.js'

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

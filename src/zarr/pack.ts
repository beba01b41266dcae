// Stored values to physical ones, and back.

import type { NdArray } from '../array/types.js'
import { copyAs } from '../copy/copy.js'
import { isTypedArray } from '../dtype/buffer.js'
import { roundHalfEven } from '../dtype/convert.js'
import { infoOf, type DType } from '../dtype/table.js'
import { perDType } from '../engine/codegen.js'
import { copyInto } from '../engine/move.js'
import { cutFollowing, forEachPanel, type Track } from '../engine/panels.js'
import { asStored, NAT, wrapped, type Packing } from './packing.js'

function rescale(
  rows: number,
  count: number,
  [to, from]: readonly Track[],
  missing: number,
  scale: number,
  offset: number,
): void {
  const source = from.data as Float64Array
  const target = to.data as Float64Array
  const di = Math.trunc(from.step)
  const dk = Math.trunc(to.step)
  for (let row = 0; row < rows; row++) {
    let i = Math.trunc(from.start + row * from.rowStep)
    let k = Math.trunc(to.start + row * to.rowStep)
    let left = count
    for (; left % 4 > 0; left--, i += di, k += dk) {
      target[k] = source[i] === missing ? NaN : source[i] * scale + offset
    }
    // Four at a time takes half as long.
    for (; left > 0; left -= 4, i += di, k += dk) {
      const a = source[i]
      const b = source[(i += di)]
      const c = source[(i += di)]
      const d = source[(i += di)]
      target[k] = a === missing ? NaN : a * scale + offset
      target[(k += dk)] = b === missing ? NaN : b * scale + offset
      target[(k += dk)] = c === missing ? NaN : c * scale + offset
      target[(k += dk)] = d === missing ? NaN : d * scale + offset
    }
  }
}

const rescalerFor = perDType(rescale)

/** `x` as numbers in a typed array, with all done that {@link rescale} does not do. */
function simplified(fn: string, x: NdArray, { missing, wrap }: Packing): NdArray {
  const isNumbers = isTypedArray(x.data) && infoOf(x.dtype).family === 'number'
  if (isNumbers && !wrap && missing.length <= 1) return x
  const copy = copyAs(fn, x, 'float64')
  const values = copy.data as Float64Array
  for (let i = 0; i < values.length; i++) {
    const value = wrap ? wrapped(values[i], wrap) : values[i]
    values[i] = missing.includes(value) ? NaN : value
  }
  return copy
}

/** Copies stored elements to `out`. With a `packing`, that is float64, and gets physical values. */
export function unpackInto(
  fn: string,
  out: NdArray,
  stored: NdArray,
  packing: Packing | undefined,
): void {
  if (!packing) return copyInto(fn, out, stored)
  const { missing, scale, offset } = packing
  const operands = [out, simplified(fn, stored, packing)]
  const loop = rescalerFor(operands[1], stored.length)
  forEachPanel(operands, cutFollowing(operands), (rows, count, tracks) => {
    loop(rows, count, tracks, missing[0] ?? NaN, scale, offset)
    return true
  })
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

/** The stored values for the physical ones in `x`, rounded as xarray does. NaN becomes `mark`. */
export function packed(
  fn: string,
  x: NdArray,
  dtype: DType,
  packing: Packing,
  mark: unknown,
): NdArray {
  const { missing, wrap, scale, offset } = packing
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
  for (let i = 0; i < values.length; i++) {
    const value = values[i]
    if (Number.isNaN(value)) {
      if (mark === undefined && !isFloat) throw misfit(value, 'it has no _FillValue')
      if (typeof mark === 'number') values[i] = mark
      continue
    }
    const scaled = (value - (offset || 0)) / scale
    const stored = isFloat ? asStored(dtype, scaled) : roundHalfEven(scaled)
    const fits = isFloat
      ? Number.isFinite(stored) === Number.isFinite(value)
      : stored >= least && stored < end
    if (!fits) throw misfit(value, `it would be stored as ${stored}`)
    if (missing.includes(stored)) throw misfit(value, `${stored} is its mark for what is missing`)
    values[i] = stored
  }
  const result = copyAs(fn, copy, dtype)
  // A float64 may not hold the mark of a 64-bit integer.
  if (mark === undefined || typeof mark === 'number') return result
  for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) result.iset(i, mark)
  return result
}

// exp, log and tanh for float32: short series in float64, which err by less than a hundredth of the
// last place of a float32. Their kernels, in kernels/elementary.ts, give the same bits.

const single = /*#__PURE__*/ new Float32Array(1)
const bits = /*#__PURE__*/ (() => new Int32Array(single.buffer))()

/** A small number plus this is rounded to an integer. */
const ROUNDER = 1.5 * 2 ** 52 + 1023

/** From -126 to 127. */
function powerOfTwo(exponent: number): number {
  bits[0] = (exponent + 127) << 23
  return single[0]
}

/** `exp(x) - less`, as 2^k times the exponential of what is left, with no loss near 0. */
function expLess(x: number, less: number): number {
  const k = x * Math.LOG2E + ROUNDER - ROUNDER
  const r = x - k * Math.LN2
  const square = r * r
  const low = 1 + (1 / 2) * r + (1 / 6 + (1 / 24) * r) * square
  const high = 1 / 120 + (1 / 720) * r + (1 / 5040 + (1 / 40320) * r) * square
  const scale = powerOfTwo(k >> 1) * powerOfTwo(k - (k >> 1))
  return scale * r * (low + high * (square * square)) - (less - scale)
}

/** Past the limit, the result is the same in float32. */
const clamped = (x: number, limit: number): number => (x > limit ? limit : x < -limit ? -limit : x)

export const exp = (x: number): number => expLess(clamped(x, 110), 0)

export function tanh(x: number): number {
  const rise = expLess(clamped(x + x, 40), 1)
  return rise / (rise + 2)
}

/** The bits of the square root of a half. */
const LEAST_SIGNIFICAND = 0x3f3504f3

/** Takes out a power of two, and has 2 atanh((m - 1) / (m + 1)) for the `m` that is left near 1. */
export function log(x: number): number {
  if (!(x > 0 && x < Infinity)) return Math.log(x)
  const shift = x < 2 ** -126 ? 24 : 0
  single[0] = x * (1 << shift)
  const above = (bits[0] - LEAST_SIGNIFICAND) >> 23
  bits[0] -= above << 23
  const s = (single[0] - 1) / (single[0] + 1)
  const z = s * s
  const square = z * z
  const low = 2 + (2 / 3) * z + (2 / 5 + (2 / 7) * z) * square
  const series = low + (2 / 9 + (2 / 11) * z) * (square * square)
  return (above - shift) * Math.LN2 + series * s
}

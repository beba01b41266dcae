// IEEE 754 binary16: a sign bit, 5 exponent bits with a bias of 15, and 10 fraction bits.

/** The value of the last fraction bit at each exponent. Subnormals share the first normal's. */
const UNITS = Float64Array.from({ length: 31 }, (_, exponent) => 2 ** (Math.max(exponent, 1) - 25))

export function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1
  const exponent = (bits >> 10) & 31
  const fraction = bits & 1023
  if (exponent === 31) return fraction === 0 ? sign * Infinity : NaN
  return sign * (exponent === 0 ? fraction : fraction + 1024) * UNITS[exponent]
}

/** The value of every pattern of bits, once `fillHalves` has run. A lookup is short enough for V8 to inline with `get`. */
export const HALVES = new Float32Array(2 ** 16)

export function fillHalves(): void {
  if (!HALVES[1]) for (let bits = 0; bits < 2 ** 16; bits++) HALVES[bits] = fromHalf(bits)
}

/** Rounds once, straight from float64: going through float32 would round twice. */
export function toHalf(value: number): number {
  if (Number.isNaN(value)) return 0x7e00
  const sign = (+(value < 0) | +(1 / value < 0)) << 15
  const size = Math.abs(value)
  if (size >= 65520) return sign | 0x7c00
  const exponent = Math.max(32 - Math.clz32(size * 2 ** 14), 1)
  // A sum with 2^52 has no room for a fraction, and rounds ties to even.
  const significand = size / UNITS[exponent] + 2 ** 52 - 2 ** 52
  // Its leading bit adds one to the exponent field, and a carry adds another.
  return sign | (((exponent - 1) << 10) + significand)
}

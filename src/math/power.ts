import type { Code, VectorForm } from '../engine/wasm/lanes.js'

/** `base` to a power of 0 or more, under any multiplication: one that wraps, for instance. */
export function powerBySquaring<T>(times: (a: T, b: T) => T, one: T, base: T, exponent: bigint): T {
  let result = one
  for (let square = base, rest = exponent; rest > 0n; rest >>= 1n) {
    if (rest & 1n) result = times(result, square)
    square = times(square, square)
  }
  return result
}

/** Such a power multiplies, which is many times as fast as `**`, and errs by a few units in the last place. */
export const isSmallPower = (n: number): boolean => n >= 1 && n <= 8 && (n | 0) === n

function smallPower(x: number, n: number): number {
  let result = x
  for (let left = n; left > 1; left--) result *= x
  return result
}

const VECTOR_POWERS: VectorForm[] = []

/** The same on vectors. Kernels are cached by the identity of their forms, so each is made once. */
export const vectorPower = (n: number): VectorForm =>
  (VECTOR_POWERS[n] ??= (lanes, floats) =>
    lanes.inFloat64(floats, (v, x) => {
      let result: Code = x
      for (let left = n; left > 1; left--) result = v.op('mul', result, x)
      return result
    }))

/** Any power. A small one that is negative, or half a whole number, also multiplies. */
export function power(x: number, n: number): number {
  if (isSmallPower(n)) return smallPower(x, n)
  const size = Math.abs(n)
  if (size < 8 && x > 2 ** -100 && x < 2 ** 100 && Number.isInteger(2 * size) && n !== 0) {
    const whole = size >= 1 ? smallPower(x, size | 0) : 1
    const result = (size | 0) === size ? whole : whole * Math.sqrt(x)
    return n < 0 ? 1 / result : result
  }
  // JavaScript has NaN for 1 ** NaN and for (-1) ** Infinity, where IEEE 754 has 1.
  return x === 1 || (x === -1 && size === Infinity) ? 1 : x ** n
}

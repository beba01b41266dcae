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

export function smallPower(x: number, n: number): number {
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

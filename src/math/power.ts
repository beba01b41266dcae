/** `base` to a power of 0 or more, under any multiplication: one that wraps, for instance. */
export function powerBySquaring<T>(times: (a: T, b: T) => T, one: T, base: T, exponent: bigint): T {
  let result = one
  for (let square = base, rest = exponent; rest > 0n; rest >>= 1n) {
    if (rest & 1n) result = times(result, square)
    square = times(square, square)
  }
  return result
}

// Complex arithmetic on principal branches.

import type { Complex } from '../dtype/packed.js'
import { powerBySquaring } from './power.js'
import { isSigned, withSignOf } from './signs.js'

export const add = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im })

export const subtract = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im })

export const multiply = (a: Complex, b: Complex): Complex => ({
  re: a.re * b.re - a.im * b.im,
  im: a.re * b.im + a.im * b.re,
})

const over = (z: Complex, divisor: number): Complex => ({ re: z.re / divisor, im: z.im / divisor })

/** Divides through by the larger part of `b` first, so that no square overflows. */
export function divide(a: Complex, b: Complex): Complex {
  if (b.im === 0) return over(a, b.re)
  const scale = Math.max(Math.abs(b.re), Math.abs(b.im))
  const { re, im } = over(b, scale)
  return over(over(multiply(a, { re, im: -im }), re * re + im * im), scale)
}

/** Applies a real function to each part. */
export const byParts =
  (f: (x: number) => number) =>
  (z: Complex): Complex => ({ re: f(z.re), im: f(z.im) })

export function abs({ re, im }: Complex): number {
  const squares = re * re + im * im
  // `Math.hypot` is many times as slow, and needed only where the squares overflow or vanish.
  return squares > 2 ** -900 && squares < Infinity ? Math.sqrt(squares) : Math.hypot(re, im)
}

/** Where a sum of the parts could overflow or lose digits, an even power of 2 that prevents it. */
function scaleFor({ re, im }: Complex): number {
  const size = Math.max(Math.abs(re), Math.abs(im))
  return size > 1e300 ? 16 : size < 1e-300 ? 2 ** -128 : 1
}

export function sign(given: Complex): Complex {
  const z = over(given, scaleFor(given))
  return abs(z) === 0 ? { re: 0, im: 0 } : over(z, abs(z))
}

export function sqrt(z: Complex): Complex {
  const scale = scaleFor(z)
  const near = over(z, scale)
  // The smaller part of the root comes from the larger one, because a subtraction would cancel.
  const large = Math.sqrt(abs(near) / 2 + Math.abs(near.re) / 2) * Math.sqrt(scale)
  const small = z.im === 0 ? 0 : Number.isFinite(z.im) ? Math.abs(z.im) / (2 * large) : large
  const side = isSigned(z.im) ? -1 : 1
  return z.re < 0 ? { re: small, im: side * large } : { re: large, im: side * small }
}

/** `f(x) * turn`, for `exp`, `sinh` or `cosh`, which may overflow where the product does not. */
function grown(f: (x: number) => number, x: number, turn: number): number {
  const size = f(x)
  if (Math.abs(size) !== Infinity || !Number.isFinite(x)) return size * turn
  const third = Math.exp(Math.abs(x) / 3)
  return turn * f(x / 3) * third * third
}

/** The same, where a zero stays zero beside an infinity or NaN. */
function scaled(f: (x: number) => number, x: number, turn: number): number {
  const product = grown(f, x, turn)
  if (product === product) return product
  const size = f(x)
  return size === 0 || turn === 0 ? withSignOf(0, size) * withSignOf(1, turn) : NaN
}

export const exp = ({ re, im }: Complex): Complex => ({
  re: grown(Math.exp, re, Math.cos(im)),
  im: im === 0 ? im : grown(Math.exp, re, Math.sin(im)),
})

export function log(z: Complex): Complex {
  const scale = scaleFor(z)
  return { re: Math.log(abs(over(z, scale))) + Math.log(scale), im: Math.atan2(z.im, z.re) }
}

export const log2 = (z: Complex): Complex => over(log(z), Math.LN2)

export const log10 = (z: Complex): Complex => over(log(z), Math.LN10)

export function log1p(z: Complex): Complex {
  const { re, im } = z
  const plain = log({ re: 1 + re, im })
  return abs(z) < 0.5 ? { re: Math.log1p(re * (2 + re) + im * im) / 2, im: plain.im } : plain
}

export function expm1(z: Complex): Complex {
  const { re, im } = exp(z)
  if (Math.abs(z.re) > 1) return { re: re - 1, im }
  return { re: Math.expm1(z.re) * Math.cos(z.im) - 2 * Math.sin(z.im / 2) ** 2, im }
}

export const sinh = ({ re, im }: Complex): Complex => ({
  re: Math.abs(re) === Infinity && !Number.isFinite(im) ? re : scaled(Math.sinh, re, Math.cos(im)),
  im: scaled(Math.cosh, re, Math.sin(im)),
})

export const cosh = ({ re, im }: Complex): Complex => ({
  re:
    Math.abs(re) === Infinity && !Number.isFinite(im)
      ? Infinity
      : grown(Math.cosh, re, Math.cos(im)),
  im: scaled(Math.sinh, re, Math.sin(im)),
})

export function tanh({ re, im }: Complex): Complex {
  if (Math.abs(re) === Infinity && !Number.isFinite(im)) {
    return { re: Math.sign(re), im: withSignOf(0, im) }
  }
  const divisor = Math.sinh(re) ** 2 + Math.cos(im) ** 2
  const real = divisor === Infinity ? Math.sign(re) : (Math.sinh(re) * Math.cosh(re)) / divisor
  return { re: re === 0 ? re : real, im: im === 0 ? im : (Math.sin(im) * Math.cos(im)) / divisor }
}

/**
 * The circular twin of an odd hyperbolic function, or the reverse: `-i f(iz)`. For such a function
 * that is to swap the parts, before and after.
 */
export function turned(f: (z: Complex) => Complex, z: Complex): Complex {
  const { re, im } = f({ re: z.im, im: z.re })
  return { re: im, im: re }
}

export const sin = (z: Complex): Complex => turned(sinh, z)

export const cos = ({ re, im }: Complex): Complex => cosh({ re: -im, im: re })

export const tan = (z: Complex): Complex => turned(tanh, z)

/** Small whole powers are multiplied out, which keeps exact results exact. */
export function pow(base: Complex, exponent: Complex): Complex {
  if (abs(base) === 0 && abs(exponent) !== 0) {
    return exponent.re > 0 ? { re: 0, im: 0 } : { re: NaN, im: NaN }
  }
  if (exponent.im === 0 && Number.isInteger(exponent.re) && Math.abs(exponent.re) < 100) {
    const power = powerBySquaring(multiply, { re: 1, im: 0 }, base, BigInt(Math.abs(exponent.re)))
    return exponent.re < 0 ? divide({ re: 1, im: 0 }, power) : power
  }
  return exp(multiply(exponent, log(base)))
}

// exp, log and tanh for float32: short series in float64, which err by less than a hundredth of the
// last place of a float32. Their vector forms follow, and do the same operations in the same order.

import { int, type Code } from '../engine/wasm/assembler.js'
import type { Lanes, VectorForm } from '../engine/wasm/lanes.js'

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

/** `a + b * x`, where a number is a constant. */
function plusTimes(v: Lanes, a: Code | number, b: Code | number, x: Code): Code {
  const [first, factor] = [a, b].map((each) => (typeof each === 'number' ? v.constant(each) : each))
  return v.op('add', first, v.op('mul', factor, x))
}

/** Four terms of a series in `x`. */
const fourTerms = (v: Lanes, [a, b, c, d]: readonly number[], x: Code, square: Code): Code =>
  plusTimes(v, plusTimes(v, a, b, x), plusTimes(v, c, d, x), square)

function vectorExpLess(v: Lanes, x: Code, less: number): Code {
  const rounded = plusTimes(v, ROUNDER, Math.LOG2E, x)
  const k = v.op('sub', rounded, v.constant(ROUNDER))
  const r = v.op('sub', x, v.op('mul', k, v.constant(Math.LN2)))
  const square = v.op('mul', r, r)
  const low = fourTerms(v, [1, 1 / 2, 1 / 6, 1 / 24], r, square)
  const high = fourTerms(v, [1 / 120, 1 / 720, 1 / 5040, 1 / 40320], r, square)
  const series = plusTimes(v, low, high, v.op('mul', square, square))
  // The low bits of `rounded` are k as a biased exponent.
  const scale = v.as('int').op('shl', rounded, int(52))
  return v.op(
    'sub',
    v.op('mul', v.op('mul', scale, r), series),
    v.op('sub', v.constant(less), scale),
  )
}

/** NaN stays. On float64 these functions are left to `Math`. */
const vectorClamped = (v: Lanes, x: Code, limit: number): Code =>
  v.singles.op('pmax', v.op('pmin', x, v.constant(limit)), v.constant(-limit))

export const vectorExp: VectorForm = (lanes, four) =>
  lanes.inFloat64(vectorClamped(lanes, four, 110), (v, x) => vectorExpLess(v, x, 0))

export const vectorTanh: VectorForm = (lanes, four) =>
  lanes.inFloat64(vectorClamped(lanes, lanes.op('add', four, four), 40), (v, x) => {
    const rise = vectorExpLess(v, x, 1)
    return v.op('div', rise, v.op('add', rise, v.constant(2)))
  })

export const vectorLog: VectorForm = (lanes, four) => {
  const [f, i] = [lanes.singles, lanes.as('int')]
  const isTiny = f.op('lt', four, f.constant(2 ** -126))
  const normal = f.op('bitselect', f.op('mul', four, f.constant(2 ** 24)), four, isTiny)
  const above = i.op('shr', i.op('sub', normal, i.constant(LEAST_SIGNIFICAND)), int(23))
  const exponents = i.op('sub', above, i.op('and', isTiny, i.constant(24)))
  const logs = f.inFloat64(i.op('sub', normal, i.op('shl', above, int(23))), (v, m, half) => {
    const s = v.op('div', v.op('sub', m, v.constant(1)), v.op('add', m, v.constant(1)))
    const z = v.op('mul', s, s)
    const square = v.op('mul', z, z)
    const low = fourTerms(v, [2, 2 / 3, 2 / 5, 2 / 7], z, square)
    const series = plusTimes(v, low, plusTimes(v, 2 / 9, 2 / 11, z), v.op('mul', square, square))
    return plusTimes(v, v.op('mul', i.half(exponents, half), v.constant(Math.LN2)), series, s)
  })
  // The square root is right for an infinity, and for what has no logarithm.
  const isZero = f.op('eq', four, f.constant(0))
  const others = f.op('bitselect', f.constant(-Infinity), f.op('sqrt', four), isZero)
  const hasLog = f.op(
    'and',
    f.op('gt', four, f.constant(0)),
    f.op('lt', four, f.constant(Infinity)),
  )
  return f.op('bitselect', logs, others, hasLog)
}

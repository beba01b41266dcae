// Element-wise functions at the edges of each dtype, against NumPy.

import * as nd from 'ndpipe'
import { test } from 'uvu'
import { ok } from '../support/assert.js'
import { arrays, compare, exactly, isWhole, SHARED } from '../support/numpy.js'
import { largeShapes } from '../support/oracle.js'

const isComplex = (dtype) => dtype.startsWith('complex')
const bothSigns = (sizes) => sizes.flatMap((size) => [size, -size])

// prettier-ignore
const FLOATS = [NaN, ...bothSigns([0, 5e-324, 1e-200, 1e-9, 0.1, 0.5, 1, 1.5, 2, 3, 7, 30, 700, 6e4, 1e12, 1e200, Infinity])]
const WHOLE = bothSigns([0n, 1n, 2n, 3n, 7n, 8n, 15n, 16n, 31n, 32n, 33n, 63n, 64n, 100n])
const ENDS = [7n, 15n, 31n, 63n].flatMap((bits) => [2n ** bits - 1n, -(2n ** bits)])

/** The values at which a dtype is most likely to go wrong. Those that do not fit it wrap or round. */
function edgesOf(dtype) {
  if (isWhole(dtype)) return nd.cast(nd.array([...WHOLE, ...ENDS]), dtype)
  const values = isComplex(dtype)
    ? FLOATS.flatMap((re) => FLOATS.map((im) => ({ re, im })))
    : FLOATS
  return nd.cast(nd.array(values), dtype)
}

const DIGITS = { float16: 10, float32: 21, complex64: 19 }

/** Each part is right to its last few bits, however small it is, and a zero has the right sign. */
function agreeing(dtype, isExact) {
  const agree = (ours, theirs, where = '') => {
    if (typeof theirs === 'object') {
      for (const key of Object.keys(theirs)) agree(ours[key], theirs[key], `${where}[${key}]`)
    } else if (!Object.is(ours, theirs)) {
      const error = Math.abs(Number(ours) - Number(theirs)) / Math.abs(Number(theirs))
      ok(!isExact && error <= 2 ** -(DIGITS[dtype] ?? 48), `${where} is ${ours}, not ${theirs}`)
    }
  }
  return agree
}

// prettier-ignore
const FRACTIONAL = {
  tan: 'tan', asin: 'arcsin', acos: 'arccos', atan: 'arctan', sinh: 'sinh', cosh: 'cosh',
  asinh: 'arcsinh', acosh: 'arccosh', atanh: 'arctanh',
  log2: 'log2', log10: 'log10', log1p: 'log1p', expm1: 'expm1',
}

test('the functions that give fractions, on reals', () =>
  compare(
    SHARED.filter((dtype) => !isComplex(dtype)).flatMap((dtype) =>
      Object.entries(FRACTIONAL).map(([name, theirs]) => ({
        inputs: [edgesOf(dtype)],
        code: `np.${theirs}(a${isWhole(dtype) ? `.astype('f8')` : ''})`,
        ours: nd[name],
        agree: agreeing(dtype),
      })),
    ),
  ))

/** Beside a NaN or an infinite angle, the standard leaves some signs open. */
const unsignedBesideNaN = (list) =>
  list.map(({ re, im }) =>
    Number.isNaN(re) || Number.isNaN(im) ? { re: Math.abs(re), im: Math.abs(im) } : { re, im },
  )

test('circular and hyperbolic functions, on branch cuts and at infinity', () => {
  const z = edgesOf('complex128')
  // A part that underflows may be 0 or the least float.
  const flushed = (v) => (Math.abs(v) < 1e-300 ? v * 0 : v)
  const tidy = (list) => unsignedBesideNaN(list).map(({ re, im }) => [re, im].map(flushed))
  const isTiny = (v) => Math.abs(v) === 5e-324
  const normal = nd.compress(
    z,
    nd.toNested(z).map(({ re, im }) => !isTiny(re) && !isTiny(im)),
  )
  compare(
    Object.entries(FRACTIONAL)
      .filter(([name]) => !/log|exp/.test(name))
      .map(([name, theirs]) => ({
        inputs: [normal],
        code: `np.${theirs}(a)`,
        ours: nd[name],
        agree: (ours, expected) => agreeing('complex128')(tidy(ours), tidy(expected)),
      })),
  )
})

const EXACT = {
  trunc: 'trunc',
  isInfinite: 'isinf',
  signBit: 'signbit',
  real: 'real',
  imag: 'imag',
  conj: 'conj',
  bitwiseNot: 'invert',
}

test('the exact functions of one operand', () =>
  compare(
    SHARED.flatMap((dtype) =>
      Object.entries(EXACT).map(([name, theirs]) => ({
        inputs: [edgesOf(dtype)],
        // NumPy 1 makes floats of integers, which have nothing to cut off.
        code: name === 'trunc' && isWhole(dtype) ? 'a' : `np.${theirs}(a)`,
        ours: nd[name],
        dtype: name === 'conj' ? dtype : undefined,
        agree: exactly,
      })),
    ),
  ))

const BINARY = {
  atan2: 'arctan2',
  hypot: 'hypot',
  logAddExp: 'logaddexp',
  copySign: 'copysign',
  nextAfter: 'nextafter',
  floorDivide: 'floor_divide',
  bitwiseAnd: 'bitwise_and',
  bitwiseOr: 'bitwise_or',
  bitwiseXor: 'bitwise_xor',
  leftShift: 'left_shift',
  rightShift: 'right_shift',
  xor: 'logical_xor',
}

const GIVE_FRACTIONS = /atan2|hypot|logAddExp|copySign|nextAfter/

/** The job for two operands, unless we differ from NumPy on purpose. */
function binaryJob(name, a, b) {
  const [left, right] = [a.dtype, b.dtype]
  // NumPy works on two bools in int8, and on float16 with bytes in float16.
  if (left === 'bool' && right === 'bool' && /floor|Shift/.test(name)) return []
  if (left === 'float16' && /int8/.test(right)) return []
  // It rounds 64-bit integers before it divides them as floats.
  const isRounded =
    /int64/.test(left + right) &&
    nd.add(nd.zeros([], { dtype: left }), nd.zeros([], { dtype: right })).dtype === 'float64'
  if (name === 'floorDivide' && isRounded) return []
  const operands =
    GIVE_FRACTIONS.test(name) && isWhole(left) && isWhole(right) ? `a.astype('f8'), b` : 'a, b'
  const agree = (ours, theirs, dtype) =>
    agreeing(dtype, !/atan2|hypot|logAdd/.test(name))(ours, theirs)
  const call = `np.${BINARY[name]}(${operands})`
  // Of two zeros in float16, NumPy gives the first, and the standard the second.
  const code =
    name === 'nextAfter' ? `(lambda r: np.where(a == b, b, r).astype(r.dtype))(${call})` : call
  return [{ inputs: [a, b], code, ours: nd[name], agree }]
}

test('the functions of two operands, on every pair of edges of every pair of dtypes', () => {
  const few = (dtype) => (isComplex(dtype) ? nd.slice(edgesOf(dtype), '::41') : edgesOf(dtype))
  compare(
    SHARED.flatMap((left) =>
      SHARED.flatMap((right) =>
        Object.keys(BINARY).flatMap((name) =>
          binaryJob(name, nd.expandDims(few(left), 1), few(right)),
        ),
      ),
    ),
  )
})

test('all of them, on seeded shapes and layouts', () =>
  compare(
    [...arrays({}, 120), ...arrays({ shapes: largeShapes }, 14)].flatMap((x, i) => [
      ...Object.keys(BINARY)
        .filter((_, k) => x.length < 500 || (i + k) % 3 === 0)
        .flatMap((name) => binaryJob(name, x, nd.flip(x))),
      ...Object.entries(FRACTIONAL)
        .filter((_, k) => x.length < 500 || (i + k) % 3 === 0)
        .map(([name, theirs]) => ({
          // Once `exp` overflows, NumPy's complex `expm1` loses a zero part.
          inputs: [isComplex(x.dtype) ? nd.divide(x, 8) : x],
          code: `np.${theirs}(a${isWhole(x.dtype) ? `.astype('f8')` : ''})`,
          ours: nd[name],
        })),
    ]),
  ))

test.run()

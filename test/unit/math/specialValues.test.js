// The edges of element-wise functions that NumPy cannot vouch for, and that every way of running agrees.

import { inspect } from 'node:util'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, holds, match, same, throws, withoutCodegen } from '../../support/assert.js'
import { range } from '../../support/oracle.js'

const names = (text) => text.split(' ')
const UNARY = names(
  'tan asin acos atan sinh cosh asinh acosh atanh log2 log10 log1p expm1 trunc bitwiseNot isInfinite signBit real imag conj',
)
const BINARY = names(
  'atan2 hypot floorDivide copySign logAddExp nextAfter bitwiseAnd bitwiseOr bitwiseXor leftShift rightShift xor',
)

const outcome = (work) => {
  try {
    return nd.toNested(work())
  } catch (error) {
    if (/not defined for dtype/.test(error.message)) return error.message
    throw error
  }
}

test('a long call, a lazy one, a planned one and one without generated code agree', () => {
  const values = nd.array([0, -0, 1, -1, 0.5, -7.5, 31, 32, 200, -129, NaN, Infinity, 2 ** 31])
  const dtypes = ['float32', 'uint32', 'int8', 'int64', 'bool', 'complex64', 'uint8c', 'float16']
  for (const [k, name] of [...UNARY, ...BINARY].entries()) {
    for (const dtype of dtypes.filter((_, d) => BINARY.includes(name) || (d + k) % 2 === 0)) {
      const operands = [nd.cast(nd.repeat(values, 52), dtype)]
      if (BINARY.includes(name))
        operands.push(nd.cast(nd.concatenate(range(52).map(() => values)), dtype))
      const call = (f) => outcome(() => nd[name](...operands.map((x) => f(x))))
      const expected = withoutCodegen(() => call((x) => x))
      equal(
        call((x) => x),
        expected,
        `${name} of ${dtype}`,
      )
      equal(call(nd.lazy), expected, `${name} of lazy ${dtype}`)
      if (typeof expected === 'string') continue
      const few = range(18).map(() => call(nd.slice('::57')))
      equal(
        few.at(-1),
        expected.filter((_, i) => i % 57 === 0),
        `${name} of small ${dtype}`,
      )
    }
  }
})

test('plain whole numbers have 64 bits, and floats have none to work on', () => {
  equal([nd.bitwiseAnd(12, 10), nd.bitwiseNot(5), nd.rightShift(-9, 40)], [8, -6, -1])
  equal([nd.bitwiseNot()(5), nd.bitwiseAnd(6, 3, undefined), nd.bitwiseAnd(3, {})(6)], [-6, 2, 2])
  equal(
    [nd.bitwiseOr(2 ** 40, 1), nd.leftShift(1, 31), nd.leftShift(1, 64)],
    [2 ** 40 + 1, 2 ** 31, 0],
  )
  same(
    nd.pipe(nd.array(Uint32Array.of(2 ** 31, 3)), nd.values, nd.reduce(0, nd.bitwiseXor)),
    2 ** 31 + 3,
  )
  throws(
    () => nd.bitwiseAnd(1.5, 1),
    TypeError,
    /^bitwiseAnd: an operand must be an integer, got 1.5/,
  )
  throws(() => nd.leftShift(Int8Array.of(1), 0.5), TypeError, /not defined for dtype float64/)
  throws(() => nd.bitwiseOr(Uint8Array.of(1), 256), RangeError, /256 does not fit uint8/)
})

test('clamped bytes are integers too', () => {
  const pixels = nd.array(Uint8ClampedArray.of(0, 100, 255))
  holds(nd.bitwiseNot(pixels), [255, 155, 0])
  holds(nd.bitwiseAnd(pixels, 0xf0), [0, 96, 240])
  holds(nd.leftShift(pixels, 40n), [0, 255, 255])
  holds(nd.rightShift(pixels, 33), [0, 0, 0])
  holds(nd.floorDivide(pixels, 0n), [0, 0, 0])
})

test('any byte but 0 of a bool is true', () => {
  const bools = (byte) =>
    nd.ndarray('bool', new Uint8Array(9000).fill(byte), [9000], [1], 0, 'row-major')
  same(nd.any(nd.xor(bools(2), bools(1))), false)
  same(nd.any(nd.bitwiseXor(bools(2), bools(1))), false)
  same(nd.all(nd.bitwiseAnd(bools(2), bools(1))), true)
  same(nd.nonzero(bools(2))[0].length, 9000)
})

test('a lone byte that is neither 0 nor 1 is true, wherever it lies', () => {
  for (let at = 0; at < 300; at++) {
    const bytes = new Uint8Array(303)
    bytes[3 + at] = 2 << (at % 7)
    same(nd.sum(nd.ndarray('bool', bytes, [300], [1], 3, 'row-major')), 1)
  }
})

test('the tests for NaN and infinity know every kind of float', () => {
  const kinds = [NaN, Infinity, -Infinity, 0, -0, 1e-45, 65504, 3e38, -1.7e308]
  const oracles = { isNaN: Number.isNaN, isFinite, isInfinite: (v) => Math.abs(v) === Infinity }
  for (const dtype of ['float64', 'float32', 'float16']) {
    const x = nd.cast(
      nd.fromFunction([5003], (i) => kinds[i % 9]),
      dtype,
    )
    for (const [name, holdsFor] of Object.entries(oracles)) {
      holds(
        nd[name](x),
        nd.toNested(x).map((v) => holdsFor(v)),
      )
    }
  }
})

test('a part keeps its sign, so an unsigned dtype needs leave to lose it', () => {
  throws(
    () => nd.real(Int8Array.of(-1), { dtype: 'uint8' }),
    TypeError,
    /cannot cast int8 to uint8/,
  )
})

test('complex log1p and expm1 keep their digits near 0', () => {
  const z = { re: 1e-20, im: -3e-20 }
  for (const f of [nd.log1p, nd.expm1]) close(nd.multiply(f(z), 1e20), { re: 1, im: -3 })
})

test('dates are equal by their time, and print as ISO text', () => {
  const dates = () =>
    nd.array(
      [0, 1e9, NaN].map((ms) => new Date(ms)),
      { dtype: 'generic' },
    )
  holds(nd.equal(dates(), dates()), [true, true, false])
  holds(nd.notEqual(dates(), new Date(1e9)), [true, false, true])
  holds(nd.greater(dates(), new Date(5)), [false, true, false])
  equal(
    [nd.arrayEqual(dates(), dates()), nd.arrayEqual(dates(), dates(), { equalNaN: true })],
    [false, true],
  )
  match(inspect(dates()), /\[1970-01-01T00:00:00.000Z, 1970-01-12T13:46:40.000Z, +Invalid Date\]/)
})

test.run()

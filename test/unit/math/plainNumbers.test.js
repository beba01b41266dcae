// Integer arrays beside plain numbers, and results in an integer dtype.

import * as nd from 'ndpipe'
import * as stdlib from 'ndpipe/stdlib'
import { test } from 'uvu'
import { close, equal, holds, ok, same, throws, withoutCodegen } from '../../support/assert.js'

const { add, array, lazy, multiply, pipe, subtract } = nd
const of = (dtype, list) => array(list, { dtype })
const T = 1_700_000_000_000_000_000n
const MOST = 2n ** 63n - 1n

test('a mean that happens to be whole does not make a program wrap', () => {
  const x = of('int16', [-300, 0, 300])
  same(nd.sum(nd.square(subtract(x, nd.mean(x)))), 180_000)
  for (const k of [1.5, 2, 2.5]) holds(multiply(of('uint8', [100, 200]), k), [100 * k, 200 * k])
  equal(add(Uint8ClampedArray.of(250), 10), Float64Array.of(260))
  const out = nd.zeros([1], { dtype: 'float32' })
  holds(add.assign(of('uint8', [250]), 300, out), [550])
})

test('a bigint, an integer dtype, an integer output and a second array still wrap', () => {
  const x = of('uint8', [250])
  const results = [add(x, 10n), add(x, 10, { dtype: 'uint8' }), add.assign(x, 10, nd.copy(x))]
  for (const y of [...results, add(x, of('uint8', [10]))]) equal([y.dtype, ...y], ['uint8', 4])
  holds(add(of('int64', [MOST]), 1n), [-MOST - 1n])
})

const bitwise = (f) => (a, b) => Number(f(BigInt(a), BigInt(b)))

/** The true value of each function of two or three operands. NaN beside integers means that there is none. */
const TRUE = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  pow: (a, b) => a ** b,
  mod: (a, b) => a - b * Math.floor(a / b),
  floorDivide: (a, b) => Math.floor(a / b),
  minimum: Math.min,
  maximum: Math.max,
  hypot: Math.hypot,
  atan2: Math.atan2,
  logAddExp: (a, b) => Math.max(a, b) + Math.log(1 + Math.exp(-Math.abs(a - b))),
  copySign: (a, b) => (b < 0 ? -Math.abs(a) : Math.abs(a)),
  nextAfter: (a, b) => (a === 0 ? Math.sign(b) * Number.MIN_VALUE : a),
  equal: (a, b) => a === b,
  notEqual: (a, b) => a !== b,
  less: (a, b) => a < b,
  lessEqual: (a, b) => a <= b,
  greater: (a, b) => a > b,
  greaterEqual: (a, b) => a >= b,
  and: (a, b) => a !== 0 && b !== 0,
  or: (a, b) => a !== 0 || b !== 0,
  xor: (a, b) => (a !== 0) !== (b !== 0),
  bitwiseAnd: bitwise((a, b) => a & b),
  bitwiseOr: bitwise((a, b) => a | b),
  bitwiseXor: bitwise((a, b) => a ^ b),
  leftShift: (a, b) => (a === 0 ? 0 : a * 2 ** b),
  // A negative count shifts every bit out.
  rightShift: (a, b) => Math.floor(a / 2 ** (b < 0 ? 64 : Math.min(b, 64))),
  clip: (a, b) => Math.min(Math.max(a, b), 100),
  where: (a, b) => (a ? b : 100),
}

const TERNARY = ['clip', 'where']
const MAY_REFUSE = /^(mod|floorDivide|minimum|maximum|clip|bitwise.*|.*Shift)$/

const RANGES = {
  int8: [-128, 127],
  uint8: [0, 255],
  uint8c: [0, 255],
  int16: [-32768, 32767],
  uint16: [0, 65535],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [0, 2 ** 32 - 1],
}

test('the table has every element-wise function that can take a number beside an array', () => {
  const takesSeveral = (f) => typeof f.assign === 'function' && !isUnary(f)
  function isUnary(f) {
    try {
      return typeof f(of('int8', [1])) !== 'function'
    } catch {
      return false
    }
  }
  const names = Object.keys(nd).filter((name) => name !== 'scatter' && takesSeveral(nd[name]))
  equal(names.sort(), Object.keys(TRUE).sort())
})

test('with a plain number, whole or not, every function gives the true value or an error', () => {
  const numbers = [0, 1, -1, 2, 2.5, -0.5, 7, 31, 200, -129, 70_000, 2 ** 32]
  for (const [name, truth] of Object.entries(TRUE)) {
    const rest = TERNARY.includes(name) ? [100] : []
    let answers = 0
    for (const [dtype, [least, most]] of Object.entries(RANGES)) {
      for (const v of new Set([least, 0, 3, most, least && -1])) {
        const x = of(dtype, [v])
        for (const [k, isFirst] of numbers.flatMap((k) => [[k], [k, true]])) {
          let actual
          try {
            actual = (isFirst ? nd[name](k, x, ...rest) : nd[name](x, k, ...rest)).get(0)
          } catch (error) {
            const isRefusal = /does not fit|not defined for dtype float64/.test(error.message)
            if (isRefusal && (MAY_REFUSE.test(name) || name === 'where')) continue
            throw error
          }
          const expected = isFirst ? truth(k, v) : truth(v, k)
          const error = Math.abs(actual - expected)
          const isTrue =
            actual === expected ||
            Object.is(actual, expected) ||
            error <= 1e-13 * (name === 'logAddExp' ? 1 + Math.abs(expected) : Math.abs(expected))
          ok(isTrue, `${name} of ${dtype} ${v} and ${k}: ${actual}, not ${expected}`)
          answers++
        }
      }
    }
    ok(answers > 100, name)
  }
})

/** Ways to apply a step to each element of a table, which all give its elements. */
const ROUTES = {
  eager: (x, step) => [...step(x)],
  plain: (x, step) => withoutCodegen(() => [...step(x)]),
  lazy: (x, step) => [...nd.copy(step(lazy(x)))],
  planned: (x, step) => Array.from(nd.rows(x), (row) => [...step(row)]).flat(),
  deferred: (x, step) => Array.from(nd.rows(x), (row) => [...nd.copy(step(lazy(row)))]).flat(),
  fused: (x, step) => [...pipe(x, nd.rows, nd.map(step), nd.collect)],
}

/** A table of ones, which ends in `last`. */
function endingIn(dtype, last) {
  const x = nd.ones([300, 2], { dtype })
  x.set(299, 1, last)
  return x
}

test('every route gives the true value or the error', () => {
  for (const route of Object.values(ROUTES)) {
    same(route(endingIn('uint8', 200), multiply(2)).at(-1), 400)
    same(route(endingIn('int32', 2), nd.pow(-1)).at(-1), 0.5)
    same(route(endingIn('int64', T), add(1)).at(-1), T + 1n)
    same(route(endingIn('int64', -2n), nd.pow(63)).at(-1), -MOST - 1n)
    same(route(endingIn('int64', T + 100n), subtract(T, { dtype: 'float64' })).at(-1), 100)
    for (const [dtype, last, step] of [
      ['int64', MOST, add(1)],
      ['uint64', 0n, subtract(1)],
      ['int64', T, multiply(1000)],
      ['int64', 2n, nd.pow(63)],
      ['uint64', 2n, nd.pow(2 ** 40)],
      ['int64', -MOST - 1n, nd.floorDivide(-1)],
      ['int8', -128, nd.floorDivide(-1)],
      ['int64', 1n, nd.mod(0)],
      ['uint8', 128, nd.leftShift(1)],
      ['int64', 2n, nd.leftShift(62)],
    ]) {
      throws(() => route(endingIn(dtype, last), step), RangeError, /does not fit/)
    }
  }
})

test('assign writes nothing if a 64-bit result does not fit', () => {
  const x = endingIn('int64', MOST)
  for (let turn = 0; turn < 3; turn++)
    throws(() => add.assign(x, 1, x), RangeError, /does not fit int64/)
  same(x.get(0, 0), 1n)
  same(subtract.assign(x, 1, x).get(299, 1), MOST - 1n)
})

test('a number that does not fit a lazy array is an error at the call, whatever came before', () => {
  const x = lazy(of('uint64', [1n]))
  for (const bad of [-(2 ** 33), 2 ** 64, 2 ** 70]) {
    for (const good of [2 ** 33, 2 ** 33, 2 ** 63, 2 ** 63]) add(x, good)
    throws(() => add(x, bad), RangeError, /does not fit uint64/)
  }
})

test('64-bit integers are not rounded before they are subtracted', () => {
  const times = of('int64', [T, T + 100n, T + 300n])
  const floats = { dtype: 'float64' }
  holds(nd.diff(times, floats), [100, 200])
  holds(subtract(times, array([Number(T)])), [0, 100, 300])
  holds(subtract(of('uint64', [T + 1n]), times), [1, -99, -299])
  holds(add(times, -T, floats), [0, 100, 300])
  holds(nd.mod(times, 1000, floats), [0, 100, 300])
  holds(nd.floorDivide(of('int64', [T - 1n]), 1e9, floats), [1_699_999_999])
  same(nd.interpolate(T + 150n, times, [0, 1, 3]), 1.5)
})

test("a callback's result must fit an integer dtype, however the call runs", () => {
  const options = { dtype: 'uint8' }
  for (const length of [2, 600]) {
    const x = nd.arange(length)
    const out = nd.zeros([length], options)
    for (const bad of [256, -1, NaN, 300n]) {
      const f = (v) => (v === length - 1 ? bad : 1)
      for (const call of [
        () => nd.mapValues(x, f, options),
        () => nd.copy(nd.mapValues(lazy(x), f, options)),
        () => nd.zipWith(x, x, f, options),
        () => nd.unary([x, out], f),
        () => nd.fromFunction([length], f, options),
        () => pipe(x, nd.map(f), nd.collect(options)),
      ]) {
        for (let turn = 0; turn < 3; turn++) throws(call, RangeError, /does not fit uint8/)
      }
    }
  }
  const itself = (v) => v
  holds(nd.mapValues(array([255.9, -0.5]), itself, options), [255, 0])
  holds(nd.mapValues(array([300, -5]), itself, { dtype: 'uint8c' }), [255, 0])
  throws(() => nd.mapValues(array([2 ** 63]), itself, { dtype: 'int64' }), RangeError, /not fit/)
})

test("a cell's set, withValue and stdlib's map refuse what does not fit", () => {
  const x = of('uint8', [7])
  for (const bad of [300, -1, NaN]) {
    throws(() => nd.first(nd.cells(x, { readonly: false })).set(bad), RangeError, /not fit uint8/)
    throws(() => nd.withValue(x, [0], bad), RangeError, /not fit uint8/)
    throws(() => stdlib.map(x, () => bad), RangeError, /not fit uint8/)
  }
  holds(x, [7])
})

test('a count by scatter must fit, unless it goes to an integer output', () => {
  const [x, indices] = [nd.zeros([1], { dtype: 'uint8' }), nd.zeros([300])]
  throws(() => nd.scatter(x, indices, 1, { combine: add }), RangeError, /256 does not fit uint8/)
  throws(() => nd.scatter(x, [0, 0], [200, 100], { combine: add }), RangeError, /300 does not fit/)
  holds(nd.scatter.assign(x, indices, 1, { combine: add }), [44])
})

test('toTypedArray of a read-only array is a copy', () => {
  const x = array([[3, 1, 2]])
  nd.toTypedArray(nd.first(nd.rows(x))).sort()
  nd.toTypedArray(nd.asReadonly(x)).sort()
  holds(x, [[3, 1, 2]])
})

test('searchSorted takes any element of a uint64 array', () => {
  const hashes = of('uint64', [1n, 2n ** 63n + 5n])
  same(nd.searchSorted(hashes, hashes.get(1)), 1)
  holds(nd.searchSorted([...hashes], [...hashes]), [0, 1])
})

test('complex functions overflow only where their result does', () => {
  equal(nd.sin({ re: 0, im: 1000 }), { re: 0, im: Infinity })
  equal(nd.cos({ re: 0, im: 1000 }), { re: Infinity, im: -0 })
  const huge = { re: 1.7e308, im: 1.7e308 }
  const [size, angle] = [Math.sqrt(1.7e308) * 2 ** 0.25, Math.PI / 8]
  close(nd.sqrt(huge), { re: size * Math.cos(angle), im: size * Math.sin(angle) })
  close(nd.log(huge), { re: Math.log(1.7e308) + Math.LN2 / 2, im: Math.PI / 4 })
  close(nd.sign(huge), { re: Math.SQRT1_2, im: Math.SQRT1_2 })
  close(nd.exp({ re: 710, im: 1 }).re, Math.exp(710 + Math.log(Math.cos(1))))
  close(nd.cosh({ re: 711, im: 1 }).re, Math.exp(711 + Math.log(Math.cos(1) / 2)))
})

test.run()

// The vector kernels against the plain loops, bit for bit.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, ok, same, withoutCodegen } from '../../support/assert.js'
import { node, script } from '../../support/files.js'
import { outcome, rough, roughArrays } from '../../support/floats.js'
import { range } from '../../support/oracle.js'

const bothWays = (work, expected) =>
  equal(
    outcome(work, expected),
    withoutCodegen(() => outcome(work, expected)),
  )

/** Complex numbers have no order, and no other dtype may be refused. */
const refusalOf = (x) => (x.dtype === 'complex64' ? /not defined for dtype complex/ : undefined)

const FOLDS = [nd.sum, nd.mean, nd.variance, nd.min, nd.max, nd.argmin, nd.argmax]
const around = (...lengths) => lengths.flatMap((length) => [length - 1, length, length + 1])

test('whole reductions, at every length around a lane, a block and a panel', () => {
  const lengths = [...range(70).map((n) => 190 + n), ...around(2048, 8192, 16384, 32768, 65536)]
  for (const dtype of ['float64', 'float32', 'uint8', 'int16']) {
    for (const length of lengths) {
      const [x, v] = [0, 1].map((k) => rough([length], dtype, length + 9 * k))
      bothWays(() => [...FOLDS.map((f) => f(x)), nd.dot(x, v), nd.mean(x, { skipNaN: true })])
    }
  }
})

const sizes = fc.constantFrom(1, 2, 3, 7, 8, 9, 15, 16, 17, 24, 31, 33, 64, 65, 130, 300)
const shapes = fc.oneof(
  fc.tuple(sizes, sizes),
  fc.tuple(sizes, sizes),
  fc.constantFrom([35, 1025], [3, 8200], [9000, 3], [600, 16], [5, 9, 40], [33, 3, 70]),
  fc.constantFrom([5, 700], [600, 6], [30, 9, 20], [520, 2], [530, 13]),
)

test('reductions along any dimension, in any layout and dtype', () => {
  forAll(
    [roughArrays(shapes), fc.constantFrom(undefined, 0, 0, -1, [0, 1]), fc.boolean()],
    ({ x, seed }, dims, skipNaN) => {
      for (const f of FOLDS) bothWays(() => f(x, { dims, skipNaN }), refusalOf(x))
      const v = rough(
        x.shape.slice(-1),
        ['float32', 'float64', 'int8', 'uint8'][seed % 4],
        seed + 1,
      )
      bothWays(() => nd.dot(x, v, { skipNaN }), refusalOf(x))
    },
    400,
  )
})

test('the first of equal extremes wins, zeros included', () => {
  for (const [first, rest] of [
    [0, -0],
    [-0, 0],
  ]) {
    const x = nd.full([100, 90], rest)
    nd.assign(nd.slice(x, '0'), first)
    equal(
      [nd.max(x), nd.min(x), nd.argmax(x), nd.min(x, { dims: 0 }).get(89)],
      [first, first, 0, first],
    )
  }
})

test('neighbours are added first, so that alternating signs cancel without error or overflow', () => {
  for (const length of [16, 64, 4096]) {
    const huge = nd.fromFunction([length], (i) => (i % 2 ? -1e308 : 1e308))
    const uneven = nd.fromFunction(
      [length],
      (i) => (i % 2 ? -1 : 1) * (2 ** 52 + 3 * (i >> 1)) + (i % 2),
    )
    equal([nd.sum(huge), nd.sum(uneven)], [0, length / 2])
  }
})

test('a lone call gives what its plain loop does', () => {
  forAll(
    [roughArrays(shapes)],
    ({ x, seed }) => {
      const y = rough(x.shape.slice(seed % 2), x.dtype, seed + 1)
      bothWays(() => [nd.add(x, y), nd.equal(x, y), nd.where(y, x, 1), nd.divide(x, 3), nd.not(x)])
      bothWays(
        () => [
          nd.maximum(x, y),
          nd.round(x),
          nd.clip(x, 1, y),
          nd.multiply.assign(x, y, nd.copy(x)),
        ],
        refusalOf(x),
      )
    },
    100,
  )
})

test('the largest sums of bytes times bytes are exact', () => {
  const x = nd.full([3, 70_001], 255, { dtype: 'uint8' })
  const expected = 70_001 * 255 * 255
  for (const each of [x, nd.copy(x, { order: 'column-major' })]) {
    equal(nd.toNested(nd.dot(each, nd.slice(x, '0'))), [expected, expected, expected])
  }
})

test('the largest sums of narrow integers are exact', () => {
  for (const [dtype, value] of Object.entries({ uint8: 255, uint16: 65535, int16: -32768 })) {
    equal(nd.sum(nd.full([300_000], value, { dtype })), 300_000 * value)
  }
})

test('a mean that skips NaN counts the others, along and across', () => {
  for (const dtype of ['float64', 'float32']) {
    const x = nd.fromFunction([71, 301], (i, j) => ((i * j) % 3 === 1 ? NaN : i + j), { dtype })
    for (const [dims, lanes] of [nd.columns(x), nd.rows(x)].entries()) {
      const kept = Array.from(lanes, (lane) => [...lane].filter((v) => v === v))
      const expected = kept.map((list) => list.reduce((a, b) => a + b) / list.length)
      equal(nd.toNested(nd.mean(x, { dims, skipNaN: true })), expected)
    }
  }
})

test('any byte but 0 is true', () => {
  const bytes = Uint8Array.from(range(5000), (n) => (n === 4321 ? 7 : n % 2))
  const x = nd.ndarray('bool', bytes, [5000], [1], 0, 'row-major')
  equal([nd.sum(x), nd.sum(nd.equal(x, true)), nd.max(nd.cast(x, 'uint8'))], [2500, 2500, 1])
})

test('a callback may use the kernels while a chain holds scratch', () => {
  const [x, other] = [rough([9000], 'float32', 0), rough([5000], 'float64', 1)]
  const inner = () => nd.sum(nd.square(nd.add(nd.lazy(other), 1)))
  const expected = inner()
  const checking = (v) => (Math.abs(v) > 1150 && same(inner(), expected), v)
  const chain = (y, f) => nd.add(nd.square(y), nd.mapValues(nd.multiply(y, 2), f))
  ok(nd.max(x) > 575)
  same(nd.sum(chain(nd.lazy(x), checking)), nd.sum(chain(x, (v) => v)))
})

test('scratch is given back when a callback throws', () => {
  const x = nd.lazy(nd.ones([9000]))
  const failing = nd.mapValues(nd.add(x, 1), () => null.x, { dtype: 'float64' })
  for (let n = 0; n < 100; n++) same(outcome(() => nd.sum(failing), /null/).name, 'TypeError')
  same(nd.sum(nd.add(x, 1)), 18_000)
})

/** Runs some work in a new process, and gives its results and how many modules it has compiled. */
function watching(setUp, flags = []) {
  const code = `
    import * as nd from 'ndpipe'
    const seen = { modules: 0 }
    const { Module } = WebAssembly
    WebAssembly.Module = function (bytes) { seen.modules++; return new Module(bytes) }
    let options
    ${setUp}
    const x = nd.fromFunction([100, 100], (i, j) => Math.sin(i * 100 + j), options)
    const chain = nd.less(nd.multiply(nd.cast(nd.lazy(x), 'float32'), 3), 1)
    const results = [nd.sum(x), nd.std(x), nd.argmax(x), nd.dot(x, nd.slice(x, '0')).get(7), nd.mean(chain)]
    console.log(JSON.stringify({ results, modules: seen.modules }))`
  return JSON.parse(node([...flags, ...script(code)]))
}

test('the kernels run by default, and without them the bits are the same', () => {
  const { results, modules } = watching('')
  // One tries the host, and each result has its own.
  same(modules, 1 + results.length)
  const without = { results, modules: 0 }
  equal(watching('nd.configure({ codegen: false })'), without)
  equal(watching('options = { codegen: false }'), without)
  equal(watching('delete globalThis.WebAssembly'), without)
  const refusal =
    'WebAssembly.Module = function () { seen.modules++; throw new Error("forbidden") }'
  equal(watching(refusal), { ...without, modules: 1 })
})

test.run()

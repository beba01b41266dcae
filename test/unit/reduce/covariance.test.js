import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, forAll, holds, same, throws, withoutCodegen } from '../../support/assert.js'
import { inRoot } from '../../support/files.js'
import { plainOf, rough, roughArrays } from '../../support/floats.js'
import { range, REAL } from '../../support/oracle.js'
import { behind } from '../../support/selection.js'

const { array, covariance, toNested } = nd

/** In two passes, over lists. */
function naive(x, { ddof = 0, skipNaN = false } = {}) {
  const rows = toNested(nd.cast(x, 'float64')).filter((row) => !skipNaN || !row.includes(NaN))
  const mean = (f, less) => rows.reduce((sum, row) => sum + f(row), 0) / (rows.length - less)
  const columns = range(x.shape[1])
  const means = columns.map((j) => mean((row) => row[j], 0))
  const product = (i, j) => (row) => (row[i] - means[i]) * (row[j] - means[j])
  return columns.map((i) => columns.map((j) => (rows.length ? mean(product(i, j), ddof) : NaN)))
}

const isNear = (actual, expected) => close(toNested(actual), expected, 1e-9)
const throughJSON = (state) => JSON.parse(JSON.stringify(state))

const shapes = fc.oneof(
  fc.tuple(fc.integer({ min: 2, max: 40 }), fc.integer({ min: 1, max: 10 })),
  fc.constantFrom([256, 33], [257, 9], [5500, 3]),
)
/** Seeds 0 to 3 of nine give ordinary values, and at most NaN among them. */
const tables = roughArrays(
  shapes,
  REAL.filter((dtype) => dtype !== 'generic'),
).filter(({ seed }) => seed % 9 <= 3)

test('it is the covariance of the columns, in any layout, dtype and buffer', () => {
  const options = fc.record({ ddof: fc.constantFrom(0, 0.5), skipNaN: fc.boolean() })
  forAll(
    [tables, options],
    ({ x }, given) => {
      const result = covariance(x, given)
      isNear(result, naive(x, given))
      const others = [nd.copy(x), behind('runs', x), nd.where(true, nd.lazy(x), x)]
      for (const other of others) equal(plainOf(covariance(other, given)), plainOf(result))
      equal(plainOf(withoutCodegen(() => covariance(x, given))), plainOf(result))
    },
    60,
  )
})

test('rows, batches and merged parts give what the whole table gives', () => {
  forAll(
    [tables, fc.nat(), fc.nat(), fc.boolean()],
    ({ x }, first, second, skipNaN) => {
      const expected = toNested(covariance(x, { skipNaN }))
      isNear(nd.pipe(x, nd.rows, covariance({ skipNaN })), expected)
      isNear(
        nd.pipe(x, nd.batches(1 + (first % 50)), covariance({ skipNaN, concatenate: true })),
        expected,
      )
      const [i, j] = [first, second].map((n) => n % (x.shape[0] + 1)).sort((a, b) => a - b)
      const { of, concat, empty, result } = nd.mergeable(covariance({ skipNaN }))
      const [a, b, c] = [`:${i}`, `${i}:${j}`, `${j}:`].map((cut) =>
        throughJSON(of(nd.slice(x, cut))),
      )
      isNear(result(concat(concat(a, b), c)), expected)
      isNear(result(concat(a, throughJSON(concat(b, c)))), expected)
      equal(result(concat(empty, concat(a, empty))), result(a))
    },
    40,
  )
})

test('it groups, and shares a pass', () => {
  const x = rough([900, 4], 'float32', 1)
  const groups = nd.reduceBy(
    x,
    range(900).map((n) => n % 3),
    covariance({ ddof: 1 }),
  )
  for (const label of range(3))
    isNear(groups.get(label), naive(nd.slice(x, `${label}::3`), { ddof: 1 }))
  const { spread, total } = nd.aggregate(x, { spread: covariance, total: nd.sum }, { ddof: 1 })
  isNear(spread, naive(x, { ddof: 1 }))
  same(total, nd.sum(x))
})

test('nothing is lost far from zero', () => {
  const near = nd.round(rough([3000, 5], 'float64', 1))
  const far = nd.add(near, 1e15)
  isNear(covariance(far), naive(near))
  const { of, concat, result } = nd.mergeable(covariance)
  isNear(result(nd.toArray(nd.batches(far, 700)).map(of).reduce(concat)), naive(near))
})

test('a table wider than a block of the product', () => {
  const x = rough([6, 530], 'float64', 1)
  isNear(nd.slice(covariance(x), '::23, ::23'), naive(nd.slice(x, ':, ::23')))
})

test('too few rows, NaN and infinities', () => {
  holds(covariance(nd.zeros([0, 1])), [[NaN]])
  holds(covariance(array([[1, 2]])), [[0, 0], [0, 0]]) // prettier-ignore
  holds(covariance(array([[1]]), { ddof: 1 }), [[NaN]])
  holds(covariance(array([[1, NaN], [3, 0]])), [[1, NaN], [NaN, NaN]]) // prettier-ignore
  holds(covariance(array([[Infinity, 1], [0, 3]])), [[NaN, NaN], [NaN, 1]]) // prettier-ignore
  equal([covariance([]).shape, covariance(nd.zeros([3, 0])).shape], [[0, 0], [0, 0]]) // prettier-ignore
})

test('values near the largest float give an infinity or a number, in one block or merged', () => {
  const M = 1.7e308
  const { of, concat, result } = nd.mergeable(covariance)
  const rowByRow = (x) => result(nd.toArray(nd.batches(x, 1)).map(of).reduce(concat))
  const check = (actual, between, own) => {
    equal([actual.get(0, 0), actual.get(1, 0)], [Infinity, actual.get(0, 1)])
    close([actual.get(0, 1) / between, actual.get(1, 1) / own], [1, 1], 1e-9)
  }
  const small = 1e-100
  const opposite = [[M, small], [-M, 3 * small]] // prettier-ignore
  const lone = [[M, small], [0, 3 * small], [0, 2 * small]] // prettier-ignore
  for (const [rows, between, own] of [
    [opposite, -M * small, small ** 2],
    [lone, (-M / 3) * small, (2 / 3) * small ** 2],
  ]) {
    check(covariance(rows), between, own)
    check(rowByRow(array(rows)), between, own)
    check(covariance([[1, NaN], ...rows], { skipNaN: true }), between, own)
    check(covariance(range(5000).flatMap(() => rows)), between, own)
  }
  holds(covariance([[M, 1], [-M, 3]]), [[Infinity, -Infinity], [-Infinity, 1]]) // prettier-ignore
  holds(rowByRow(array([[M, 1], [-M, 1]])), [[Infinity, 0], [0, 0]]) // prettier-ignore
})

test('a small call gives the same again and again, and in the dtype asked for', () => {
  const [x, y] = [1, 2].map((seed) => rough([3, 3], 'float64', seed))
  const expected = [x, y].map((each) => plainOf(covariance(each)))
  for (let n = 0; n < 40; n++) equal(plainOf(covariance([x, y][n % 2])), expected[n % 2])
  equal(plainOf(covariance(x, { dtype: 'float32' })), plainOf(nd.cast(covariance(x), 'float32')))
})

test('what is no table of real numbers is refused', () => {
  throws(() => covariance([1, 2, 3]), RangeError, /must be a table, .* got shape \[3\]/)
  throws(() => covariance(nd.ones([2, 2, 2])), RangeError, /got shape \[2, 2, 2\]/)
  throws(() => covariance(nd.ones([2, 2], { dtype: 'complex64' })), TypeError, /dtype complex64/)
  throws(() => covariance({ dims: 0 }), TypeError, /unknown option 'dims'/)
  throws(() => nd.aggregate(nd.ones([2, 2]), { covariance }, { dims: 1 }), TypeError, /'dims'/)
  throws(() => nd.rolling(nd.ones([4, 2]), 2, covariance), TypeError, /covariance/)
})

test('a state that 0.3 stored still merges', () => {
  const stored = JSON.parse(readFileSync(inRoot('test/stored/0.3/covariance.json'), 'utf8'))
  const { of, concat, result } = nd.mergeable(covariance({ ddof: 1 }))
  const rows = [[1, 9, -2], [5, 2, 0.5], [3, 4, 7], [0, 1, 1]] // prettier-ignore
  isNear(result(concat(stored, of(array(rows.slice(3))))), naive(array(rows), { ddof: 1 }))
})

test.run()

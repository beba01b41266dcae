// Moving quantiles, `minCount`, `dtype` and `diff`, on arrays.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, forAll, holds, ok, same, throws } from '../../support/assert.js'
import { cases, nest, range, REAL, smallShapes } from '../../support/oracle.js'
import { NAIVE, quantileOf, withoutNaN } from '../../support/statistics.js'

const { aggregate, array, cumulative, diff, max, mean, median, quantile, rolling, sum, toNested } =
  nd

const windowsOf = (list, size) =>
  range(Math.max(list.length - size + 1, 0)).map((i) => list.slice(i, i + size))

const lanes = fc.array(fc.oneof(fc.integer({ min: -3, max: 3 }), fc.nat(999), fc.constant(NaN)), {
  maxLength: 70,
  size: 'max',
})

test('a moving quantile is that of each window', () => {
  const qs = fc.constantFrom(0, 0.1, 0.5, 0.75, 1)
  forAll([lanes, fc.integer({ min: 1, max: 20 }), qs, fc.boolean()], (given, size, q, skipNaN) => {
    const list = skipNaN ? given : given.filter((v, i) => v === v || i === 30)
    const expected = windowsOf(list, size).map((w) => quantileOf(withoutNaN(w, skipNaN), q))
    close(toNested(rolling(array(list), size, quantile(q, { skipNaN }))), expected)
  })
})

test('it has the bits of the plain call, on any dtype and layout', () => {
  const shapes = fc.oneof(smallShapes({ minRank: 1, maxRank: 3 }), fc.constant([40, 30]))
  const arrays = cases({ shapes, among: [...REAL, 'bool', 'int64'] })
  forAll(
    [arrays, fc.nat(), fc.integer({ min: 1, max: 4 })],
    ({ x }, n, size) => {
      const dim = n % x.ndims
      for (const r of [median, quantile(0.35)]) {
        const shape = x.shape.with(dim, Math.max(x.shape[dim] - size + 1, 0))
        const windowAt = (subs) =>
          range(size).map((k) => Number(x.get(...subs.with(dim, subs[dim] + k))))
        holds(
          rolling(n % 5 ? x : nd.lazy(x), size, r, { dim }),
          nest(shape, (subs) => r(windowAt(subs))),
        )
      }
    },
    40,
  )
  for (const list of [
    [1, Infinity, Infinity, -Infinity, 2, 3],
    [-0, -0, -0, 1, 0, 0, 0],
  ]) {
    for (const r of [median, quantile(0.5)]) {
      const expected = windowsOf(list, 2).map((w) => r(w))
      holds(rolling(array(list), 2, r), expected)
    }
  }
})

test('long lanes that rise, fall and repeat', () => {
  for (const f of [(i) => i, (i) => -i, (i) => i % 2, (i) => (i * 7919) % 1013]) {
    const x = nd.fromFunction([35_000], f)
    const result = rolling(x, 1001, median)
    for (const i of [0, 1, 999, 32_031, 32_032, 32_033, 33_999]) {
      same(
        result.get(i),
        quantileOf(
          range(1001).map((k) => f(i + k)),
          0.5,
        ) +
          0 * f(i),
      )
    }
  }
})

test('any byte but 0 is one true', () => {
  const x = nd.ndarray('bool', Uint8Array.of(2, 0, 255), [3], [1], 0, 'row-major')
  for (const each of [x, x, x, nd.ndarray('bool', [true, false, true], [3], [1], 0, 'row-major')]) {
    holds(cumulative(each, sum), [1, 1, 2])
    holds(rolling(each, 2, max), [true, true])
    holds(rolling(each, 2, median), [0.5, 0.5])
  }
})

test('a list of q adds a first dimension', () => {
  const { band, top } = rolling(
    array([1, 5, 3, 9]),
    3,
    aggregate({ band: quantile([0, 0.5]), top: max }),
  )
  holds(band, [
    [1, 3],
    [3, 5],
  ])
  holds(top, [5, 9])
})

test('minCount gives NaN for a window with too few numbers', () => {
  const names = fc.constantFrom('sum', 'mean', 'max', 'argmin', 'median')
  forAll(
    [lanes, fc.integer({ min: 1, max: 6 }), fc.nat(6), names, fc.boolean()],
    (list, size, n, name, skipNaN) => {
      const minCount = Math.min(n, size)
      close(
        toNested(rolling(array(list), size, nd[name]({ skipNaN }), { minCount })),
        windowsOf(list, size).map((w) =>
          withoutNaN(w).length < minCount ? NaN : NAIVE[name](w, skipNaN),
        ),
      )
    },
  )
  const z = array([
    { re: 1, im: NaN },
    { re: 1, im: 2 },
    { re: 1, im: 2 },
  ])
  holds(rolling(z, 2, sum({ skipNaN: true }), { minCount: 2 }), [
    { re: NaN, im: NaN },
    { re: 2, im: 4 },
  ])
  holds(rolling(Int8Array.of(1, 2), 2, max, { minCount: 2 }), [2])
  throws(
    () => rolling(2, sum, { minCount: 3 }),
    RangeError,
    /^rolling: minCount must be at most the size, 2, got 3/,
  )
  throws(() => rolling(2, sum, { minCount: -1 }), RangeError, /^rolling: minCount must be/)
  throws(
    () => rolling(array([1]), 1, nd.any, { minCount: 1 }),
    TypeError,
    /can be NaN, but any gives bool/,
  )
})

test('a result is rounded once to its dtype', () => {
  const x = array([2 ** 24, 1, 1, 1])
  const dtype = 'float32'
  for (const [result, expected] of [
    [rolling(x, 3, sum, { dtype }), [2 ** 24 + 2, 3]],
    [rolling(x, 3, sum({ dtype }), { dtype: 'int8' }), [2 ** 24 + 2, 3]],
    [cumulative(x, aggregate({ sum }), { dtype }).sum, [0, 0, 2, 4].map((v) => 2 ** 24 + v)],
    [rolling(x, 3, quantile([0]), { dtype }), [[1, 1]]],
  ]) {
    equal([result.dtype, toNested(result)], [dtype, expected])
  }
  holds(rolling(x, 3, median, { dtype: 'int64' }), [1n, 1n])
  throws(() => rolling(x, 3, sum, { dtype: 'int8', minCount: 1 }), TypeError, /can be NaN/)
})

test('diff takes each element from the next', () => {
  const arrays = cases({
    shapes: smallShapes({ minRank: 1, maxRank: 3 }),
    among: ['float64', 'float32', 'int16'],
  })
  forAll([arrays, fc.nat(), fc.nat(3)], ({ x, at, shape, dtype }, n, times) => {
    const dim = n % x.ndims
    const nth = (subs, k) =>
      k === 0 ? at(subs) : nth(subs.with(dim, subs[dim] + 1), k - 1) - nth(subs, k - 1)
    const shorter = shape.with(dim, Math.max(shape[dim] - times, 0))
    const result = diff(n % 3 ? x : nd.lazy(x), { dim: dim - x.ndims, times })
    equal(
      [result.dtype, result.shape, result.lazy],
      [dtype === 'int16' ? 'float64' : dtype, shorter, false],
    )
    ok(result.data !== x.data)
    holds(
      result,
      nest(shorter, (subs) => nth(subs, times)),
    )
  })
  holds(diff(Uint8Array.of(5, 3)), [-2])
  holds(diff(Uint8Array.of(5, 3, 200), { dtype: 'int16', times: 2 }), [199])
  holds(diff(array([1e9, 1e9 + 1]), { dtype: 'float32' }), [1])
  holds(diff(array([true, false, false])), [true, false])
  holds(diff(array([true, false, true]), { dtype: 'int8' }), [-1, 1])
  holds(diff(array([2n ** 62n, 2n ** 62n + 1n])), [1n])
  throws(() => diff({ n: 2 }), TypeError, /^diff: unknown option 'n'/)
  throws(() => diff({ times: -1 }), RangeError, /^diff: times must be/)
  throws(() => diff(nd.zeros([])), RangeError, /^diff: no dimension 0/)
  throws(() => diff(array([0.5]), { dtype: 'int8' }), TypeError, /^diff: /)
  throws(() => diff(array(['a'], { dtype: 'generic' })), TypeError, /^diff: /)
})

test('the first call and the hundredth agree, and see no earlier array', () => {
  const members = aggregate({ mean, median, max }, { skipNaN: true })
  const calls = [
    (x, dim) => Object.values(rolling(x, 2, members, { dim, minCount: 2 })),
    (x, dim) => [cumulative(x, sum, { dim }), nd.pipe(x, cumulative(nd.argmax, { dim }))],
    (x, dim) => [diff(x, { dim }), diff(x, { dim, times: 2 })],
  ]
  for (const shape of [[12], [3, 3], [10, 2, 3]]) {
    for (const dtype of ['float32', 'bool', 'int64']) {
      const all = nd.cast(
        nd.fromFunction([2, ...shape], (k, i, j = 0) => ((k + 3) * i + j) % 5),
        dtype,
      )
      const inputs = [...nd.selectDimension(all, 0)]
      for (const call of calls) {
        // A foreign array has no plan.
        const expected = inputs.map((x) => [0, -1].map((dim) => call({ ...x }, dim).map(toNested)))
        for (let n = 0; n < 100; n++) {
          const actual = call(inputs[n & 1], n & 2 ? -1 : 0)
          if (n < 8 || n > 95) equal(actual.map(toNested), expected[n & 1][(n & 2) >> 1])
        }
      }
    }
  }
})

test.run()

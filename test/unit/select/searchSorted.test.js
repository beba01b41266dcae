// searchSorted and interpolate, and the ways of sorting. test/compare has them against NumPy.

import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, holds, ok, same, throws } from '../../support/assert.js'
import { range } from '../../support/oracle.js'
import { behind } from '../../support/selection.js'

test('searchSorted counts what is below, for values in any order and arrays in any buffer', () => {
  const sorted = nd.sort(
    nd.concatenate([nd.randomIntegers([900], { seed: 1, high: 700 }), nd.full([3], NaN)]),
  )
  const list = nd.toNested(sorted)
  const values = [...range(1410).map((i) => i / 2 - 2), NaN, 5, Infinity, 600, -0, 3]
  const counts = {
    left: values.map((v) => list.filter((s) => s < v || (v !== v && s === s)).length),
    right: values.map((v) => list.filter((s) => s <= v || v !== v).length),
  }
  for (const [side, expected] of Object.entries(counts)) {
    for (const kind of ['memory', 'accessor', 'runs']) {
      const x = behind(kind, sorted)
      holds(nd.pipe(x, nd.searchSorted(values, { side })), expected)
      for (const k of [0, 77, 1410, 1412])
        same(nd.searchSorted(x, values[k], { side }), expected[k])
    }
  }
})

test('a search probes a few elements of an array of any size', () => {
  let reads = 0
  const data = { length: 2 ** 40, get: (i) => (reads++, 2 * i), set() {} }
  const x = nd.ndarray('float64', data, [2 ** 40], [1], 0, 'row-major')
  same(nd.searchSorted(x, 2 ** 40 + 1), 2 ** 39 + 1)
  ok(reads <= 41)
})

test('bigints compare exactly, and strings and dates as they sort', () => {
  const big = 2n ** 60n
  holds(nd.searchSorted(nd.array([big, big + 1n, big + 2n]), [[big + 1n], [big + 2n]]), [[1], [2]])
  same(nd.searchSorted([big - 1n, big + 1n], 2 ** 60), 1)
  holds(nd.searchSorted(['ant', 'cat'], ['bee', 'ant', 'dog']), [1, 0, 2])
  same(nd.searchSorted([new Date(5), new Date(9), new Date(NaN)], new Date(NaN)), 2)
  same(nd.searchSorted([], 1), 0)
  throws(() => nd.searchSorted(['a'], 1), TypeError, /^searchSorted: cannot order 'a' and 1/)
  throws(() => nd.searchSorted(nd.zeros([1, 2]), 1), RangeError, /sorted must have one dimension/)
  throws(() => nd.searchSorted({ re: 1, im: 0 }), TypeError, /elements have no order/)
  throws(() => nd.searchSorted(1, { side: 'up' }), TypeError, /side must be one of 'left', 'right'/)
})

test('interpolate takes both forms, keeps its points, and names bad ones', () => {
  const [xs, ys] = [Float64Array.of(0, 1, 1, 3), [0, 10, 20, 0]]
  const line = nd.interpolate(xs, ys)
  xs[3] = ys[3] = 9
  holds(
    line(
      nd.lazy(
        nd.array([
          [-1, 0.5],
          [1, 2],
        ]),
      ),
    ),
    [
      [0, 5],
      [20, 10],
    ],
  )
  equal([Infinity, NaN, 2n].map(line), [0, NaN, 10])
  equal(
    nd.interpolate(
      1,
      [0, 2],
      [
        { re: 0, im: 2 },
        { re: 4, im: 0 },
      ],
    ),
    { re: 2, im: 1 },
  )
  throws(
    () => nd.interpolate([0, NaN], [1, 2]),
    RangeError,
    /^interpolate: xs must ascend, got NaN at 1/,
  )
  throws(() => nd.interpolate([0, 1], [1]), RangeError, /one length, of 1 or more, got 2 and 1/)
  throws(() => nd.interpolate([], []), RangeError, /got 0 and 0/)
  throws(() => nd.interpolate([[0]], [1]), RangeError, /xs must have one dimension/)
  throws(() => nd.interpolate({ re: 0, im: 1 }, [0], [1]), TypeError, /no order/)
  throws(() => nd.interpolate(1, [0], [1], { left: 0 }), TypeError, /takes no options/)
})

test('sort and argsort hold on patterns that defeat a pivot, on each side of every threshold', () => {
  const patterns = [
    (i) => i,
    (i) => -i,
    (i, n) => Math.min(i, n - i),
    (i) => i % 3,
    (i) => (i * 7919) % 1009,
    (i, n) => i % Math.ceil(n / 4),
  ]
  for (const dtype of ['float32', 'int8', 'uint16']) {
    for (const n of [16, 17, 63, 64, dtype === 'uint16' ? 16_384 : 1500]) {
      for (const [k, pattern] of patterns.entries()) {
        const x = nd.cast(
          nd.fromFunction([n, 2], (i) => pattern(i, n)),
          dtype,
        )
        const [lane, descending] = [nd.toNested(nd.slice(x, ':, 1')), (n + k) % 2 === 0]
        const order = range(n).sort((i, j) => (descending ? -1 : 1) * (lane[i] - lane[j]))
        holds(nd.slice(nd.argsort(x, { dim: 0, descending }), ':, 1'), order)
        holds(
          nd.slice(nd.sort(x, { dim: 0, descending }), ':, 1'),
          order.map((i) => lane[i]),
        )
      }
    }
  }
})

test('a search for one word reads only the words that it probes', () => {
  const words = range(5000).map((k) => String(k).padStart(4, '0'))
  let reads = 0
  const data = { length: words.length, get: (k) => (reads++, words[k]), set() {} }
  const sorted = nd.ndarray('generic', data, [words.length], [1], 0, 'row-major')
  equal(
    [nd.searchSorted(sorted, '1234'), nd.searchSorted(sorted, '1234', { side: 'right' })],
    [1234, 1235],
  )
  ok(reads < 40)
  throws(() => nd.searchSorted(sorted, 5), TypeError, /cannot order '0000' and 5/)
})

test.run()

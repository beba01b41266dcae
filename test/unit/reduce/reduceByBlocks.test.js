// Many groups, and groups of a stream of blocks.

import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { test } from 'uvu'
import { close, equal, same, throws, withoutCodegen } from '../../support/assert.js'
import { range } from '../../support/oracle.js'
import { plain } from '../../support/statistics.js'

const { aggregate, count, mean, pipe, reduceBy, sum } = nd

const uneven = (shape) => nd.reshape(nd.sin(nd.arange(shape.reduce((a, b) => a * b))), shape)

test('labels of every kind, by the thousand', () => {
  const keys = range(3000).map((i) => ((i * 7919) % 1201) - 600)
  const floats = keys.map((key) => (key % 100 === 1 ? NaN : key === 5 ? -0 : key / 4))
  const otherNaN = new Float64Array(BigUint64Array.of(0xfff8000000000001n).buffer)
  const oddFloats = Float64Array.from(floats)
  oddFloats.set(otherNaN, 7)
  for (const labels of [
    floats,
    oddFloats,
    Int16Array.from(keys),
    BigInt64Array.from(keys, (key) => BigInt(key) * 2n ** 53n + BigInt(key % 2)),
    BigUint64Array.from(keys, BigInt),
    keys.map((key) => BigInt(key) * 2n ** 70n),
    keys.map(String),
    keys.map((key) => key > 0),
    nd.greater(nd.lazy(nd.array(keys)), 0),
    nd.flip(nd.array(keys)),
  ]) {
    const expected = new Map()
    Array.from(labels).forEach((label, i) => expected.set(label, (expected.get(label) ?? 0) + i))
    const ascending = [...expected].sort(([a], [b]) => (a < b || b !== b ? -1 : 1))
    equal([...reduceBy(nd.arange(3000), labels, sum)], ascending)
  }
  for (const labels of [
    [...keys, 'a'],
    [...keys.map(String), 1],
  ]) {
    throws(() => reduceBy(nd.arange(3001), labels, sum), TypeError, /^reduceBy: each label must be/)
  }
})

const CASES = [
  [[70_000], 500, aggregate({ sum, at: nd.argmax, median: nd.median })],
  [
    [12_000, 3],
    7,
    aggregate({ mean: mean({ dims: 0 }), rows: sum({ dims: 1 }), cov: nd.covariance }),
  ],
  [[40, 20_000], 3, aggregate({ mean: mean({ dims: 0 }), at: nd.argmin })],
  [
    [600, 20],
    300,
    aggregate({ std: nd.std({ dims: 0 }), top: nd.topK(2), dots: nd.dot(range(20)) }),
  ],
  [[9, 2], 2, mean({ dims: 0 })],
]

test('a stream gives the bits of its joined array, and each group those of its rows', () => {
  for (const [shape, groups, r] of CASES) {
    const x = uneven(shape)
    const labels = range(shape[0]).map((i) => (i < shape[0] / 2 ? (i * 7) % groups : i % 2))
    const whole = reduceBy(x, labels, r)
    for (const label of [0, 1]) {
      close(
        plain(whole.get(label)),
        plain(
          r(
            nd.compress(
              x,
              labels.map((each) => each === label),
            ),
          ),
        ),
        1e-9,
      )
    }
    const text = JSON.stringify(plain(whole))
    same(JSON.stringify(plain(withoutCodegen(() => reduceBy(x, labels, r)))), text)
    for (const size of [Math.ceil(shape[0] / 37), shape[0] - 1]) {
      same(JSON.stringify(plain(pipe(x, nd.batches(size), reduceBy(labels, r)))), text)
    }
  }
})

test('scalars and lists are blocks, and a source may reuse its buffer', async () => {
  function* reusing() {
    const buffer = new Uint8Array(2)
    for (let i = 1; i <= 2; i++) yield buffer.fill(i)
  }
  const labels = ['b', 'a', 'b', 'b']
  for (const source of [() => [1, 1, 2, 2], () => [1, [], [1, 2], 2], reusing]) {
    equal(
      [...reduceBy(source(), labels, sum)],
      [
        ['a', 1],
        ['b', 5],
      ],
    )
    equal(
      [...(await later.reduceBy(source(), labels, later.sum))],
      [
        ['a', 1],
        ['b', 5],
      ],
    )
  }
  same(reduceBy([].values(), [], sum).size, 0)
})

test('a stream with too few or too many items is an error, and is closed', () => {
  let isClosed = false
  function* endless() {
    try {
      for (;;) yield [1, 2]
    } finally {
      isClosed = true
    }
  }
  throws(() => reduceBy(endless(), [0, 0, 0], sum), RangeError, /there are 3, and 4 items or more/)
  same(isClosed, true)
  throws(() => reduceBy([[1, 2]], [0, 0, 0], sum), RangeError, /of shape \[2\], got 3/)
  throws(() => reduceBy(5, [0], sum), TypeError, /^reduceBy: the array must be/)
})

test('rows with no elements, and weights along a group', () => {
  equal(
    [...reduceBy(nd.zeros([3, 0]), [1, 0, 1], count)],
    [
      [0, 0],
      [1, 0],
    ],
  )
  const labels = range(600).map((i) => i % 2)
  equal([...reduceBy(nd.ones([600]), labels, nd.dot(range(300))).values()], [44_850, 44_850])
  for (const length of [299, 301]) {
    throws(
      () => reduceBy(nd.ones([600]), labels, nd.dot(range(length))),
      RangeError,
      /^dot: v must/,
    )
  }
})

test('the arrays of very many groups share memory, and none overlaps another', () => {
  const labels = nd.arange(66_000)
  const x = nd.cast(nd.mod(labels, 200), 'uint8')
  const r = nd.aggregate({ best: nd.topK(1), ends: nd.quantile([0, 1]) })
  const groups = reduceBy(x, labels, r)
  for (const label of [0, 1, 8191, 8192, 65_999]) {
    const { best, ends } = groups.get(label)
    const own = label % 200
    equal([best.values, best.indices, ends].map(nd.toNested), [[own], [0], [own, own]])
  }
  same(groups.get(0).ends.data.buffer, groups.get(1).ends.data.buffer)
})

test.run()

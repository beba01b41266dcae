import fc from 'fast-check'
import { test } from 'uvu'
import * as nd from 'ndpipe'
import * as A from 'ndpipe/async'
import { equal, forAll, holds, same, throws } from '../../support/assert.js'
import { range } from '../../support/oracle.js'

const { array, pipe, reduceBy, sum } = nd

/** Each path of labels, and then its result. */
const paths = (map) =>
  [...map].flatMap(([label, next]) =>
    next instanceof Map ? paths(next).map((path) => [label, ...path]) : [[label, next]],
  )

// Each keeps the order of its numbers.
const KINDS = [
  [(n) => 100 * n, (list) => Uint16Array.from(list)],
  [(n) => n / 2 - 1, (list) => array(list)],
  [(n) => `k${n}`, (list) => list],
  [(n) => 2n ** 60n + BigInt(n), (list) => array(list)],
  [(n) => new Date(n * 864e5), (list) => list],
]

test('several keys give nested Maps, each in ascending order', () => {
  const kinds = fc.array(fc.constantFrom(...KINDS), { minLength: 1, maxLength: 3 })
  forAll([kinds, fc.constantFrom(1, 5, 40, 700), fc.nat(99)], (kinds, length, seed) => {
    const codes = range(length).map((i) => kinds.map((_, k) => ((i * i + seed) % (11 + 6 * k)) % 7))
    const keys = kinds.map(([label, make], k) => make(codes.map((code) => label(code[k]))))
    const totals = new Map()
    codes.forEach((code, i) => totals.set(code.join(''), (totals.get(code.join('')) ?? 0) + i))
    const expected = [...totals.keys()]
      .sort()
      .map((code) => [...kinds.map(([label], k) => label(+code[k])), totals.get(code)])
    const x = nd.arange(length)
    equal(paths(reduceBy(x, keys, sum)), expected)
    equal(paths(pipe(x, nd.batches(3), reduceBy(keys, sum))), expected)
  })
})

test('small whole labels and others may come in any order', () => {
  const ascending = [-4096, -1, 0, 0.5, 1, 4095, 4096, 4097, 2 ** 32, NaN]
  const places = range(3000).map((i) => ((i * i) % 101) % ascending.length)
  const labels = places.map((place, i) => (i % 2 && place === 2 ? -0 : ascending[place]))
  const totalAt = (place) => places.reduce((total, own, i) => total + (own === place) * i, 0)
  const expected = ascending.map((label, place) => [label, totalAt(place)])
  for (const key of [labels, Float64Array.from(labels)]) {
    equal([...reduceBy(nd.arange(3000), key, sum)], expected)
  }
})

test('dates are equal by their time, and an invalid one comes last', async () => {
  const dates = [new Date(5), new Date(NaN), new Date(2), new Date(5), new Date(NaN)]
  const totals = reduceBy([1, 2, 4, 8, 16], dates, sum)
  equal([...totals.values()], [4, 9, 18])
  same(totals.get(dates[0]), 9)
  equal(
    paths(
      await A.reduceBy(
        [[1], [2]],
        [
          ['a', 'a'],
          [true, false],
        ],
        sum,
      ),
    ),
    [
      ['a', false, 2],
      ['a', true, 1],
    ],
  )
})

test('keys that do not match are refused', () => {
  throws(() => reduceBy([[1, 2], [1]], sum), RangeError, /keys must have one length, got \[2, 1\]/)
  throws(() => reduceBy([1, 2], [new Date(5), 5], sum), TypeError, /each label must be/)
  throws(() => reduceBy([1, 2], [[1, 2], 3], sum), TypeError, /labels must be a list/)
})

test('zipWith takes any number of arrays', () => {
  for (const length of [3, 2000]) {
    const arrays = range(6).map((k) => (k % 2 ? Int16Array.of(k) : nd.arange(k, k + length)))
    const weigh = (...elements) => elements.reduce((total, v) => 3 * total + v)
    const expected = range(length).map((i) => weigh(i, 1, i + 2, 3, i + 4, 5))
    holds(nd.zipWith(arrays, weigh), expected)
    holds(nd.zipWith(arrays.map(nd.lazy), weigh), expected)
  }
})

test.run()

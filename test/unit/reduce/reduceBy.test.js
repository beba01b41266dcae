// A group equals its `compress`, a rolling value its window, and a cumulative one its prefix.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, holds, same, throws } from '../../support/assert.js'
import { range } from '../../support/oracle.js'
import { agree, forAllInputs, NAIVE, optionDraws, optionsFor } from '../../support/statistics.js'
import { plain, reductionsFor } from '../../support/statistics.js'

const { aggregate, array, count, cumulative, max, mean, pipe, reduceBy, rolling, sum, zeros } = nd

const among = nd.dtypes()

function byCompress(x, labels, r) {
  const distinct = [...new Set(labels)].sort((a, b) => a - b)
  const group = (label) =>
    nd.compress(
      x,
      labels.map((each) => each === label),
    )
  return new Map(distinct.map((label) => [label, r(group(label))]))
}

test('a group equals its compress', () => {
  const check = (x, drawn, pattern) => {
    const labels = range(x.shape[0]).map((i) => pattern[i % pattern.length])
    for (const r of reductionsFor(x, optionsFor(x, drawn))) {
      agree(
        () => reduceBy(x, labels, r),
        () => byCompress(x, labels, r),
      )
    }
  }
  const patterns = fc.array(fc.constantFrom(10, 9, -1, 0.5), { minLength: 1 })
  forAllInputs([optionDraws, patterns], check, { among })
})

test('groups of an array of many blocks, however it lies', () => {
  const elements = nd.fromFunction([1_200_000], (i) => (i * 7919) % 100_003)
  for (const x of [
    nd.reshape(elements, [3000, 400]),
    nd.transpose(nd.reshape(elements, [400, 3000])),
    nd.transpose(nd.reshape(elements, [2, 600_000])),
    nd.flip(nd.reshape(elements, [2, 600_000])),
  ]) {
    const labels = range(x.shape[0]).map((i) => (i < 550_000 ? i % 3 : 7))
    const r = aggregate({ sum, at: nd.argmax, ends: nd.argmin({ dims: x.shape[0] > 2 ? 0 : 1 }) })
    equal(plain(reduceBy(x, labels, r)), plain(byCompress(x, labels, r)))
  }
})

test('labels of every type ascend, with NaN last', () => {
  const x = array([1, 2, 4, 8])
  const sums = (labels) => [...pipe(x, reduceBy(labels, sum))]
  equal(sums(['b', 'a', 'b', '']), [
    ['', 8],
    ['a', 2],
    ['b', 5],
  ])
  equal(sums([NaN, 10, NaN, 9]), [
    [9, 8],
    [10, 2],
    [NaN, 5],
  ])
  equal(sums([0, -0, 1, 1]), [
    [0, 3],
    [1, 12],
  ])
  equal(sums([true, false, true, true]), [
    [false, 2],
    [true, 13],
  ])
  equal(sums([10n, 9n, 9n, 9n]), [
    [9n, 14],
    [10n, 1],
  ])
  for (const labels of [Uint8Array.of(1, 0, 0, 1), nd.abs(nd.lazy(array([-1, 0, 0, 1])))]) {
    equal(sums(labels), [
      [0, 6],
      [1, 9],
    ])
  }
  equal(
    [...reduceBy(array(['x', 'y', 'z'], { dtype: 'generic' }), [1, 1, 0], count)],
    [
      [0, 1],
      [1, 2],
    ],
  )
  same(reduceBy(zeros([0, 2]), [], max).size, 0)
})

test('reduceBy names what is wrong', () => {
  const x = zeros([2])
  throws(() => reduceBy(x, [1], sum), RangeError, /^reduceBy: labels must have one for each item/)
  throws(() => reduceBy(zeros([]), [1], sum), RangeError, /^reduceBy: labels must have one/)
  for (const labels of [
    [1, 'a'],
    [{}, {}],
    ['a', null],
    [1, 1n],
  ]) {
    throws(() => reduceBy(x, labels, sum), TypeError, /^reduceBy: each label must be/)
  }
  for (const labels of [zeros([2, 1]), 'ab', undefined]) {
    throws(() => reduceBy(x, labels, sum), TypeError, /^reduceBy: labels must be a list or a 1-D/)
  }
  throws(() => reduceBy([1], 'max'), TypeError, /^reduceBy: r must be .* function of an array/)
  throws(() => reduceBy(x, [1, 2]), TypeError, /^reduceBy: r must be/)
  throws(() => reduceBy(x, [1, 2], sum, { dim: 1 }), TypeError, /^reduceBy: too many arguments/)
})

const along = (x, dim, start, end) =>
  nd.slice(x, x.shape.map((_, d) => (d === dim ? `${start}:${end}` : ':')).join())

/** `job(r)` at each of some positions along `dim` equals `r` of the stretch that `spanOf` gives. */
function equalsSpans(x, dim, skipNaN, job, length, spanOf) {
  const names = Object.keys(NAIVE).filter((name) => name !== 'median')
  const positions = range(length).filter((i) => i < 5 || i === length - 1 || i % 1999 === 300)
  for (const name of x.length < 100 ? names : names.filter((name) => name !== 'product')) {
    if (x.dtype.startsWith('complex') && /min|max/.test(name)) continue
    const result = job(nd[name]({ skipNaN }))
    equal(result.shape, x.shape.with(dim, length))
    for (const i of positions) {
      const options = { dims: dim, keepdims: true, skipNaN }
      agree(
        () => along(result, dim, i, i + 1),
        () => nd[name](along(x, dim, ...spanOf(i)), options),
      )
    }
  }
}

test('a rolling value equals that of its window', () => {
  const check = (x, n, size, skipNaN) => {
    const dim = n % x.ndims
    const length = Math.max(x.shape[dim] - size + 1, 0)
    equalsSpans(
      x,
      dim,
      skipNaN,
      (r) => rolling(x, size, r, { dim }),
      length,
      (i) => [i, i + size],
    )
  }
  forAllInputs([fc.nat(), fc.constantFrom(1, 2, 2, 3, 17), fc.boolean()], check, {
    among,
    runs: 120,
  })
})

test('a cumulative value equals that of its prefix', () => {
  const check = (x, n, skipNaN) => {
    const dim = n % x.ndims
    const job = (r) => pipe(x, cumulative(r, { dim: dim - x.ndims }))
    equalsSpans(x, dim, skipNaN, job, x.shape[dim], (i) => [0, i + 1])
  }
  forAllInputs([fc.nat(), fc.boolean()], check, { among, runs: 120 })
  holds(
    cumulative(
      array([
        [1, 2],
        [3, 4],
      ]),
      sum,
    ),
    [
      [1, 2],
      [4, 6],
    ],
  )
})

test('lanes of many blocks', () => {
  const x = nd.fromFunction([100_000], (i) => (i * 7919) % 1013)
  const members = { sum, at: nd.argmax }
  for (const input of [x, nd.abs(nd.lazy(x))]) {
    for (const [key, actual] of Object.entries(rolling(input, 7, aggregate(members)))) {
      same(nd.arrayEqual(actual, pipe(x, nd.windows([7]), nd.map(members[key]), nd.collect)), true)
    }
    same(cumulative(input, sum).get(99_999), sum(x))
  }
})

test('a value has no effect once it has left the window', () => {
  for (const outlier of [1e300, Infinity, NaN]) {
    const x = array([0.1, outlier, 0.1, 0.2, 0.4, 0.8])
    for (const r of [sum, mean, nd.variance, nd.product, max]) {
      close([...rolling(x, 3, r)].slice(2), [r([0.1, 0.2, 0.4]), r([0.2, 0.4, 0.8])], 1e-15)
    }
  }
  holds(rolling(array([1, Infinity, 1]), 2, nd.variance), [NaN, NaN])
  holds(rolling(array([1, NaN, NaN, 2]), 2, max({ skipNaN: true })), [1, NaN, 2])
  holds(rolling(array([1, NaN, 2]), 2, aggregate({ count }, { skipNaN: true })).count, [1, 1])
  holds(cumulative(array(['a', 'b'], { dtype: 'generic' }), count), [1, 2])
})

test('rolling and cumulative name what is wrong', () => {
  for (const [name, r] of Object.entries({
    median: nd.median,
    quantile: nd.quantile(0.5),
    histogram: nd.histogram,
    topK: aggregate({ sum, best: nd.topK(1) }),
    dot: nd.dot([1]),
  })) {
    if (!/median|quantile/.test(name)) {
      throws(() => rolling(2, r), TypeError, new RegExp(`^rolling: ${name} cannot do this job`))
    }
    throws(() => cumulative(r), TypeError, new RegExp(`^cumulative: ${name} cannot do this job`))
  }
  throws(() => rolling(2, sum({ dims: 0 })), TypeError, /neither dims nor keepdims/)
  throws(() => rolling(0, sum), RangeError, /^rolling: size must be a positive integer/)
  throws(() => rolling(zeros([3]), 1.5, sum), TypeError, /^rolling: size must be/)
  throws(() => rolling(2, sum, { dims: 0 }), TypeError, /^rolling: unknown option 'dims'/)
  throws(() => cumulative(zeros([3]), sum, { dim: 1 }), RangeError, /^cumulative: /)
  throws(() => cumulative(zeros([]), sum), RangeError, /^cumulative: /)
  throws(() => cumulative(zeros([3]), (y) => y), TypeError, /^cumulative: .* defineReduction$/)
})

test.run()

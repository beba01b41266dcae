import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, forAll, holds, ok, same, throws } from '../support/assert.js'
import { allSubs, cases, largeShapes, nest, range, REAL, smallShapes } from '../support/oracle.js'

const { array, max, mean, min, pipe, sum, toNested, variance, zeros } = nd

const total = (list) => list.reduce((a, b) => a + b, 0)
const spread = (list) => {
  const centre = total(list) / list.length
  return total(list.map((v) => (v - centre) ** 2)) / list.length
}

const NAIVE = {
  sum: total,
  mean: (list) => total(list) / list.length,
  variance: spread,
  std: (list) => Math.sqrt(spread(list)),
  min: (list) => Math.min(...list),
  max: (list) => Math.max(...list),
  argmin: (list) => list.indexOf(Math.min(...list)),
  argmax: (list) => list.indexOf(Math.max(...list)),
}

test('reductions agree with the oracle, over any dimensions and over streams', () => {
  const check =
    (naive) =>
    ({ x, shape, at }, mask) => {
      const dims = range(shape.length).filter((dim) => (mask >> dim) & 1)
      const kept = range(shape.length).filter((dim) => !dims.includes(dim))
      const inner = allSubs(dims.map((dim) => shape[dim]))
      const lane = (outer) =>
        inner.map((subs) =>
          at(shape.map((_, dim) => subs[dims.indexOf(dim)] ?? outer[kept.indexOf(dim)])),
        )
      const all = allSubs(shape).map(at)
      for (const [name, f] of Object.entries(naive)) {
        close(nd[name](x), f(all), 1e-9)
        close(nd[name](nd.values(x, { order: 'row-major' })), f(all), 1e-9)
        close(
          toNested(nd[name](x, { dims })),
          nest(
            kept.map((dim) => shape[dim]),
            (outer) => f(lane(outer)),
          ),
          1e-9,
        )
        equal(
          nd[name](x, { dims, keepdims: true }).shape,
          shape.map((size, dim) => (dims.includes(dim) ? 1 : size)),
        )
      }
    }
  const among = [...REAL, 'generic']
  const product = (list) => list.reduce((a, b) => a * b, 1)
  forAll(
    [cases({ shapes: smallShapes({ minSize: 1, maxRank: 3 }), among }), fc.nat(63)],
    check({ ...NAIVE, product }),
  )
  forAll([cases({ shapes: largeShapes, among }), fc.nat(63)], check(NAIVE), 40)
})

test('sums lose less than pairwise summation, along every dimension', () => {
  const length = 200_000
  for (const order of ['row-major', 'column-major']) {
    const x = nd.full([length, 3], 0.1, { order })
    close(toNested(sum(x, { dims: [0] })), Array(3).fill(length / 10), 3e-16)
    close([sum(x), sum(nd.values(x))], Array(2).fill((3 * length) / 10), 3e-16)
  }
  same(sum([1e16, 1, -1e16]), 1)
  same(sum(nd.full([70_000], 1, { dtype: 'float16' })), 70_000)
})

test('variance is stable, and takes ddof', () => {
  const x = nd.fromFunction([20_000, 2], (i) => 1e12 + (i % 2))
  close([variance(x), variance(nd.values(x)), variance(x, { dims: 0 }).get(1)], [0.25, 0.25, 0.25])
  equal(
    [
      pipe([1, 2, 3], variance({ ddof: 1 })),
      variance([1], { ddof: 1 }),
      variance([1, 2], { ddof: 5 }),
    ],
    [1, NaN, Infinity],
  )
})

test('NaN propagates and infinities survive', () => {
  const x = nd.transpose(
    array([
      [1, NaN],
      [NaN, -1],
    ]),
  )
  for (const f of [sum, nd.product, mean, variance, nd.std, min, max]) same(f(x), NaN)
  equal([nd.argmin(x), nd.argmax(x), nd.argmax([1, NaN, NaN])], [1, 1, 1])
  equal(
    [sum([Infinity, 1]), sum([Infinity, -Infinity]), nd.argmin([Infinity, Infinity])],
    [Infinity, NaN, 0],
  )
})

test('no elements', () => {
  for (const empty of [[], zeros([0]), zeros([3, 0])]) {
    equal([sum(empty), nd.product(empty), mean(empty), variance(empty)], [0, 1, NaN, NaN])
    for (const f of [min, max, nd.argmin, nd.argmax])
      throws(() => f(empty), RangeError, /no elements/)
  }
  holds(sum(zeros([2, 0]), { dims: 1 }), [0, 0])
  holds(min(zeros([0, 2]), { dims: 1 }), [])
  same(sum(zeros([0], { dtype: 'int64' })), 0n)
})

test('bigint, bool and complex elements', () => {
  const big = [2n ** 62n + 1n, 2n ** 62n, 2n ** 62n]
  for (const source of [
    big,
    array(big),
    array(big, { dtype: 'generic' }),
    BigInt64Array.from(big),
  ]) {
    equal(
      [sum(source), max(source), nd.argmin(source), mean(source)],
      [3n * 2n ** 62n + 1n, big[0], 1, 2 ** 62],
    )
  }
  holds(nd.product(array([[2n, 3n]], { dtype: 'uint64' }), { dims: 1 }), [6n])
  for (const source of [[true, false, true], array([true, false, true])]) {
    equal([sum(source), min(source), max(source), nd.argmin(source)], [2, false, true, 1])
  }
  const zs = [
    { re: 1, im: 2 },
    { re: 3, im: -2 },
  ]
  for (const source of [zs, array(zs, { dtype: 'complex64' })]) {
    equal(
      [sum(source), mean(source), nd.product(source), variance(source)],
      [{ re: 4, im: 0 }, { re: 2, im: 0 }, { re: 7, im: 4 }, 5],
    )
    throws(() => min(source), TypeError, /^min: not defined for dtype complex/)
  }
})

test('array results keep the dtype only where they are elements', () => {
  const x = array([[200, 100]], { dtype: 'uint8' })
  equal(
    [sum, mean, min, nd.argmin].map((f) => f(x, { dims: -1 }).dtype),
    ['float64', 'float64', 'uint8', 'float64'],
  )
  holds(sum(x, { keepdims: true }), [[300]])
  ok(max(array([[true]]), { dims: 0 }).get(0) === true)
})

test('bad input', () => {
  throws(() => sum([1, '2']), TypeError, /^sum: item 1 is '2', not a number/)
  throws(() => sum([1, 2n]), TypeError, /item 1 is 2n, not a number like those before it/)
  throws(() => sum([1, zeros([2])]), TypeError, /item 1 is float64\[2\]/)
  throws(() => sum([1], { dims: [0] }), TypeError, /need an ndarray/)
  throws(() => sum(zeros([1]), { dims: [0, -1] }), RangeError, /unique/)
  throws(() => sum({ axis: 0 }), TypeError, /unknown option 'axis'/)
  throws(() => sum({ ddof: 1 }), TypeError, /unknown option 'ddof'/)
  throws(() => sum(5), TypeError, /must be an iterable/)
})

test.run()

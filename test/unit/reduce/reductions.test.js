import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, holds, ok, same, throws } from '../../support/assert.js'
import { range, REAL } from '../../support/oracle.js'
import { dimsIn, forAllInputs, NAIVE, overLanes, plain } from '../../support/statistics.js'

const { array, max, mean, min, pipe, sum, toNested, variance, zeros } = nd

test('reductions agree with the oracle, over any dimensions and over streams', () => {
  const check = (x, mask, skipNaN) => {
    const dims = dimsIn(x, mask)
    const all = overLanes(x, range(x.ndims), (list) => list)
    const lanes = overLanes(x, dims, (list) => ({ list }))
    const mapped = (f, nested) => (nested.list ? f(nested.list) : nested.map((n) => mapped(f, n)))
    for (const [name, naive] of Object.entries(NAIVE)) {
      if (name === 'product' && x.length > 100) continue
      const f = (list) => naive(list, skipNaN)
      close(nd[name](x, { skipNaN }), f(all), 1e-9)
      close(nd[name](nd.values(x, { order: 'row-major' }), { skipNaN }), f(all), 1e-9)
      close(toNested(nd[name](x, { dims, skipNaN })), mapped(f, lanes), 1e-9)
      equal(
        nd[name](x, { dims, keepdims: true }).shape,
        x.shape.map((size, dim) => (dims.includes(dim) ? 1 : size)),
      )
    }
  }
  const options = { among: [...REAL, 'float64', 'generic'], minSize: 1, runs: 300 }
  forAllInputs([fc.nat(63), fc.boolean()], check, options)
  for (const [name, naive] of Object.entries(NAIVE)) close(nd[name](nd.full([], 3)), naive([3]))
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

test('the variance of complex numbers divides both parts together', () => {
  same(
    variance(
      [
        { re: 1, im: 0 },
        { re: 2, im: 0 },
      ],
      { ddof: 2 },
    ),
    Infinity,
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

test('skipNaN where nothing is left, and for every family', () => {
  const skipNaN = true
  const NOTHING = { sum: 0, product: 1, any: false, all: true }
  for (const name of Object.keys(NAIVE)) {
    const f = nd[name]
    for (const x of [[], [NaN], zeros([0]), nd.full([9000], NaN)]) {
      same(f(x, { skipNaN }), NOTHING[name] ?? NaN, name)
    }
    holds(f(nd.full([2, 1], NaN), { dims: 0, skipNaN }), [NOTHING[name] ?? NaN])
    holds(f(zeros([0, 1]), { dims: 0, skipNaN }), [NOTHING[name] ?? NaN])
    for (const x of [[3n, 0n, 4n], [true, false], Int8Array.of(2, 1)]) same(f(x, { skipNaN }), f(x))
  }
  holds(
    mean(
      array([
        [1, NaN],
        [3, 4],
      ]),
      { dims: [0], skipNaN },
    ),
    [2, 4],
  )
  const zs = [
    { re: 1, im: 2 },
    { re: 3, im: -2 },
  ]
  const spoilt = [{ re: NaN, im: 1 }, zs[0], { re: 1, im: NaN }, zs[1]]
  for (const f of [sum, nd.product, mean, variance, nd.all]) {
    for (const x of [spoilt, array(spoilt)]) equal(f(x, { skipNaN }), f(zs))
  }
  throws(
    () => min(zeros([0, 1], { dtype: 'int8' }), { dims: 0, skipNaN }),
    RangeError,
    /no elements/,
  )
})

test('any and all', () => {
  equal(
    [nd.any([]), nd.all([]), nd.any([NaN]), nd.any([-0]), nd.all([1n, 0n])],
    [false, true, true, false, false],
  )
  equal(
    [nd.any([{ re: 0, im: 1 }]), nd.all([{ re: 0, im: 0 }]), nd.any([false, true])],
    [true, false, true],
  )
  same(nd.any(zeros([2, 2]), { dims: 0 }).dtype, 'bool')
})

test('any and all find a lone element, wherever it lies', () => {
  for (const dtype of ['float64', 'uint8', 'bool', 'int64']) {
    for (let at = 0; at < 23 * 29; at += 5) {
      const lone = nd.equal(nd.reshape(nd.arange(23 * 29), [23, 29]), at)
      const [x, rest] = [lone, nd.not(lone)].map(nd.cast(dtype))
      equal([nd.any(x), nd.all(rest)], [true, false])
      holds(
        nd.any(x, { dims: 0 }),
        range(29).map((j) => j === at % 29),
      )
      holds(
        nd.all(rest, { dims: 1 }),
        range(23).map((i) => i !== Math.floor(at / 29)),
      )
    }
  }
})

test('any, all and the extremes of bools, on many short rows and on windows', () => {
  const x = nd.fromFunction([700, 3], (i, j) => [0, -0, NaN, 2][(i >> (2 * j)) % 4])
  const mask = nd.notEqual(x, 0)
  const truths = toNested(x).map((row) => row.map((v) => v !== 0))
  const [some, every] = ['some', 'every'].map((name) => truths.map((row) => row[name](Boolean)))
  for (const [y, f, expected] of [
    [x, nd.any, some],
    [x, nd.all, every],
    [mask, nd.any, some],
    [mask, max, some],
    [mask, min, every],
  ]) {
    holds(f(y, { dims: 1 }), expected)
    holds(f(y, { dims: 1, dtype: 'uint8' }), expected.map(Number))
    equal(pipe(y, nd.windows([1, 3]), nd.map(f), nd.toArray), expected)
  }
})

test('dot agrees with the oracle', () => {
  const check = (x, dtype, skipNaN) => {
    const v = nd.flip(nd.fromFunction([x.shape.at(-1)], (i) => (i * 5) % 7, { dtype }))
    const expected = overLanes(x, [x.ndims - 1], (list) =>
      list.reduce((a, b, i) => (skipNaN && b !== b ? a : a + Number(b) * Number(v.get(i))), 0),
    )
    const actual = nd.dot(x, v, { skipNaN })
    close(x.ndims === 1 ? actual : toNested(actual), expected, 1e-9)
    equal(plain(pipe(x, nd.dot([...v].map(Number), { skipNaN }))), plain(actual))
  }
  const dtypes = fc.constantFrom('float64', 'float32', 'float16', 'uint8', 'int64')
  forAllInputs([dtypes, fc.boolean()], check, { among: [...REAL, 'int64', 'bool', 'generic'] })
  same(nd.dot(Float32Array.of(2 ** 24 - 1), Float32Array.of(2 ** 24 - 1)), (2 ** 24 - 1) ** 2)
  same(nd.dot(nd.values(nd.ones([70_000])), nd.arange(70_000)), 35_000 * 69_999)
})

test('dot refuses what does not fit', () => {
  for (const x of [[1], [1, 2, 3], zeros([3]), zeros([2, 3]), [[1, 2, 3]], [], zeros([0, 1])]) {
    throws(
      () => nd.dot(x, [1, 2]),
      RangeError,
      /^dot: v must have the length of the last dimension/,
    )
  }
  throws(() => nd.dot(zeros([]), [1]), RangeError, /^dot: /)
  throws(() => nd.dot(zeros([2, 2])), RangeError, /^dot: v must be a 1-D array/)
  throws(() => nd.dot([{ re: 1, im: 0 }]), TypeError, /^dot: v must be a 1-D array of real/)
  throws(() => nd.dot([{ re: 1, im: 0 }], [1]), TypeError, /^dot: not defined for dtype complex128/)
  throws(() => nd.dot([1], { dims: 0 }), TypeError, /^dot: unknown option 'dims'/)
})

test('a list may map a reduction over its items', () => {
  const items = [array([1, 2]), [3, 4]]
  equal(
    [sum, nd.median, nd.any, max({ skipNaN: true })].map((f) => items.map(f)),
    [
      [3, 7],
      [1.5, 3.5],
      [true, true],
      [2, 4],
    ],
  )
  equal(items.map(nd.dot([1, 1])), [3, 7])
})

test('a reduction keeps its options, whatever happens to them later', () => {
  const options = { dims: [0] }
  const f = sum(options)
  options.dims[0] = 1
  holds(f(array([[1, 2]])), [1, 2])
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

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, forAll, holds, same, throws } from '../../support/assert.js'
import { nest, range, REAL } from '../../support/oracle.js'
import { dimsIn, forAllInputs, overLanes, plain } from '../../support/statistics.js'
import { quantileOf, withoutNaN } from '../../support/statistics.js'

const { array, histogram, median, quantile, toNested, topK, zeros } = nd

const among = [...REAL, 'float64', 'int64', 'bool', 'generic']
const fractions = fc.array(
  fc.nat(20).map((n) => n / 20),
  { maxLength: 5 },
)

test('quantile agrees with a sort', () => {
  const check = (x, mask, qs, skipNaN) => {
    const dims = dimsIn(x, mask)
    const expected = qs.map((q) =>
      overLanes(x, dims, (list) => quantileOf(withoutNaN(list.map(Number), skipNaN), q)),
    )
    close(toNested(quantile(x, qs, { dims, skipNaN })), expected)
    if (qs.length > 0) close(toNested(quantile(x, qs[0], { dims, skipNaN })), expected[0])
  }
  forAllInputs([fc.nat(63), fractions, fc.boolean()], check, { among })
})

test('selection finds its places in any pattern, and leaves the input alone', () => {
  const length = 20_001
  const qs = nd.linspace(0, 1, 41)
  for (const pattern of [
    (i) => i,
    (i) => -i,
    () => 7,
    (i) => i % 2,
    (i) => Math.min(i, length - i),
    (i) => (i % 5000) * (i % 3),
    (i) => Math.sin(i),
  ]) {
    const x = nd.fromFunction([length], pattern)
    const list = range(length).map(pattern)
    close(
      toNested(quantile(x, qs)),
      [...qs].map((q) => quantileOf(list, q)),
    )
    holds(x, list)
  }
})

test('quantile and median at the edges', () => {
  holds(
    median(
      array([
        [1, 9],
        [5, 2],
        [3, 4],
      ]),
      { dims: [0] },
    ),
    [3, 4],
  )
  equal(
    [median([]), quantile([], 0.5), median([1, NaN, 2]), median([1, 2, Infinity])],
    [NaN, NaN, NaN, 2],
  )
  equal(quantile(zeros([2, 3]), [0.5], { dims: 1, keepdims: true }).shape, [1, 2, 1])
  equal(quantile(zeros([2, 3]), []).shape, [0])
  equal(
    nd.pipe(
      array([
        [1, 2, 9],
        [4, 0, 5],
      ]),
      nd.rows,
      nd.map(median),
      nd.toArray,
    ),
    [2, 4],
  )
  for (const q of [-0.1, 1.5, NaN, [0.5, 2]]) {
    throws(() => quantile(q), RangeError, /^quantile: q must be a number from 0 to 1/)
  }
  for (const q of [undefined, '0.5', [[0.5]], zeros([1, 1])]) {
    throws(() => quantile(q), TypeError, /^quantile: q must be/)
  }
  throws(() => median([{ re: 1, im: 1 }]), TypeError, /^median: not defined for dtype complex128/)
})

const countsIn = (list, edges) =>
  range(edges.length - 1).map((bin) => {
    const isLast = bin === edges.length - 2
    const [low, high] = edges.slice(bin)
    return list.filter((v) => v >= low && (v < high || (isLast && v === high))).length
  })

test('a histogram counts what lies between its edges', () => {
  const edgeLists = fc.array(fc.integer({ min: -9, max: 30 }), { minLength: 2, maxLength: 9 })
  const check = (x, bins, given) => {
    const list = [...x].map(Number)
    const sorted = given.toSorted((a, b) => a - b)
    for (const options of [{ bins }, { bins, range: sorted.slice(-2) }, { bins: sorted }]) {
      const { counts, edges } = histogram(x, { ...options, skipNaN: true })
      holds(counts, countsIn(list, [...edges]))
      if (options.bins === sorted) holds(edges, sorted)
      else if (!options.range) same(nd.sum(counts), withoutNaN(list).length)
    }
  }
  forAllInputs([fc.integer({ min: 1, max: 12 }), edgeLists], check, { among })
})

test('an element on an edge goes to the bin above, however the arithmetic rounds', () => {
  const ends = fc.double({ min: -1e3, max: 1e3, noNaN: true })
  forAll([ends, fc.integer({ min: 1, max: 300 })], (low, bins) => {
    const options = { bins, range: [low, low + 0.7] }
    const { edges } = histogram([], options)
    holds(histogram(edges, options).counts, [...Array(bins - 1).fill(1), 2])
  })
})

test('histogram at the edges', () => {
  const listed = (...args) => Object.values(histogram(...args)).map(toNested)
  equal(listed([], { bins: 2 }), [
    [0, 0],
    [0, 0.5, 1],
  ])
  equal(listed([NaN], { bins: 1, skipNaN: true }), [[0], [0, 1]])
  equal(listed([3, 3], { bins: 2 }), [
    [0, 2],
    [2.5, 3, 3.5],
  ])
  equal(listed([NaN, Infinity, 1, 2], { bins: 1, range: [1, 1] }), [[1], [0.5, 1.5]])
  const open = [-Infinity, 0, Infinity]
  equal(listed([-Infinity, 0, NaN, Infinity], { bins: Float64Array.from(open) }), [[1, 2], open])
  same(histogram([1, 2]).counts.length, 10)

  const f = histogram({ bins: array([0, 1]) })
  f([0]).edges.set(0, 9)
  holds(f([0]).counts, [1])

  for (const x of [[1, NaN], array([1, Infinity]), [[1], [NaN]]]) {
    throws(() => histogram(x), RangeError, /^histogram: .* not finite.*skipNaN/)
  }
  for (const bins of [0, [1], [0, 2, 1], [0, NaN]]) {
    throws(() => histogram({ bins }), RangeError, /^histogram: bins must be .* edges that ascend/)
  }
  for (const bins of [1.5, 'auto']) throws(() => histogram({ bins }), TypeError, /^histogram: bins/)
  for (const range of [[1, 0], [0, Infinity], [0], [NaN, 1]]) {
    throws(() => histogram({ range }), RangeError, /^histogram: range must be two finite numbers/)
  }
  throws(() => histogram({ range: [1, 1 + 2 ** -52] }), RangeError, /cannot cut .* into 10 bins/)
  throws(() => histogram({ bins: 2 ** 40, range: [0, 1] }), RangeError, /^histogram: .* do not fit/)
  throws(() => histogram([{ re: 1, im: 1 }]), TypeError, /^histogram: not defined for dtype/)
})

test('elements too close together or too far apart to cut their range still get bins', () => {
  const { edges } = histogram([0.3, 0.1 + 0.2])
  equal([edges.get(0), edges.get(10)], [0.3 - 0.5, 0.1 + 0.2 + 0.5])
  const { MAX_VALUE } = Number
  for (const list of [
    [0.3, 0.1 + 0.2],
    [1e17],
    [-1e17, -1e17 - 16],
    [MAX_VALUE],
    [-MAX_VALUE, 0, MAX_VALUE],
  ]) {
    for (const x of [list, [list]]) {
      const { counts, edges } = histogram(x)
      holds(counts, countsIn(list, [...edges]))
      equal(
        [nd.sum(counts), new Set(edges).size, [...edges].every(Number.isFinite)],
        [list.length, 11, true],
      )
    }
  }
})

test('a histogram along dims counts each lane, between the edges of the whole', () => {
  const check = (x, mask, bins) => {
    const dims = dimsIn(x, mask)
    const options = { bins, skipNaN: true, concatenate: true }
    const edges = toNested(histogram(x, options).edges)
    const expected = overLanes(x, dims, (list) => countsIn(list.map(Number), edges))
    for (const input of [x, nd.parts(x, 2)]) {
      const result = histogram(input, { ...options, dims })
      equal([result.counts, result.edges].map(toNested), [expected, edges])
    }
    const kept = x.shape.map((size, dim) => (dims.includes(dim) ? 1 : size))
    equal(histogram(x, { ...options, dims, keepdims: true }).counts.shape, [
      ...kept,
      edges.length - 1,
    ])
  }
  forAllInputs([fc.nat(63), fc.constantFrom(1, 3, [-2, 0, 7])], check, { among, runs: 48 })
})

test('a small call that is made again and again keeps nothing of the one before', () => {
  for (const f of [
    (x) => median(x),
    (x) => median(x, { relativeError: 0.1 }),
    (x) => quantile(x, [0.3, 0.6], { dims: 0 }),
    (x) => topK(x, 2),
    (x) => histogram(x, { bins: 3, dims: 1 }),
    (x) => nd.unique(x),
  ]) {
    const inputs = range(20).map((n) => nd.fromFunction([3, 3], (i, j) => ((i + n) * j + n) % 7))
    equal(
      inputs.map(f).map(plain),
      inputs.map((x) => plain(f(nd.rows(x)))),
    )
  }
})

test('a state that cannot fit is refused before any work', () => {
  const vast = nd.broadcastTo(zeros([]), [1e6, 1e6])
  throws(() => histogram([1, 2], { bins: 2 ** 31 }), RangeError, /^histogram: .* do not fit/)
  throws(() => topK(vast, Infinity), RangeError, /^topK: .* do not fit/)
  throws(
    () => histogram(vast, { bins: 1e5, range: [0, 1], dims: 0 }),
    RangeError,
    /^histogram: .* do not fit/,
  )
  throws(
    () => median(nd.broadcastTo(vast, [2, 1e6, 1e6]), { dims: 0 }),
    RangeError,
    /^median: .* do not fit/,
  )
})

test('topK agrees with a stable sort', () => {
  const check = (x, n, k, smallest, skipNaN) => {
    const dim = n % x.ndims
    const beats = (a, b) => (a !== a ? b === b : smallest ? a < b : a > b)
    let longest = 0
    const lanes = overLanes(x, [dim], (list) => {
      const kept = [...list.entries()].filter(([, v]) => !skipNaN || v === v)
      longest = Math.max(longest, Math.min(kept.length, k))
      return kept.sort(([, a], [, b]) => beats(b, a) - beats(a, b))
    })
    const { values, indices } = topK(x, k, { dim: dim - x.ndims, smallest, skipNaN })
    const shape = x.shape.with(dim, x.length > 0 ? longest : Math.min(k, x.shape[dim]))
    const entry = (subs) =>
      subs.toSpliced(dim, 1).reduce((nested, i) => nested[i], lanes)[subs[dim]] ?? [NaN, NaN]
    equal([values.dtype, values.shape, indices.dtype], [x.dtype, shape, 'float64'])
    holds(
      indices,
      nest(shape, (subs) => entry(subs)[0]),
    )
    holds(
      values,
      nest(shape, (subs) => entry(subs)[1]),
    )
  }
  const ks = fc.constantFrom(0, 1, 2, 3, 40, Infinity)
  forAllInputs([fc.nat(), ks, fc.boolean(), fc.boolean()], check, {
    among: among.filter((dtype) => dtype !== 'generic'),
    runs: 300,
  })
})

test('topK of lanes that rise or fall, with ties', () => {
  const x = nd.fromFunction([20_000], (i) => i >> 1)
  for (const k of [3, 50]) {
    const fromEnd = range(k).map((n) => 19_999 - (n ^ 1))
    holds(topK(x, k).indices, fromEnd)
    holds(topK(nd.flip(x), k).indices, range(k))
    holds(topK(nd.flip(x), k, { smallest: true }).indices, fromEnd)
  }
})

test('topK of a long stream, and what it refuses', () => {
  const best = nd.pipe(
    nd.arange(200_000),
    nd.values,
    nd.map((i) => i % 70_000),
    topK(3),
  )
  equal([best.values, best.indices].map(toNested), [
    [69_999, 69_999, 69_998],
    [69_999, 139_999, 69_998],
  ])
  holds(topK([], 3).values, [])
  holds(topK([2n ** 62n, 2n ** 62n + 1n], 1).values, [2n ** 62n + 1n])
  throws(() => topK([2n ** 70n], 1), RangeError, /^topK: /)
  throws(() => topK(-1), RangeError, /^topK: k must be a non-negative integer/)
  throws(() => topK([1], 1.5), TypeError, /^topK: k must be/)
  throws(() => topK([1], 1, { dim: 1 }), RangeError, /^topK: /)
  throws(() => topK(1, { largest: true }), TypeError, /^topK: unknown option 'largest'/)
})

test.run()

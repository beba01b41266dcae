import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { holds, ok, same, throws } from '../../support/assert.js'
import { range } from '../../support/oracle.js'
import { forAllArrays, isNew } from '../../support/selection.js'

const grid = nd.reshape(nd.arange(6), [3, 2])

const ORDERED = nd.dtypes().filter((dtype) => !dtype.startsWith('complex'))

/** The indices of a lane in order, by the stable sort of the language. */
function orderOf(lane, descending) {
  const [numbers, nans] = [false, true].map((isNaN) =>
    range(lane.length).filter((i) => Number.isNaN(lane[i]) === isNaN),
  )
  const compare = (i, j) => Number(lane[i] > lane[j]) - Number(lane[i] < lane[j])
  return [...numbers.sort((i, j) => (descending ? compare(j, i) : compare(i, j))), ...nans]
}

test('sort and argsort order each lane', () => {
  const work = (x, { dtype, shape, at }, dim, descending) => {
    const orders = {}
    const indexAt = (subs) =>
      (orders[subs.with(dim, 0)] ??= orderOf(
        range(shape[dim]).map((i) => at(subs.with(dim, i))),
        descending,
      ))[subs[dim]]
    isNew(nd.argsort(x, { dim, descending }), 'float64', shape, indexAt)
    const sorted = nd.pipe(x, nd.sort({ dim: dim - x.ndims, descending }))
    isNew(sorted, dtype, shape, (subs) => at(subs.with(dim, indexAt(subs))))
  }
  forAllArrays([fc.boolean()], work, ORDERED)
  holds(nd.pipe(nd.flip(grid), nd.sort), [
    [4, 5],
    [2, 3],
    [0, 1],
  ])
})

test('the order holds for every kind of float and bigint, in lanes of any length', () => {
  const special = fc.constantFrom(NaN, 0, -0, Infinity, -Infinity, 5e-324, -5e-324, 1, -1)
  const near = fc.tuple(fc.constantFrom(1, -1), fc.nat(2 ** 20))
  const close = near.map(([sign, n]) => sign * (1 + n * Number.EPSILON))
  const elements = {
    float64: [fc.double(), special, close, fc.oneof(fc.double(), special, close)],
    float32: [fc.float()],
    int32: [fc.integer()],
    int64: [fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-(2n ** 33n), 2n ** 33n)],
    uint64: [fc.bigInt(0n, 2n ** 64n - 1n), fc.bigInt(2n ** 63n - 9n, 2n ** 63n + 9n)],
    generic: [fc.oneof(special, fc.bigInt(-2n, 2n), fc.boolean()), fc.string()],
  }
  for (const [dtype, kinds] of Object.entries(elements)) {
    for (const [i, lane] of kinds.flatMap((kind) => lanesOf(kind)).entries()) {
      const [x, descending] = [nd.array(lane, { dtype }), i % 2 === 1]
      const order = orderOf(lane, descending)
      holds(nd.argsort(x, { descending }), order)
      holds(
        nd.sort(x, { descending }),
        order.map((j) => lane[j]),
      )
    }
  }
  function lanesOf(kind) {
    const lengths = [2, 3, 40, 40, 41, 41, 300, 300, 2500, 2500]
    return lengths.map((numRuns, seed) => fc.sample(kind, { seed, numRuns }))
  }
})

test('a long lane is as stable as a short one', () => {
  const pattern = [0, NaN, -0, 2, -Infinity, -0, 0.5]
  const lane = range(33_000).map((i) => pattern[(i * i + (i >> 3)) % 7])
  for (const descending of [false, true]) {
    for (const dtype of ['float64', 'float32', 'float16', 'int64']) {
      const x = nd.cast(nd.array([lane, lane.toReversed()]), dtype)
      const expected = nd.toNested(x).map((row) => orderOf(row, descending).map((i) => row[i]))
      holds(nd.sort(x, { descending }), expected)
    }
  }
})

test('every NaN is last and ties with the others, whatever its bits', () => {
  const bits = BigUint64Array.of(0xfff8n << 48n, (0x7ff0n << 48n) + 1n, 0x7ff0n << 48n, 0n)
  const x = nd.array(new Float64Array(bits.buffer))
  holds(nd.argsort(x), [3, 2, 0, 1])
  holds(nd.argsort(x, { descending: true }), [2, 3, 0, 1])
})

test('a generic array sorts dates, and refuses what has no order', () => {
  const generic = (list) => nd.array(list, { dtype: 'generic' })
  holds(nd.argsort(generic([new Date(NaN), new Date(5), new Date(-1)])), [2, 1, 0])
  throws(() => nd.sort(generic([1, 'a'])), TypeError, /^sort: cannot order 1 and 'a'/)
  throws(() => nd.argsort(generic([1, null])), TypeError, /^argsort: can order .* got null/)
  throws(() => nd.sort(nd.zeros([0], { dtype: 'complex64' })), TypeError, /dtype complex64/)
  throws(() => nd.sort(nd.zeros([])), RangeError, /no dimension -1/)
  throws(() => nd.sort({ reverse: true }), TypeError, /unknown option 'reverse'/)
  throws(() => nd.argsort({ descending: 1 }), TypeError, /descending must be true or false/)
})

test('a seed gives the same permutation in every release', () => {
  holds(nd.permutation(10, { seed: 0 }), [2, 8, 4, 9, 1, 6, 7, 3, 0, 5])
  holds(nd.permutation(10, { seed: 2 ** 32 - 1 }), [6, 9, 5, 1, 8, 0, 7, 4, 2, 3])
  holds(nd.permutation(10, { seed: 2 ** 53 - 1 }), [7, 1, 8, 9, 4, 0, 6, 3, 5, 2])
  holds(nd.slice(nd.permutation(60_000, { seed: 1 }), ':4'), [15281, 21435, 44536, 13518])
})

test('a permutation draws the published numbers of MT19937', () => {
  // The first outputs for the default seed. The last item is the first draw that is small enough.
  const published = [3499211612, 581869302, 3890346734, 3586334585, 545404204, 4161255391]
  const n = 2 ** 20
  const last = nd.slice(nd.permutation(n, { seed: 5489 }), '-1:-7:-1')
  holds(
    last,
    published.map((word) => word % n),
  )
})

test('every order is as likely as any other', () => {
  const counts = {}
  for (const seed of range(6000)) {
    const order = nd.permutation(4, { seed }).data.join('')
    counts[order] = (counts[order] ?? 0) + 1
  }
  same(Object.keys(counts).length, 24)
  const chiSquared = Object.values(counts).reduce((sum, n) => sum + (n - 250) ** 2 / 250, 0)
  ok(chiSquared < 50, `chi-squared is ${chiSquared}, with 23 degrees of freedom`)
})

test('a permutation without a seed is random, and bad arguments are named', () => {
  for (const n of [0, 1, 2, 700]) holds(nd.sort(nd.permutation(n)), range(n))
  ok(!nd.arrayEqual(nd.permutation(50), nd.permutation(50)))
  throws(() => nd.permutation(-1), RangeError, /^permutation: n must be an integer from 0/)
  throws(() => nd.permutation(2.5), TypeError, /n must be an integer/)
  throws(() => nd.permutation(3, { seed: 0.5 }), TypeError, /seed must be a non-negative integer/)
  throws(() => nd.permutation(3, { seed: -1 }), RangeError, /seed must be a non-negative integer/)
  throws(() => nd.permutation(3, 42), TypeError, /options must be an object/)
})

test.run()

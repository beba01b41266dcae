import * as nd from 'ndpipe'
import { STORED_ORDER } from './storedOrder.js'

const reals = nd.array([
  [1.5, -0, NaN],
  [0.1, Infinity, 4],
  [-7, 2, 4],
])
const finite = nd.array(
  [
    [1, 9],
    [5, 2],
    [3, 4],
  ],
  { dtype: 'int16' },
)
const bigints = nd.array([2n ** 62n + 1n, -3n, 2n ** 62n])
const bools = nd.array([true, false])
const complex = nd.array([
  { re: 1, im: 2 },
  { re: -3, im: 0.5 },
])

const { aggregate, all, any, argmax, argmin, count, max, mean, min, product, std, sum } = nd
const ofAnyFamily = { count, sum, product, mean, std, any, all }
const ordered = { ...ofAnyFamily, min, max, argmin, argmax, median: nd.median }

/** Every kind of state: the reduction and the part behind each in test/stored/0.2/reductions.json. */
export const STORED_REDUCTIONS = {
  empty: [sum, nd.zeros([0])],
  columns: [aggregate(ordered, { dims: 0 }), reals],
  rows: [aggregate(ordered, { dims: [-1], keepdims: true, skipNaN: true, ddof: 1 }), reals],
  bigints: [aggregate(ordered), bigints],
  bools: [aggregate(ordered), bools],
  complex: [aggregate(ofAnyFamily), complex],
  strings: [aggregate({ count }), nd.array(['a', 'b'], { dtype: 'generic' })],
  variance: [nd.variance({ ddof: 1 }), finite],
  dot: [nd.dot([0.5, -2]), finite],
  quantile: [nd.quantile([0.25, 1], { dims: 0 }), finite],
  'histogram by edges': [nd.histogram({ bins: [-Infinity, 0, 4] }), reals],
  'histogram by range': [nd.histogram({ bins: 3, range: [0, 6] }), finite],
  'histogram by elements': [nd.histogram({ bins: 2 }), finite],
  topK: [nd.topK(2, { dim: 0, smallest: true }), reals],
  'topK of bigints': [nd.topK(2), bigints],
}

const repeating = nd.array([9, 8, 7, 6, 5, 4, 3, 2, 1, 0, 9, -1])

/**
 * The same for test/stored/0.3/reductions.json, where a state is that of so many parts joined. The
 * other states that 0.3 added are in order.json and covariance.json.
 */
export const STORED_JOINS = {
  ...Object.fromEntries(
    Object.entries(STORED_REDUCTIONS).map(([name, own]) => [name, [...own, 1]]),
  ),
  'median in pieces': [nd.median({ dims: 0 }), reals, 3],
  'histogram of lanes in pieces': [nd.histogram({ bins: 2, dims: 0 }), finite, 2],
  'unique in pieces': [nd.unique, repeating, 6],
  'bigints by lanes': [aggregate(ordered, { dims: 0 }), bigints, 2],
  'bigints as floats': [
    aggregate({ sum, product, max }, { dims: 0, dtype: 'float32' }),
    bigints,
    2,
  ],
}

const rms = nd.defineReduction({
  name: 'rms',
  start: { n: 0, squares: 0 },
  add: ({ n, squares }, v) => ({ n: n + 1, squares: squares + v * v }),
  merge: (a, b) => ({ n: a.n + b.n, squares: a.squares + b.squares }),
  finish: ({ n, squares }) => Math.sqrt(squares / n),
})
const plus = (a, b) => a + b
const total = nd.defineReduction({ name: 'total', start: 0, add: plus, merge: plus })

/** The same for test/stored/0.4/reductions.json, which has every kind of state in one file. */
export const STORED_04 = {
  ...STORED_JOINS,
  ...STORED_ORDER,
  'bigints by lanes': [aggregate(ordered, { dims: 0 }), nd.array([2n ** 20n, -3n, 5n]), 2],
  covariance: [nd.covariance({ ddof: 1 }), finite],
  product: [product, finite],
  'product by lanes': [product({ dims: 0, skipNaN: true }), reals, 2],
  ends: [aggregate({ first: nd.first, last: nd.last }, { dims: 0 }), reals, 2],
  flow: [nd.flow(nd.square, mean, nd.sqrt), finite],
  "a user's record": [rms({ dims: 0 }), finite, 2],
  "a user's number": [total({ skipNaN: true }), reals],
}

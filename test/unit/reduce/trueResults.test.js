// Reductions whose results could wrap, round or overflow on the way.

import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, holds, same, throws } from '../../support/assert.js'
import { range } from '../../support/oracle.js'

const { array, mean, pipe, rolling, sum, toNested, variance } = nd
const of = (dtype, list) => array(list, { dtype })
const T = 1_700_000_000_000_000_000n

test('a result must fit an integer dtype', () => {
  const [x, options] = [nd.arange(300), { dtype: 'uint8' }]
  const table = nd.broadcastTo(x, [600, 300])
  for (const call of [
    () => nd.argmax(x, options),
    () => nd.argmax(table, { ...options, dims: 1 }),
    () => pipe(table, nd.rows, nd.map(sum(options)), nd.collect),
    () => sum([200, 100], options),
    () => mean([NaN], options),
    () => sum(of('int64', [-1n]), { dtype: 'uint64' }),
    () => nd.histogram(x, { ...options, bins: 1 }),
    () => nd.topK(x, 1, options),
    () => nd.quantile(x, [1], options),
    () => nd.cumulative(x, sum, options),
    () => rolling(x, 3, nd.median, options),
    () => nd.reduceBy(x, nd.zeros([300]), sum(options)),
  ]) {
    for (let turn = 0; turn < 3; turn++) throws(call, RangeError, /does not fit uint/)
  }
  same(mean([1, 2], options), 1)
})

test('an array of 64-bit totals is exact or an error, whatever happens on the way', () => {
  const half = 2n ** 62n
  const column = (list, dtype = 'int64') => nd.expandDims(of(dtype, list), 1)
  holds(sum(column([half, half, half, -half, -half]), { dims: 0 }), [half])
  holds(sum(column([half, half, half], 'uint64'), { dims: 0 }), [3n * half])
  holds(nd.product(column([half, half, half, 0n]), { dims: 0 }), [0n])
  for (const call of [
    () => sum(column([half, half]), { dims: 0 }),
    () => nd.product(column([half, half, half, -1n]), { dims: 0 }),
    () => nd.cumulative(column([half, half]), sum),
    () => rolling(column([half, half]), 2, sum),
  ]) {
    throws(call, RangeError, /does not fit int64/)
  }
})

test('the differences of integers do not wrap', () => {
  holds(nd.diff(Uint8Array.of(5, 3)), [-2])
  holds(nd.diff(Int16Array.of(-30_000, 30_000)), [60_000])
  holds(nd.diff(Uint8Array.of(5, 3), { dtype: 'uint8' }), [254])
  holds(nd.diff(of('int64', [T + 1n, T])), [-1n])
  throws(() => nd.diff(of('uint64', [5n, 3n])), RangeError, /^diff: -2n does not fit uint64/)
})

test('the spread of 64-bit integers is that of their distances', () => {
  const distances = nd.fromFunction([700, 2], (i, j) => (i * (j + 3)) % 101)
  const times = nd.add(nd.cast(distances, 'int64'), T)
  const merged = (r) => (x) => {
    const { of, concat, result } = nd.mergeable(r)
    return result(nd.toArray(nd.parts(x, 3)).map(of).reduce(concat))
  }
  const listed = (result) => (typeof result === 'number' ? result : toNested(result))
  for (const f of [
    variance,
    nd.std({ dims: 0 }),
    (x) => variance(nd.values(x)),
    (x) => variance(nd.slice(x, ':3')),
    rolling(3, variance),
    merged(variance),
    nd.covariance,
    (x) => nd.covariance(nd.rows(x)),
    (x) => nd.reduceBy(x, nd.zeros([700]), nd.covariance).get(0),
    merged(nd.covariance),
  ]) {
    close(listed(f(times)), listed(f(distances)), 1e-9)
  }
})

test('a variance that overflows is Infinity, and one of an infinity is NaN', () => {
  const some = [1.7e308, -1.7e308, 0]
  for (const list of [some, range(10_000).flatMap(() => some)]) {
    const x = array(list)
    const table = nd.copy(nd.broadcastTo(nd.expandDims(x, 1), [list.length, 16]))
    const results = [variance(list), variance(x), variance(table, { dims: 0 }).get(15)]
    equal([...results, rolling(x, 3, variance).get(0)], Array(4).fill(Infinity))
    same(variance(array([...list, Infinity])), NaN)
    same(variance(array([NaN, ...list])), NaN)
  }
})

test('minCount skips NaN by itself', () => {
  const x = array([1, NaN, 3])
  holds(rolling(x, 2, mean, { minCount: 1 }), [1, 3])
  holds(rolling(x, 2, nd.median, { minCount: 1 }), [1, 3])
  holds(rolling(x, 2, nd.aggregate({ sum }), { minCount: 0 }).sum, [1, 3])
  holds(rolling(x, 2, mean, { minCount: 2 }), [NaN, NaN])
  holds(rolling(x, 2, mean({ skipNaN: false }), { minCount: 1 }), [NaN, NaN])
})

test.run()

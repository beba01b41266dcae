// first and last, flows and functions of an array, as reductions.

import fc from 'fast-check'
import { test } from 'uvu'
import * as nd from 'ndpipe'
import * as A from 'ndpipe/async'
import { close, equal, holds, ok, same, throws } from '../../support/assert.js'
import { range, REAL } from '../../support/oracle.js'
import { dimsIn, forAllInputs, NAIVE, overLanes, withoutNaN } from '../../support/statistics.js'

const {
  aggregate,
  array,
  cumulative,
  first,
  flow,
  last,
  mergeable,
  pipe,
  reduceBy,
  rolling,
  toNested,
} = nd

const joined = (blocks) => toNested(nd.collect(blocks, { concatenate: true }))
const NUMBERS = { runs: 50, minSize: 1, among: ['float64', 'float32', 'int16', 'uint8'] }
const windowsOf = (x, dim, size, f) =>
  toNested(
    nd.mapLanes(x, dim, (lane) =>
      Float64Array.from([...lane].slice(size - 1), (_, i) =>
        f([...nd.slice(lane, `${i}:${i + size}`)]),
      ),
    ),
  )

function inParts(r, x) {
  const { of, concat, result } = mergeable(r)
  return result(
    Array.from(nd.parts(x, 3), (part) => JSON.parse(JSON.stringify(of(part)))).reduce(concat),
  )
}

test('first and last of lanes, parts, groups and windows', () => {
  const ends = fc.constantFrom([first, 0], [last, -1])
  forAllInputs(
    [ends, fc.nat(63), fc.boolean()],
    (x, [end, at], mask, skipNaN) => {
      const dims = dimsIn(x, mask)
      const [r, f] = [end({ dims, skipNaN }), (list) => withoutNaN(list, skipNaN).at(at) ?? NaN]
      same(r(x).dtype, x.dtype)
      holds(r(x), overLanes(x, dims, f))
      holds(inParts(r, x), overLanes(x, dims, f))
      const groups = reduceBy(
        x,
        range(x.shape[0]).map((i) => i % 2),
        r,
      )
      holds(groups.get(0), overLanes(nd.slice(x, '::2'), dims, f))
      const size = Math.min(3, x.shape[0])
      holds(
        nd.cast(rolling(x, size, end({ skipNaN })), 'float64'),
        windowsOf(x, 0, size, (list) => Number(f(list))),
      )
    },
    { runs: 70, minSize: 1, among: REAL },
  )
})

test('they take any elements, and are terminals without options', async () => {
  const names = array(['a', 'b', 'c'], { dtype: 'generic' })
  equal(
    [...reduceBy(names, [1, 1, 0], aggregate({ first, last })).values()],
    [
      { first: 'c', last: 'c' },
      { first: 'a', last: 'b' },
    ],
  )
  throws(() => mergeable(last).of(names), TypeError, /cannot store generic/)
  equal(
    inParts(
      last,
      array([
        { re: 1, im: 2 },
        { re: 3, im: 4 },
      ]),
    ),
    { re: 3, im: 4 },
  )
  holds(cumulative(array([1, NaN, NaN, 4]), last({ skipNaN: true })), [1, 1, 1, 4])
  equal(
    [last([]), last('ab'), last(names), pipe([1, 2], last()), last(nd.zeros([0]))],
    [undefined, 'b', 'c', 2, undefined],
  )
  holds(pipe(array([[1], [2]]), nd.rows, last), [2])
  equal([[1, 2], [3]].map(last), [2, 3])
  throws(() => first(nd.zeros([0, 2]), { dims: 0 }), RangeError, /^first: there are no elements/)
  equal(
    [await A.last(['a', 'b']), await A.last([]), await A.first([NaN, 2], { skipNaN: true })],
    ['b', undefined, 2],
  )
  equal(await A.aggregate([1, 2], { a: A.first, b: A.last() }), { a: 1, b: 2 })
})

test('any function gets each window, group or lane', () => {
  const f = (list) => list.reduce((total, v, i) => total + (i + 1) * v, 0)
  const weigh = (x) => (ok(x.flags.READONLY), f([...nd.values(x, { order: 'row-major' })]))
  forAllInputs(
    [fc.nat(63), fc.integer({ min: 1, max: 3 }), fc.boolean()],
    (x, mask, n, skipNaN) => {
      const [dims, dim] = [dimsIn(x, mask), mask % x.ndims]
      const size = Math.min(n, x.shape[dim])
      holds(rolling(x, size, weigh, { dim }), windowsOf(x, dim, size, f))
      equal(joined(rolling(nd.parts(x, 3), size, weigh, { dim })), windowsOf(x, dim, size, f))
      const both = aggregate(x, { weigh, n: nd.count }, { dims, skipNaN })
      holds(
        both.weigh,
        overLanes(x, dims, (list) => f(withoutNaN(list, skipNaN))),
      )
      const groups = reduceBy(
        x,
        range(x.shape[0]).map((i) => -(i % n)),
        aggregate({ weigh, n: nd.count }),
      )
      for (const [label, result] of groups) {
        const group = nd.slice(x, `${-label}::${n}`)
        equal(result, { weigh: weigh(nd.asReadonly(group)), n: group.length })
      }
    },
    NUMBERS,
  )
})

test('equal calls with other functions give their own results, and what they get may be kept', () => {
  const x = array([1, 2, 3])
  for (let k = 0; k < 20; k++) {
    const f = () => k
    equal(
      [
        aggregate(x, { f }).f,
        aggregate({ f })([1]).f,
        reduceBy(x, x, f).get(1),
        rolling(x, 2, f).get(0),
      ],
      [k, k, k, k],
    )
  }
  const kept = []
  nd.toArray(rolling(nd.batches(nd.arange(6), 1), 2, (w) => kept.push(w)))
  equal(
    kept.map(toNested),
    range(5).map((i) => [i, i + 1]),
  )
  holds(
    rolling(array([1, NaN, NaN, 4]), 2, (w) => w.length, { minCount: 1 }),
    [1, NaN, 1],
  )
  same(rolling(x, 2, (w) => w.get(0), { dtype: 'int8' }).dtype, 'int8')
  equal(aggregate(nd.ones([2, 3]), { f: nd.sort }, { dims: 0, keepdims: true }).f.shape, [1, 3, 2])
})

test('where a stream would have to be held, the error points to defineReduction', () => {
  const [x, f] = [array([1, 2]), (y) => y.length]
  for (const call of [
    () => aggregate(nd.values(x), { f }),
    () => reduceBy(nd.batches(x, 1), x, f),
    () => cumulative(f),
    () => mergeable(flow(nd.sort, nd.sum)),
  ]) {
    throws(call, TypeError, /defineReduction/)
  }
  throws(() => rolling(x, 2, 'mean'), TypeError, /^rolling: r must be a reduction/)
})

test('a flow around a reduction streams and merges', () => {
  const rms = flow(nd.subtract(0.5), nd.square, nd.mean, nd.sqrt)
  const members = {
    rms,
    above: flow(nd.greater(3), nd.sum),
    middle: flow(nd.multiply(-2), nd.median),
    n: nd.count,
  }
  const oracles = {
    rms: (list) =>
      Math.sqrt(
        NAIVE.mean(
          list.map((v) => (v - 0.5) ** 2),
          false,
        ),
      ),
    above: (list) => list.filter((v) => v > 3).length,
    middle: (list) => -2 * nd.median(list),
    n: (list) => list.length,
  }
  const each = (f) =>
    Object.fromEntries(Object.entries(oracles).map(([key, oracle]) => [key, f(oracle, key)]))
  const agree = (results, f) =>
    close(
      each((_, key) => toNested(results[key])),
      each(f),
      1e-6,
    )
  forAllInputs(
    [fc.nat(63), fc.integer({ min: 1, max: 3 })],
    (x, mask, n) => {
      const dims = dimsIn(x, mask)
      const r = aggregate(members, { dims })
      const ofWhole = (oracle) => overLanes(x, dims, oracle)
      agree(r(x), ofWhole)
      agree(inParts(r, x), ofWhole)
      agree(aggregate(nd.parts(x, 2), members, { dims, concatenate: true }), ofWhole)
      for (const source of [x, nd.parts(x, 2)]) {
        const groups = reduceBy(
          source,
          range(x.shape[0]).map((i) => i % n),
          r,
        )
        agree(groups.get(0), (oracle) => overLanes(nd.slice(x, `::${n}`), dims, oracle))
      }
      const size = Math.min(n, x.shape[0])
      agree(rolling(x, size, aggregate(members)), (oracle) => windowsOf(x, 0, size, oracle))
      close(joined(rolling(nd.parts(x, 3), size, rms)), windowsOf(x, 0, size, oracles.rms), 1e-6)
      close(toNested(cumulative(x, rms)).at(-1), overLanes(x, [0], oracles.rms), 1e-6)
    },
    { ...NUMBERS, runs: 30 },
  )
})

test('a flow gives what it would as a function', async () => {
  const bytes = array([200, 100], { dtype: 'uint8' })
  holds(rolling(bytes, 2, flow(nd.max, nd.square)), [40000])
  holds(rolling(array([1, 2, 4]), 2, flow(nd.multiply([10, 1]), nd.sum)), [12, 24])
  holds(rolling(array([4, 5]), 2, flow(nd.sum, nd.sqrt), { dtype: 'int8' }), [3])
  const table = array([
    [1, 10],
    [3, 30],
    [5, 50],
  ])
  const squares = flow(nd.subtract([3, 30]), nd.square, nd.sum({ dims: 0 }))
  holds(inParts(squares, table), [8, 800])
  holds(reduceBy(table, [0, 0, 1], squares).get(0), [4, 400])
  throws(
    () => reduceBy(table, [0, 0, 1], flow(nd.add(table), nd.sum)),
    RangeError,
    /must broadcast to one row/,
  )
  const energy = flow(nd.square, nd.sum)
  equal(await A.aggregate([1, 2], { energy }), { energy: 5 })
  equal(aggregate(nd.values(nd.ones([70000])), { energy }), { energy: 70000 })
  const before = [
    [],
    [nd.abs],
    [nd.add(1)],
    [nd.add(2)],
    [nd.add([1])],
    [nd.add([2])],
    [nd.cast('int8')],
  ]
  const names = before.map((steps) => mergeable(flow(...steps, nd.sum)).empty.of[0])
  same(new Set(names).size, before.length)
  same(names[2], 'flow(add(1), sum())')
})

test.run()

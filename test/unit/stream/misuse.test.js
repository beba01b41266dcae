// Calls that would otherwise give a wrong result with no error.

import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import * as fp from 'ndpipe/fp'
import { test } from 'uvu'
import { equal, rejects, same, throws } from '../../support/assert.js'

const { count, greater, pipe, rows } = nd
const TESTING = ['filter', 'takeWhile', 'dropWhile', 'find', 'some', 'every']

/** Runs an operator or a terminal to its end. */
const finished = (m, result) => (result?.recipe ? m.count(result) : result)

test('a test that gives an array or a promise is an error', async () => {
  for (const length of [2, 2000]) {
    const x = nd.ones([length, 2])
    for (const name of TESTING) {
      const run = (m, f) => finished(m, m[name](f)(rows(x)))
      for (const f of [
        greater(100),
        (row) => greater(row, 100),
        (row) => greater(nd.toNested(row), 100),
        (row) => greater(nd.toTypedArray(row), 100),
        nd.spread((a) => nd.array([a])),
      ]) {
        throws(() => run(nd, f), TypeError, /a test gave an array.*any or all/)
        await rejects(async () => run(later, f), /a test gave an array/)
      }
      throws(() => run(nd, async () => false), TypeError, /a test gave a promise/)
    }
    const stream = nd.filter(async () => false)(rows(x))
    throws(() => [...stream], TypeError, /a test gave a promise/)
    const { left } = fp.Filterable.partition(rows(x), greater(100))
    throws(() => count(left), TypeError, /a test gave an array/)
  }
})

test('an array with no dimensions counts as its element, and other objects as true', () => {
  same(pipe(nd.arange(1000), nd.selectDimension(0), nd.filter(greater(900)), count), 99)
  same(
    pipe(
      ['a', 'b'],
      nd.filter((text) => text.match(/a/)),
      count,
    ),
    1,
  )
})

test('an argument too many is an error, for every operator and terminal', () => {
  const f = () => true
  const calls = {
    ...Object.fromEntries([...TESTING, 'tap', 'through', 'spread'].map((name) => [name, [f]])),
    ...{ scan: [0, f], reduce: [0, f], take: [1], drop: [1], chunksOf: [3] },
    ...{ zip: [[1]], concat: [[1]], enumerate: [[1]], toArray: [[1]], first: [[1]], count: [[1]] },
    collect: [[1], {}],
  }
  const signal = new AbortController().signal
  const own = new Map([
    [nd, { map: [f], flatMap: [f], forEach: [f], toArrayEach: [[]] }],
    [
      later,
      {
        map: [f, {}],
        flatMap: [f, {}],
        forEach: [f, {}],
        prefetch: [1],
        withSignal: [signal],
        toReadableStream: [[1]],
      },
    ],
  ])
  for (const [m, more] of own) {
    for (const [name, args] of Object.entries({ ...calls, ...more })) {
      throws(() => m[name](...args, [2]), TypeError, new RegExp(`^${name}: too many arguments`))
    }
  }
  throws(() => nd.chunksOf(3, { timeout: 5 }), TypeError, /too many arguments/)
  throws(() => nd.collect({}, [1]), TypeError, /too many arguments/)
  equal(
    [1, 2].map(nd.take).map((step) => count(step([7, 8, 9]))),
    [1, 2],
  )
})

test('a reduction refuses a Map, whose keys would count as data', () => {
  const totals = nd.reduceBy(nd.array([1, 2, 3]), [2023, 2024, 2024], nd.sum)
  for (const reduce of [
    nd.max,
    nd.mean({ skipNaN: true }),
    nd.topK(1),
    later.sum,
    nd.diff,
    later.diff,
    nd.reduceBy([0, 1], nd.sum),
  ])
    throws(() => reduce(totals), TypeError, /pass map.values/)
  equal([nd.max(totals.values()), count(totals), nd.last(totals)], [5, 2, [2024, 5]])
})

test('a function of two arrays is no reduction', () => {
  throws(() => nd.reduceBy(nd.ones([2]), [1, 1], nd.maximum), TypeError, /such as sum or max/)
})

test('a step that is no function, and a promise from flatMap, are named', () => {
  throws(() => pipe(nd.ones([2]), nd.ones([2])), TypeError, /^pipe: each step must be a function/)
  throws(() => count(nd.flatMap(async (v) => [v])([1])), TypeError, /use ndpipe\/async/)
})

test.run()

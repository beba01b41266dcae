import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { test } from 'uvu'
import { noise } from '../../bench/inputs.js'
import { equal, forAll, holds, match, ok, same, throws } from '../../support/assert.js'
import { inRoot } from '../../support/files.js'
import { plain, quantileOf } from '../../support/statistics.js'
import { STORED_ORDER } from '../../support/storedOrder.js'

const { median, mergeable, quantile, toNested } = nd

const viaJSON = (state) => JSON.parse(JSON.stringify(state))
const QS = [0, 0.001, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.9999, 1]

/** Each estimate is within the error of the exact quantile, in shares of the elements around it. */
function keepsItsError(estimates, list, relativeError) {
  const sorted = Float64Array.from(list).sort()
  QS.forEach((q, k) => {
    const at = (sorted.length - 1) * q
    const [low, high] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]]
    const share = at % 1
    const exact = low * (1 - share) + high * share
    const allowed = relativeError * (Math.abs(low) * (1 - share) + Math.abs(high) * share)
    ok(Math.abs(estimates[k] - exact) <= allowed, `q = ${q}: ${estimates[k]} for ${exact}`)
  })
}

const TAILS = {
  pareto: (u) => u ** -3,
  cauchy: (u) => Math.tan(Math.PI * (u - 0.5)),
  negative: (u) => -Math.exp(600 * (2 * u - 1)),
  'mostly zeros': (u) => (u < 0.7 ? (u < 0.3 ? -0 : 0) : (u - 0.8) ** 5),
  whole: (u) => Math.floor(10 * u) - 3,
}

test('the error holds on heavy tails, after any merge and a trip through JSON', () => {
  const check = (tail, relativeError, length, count, seed) => {
    const list = noise(length, Float64Array, seed).map(TAILS[tail])
    const r = quantile(QS, { relativeError })
    const whole = toNested(r(list))
    keepsItsError(whole, list, relativeError)

    const { of, concat, empty, result } = mergeable(r)
    const states = [...nd.parts(nd.array(list.toSorted()), count)].map((x) => viaJSON(of(x)))
    const merged = states.reduceRight((a, b) => viaJSON(concat(a, b)), empty)
    holds(result(merged), whole)
    equal(merged, viaJSON(of(nd.array(list))))
    holds(r(nd.values(nd.array(list.toReversed()))), whole)
  }
  forAll(
    [
      fc.constantFrom(...Object.keys(TAILS)),
      fc.constantFrom(0.9, 0.1, 0.01, 1e-4, 1e-6),
      fc.integer({ min: 1, max: 1500 }),
      fc.integer({ min: 1, max: 5 }),
      fc.integer({ min: 1, max: 1e9 }),
    ],
    check,
    60,
  )
})

test('the error holds for a lone element of any size, and at the ends of a bucket', () => {
  const r = median({ relativeError: 0.01 })
  const isNear = (v) => ok(Math.abs(r([-Infinity, v, Infinity]) - v) <= 0.01 * Math.abs(v), `${v}`)
  forAll([fc.double({ min: 1e-307, noNaN: true, noDefaultInfinity: true })], isNear, 500)
  for (let v = 0.98; v < 1.02; v += 1e-5) isNear(-v)
  isNear(Number.MAX_VALUE)
})

test('the ends are exact, and NaN, infinities and no elements are as without a sketch', () => {
  for (const list of [[], [NaN], [1, NaN, 3], [0.3], [0.3, 0.3, 0.3], [2, Infinity], [-Infinity]]) {
    for (const skipNaN of [false, true]) {
      const options = { relativeError: 0.05, skipNaN }
      equal(
        toNested(quantile(list, [0, 1], options)),
        toNested(quantile(list, [0, 1], { skipNaN })),
      )
      same(median(list, options), median(list, { skipNaN }))
    }
  }
  same(median([false, false, true], { relativeError: 0.1 }), 0)
  same(quantile([5n, 2n ** 62n], 1, { relativeError: 0.1 }), 2 ** 62)
})

test('the state of a long stream is small', () => {
  const state = mergeable(median({ relativeError: 0.01 })).of(noise(200_000).map(TAILS.cauchy))
  ok(JSON.stringify(state).length < 10_000)
})

test('it works along dimensions, async, in aggregate and in reduceBy', async () => {
  const x = nd.array(noise(6000).map(TAILS.pareto), { shape: [2000, 3] })
  const options = { relativeError: 0.02 }
  const byColumn = nd.toArray(nd.map(median(options))(nd.columns(x)))
  nd.toArray(nd.columns(x)).forEach((column, j) =>
    ok(Math.abs(byColumn[j] / quantileOf([...column], 0.5) - 1) <= 0.02),
  )
  holds(median(x, { ...options, dims: 0 }), byColumn)
  holds(await later.median(nd.rows(x), { ...options, dims: 0 }), byColumn)
  holds(nd.aggregate(nd.rows(x), { m: median(options), n: nd.count }, { dims: 0 }).m, byColumn)
  equal([...nd.reduceBy(nd.transpose(x), [0, 1, 2], median(options)).values()], byColumn)
})

test('what it refuses', () => {
  for (const relativeError of [0, 1, -0.1, 1e-7, NaN]) {
    throws(() => median({ relativeError }), RangeError, /^median: relativeError must be/)
  }
  throws(() => quantile(0.5, { relativeError: '1%' }), TypeError, /^quantile: relativeError must/)
  const { of, result } = mergeable(median({ relativeError: 0.01 }))
  for (const other of [median, median({ relativeError: 0.02 })]) {
    throws(() => result(mergeable(other).of([1])), TypeError, /different reduction/)
  }
  for (const field of [
    [],
    [[1]],
    [
      [1, 2],
      [0.5, 1],
    ],
    [
      [1, 2],
      [7, -1],
    ],
    [
      [2, 1],
      [7, 1],
    ],
    3,
  ]) {
    throws(() => result({ ...of([1]), states: [[field]] }), TypeError, /the state is damaged/)
  }
})

const stored = JSON.parse(readFileSync(inRoot('test/stored/0.3/order.json'), 'utf8'))

test('the states that 0.3 wrote open, and join new ones', () => {
  equal(Object.keys(stored), Object.keys(STORED_ORDER))
  for (const [name, [r, x]] of Object.entries(STORED_ORDER)) {
    const { of, concat, result } = mergeable(r)
    equal(plain(result(stored[name])), plain(r(x)), name)
    equal(plain(result(concat(stored[name], of(x)))), plain(r(nd.concatenate([x, x]))), name)
  }
})

test('such a state with any one field changed gives a result, or an error of ours', () => {
  const junk = [null, -1, 0.5, 4, 2 ** 53, 'NaN', 'Infinity', '7n', [], [[]], { re: 1, im: 1 }]
  const changes = (value) =>
    Array.isArray(value)
      ? [...junk, ...value.slice(0, 5).flatMap((v, i) => changes(v).map((w) => value.with(i, w)))]
      : junk
  for (const [name, [r]] of Object.entries(STORED_ORDER)) {
    const { concat, result } = mergeable(r)
    for (const states of changes(stored[name].states)) {
      try {
        result(concat({ ...stored[name], states }, stored[name]))
      } catch (error) {
        match(error.message, /^\w+: /)
      }
    }
  }
})

test.run()

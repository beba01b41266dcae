// Operators that make any number of items of each split a pipeline in two. Generators are the oracle.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, same, throws } from '../../support/assert.js'
import { range } from '../../support/oracle.js'

const { array, batches, flatMap, map, pipe, rows, sum, toArray, values, windows } = nd

function* sliding(items, size, step, keepsLast) {
  let [held, skip] = [[], 0]
  for (const item of items) {
    if (skip-- > 0 || held.push(item) < size) continue
    yield held
    skip = step - size
    held = held.slice(step)
  }
  if (keepsLast && held.length > 0) yield held
}

const total = (list) => list.reduce((a, b) => a + b, 0)
const spreadOut = (v, n) => range(n).map((k) => v + k)

/** Each takes a number and a log, and gives steps from numbers to numbers: ours, and a generator. */
const STEPS = {
  tap: (n, log) => [
    [nd.tap((v) => log.push(n, v))],
    function* (items) {
      for (const v of items) yield (log.push(n, v), v)
    },
  ],
  take: (n) => [
    [nd.take(n)],
    function* (items, left = n) {
      for (const v of items) if ((yield v, --left === 0)) return
    },
  ],
  takeWhile: (n) => [
    [nd.takeWhile((v) => v !== n)],
    function* (items) {
      for (const v of items) {
        if (v === n) return
        yield v
      }
    },
  ],
  zip: (n) => [
    [nd.zip(range(n)), map(([v, k]) => v + k)],
    function* (items, k = 0) {
      for (const v of items) {
        if (k === n) return
        yield v + k++
      }
    },
  ],
  scan: () => [
    [nd.scan(0, (a, v) => (a + v) % 1000)],
    function* (items, a = 0) {
      for (const v of items) yield (a = (a + v) % 1000)
    },
  ],
  windows: (n) => [
    [windows((n % 4) + 1, { step: (n % 7) + 1 }), map(sum)],
    function* (items) {
      for (const list of sliding(items, (n % 4) + 1, (n % 7) + 1)) yield total(list)
    },
  ],
  batches: (n) => [
    [batches(n), map((batch) => sum(batch))],
    function* (items) {
      for (const list of sliding(items, n, n, true)) yield total(list)
    },
  ],
  lists: (n) => [
    [flatMap((v) => spreadOut(v, (v + n) % 3))],
    function* (items) {
      for (const v of items) yield* spreadOut(v, (v + n) % 3)
    },
  ],
  pipelines: (n) => [
    [
      flatMap((v) =>
        pipe(Float64Array.from(spreadOut(v, v % 97 ? 2 : 4 * n)), nd.drop(1), nd.scan(n, Math.max)),
      ),
    ],
    function* (items) {
      for (const v of items)
        yield* spreadOut(v, v % 97 ? 2 : 4 * n)
          .slice(1)
          .map((w) => Math.max(w, n))
    },
  ],
  concat: (n) => [
    [nd.concat(pipe(nd.arange(900), values, nd.take(3 * n)))],
    function* (items) {
      yield* items
      yield* range(3 * n)
    },
  ],
  traversals: (n) => [
    [flatMap((v) => values(Float64Array.from(spreadOut(v, v % 97 ? 1 : 4 * n))))],
    function* (items) {
      for (const v of items) yield* spreadOut(v, v % 97 ? 1 : 4 * n)
    },
  ],
}

const steps = fc.array(
  fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.integer({ min: 1, max: 300 })),
  { minLength: 1, maxLength: 5 },
)

const SOURCES = {
  list: (numbers) => numbers,
  typed: (numbers) => Int16Array.from(numbers),
  values: (numbers) => values(array(numbers)),
  blocks: (numbers) => pipe(array(numbers), batches(700), toArray, flatMap(values)),
}

test('the items, and the order of all callbacks, are those of generators', () => {
  const sources = fc.constantFrom(...Object.values(SOURCES))
  const lengths = fc.constantFrom(1, 40, 1500, 9000)
  forAll([sources, lengths, steps, fc.boolean()], (sourceOf, length, chosen, isPulled) => {
    const [log, expectedLog] = [[], []]
    const numbers = range(length).map((k) => k % 401)
    const stream = chosen
      .flatMap(([name, n]) => STEPS[name](n, log)[0])
      .reduce((items, step) => step(items), sourceOf(numbers))
    const expected = chosen.reduce(
      (items, [name, n]) => STEPS[name](n, expectedLog)[1](items),
      numbers,
    )
    equal(isPulled ? [...stream] : toArray(stream), [...expected])
    equal(log, expectedLog)
  })
})

test('a callback after windows can steer one before them', () => {
  let gain = 1
  const seen = pipe(
    nd.ones([1000, 2]),
    rows,
    map((row) => row.get(0) * gain),
    windows(2),
    map((pair) => ((gain = pair.get(1) + 1), pair.get(1))),
    toArray,
  )
  equal(
    seen,
    range(999).map((k) => k + 1),
  )
})

test('a step after windows sees its operand as a callback before them has left it', () => {
  const gains = nd.ones([2])
  const setGains = nd.tap((v) => nd.assign(gains, v))
  for (const step of [nd.dot(gains), nd.flow(nd.multiply(gains), sum)]) {
    const totals = pipe(nd.arange(300), values, setGains, windows(2), map(step), toArray)
    equal(
      totals,
      range(299).map((k) => (2 * k + 1) * (k + 1)),
    )
  }
})

test('rolling gives the same values whether single items wait for each other or not', () => {
  const x = nd.randomUniform([9000, 2], { seed: 1 })
  const kept = []
  const keeping = (window) => (kept.push(window), window.get(0))
  for (const r of [sum, nd.flow(nd.square, nd.mean), keeping]) {
    const stream = pipe(x, rows, nd.rolling(3, r), flatMap(values))
    const expected = [...nd.rolling(x, 3, r)]
    equal([toArray(stream), [...stream]], [expected, expected])
  }
  const windowsOfX = kept.slice(0, kept.length / 3).map(nd.toNested)
  equal(kept.map(nd.toNested), [...windowsOfX, ...windowsOfX, ...windowsOfX])
})

test('a row whose buffer is lost is refused, also after others of its form', () => {
  const data = new Float64Array(600)
  const lose = nd.tap(
    (row) => row.offset === 400 && structuredClone(data, { transfer: [data.buffer] }),
  )
  throws(
    () => pipe(array(data, { shape: [-1, 2] }), rows, lose, batches(8), toArray),
    TypeError,
    /detached/,
  )
  same(data.length, 0)
})

test('a typed array that is lost is refused, before or after the pipeline is made', () => {
  const data = new Float64Array(600)
  const early = map((v) => v)(data)
  structuredClone(data, { transfer: [data.buffer] })
  for (const stream of [early, map((v) => v)(data)])
    throws(() => toArray(stream), TypeError, /detached/)
})

test.run()

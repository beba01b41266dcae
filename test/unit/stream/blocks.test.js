// A stream of blocks gives what the joined array gives, however it was cut.

import { PassThrough } from 'node:stream'
import { setImmediate as tick } from 'node:timers/promises'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { test } from 'uvu'
import { equal, forAll, holds, ok, rejects, same, throws } from '../../support/assert.js'
import { cases, range, REAL, watched } from '../../support/oracle.js'

const { aggregate, array, batches, cumulative, diff, pipe, rolling, toNested, windows } = nd
const { argmax, max, mean, median, quantile, std, sum, toArray } = nd

const shapes = fc
  .tuple(fc.nat(24), fc.constantFrom([], [], [1], [3], [0], [4, 2]))
  .map(([rows, rest]) => [rows, ...rest])

/** The lengths of blocks, taken in turn. */
const cuts = fc
  .array(fc.constantFrom(0, 0, 1, 1, 2, 3, 7, 30), { maxLength: 5 })
  .map((c) => [...c, 2])

const rowsOf = (x, start, count) => nd.slice(x, [{ start, stop: start + count }])

/** Every block lies in the same buffer, which is spoilt as soon as the next is asked for. */
function* reusing(x, cut) {
  const room = nd.zeros(x.shape.with(0, Math.max(...cut)), { dtype: x.dtype })
  const blank = nd.copy(room)
  for (let start = 0, k = 0; start < x.shape[0] || k === 0; start += cut[k++ % cut.length]) {
    const block = rowsOf(x, start, cut[k % cut.length])
    yield nd.assign(rowsOf(room, 0, block.shape[0]), block)
    nd.assign(room, blank)
  }
}

function* viewing(x, cut) {
  for (let start = 0, k = 0; start < x.shape[0] || k === 0; start += cut[k++ % cut.length]) {
    yield rowsOf(x, start, cut[k % cut.length])
  }
}

async function* arriving(blocks) {
  yield* blocks
}

const told = (x) => ({ dtype: x.dtype, shape: x.shape, elements: toNested(x) })

const joined = (blocks) =>
  blocks[0].shape
    ? told(nd.concatenate(blocks))
    : Object.keys(blocks[0]).map((key) => joined(blocks.map((each) => each[key])))

const viewSteps = (lib, x, a, b) => [
  lib.windows(a, { step: b }),
  lib.batches(a),
  lib.windows([null]),
  ...(x.ndims > 1
    ? [
        lib.windows([a, 2], { step: [b, 1] }),
        lib.windows([a, 2], { order: 'column-major' }),
        lib.windows([null, 1]),
        lib.batches(a, { dim: -1 }),
      ]
    : []),
]

const skipNaN = true
const runningSteps = (lib, x, size, dim) => [
  lib.rolling(size, aggregate({ mean, std, argmax, median }), { dim }),
  lib.rolling(size, aggregate({ sum, max, low: quantile(0.3) }, { skipNaN }), {
    dim,
    minCount: size >> 1,
  }),
  lib.cumulative(aggregate({ sum, std, argmax }, { skipNaN }), { dim }),
  lib.diff({ dim, times: size - 1 }),
]

/** Fractions, so that the order of additions shows, with NaN and zeros of both signs. */
const rough = (x) =>
  x.dtype.startsWith('float')
    ? nd.mapValues(x, (v) => (v % 13 === 0 ? NaN : v % 3 === 0 ? (v - 50) * 0 : 100 / v - 2), {
        dtype: x.dtype,
      })
    : x

const small = fc.integer({ min: 1, max: 6 })
const sources = fc.constantFrom(reusing, viewing)

test('windows and batches yield the same items for any cut', () => {
  forAll(
    [cases({ shapes }), cuts, sources, small, small],
    ({ x }, cut, source, a, b) => {
      for (const step of viewSteps(nd, x, a, b)) {
        equal(toArray(step(source(x, cut))).map(told), toArray(step(x)).map(told))
      }
    },
    120,
  )
})

test('rolling, cumulative and diff give the same bits for any cut', () => {
  const arrays = cases({ shapes, among: [...REAL, 'float64', 'float64', 'int64', 'bool'] })
  forAll(
    [arrays, cuts, sources, small, fc.nat(3)],
    (given, cut, source, size, n) => {
      const x = rough(given.x)
      for (const step of runningSteps(nd, x, size, n === 0 ? -1 : 0)) {
        equal(joined(toArray(step(source(x, cut)))), joined([step(x)]))
      }
    },
    120,
  )
})

test('so do their async twins', async () => {
  const samples = fc.sample(fc.tuple(cases({ shapes, among: REAL }), cuts, small, small), {
    seed: 5,
    numRuns: 25,
  })
  for (const [given, cut, a, b] of samples) {
    const x = rough(given.x)
    const run = (step) => later.toArray(step(arriving(reusing(x, cut))))
    for (const [k, step] of viewSteps(later, x, a, b).entries()) {
      equal((await run(step)).map(told), toArray(viewSteps(nd, x, a, b)[k](x)).map(told))
    }
    for (const [k, step] of runningSteps(later, x, a, 0).entries()) {
      equal(joined(await run(step)), joined([runningSteps(nd, x, a, 0)[k](x)]))
    }
  }
  holds(await pipe(array([1, 2, 4]), later.diff, later.first), [1, 2])
})

test('the async reduceBy and unique give what those of the array do', async () => {
  const x = nd.fromFunction([20, 3], (i, j) => (i * j) % 7)
  const source = () => arriving(reusing(x, [3, 0, 7]))
  const labels = range(20).map((i) => i % 3)
  equal(
    await later.reduceBy(source(), labels, mean({ dims: 0 })),
    nd.reduceBy(x, labels, mean({ dims: 0 })),
  )
  equal(await pipe(x, later.reduceBy(labels, later.sum)), nd.reduceBy(x, labels, sum))
  equal(await later.unique(source(), { concatenate: true }), nd.unique(x))
  const [tooLong, log] = watched([1, 2, 3])
  await rejects(later.reduceBy(tooLong, ['a'], sum), /^RangeError: reduceBy: labels must have one/)
  equal(log, { pulled: 2, closed: 1 })
})

test('long blocks, and lanes too many to keep a state for each', () => {
  const long = nd.sin(nd.arange(300_000))
  const wide = nd.reshape(nd.slice(long, ':294000'), [42, 7000])
  const members = aggregate({ mean, std, max, argmax, median })
  for (const [x, cut, step] of [
    [long, [290_000, 5], rolling(100, mean)],
    [long, [290_000, 5], cumulative(sum)],
    [long, [40_000, 5], diff({ times: 2 })],
    [wide, [40, 1], rolling(39, members)],
  ]) {
    const blocks = toArray(step(viewing(x, cut)))
    const whole = step(x)
    for (const pick of whole.shape ? [(y) => y] : Object.keys(whole).map((key) => (y) => y[key])) {
      ok(nd.arrayEqual(nd.concatenate(blocks.map(pick)), pick(whole)))
    }
  }
  const sums = (input) => pipe(input, windows(40, { step: 16 }), nd.map(sum), nd.collect)
  ok(nd.arrayEqual(sums(viewing(long, [270_000, 5, 4096])), sums(long)))
})

test('numbers whose results are joined give what they give one by one', () => {
  const joined = nd.collect({ concatenate: true })
  const numbers = [...nd.sin(nd.arange(9000))]
  const mixed = numbers.toSpliced(5000, 0, [7, 8], nd.array([9]))
  for (const step of [rolling(50, mean), cumulative(sum), diff({ times: 2 }), batches(7)]) {
    for (const items of [numbers, numbers.slice(0, 4096), numbers.slice(0, 1), mixed]) {
      equal(joined(step(items)), joined(toArray(step(items))))
    }
    throws(() => joined(step([...numbers, true])), TypeError, /block 9000 is true/)
  }
})

test('scalars, lists and typed arrays are blocks', () => {
  const lists = (stream) => toArray(stream).map(toNested)
  equal(lists(windows([1, [], [2, 3], nd.full([], 4), Float64Array.of(5)], 4)), [
    [1, 2, 3, 4],
    [2, 3, 4, 5],
  ])
  equal(
    lists(
      batches(
        [
          [[1, 2]],
          [
            [3, 4],
            [5, 6],
          ],
        ],
        2,
      ),
    ),
    [
      [
        [1, 2],
        [3, 4],
      ],
      [[5, 6]],
    ],
  )
  equal(lists(cumulative([1n, 2n], sum)), [[1n], [3n]])
  equal(lists(diff([true, true, false])), [[false], [true]])
  equal(toArray(windows([Int8Array.of(1), 2, [3]], 3)).map(told), [
    told(array([1, 2, 3], { dtype: 'int8' })),
  ])
  const reused = { re: 0, im: 1 }
  const numbers = pipe(
    [1, 2],
    nd.map((re) => Object.assign(reused, { re })),
  )
  equal(lists(windows(numbers, 2)), [
    [
      { re: 1, im: 1 },
      { re: 2, im: 1 },
    ],
  ])
  const generic = (list) => array(list, { dtype: 'generic' })
  equal(lists(rolling([generic([]), generic([1n]), generic([2n])], 2, sum)), [[3n]])
  throws(() => toArray(diff([generic([1]), generic([2n])])), TypeError, /2n.* float64/)
  const mixed = [generic([1]), generic([2n])]
  throws(() => toArray(cumulative(mixed, sum)), TypeError, /both float64 and int64/)
  for (const step of [windows(2), batches(2), rolling(2, sum), cumulative(sum), diff]) {
    equal(toArray(step([])), [])
  }
})

test('a list first is a size, unless a size follows; a typed array is an array', () => {
  same(nd.count(windows([2, 2], { step: [2, 2] })(nd.zeros([4, 4]))), 4)
  same(nd.count(windows([2, 2, 2], [2])), 2)
  same(nd.first(windows(Int8Array.of(1, 2), 2)).dtype, 'int8')
  holds(rolling(Int8Array.of(1, 2), 2, sum), [3])
  equal([array([1, 3]), array([1, 4])].map(diff).map(toNested), [[2], [3]])
  same(String(pipe([1], diff, batches(2))), 'Stream(Array(1) | diff | batches)')
})

/** For each step, how many of the blocks of two have been pulled when each item comes. */
const PULLS = [
  [(lib) => lib.windows(3), [2, 2, 3, 3, 4, 4]],
  [(lib) => lib.windows(2, { step: 5 }), [1, 4]],
  [(lib) => lib.batches(3), [2, 3, 4]],
  [(lib) => lib.batches(4), [2, 4]],
  [(lib) => lib.rolling(4, median), [2, 3, 4]],
  [(lib) => lib.cumulative(sum), [1, 2, 3, 4]],
  [(lib) => lib.diff({ times: 2 }), [2, 3, 4]],
]
const PAIRS = range(4).map((i) => [i, -i])

test('nothing is read ahead, and the source is closed once', async () => {
  for (const lib of [nd, later]) {
    for (const [stepIn, expected] of PULLS) {
      const [source, log] = watched(PAIRS)
      const stream = stepIn(lib)(source)
      same(log.pulled, 0)
      equal(
        await pipe(
          stream,
          lib.map(() => log.pulled),
          lib.toArray,
        ),
        expected,
      )
      log.pulled = 0
      await lib.first(stream)
      equal(log, { pulled: expected[0], closed: 2 })
    }
  }
})

test('a block that does not fit is named, after the items before it, and the source is closed', async () => {
  for (const lib of [nd, later]) {
    for (const [bad, message] of [
      [nd.zeros([1, 3]), /block 2 has shape \[1, 3\], but those before it have \[n, 2\]$/],
      [nd.zeros([0]), /block 2 has shape \[0\]/],
      [5, /block 2 has shape \[1\]/],
      [
        nd.zeros([1, 2], { dtype: 'int8' }),
        /block 2 is int8\[1, 2\], but those before it have dtype float64$/,
      ],
      [[[1, 2], [3]], /block 2: /],
      [5n, /block 2 is 5n, which is not an element of float64$/],
      ['text', /block 2 is 'text', not an array/],
    ]) {
      for (const step of [lib.windows(2), lib.batches(2), lib.rolling(2, sum), lib.diff]) {
        const [source, log] = watched([nd.ones([2, 2]), [], bad, nd.ones([2, 2])])
        let seen = 0
        await rejects(
          async () =>
            pipe(
              source,
              step,
              lib.forEach(() => seen++),
            ),
          message,
        )
        equal([seen, log], [1, { pulled: 3, closed: 1 }])
      }
    }
  }
  throws(() => toArray(windows([Int8Array.of(1), 0.5], 2)), TypeError, /^windows: block 1 is 0.5/)
})

test('arguments and sources are checked', () => {
  throws(() => later.windows(0), RangeError, /^windows: size must be/)
  throws(() => later.rolling(2, sum, { axis: 0 }), TypeError, /unknown option 'axis'/)
  throws(() => later.diff()(5), TypeError, /^diff: the source must be/)
  throws(() => windows(arriving([]), 2), TypeError, /for async ones use ndpipe\/async/)
  throws(() => windows(2)(5), TypeError, /^windows: the array must be an ndarray/)
  throws(() => batches([1], 2, {}, 3), TypeError, /^batches: too many arguments/)
  throws(() => toArray(windows([1], [1, 1])), RangeError, /more dimensions than shape/)
  throws(() => toArray(diff([1], { dim: 1 })), RangeError, /no dimension 1/)
  throws(() => toArray(batches([1], 1, { readonly: false })), TypeError, /a write would not reach/)
  throws(() => toArray(rolling([1], 1, quantile([0.5]))), TypeError, /a list of q/)
})

test('an abort or an error reaches through, and a short batch is not taken for the last', async () => {
  for (const end of ['abort', 'error']) {
    const source = new PassThrough({ objectMode: true })
    const controller = new AbortController()
    const seen = []
    source.write([1, 2, 3])
    const steps = [later.batches(2), later.tap((x) => seen.push(toNested(x)))]
    const run = pipe(source, ...steps, later.withSignal(controller.signal), later.count)
    await tick()
    if (end === 'abort') controller.abort(new Error('enough'))
    else source.destroy(new Error('enough'))
    await rejects(run, /enough/)
    await tick()
    equal([seen, source.destroyed], [[[1, 2]], true])
  }
})

test('pulls that overlap get the items in order', async () => {
  const slowly = (x) => (x.get(0) % 2 ? tick(x.get(0)) : x.get(0))
  const stream = pipe(
    arriving([[0, 1, 2], [3], [4, 5]]),
    later.windows(2),
    later.map(slowly),
    later.filter((v) => v !== 2),
  )
  const results = await Promise.all(range(6).map(() => stream.next()))
  equal(
    results.map(({ value }) => value),
    [0, 1, 3, 4, undefined, undefined],
  )
})

test.run()

// A reduction of a stream equals that of its `collect`.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { test } from 'uvu'
import { close, equal, holds, rejects, same, throws } from '../../support/assert.js'
import { range, watched } from '../../support/oracle.js'
import { agree, forAllInputs, optionDraws, optionsFor } from '../../support/statistics.js'
import { plain, reductionsFor } from '../../support/statistics.js'

const { aggregate, array, count, max, mean, min, pipe, std, sum, zeros } = nd

const among = nd.dtypes()
const itemsOf = (x) => nd.selectDimension(x, 0)

test('stacked items', () => {
  const check = (x, drawn) => {
    if (x.ndims < 2 || x.shape[0] === 0) return
    for (const r of reductionsFor(x, optionsFor(x, drawn))) {
      agree(
        () => r(itemsOf(x)),
        () => r(x),
      )
      agree(
        () => r([...itemsOf(x)]),
        () => r(x),
      )
    }
  }
  forAllInputs([optionDraws], check, { among })
})

test('concatenated items, some of them empty', () => {
  const check = (x, drawn, n) => {
    for (const r of reductionsFor(x, { ...optionsFor(x, drawn), concatenate: true })) {
      agree(
        () => r(nd.parts(x, n)),
        () => r(x),
      )
    }
  }
  forAllInputs([optionDraws, fc.integer({ min: 1, max: 6 })], check, { among })
})

test('items of many batches: small, large, and both in turn', () => {
  const whole = nd.fromFunction([9000, 20], (i, j) => ((i * 7919 + j * 31) % 1013 || NaN) - 500)
  const cut = (ends) => ends.map((end, k) => nd.slice(whole, `${ends[k - 1] ?? 0}:${end}`))
  for (const dims of [undefined, [0], [1]]) {
    for (const r of reductionsFor(whole, { dims, skipNaN: true, concatenate: true })) {
      const expected = r(whole)
      for (const items of [
        nd.batches(whole, 70),
        cut([0, 3, 2000, 2000, 2001, 8000, 8500, 9000]),
      ]) {
        agree(
          () => r(items),
          () => expected,
        )
      }
    }
  }
  for (const shape of [[9, 20_000], [1800, 100], [180_000]]) {
    const x = nd.reshape(whole, shape)
    const items = x.ndims > 1 ? itemsOf(x) : nd.values(x)
    for (const r of reductionsFor(x, { skipNaN: true }))
      agree(
        () => r(items),
        () => r(x),
      )
  }
})

test('a long stream of numbers adds up to the bits of its array, however the items come', () => {
  const noise = nd.pow(nd.randomNormal([100_000], { seed: 1 }), 9)
  const gappy = nd.where(nd.greater(noise, 5), NaN, noise)
  const steps = [sum, mean({ skipNaN: true }), aggregate({ sum, mean }), aggregate({ sum, std })]
  for (const length of [16_385, 32_768, 32_769, 100_000]) {
    for (const x of [noise, gappy].map(nd.slice([{ stop: length }]))) {
      for (const step of steps) {
        equal([step([...x]), step(nd.map((v) => v)(x))], [step(x), step(x)])
      }
    }
  }
})

test('an item may be written over once the next is asked for', () => {
  for (const length of [3, 20_000]) {
    function* refilled() {
      const buffer = new Float32Array(length)
      for (const value of [5, 1, 3]) yield buffer.fill(value)
    }
    equal(aggregate(refilled(), { mean, median: nd.median }), { mean: 3, median: 3 })
  }
})

test('later items take the dtype of the first, if that is safe', () => {
  for (const length of [2, 20_000]) {
    const [wide, narrow] = ['int32', 'uint8'].map((dtype, k) => nd.full([length], k + 1, { dtype }))
    equal(
      plain(max([wide, narrow], { dims: 0 })),
      plain(max(nd.collect([wide, narrow]), { dims: 0 })),
    )
    throws(() => sum([narrow, wide]), TypeError, /^sum: item 1 is int32/)
  }
  holds(sum([[1, 2], Int8Array.of(3, 4), array([5, 6])], { dims: 0 }), [9, 12])
})

test('no items are an array of shape [0]', () => {
  for (const r of reductionsFor(zeros([0]), { dims: [0] }))
    agree(
      () => r([]),
      () => r(zeros([0])),
    )
  same(sum([], { concatenate: true }), 0)
})

test('where no row passes, the result is that of a table with none, sync or async', async () => {
  const [x, none] = [nd.ones([4, 3], { dtype: 'float32' }), zeros([0, 3], { dtype: 'float32' })]
  const passing = (lib) =>
    pipe(
      x,
      nd.rows,
      lib.drop(1),
      lib.filter(() => false),
      lib.take(9),
    )
  for (const r of [...reductionsFor(none, { dims: [0] }), nd.covariance, nd.unique]) {
    agree(
      () => r(passing(nd)),
      () => r(none),
    )
  }
  holds(await later.sum(passing(later), { dims: 0 }), [0, 0, 0])
  equal(plain(await later.collect(passing(later))), plain(none))
  same(pipe(array([1n]), nd.values, nd.drop(1), sum), 0n)
  // What a callback would have given is not known.
  const mapped = pipe(none, nd.rows, nd.map(sum))
  equal((await later.collect(mapped)).shape, [0])
  equal((await later.sum(mapped, { dims: 0 })).shape, [])
})

test('items that do not fit are named, and the source is closed', () => {
  const [source, log] = watched([zeros([2]), zeros([3]), zeros([2])])
  throws(
    () => mean(source),
    RangeError,
    /^mean: item 1 has shape \[3\], but those before it have \[2\]; to join blocks, pass/,
  )
  equal(log, { pulled: 2, closed: 1 })
  const concatenate = true
  throws(() => sum([zeros([1, 2]), zeros([1, 3])], { concatenate }), RangeError, /item 1 has shape/)
  throws(() => sum([zeros([])], { concatenate }), RangeError, /no dimension to concatenate/)
  throws(() => sum([1], { concatenate }), TypeError, /^sum: concatenate needs a stream of arrays/)
  throws(() => sum([zeros([2])], { dims: 2 }), RangeError, /^sum: /)
})

test('async reductions equal their twins', async () => {
  const x = nd.fromFunction([40, 3, 5], (i, j, k) => (i * 17 + j * 5 + k * k) % 23 || NaN)
  async function* slowly(items) {
    yield* items
  }
  for (const [items, options] of [
    [itemsOf(x), { dims: [0, 2] }],
    [nd.batches(x, 7), { dims: [0], concatenate: true, skipNaN: true }],
    [itemsOf(x), { skipNaN: true }],
  ]) {
    const twins = reductionsFor(x, options, later)
    for (const [k, r] of reductionsFor(x, options).entries()) {
      equal(plain(await twins[k](slowly(items))), plain(r(items)))
      equal(plain(await twins[k](x)), plain(r(x)))
    }
  }
  equal(await later.aggregate(slowly([1, 3]), { mean, n: count, top: later.max }), {
    mean: 2,
    n: 2,
    top: 3,
  })
  const [source, log] = watched([[1], [1, 2], [1]])
  await rejects(later.sum(slowly(source)), /^RangeError: sum: item 1 has shape/)
  equal(log, { pulled: 2, closed: 1 })
  throws(() => later.quantile(2), RangeError, /^quantile: q must be/)
})

test('an aggregate equals its members, each with its own dims', () => {
  const check = (x, first, second) => {
    const members = [first, second].flatMap((drawn) => reductionsFor(x, optionsFor(x, drawn)))
    close(plain(aggregate(x, { ...members })), plain({ ...members.map((r) => r(x)) }), 1e-9)
  }
  forAllInputs([optionDraws, optionDraws], check, { minSize: 1, runs: 100 })
})

test('an aggregate with weights gives the same at every call', () => {
  for (const length of [3, 64, 65, 256, 257]) {
    const [x, weights] = [nd.arange(length), nd.full([length], 2)]
    const members = { total: nd.dot(weights), mean }
    const step = aggregate(members)
    const expected = { total: length * (length - 1), mean: (length - 1) / 2 }
    for (let call = 0; call < 20; call++)
      equal([step(x), aggregate(x, members)], [expected, expected])
  }
})

test('an aggregate takes one pass, nests, and hands down its options', () => {
  const [source, log] = watched([1, NaN, 5, 3])
  const members = { n: count, ends: aggregate({ min, max }), raw: sum({ skipNaN: false }), std }
  equal(aggregate(source, members, { skipNaN: true, ddof: 1 }), {
    n: 3,
    ends: { min: 1, max: 5 },
    raw: NaN,
    std: 2,
  })
  equal(log, { pulled: 4, closed: 1 })
  equal(
    pipe(
      array([
        [1, 2],
        [3, 4],
      ]),
      nd.rows,
      nd.map(aggregate({ sum })),
      nd.toArray,
    ),
    [{ sum: 3 }, { sum: 7 }],
  )
  equal(Object.keys(aggregate([1], { ['__proto__']: sum, data: sum, shape: sum })), [
    '__proto__',
    'data',
    'shape',
  ])
})

test('count, as a value, counts elements of any type', () => {
  for (const dtype of among) same(aggregate(zeros([2, 300], { dtype }), { count }).count, 600)
  same(aggregate(array(['a', 'b'], { dtype: 'generic' }), { n: count() }).n, 2)
  same(
    aggregate(
      range(3).map(() => zeros([2])),
      { count },
    ).count,
    6,
  )
  holds(aggregate(array([[1, NaN]]), { count }, { dims: 0, skipNaN: true }).count, [1, 0])
})

test('count refuses the options of a reduction, but not what a list passes to its callback', () => {
  for (const f of [count, later.count]) {
    throws(() => f(zeros([2, 2]), { dims: 0, skipNaN: true }), TypeError, /^count: .*aggregate/)
    throws(() => f({ skipNaN: true }), TypeError, /^count: .*aggregate/)
  }
  equal([[7], [], [7, 8]].map(count), [1, 0, 2])
  same(count({ list: [7], [Symbol.iterator]: () => [7].values() }), 1)
})

test('what is no reduction is refused by name', () => {
  throws(() => aggregate({ a: 'sum' }), TypeError, /^aggregate: member 'a' must be/)
  throws(() => aggregate({ a: nd.topK }), TypeError, /member 'a' is topK without its argument/)
  for (const members of [{}, [sum], undefined]) {
    throws(() => aggregate([1], members, {}), TypeError, /^aggregate: the members must be/)
  }
  throws(() => aggregate({ sum }, { axis: 0 }), TypeError, /^aggregate: unknown option 'axis'/)
  throws(
    () => aggregate({ best: nd.topK(1) }, { dims: 0 }),
    TypeError,
    /^topK: unknown option 'dims'/,
  )
  throws(() => aggregate({ sum, b: sum({ concatenate: true }) }), TypeError, /agree on concatenate/)
})

test.run()

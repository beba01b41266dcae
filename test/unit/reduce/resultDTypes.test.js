// The dtype of results, flat states, loose items, and plans against first calls.

import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, holds, same, throws } from '../../support/assert.js'
import { range } from '../../support/oracle.js'
import { plain, reductionsFor } from '../../support/statistics.js'

const { aggregate, array, count, max, mean, mergeable, pipe, product, reduceBy, sum } = nd

const uneven = (shape, dtype = 'float64') =>
  nd.cast(
    nd.fromFunction(shape, (i, j = 0, k = 0) => ((i * 37 + j * 11 + k * 5) % 23) / 3 - 2),
    dtype,
  )

test('a result with a dtype is the usual one, cast', () => {
  for (const x of [uneven([3, 4]), uneven([700, 3], 'float32'), uneven([40, 600], 'int64')]) {
    for (const dtype of ['float32', 'float16', 'int16', 'int64', 'bool', 'complex64']) {
      for (const r of [sum, mean, max, nd.argmin, nd.any, nd.median, nd.std]) {
        for (const dims of [0, 1]) {
          equal(plain(r(x, { dims, dtype })), plain(nd.cast(r(x, { dims }), dtype)))
        }
      }
    }
  }
})

test('dtype reaches scalars, members, groups, streams and the first of several arrays', () => {
  const x = uneven([5, 2])
  const dtype = 'float32'
  const means = plain(nd.cast(mean(x, { dims: 0 }), dtype))
  same(mean([0.1], { dtype }), Math.fround(0.1))
  equal(
    pipe(x, nd.rows, nd.map(mean({ dtype })), nd.toArray),
    nd.toArray(nd.rows(x)).map((row) => Math.fround(mean(row))),
  )
  equal(plain(aggregate(x, { mean }, { dims: 0, dtype }).mean), means)
  equal(plain(pipe(x, nd.rows, mean({ dims: 0, dtype }))), means)
  equal(plain(reduceBy(x, [1, 1, 1, 1, 1], mean({ dims: 0, dtype })).get(1)), means)
  const { of, result } = mergeable(mean({ dims: 0, dtype }))
  equal(plain(result(of(x))), means)
  const dtypesIn = (results) => Object.values(results).map((each) => each.dtype)
  equal(dtypesIn(nd.histogram(x, { dtype: 'uint32' })), ['uint32', 'float64'])
  equal(dtypesIn(nd.topK(x, 1, { dtype })), [dtype, 'float64'])
  equal(dtypesIn([nd.quantile(x, [0.5], { dtype }), nd.dot(x, [1, 2], { dtype })]), [dtype, dtype])
  throws(() => sum({ dtype: 'generic' }), TypeError, /^sum: dtype must be/)
  throws(() => sum(nd.cast(x, 'complex64'), { dtype }), TypeError, /cannot hold a complex result/)
})

test('many short lanes have the bits that one state for all of them gives', () => {
  const numbers = nd.sin(nd.arange(9 * 65_537))
  for (const [x, dims] of [
    [nd.reshape(numbers, [9, 65_537]), 0],
    [nd.flip(nd.reshape(nd.cast(numbers, 'complex64'), [65_537, 9])), 1],
    [nd.transpose(nd.reshape(nd.cast(nd.multiply(numbers, 99), 'int64'), [3, 3, 65_537])), 1],
  ]) {
    const r = aggregate({ sum, std: nd.std, any: nd.any }, { dims, skipNaN: true })
    const computed = r(nd.mapValues(nd.lazy(x), (v) => v, { dtype: x.dtype }))
    for (const [key, result] of Object.entries(r(x)))
      same(nd.arrayEqual(result, computed[key]), true)
  }
})

test('a run of numbers has one result, as a list, a typed array or a lazy array', () => {
  for (const dtype of ['float64', 'float32', 'int16', 'uint8']) {
    const x = nd.cast(nd.multiply(nd.sin(nd.arange(5003)), 99), dtype)
    if (dtype === 'float32') x.set(4000, NaN)
    for (const skipNaN of [false, true]) {
      const r = aggregate({ sum, std: nd.std, max, at: nd.argmin, mid: nd.median }, { skipNaN })
      const expected = r(nd.mapValues(nd.lazy(x), (v) => v, { dtype }))
      for (const input of [x, x.data, [...x]]) equal(r(input), expected)
    }
  }
})

test('bools in a plain object are false where it says so, at every call', () => {
  const x = nd.ndarray('bool', { length: 2, 0: false, 1: false }, [2], [1], 0, 'row-major')
  for (let call = 0; call < 20; call++) equal([nd.any(x), sum(x), max(x)], [false, 0, false])
})

test('a stream may reuse one complex object', () => {
  function* reusing() {
    const z = { re: 0, im: 0 }
    for (z.re = 1; z.re <= 3; z.re++) yield z
  }
  equal(sum(reusing()), { re: 6, im: 0 })
})

test('count leaves out a generic complex NaN, alone or not', () => {
  const x = array(
    [
      { re: 1, im: NaN },
      { re: 1, im: 2 },
    ],
    { dtype: 'generic' },
  )
  same(aggregate(x, { count }, { skipNaN: true }).count, 1)
  same(aggregate(x, { count, mean }, { skipNaN: true }).count, 1)
})

test('loose items of any type are counted, and a 0-D array is a scalar', () => {
  equal(aggregate(['a', 'b'], { n: count }), { n: 2 })
  equal(aggregate([null, 1, {}], { n: count }), { n: 3 })
  throws(() => aggregate(['a'], { n: count, sum }), TypeError, /item 0 is 'a', not a number/)
  same(sum([2, nd.full([], 1)]), 3)
  same(sum([nd.full([], 1), 2]), 3)
  throws(() => sum([2, nd.full([], 1n)]), TypeError, /^sum: item 1 is int64\[\], not a number/)
})

test('bools of a long stream', () => {
  const odd = pipe(
    nd.arange(70_001),
    nd.values,
    nd.map((i) => i % 2 === 1),
  )
  equal(aggregate(odd, { sum, max, all: nd.all }), { sum: 35_000, max: true, all: false })
})

test('a tensor is sent to asArray', () => {
  const tensor = { data: Float32Array.of(1, 2), dims: [2], type: 'float32' }
  throws(() => sum(tensor), TypeError, /asArray/)
  throws(() => aggregate(tensor, { sum }), TypeError, /asArray/)
  throws(() => pipe(tensor, nd.topK(1)), TypeError, /asArray/)
})

test('products of 64-bit integers must fit an array, and are exact alone', () => {
  for (const dtype of ['int64', 'uint64']) {
    const x = nd.full([100], 3n, { dtype })
    same(product(x), 3n ** 100n)
    same(reduceBy(nd.full([300], 3n, { dtype }), Array(300).fill(0), product).get(0), 3n ** 300n)
    holds(nd.rolling(x, 39, product), Array(62).fill(3n ** 39n))
    throws(() => nd.cumulative(x, product), RangeError, /does not fit u?int64/)
  }
})

test('a sum or a product of 64-bit integers that is asked for as floats does not wrap', () => {
  const x = nd.full([3, 400], 2n ** 62n)
  const options = { dims: 0, dtype: 'float64' }
  for (const [r, total] of [
    [sum, 3 * 2 ** 62],
    [product, 2 ** 186],
  ]) {
    for (const table of [x, nd.slice(x, [null, { stop: 2 }])]) {
      same(r(table, options).get(1), total)
      same(r(nd.rows(table), options).get(1), total)
      same(nd.cumulative(table, r, { dtype: 'float64' }).get(2, 1), total)
      same(nd.rolling(table, 3, r, { dtype: 'float64' }).get(0, 1), total)
      same(reduceBy(table, [5, 5, 5], r(options)).get(5).get(1), total)
      const { of, result } = mergeable(r(options))
      same(result(of(table)).get(1), total)
    }
  }
})

test('extremes of 64-bit integers that no number tells apart', () => {
  const top = 2n ** 63n - 1n
  const x = array([
    [top - 1n, -top],
    [top, -top - 1n],
    [top, -top - 1n],
  ])
  const r = aggregate({ max, min: nd.min, at: nd.argmax, lowAt: nd.argmin }, { dims: 0 })
  const { of, concat, result } = mergeable(r)
  const states = nd.toArray(nd.batches(x, 1)).map((part) => JSON.parse(JSON.stringify(of(part))))
  equal(states[0].states[0], [`${top - 1n}n`, 0, 0, `${-top}n`, 0, 0])
  for (const results of [r(x), result(states.reduce(concat))]) {
    equal(Object.values(results).map(nd.toNested), [
      [top, -top],
      [top - 1n, -top - 1n],
      [1, 0],
      [0, 1],
    ])
  }
  holds(nd.rolling(nd.slice(x, ':, 0'), 2, nd.argmax), [1, 0])
})

test('the state of a complex product has the form that 0.2 wrote', () => {
  const { of, concat, result } = mergeable(product)
  const state = of(array([{ re: 1, im: 2 }]))
  equal(state.states, [[{ re: 1, im: 2 }]])
  equal(result(concat(state, state)), { re: -3, im: 4 })
})

test('joining states shares the elements that they hold, and result checks them', () => {
  const { of, concat, empty, result } = mergeable(nd.median)
  const states = range(5).map((i) => of([i, 10 * i]))
  const all = states.reduce(concat, empty)
  same(result(all), 3.5)
  same(all.states[0][0][3], states[3].states[0][0])
  throws(() => concat(states[0], { ...states[1], states: [[['1n', 2]]] }), TypeError, /damaged/)
  throws(() => result(concat({ ...all, states: [[[[null]]]] }, states[0])), TypeError, /damaged/)
})

test('the twentieth call gives the bits of the first, whatever the buffer then holds', () => {
  const outcome = (work) => {
    try {
      return plain(work())
    } catch (error) {
      if (!/not defined for dtype complex64/.test(error.message)) throw error
      return error.message
    }
  }
  for (const [dtype, dims] of [
    ['float64', 0],
    ['float32', [0, 2]],
    ['uint8', undefined],
    ['int64', 1],
    ['complex64', 2],
  ]) {
    const x = nd.flip(nd.transpose(uneven([3, 2, 9], dtype)))
    const other = nd.flip(nd.transpose(nd.ones([3, 2, 9], { dtype })))
    for (const r of reductionsFor(x, { dims, skipNaN: dims === 0 })) {
      const { of } = mergeable(r)
      const calls = [
        r,
        (y) => reduceBy(y, [2, 1, 2, 2, 0, 1, 2, 2, 2], r),
        (y) => JSON.stringify(of(y)),
      ]
      for (const call of calls) {
        const first = outcome(() => call(x))
        for (let n = 0; n < 18; n++) outcome(() => call(other))
        equal(
          outcome(() => call(x)),
          first,
        )
      }
    }
  }
})

test('a plan takes the values of arrays among its arguments from each call', () => {
  const x = array([
    [1, 2],
    [3, 4],
  ])
  for (const i of range(20)) {
    const v = array([i, 1])
    holds(nd.dot(x, v), [i + 2, 3 * i + 4])
    holds(pipe(x, nd.dot(v)), [i + 2, 3 * i + 4])
    holds(nd.quantile(x, [0, 1]), [1, 4])
    holds(nd.dot(x, [1, 2]), [5, 11])
    holds(nd.quantile(x, array([i % 2])), [i % 2 ? 4 : 1])
    holds(nd.histogram(x, { bins: array([0, i]) }).counts, [Math.min(i, 4)])
    equal([...reduceBy(x, v, count).keys()], i === 1 ? [1] : [Math.min(i, 1), Math.max(i, 1)])
  }
})

test('later changes to options do not reach a step', () => {
  const options = { dims: [0] }
  const steps = range(20).map(() => sum(options))
  options.dims[0] = 1
  const x = array([
    [1, 2],
    [3, 4],
  ])
  for (const step of steps) holds(step(x), [4, 6])
  holds(sum(x, options), [3, 7])
})

test.run()

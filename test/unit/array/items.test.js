// The items of a traversal are not frozen. Nothing but speed may follow from that.

import { inspect } from 'node:util'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import * as stdlib from 'ndpipe/stdlib'
import { encodeNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, forAll, notSame, ok, same, throws } from '../../support/assert.js'
import { node, script } from '../../support/files.js'
import { plainOf } from '../../support/floats.js'
import { allSubs, cases, range, REAL, smallShapes } from '../../support/oracle.js'
import assert from 'node:assert/strict'

const { pipe, rows, map, toArray } = nd
const table = (count, dtype) =>
  nd.reshape(nd.cast(nd.arange(3 * count), dtype ?? 'float64'), [count, 3])

test('items are kept, cloned, spread and compared like any array, however hot their loop', () => {
  const x = table(40_000)
  const [hot, cold] = [
    pipe(
      x,
      rows,
      map((r) => r),
      toArray,
    ),
    toArray(rows(nd.slice(x, ':2'))),
  ]
  for (const view of [
    cold[1],
    nd.slice(x, '1'),
    nd.first(nd.drop(1)(rows(nd.array(x, { codegen: false })))),
  ]) {
    equal(hot[1], view)
  }
  assert.notDeepEqual(hot[1], hot[2])
  notSame(hot[1], hot[2])
  equal(Object.keys(hot[7]), ['dtype', 'data', 'shape', 'strides', 'offset', 'order'])
  for (const twin of [{ ...hot[7] }, structuredClone(hot[7]), new Proxy(hot[7], {})])
    equal([...nd.asArray(twin)], [21, 22, 23])
  equal([new Proxy(hot[7], {}).get(1), Object.isFrozen(hot[7].shape)], [22, true])
})

test('only items, and their views and small results, are not frozen', () => {
  const [row] = rows(table(2))
  for (let turn = 0; turn < 20; turn++) {
    const items = [row, nd.flip(row), nd.add(row, 1), nd.matmul(table(2), row)]
    equal(items.map(Object.isFrozen), [false, false, false, false])
    const others = [nd.add(table(2), 1), nd.collect([row]), nd.add(row, nd.zeros([999, 3]))]
    equal(others.map(Object.isFrozen), [true, true, true])
  }
})

const FIELDS = {
  dtype: ['int8', 'generic', 7],
  data: [new Float64Array(1), [], null],
  shape: [[1000], [], null],
  strides: [[1e6], [-1, -1], null],
  offset: [1e9, -1, 1, NaN],
  order: ['column-major', 'row-major', 0],
}

const lists = (stream) => toArray(stream).map(plainOf)

/** Each gets an item of two dimensions. */
// prettier-ignore
const CALLS = [
  (m) => [m.get(1, 0), m.get(1n, 1), m.iget(2), m.length, m.ndims, m.byteLength, m.flags, [...m]],
  (m) => [String(m), JSON.stringify(m), inspect(m), m.toLocaleString()],
  nd.sum, nd.std, nd.median, nd.max({ dims: 0 }), nd.aggregate({ low: nd.min, mean: nd.mean }), nd.unique, nd.covariance,
  nd.copy, nd.toNested, nd.toTypedArray, nd.cast('float32'), nd.array, nd.asArray, nd.asReadonly, nd.lazy,
  nd.transpose, nd.flip, nd.slice('1'), nd.reshape([-1]), nd.diagonal, nd.expandDims(0),
  nd.abs, nd.add(1), (m) => nd.multiply(m, m), (m) => nd.where(m, 1, m), (m) => nd.subtract(m)(nd.ones([1])),
  (m) => nd.add.assign(m, m, nd.zeros(nd.copy(m).shape)), (m) => nd.assign(nd.copy(m), m),
  nd.mapValues((v) => v + 1), (m) => nd.zipWith(m, m, Math.max), (m) => nd.arrayEqual(m, nd.copy(m)),
  nd.sort, nd.argsort, nd.pad(1), nd.roll(1), nd.repeat(2), nd.gather([1, 0]), nd.nonzero, (m) => nd.compress(m, nd.greater(m, 0)),
  (m) => nd.concatenate([m, m]), (m) => nd.matmul(m, nd.transpose(m)), (m) => nd.dot(m, nd.slice(m, '0')),
  nd.cumulative(nd.sum), nd.rolling(2, nd.mean), nd.diff, (m) => nd.mergeable(nd.mean).of(m),
  (m) => [...nd.reduceBy(m, range(nd.copy(m).shape[0]), nd.sum)], nd.withValue([0, 0], 1),
  (m) => [nd.values, rows, nd.entries, nd.windows(2), nd.tiles([1, 2])].map((traverse) => lists(traverse(m))),
  (m) => [nd.collect([m, m]), nd.sum([m, m]), lists(nd.toArrayEach([m])), nd.spread((...all) => all)(m)],
  (m) => pipe(m, nd.square, nd.sum), encodeNpy, (m) => stdlib.ndarray2array(m), stdlib.abs,
]

test('a write to a field of an item changes nothing that a function sees', () => {
  const writes = Object.entries(FIELDS).flatMap(([name, values]) =>
    values.map((value) => [name, value]),
  )
  forAll(
    [
      cases({ shapes: fc.constantFrom([2, 2, 2], [3, 3, 2]), among: REAL }),
      fc.constantFrom(...writes),
    ],
    ({ x }, [name, value]) => {
      const [clean, spoilt] = [0, 1].map(() => toArray(nd.matrices(x))[1])
      const later = [nd.values(spoilt), nd.lazy(spoilt)]
      spoilt[name] = value
      equal(
        later.map((each) => [...each]),
        [[...clean], [...clean]],
      )
      for (const call of CALLS) {
        const expected = plainOf(call(clean))
        // A plan comes at the second call, and generated code at the sixteenth.
        for (let turn = 0; turn < 17; turn++)
          equal(plainOf(call(spoilt)), expected, `${CALLS.indexOf(call)}`)
      }
    },
    16,
  )
})

test('a write through an item whose fields are spoilt goes where it went', () => {
  const x = nd.zeros([30, 2])
  for (const row of rows(x, { readonly: false })) {
    Object.assign(row, { offset: 0, data: [], shape: [9] })
    row.set(0, 1).iset(1, 2)
    nd.add.assign(row, row, row)
    nd.assign(nd.slice(row, ':1'), 5)
  }
  equal(nd.toNested(x), new Array(30).fill([5, 4]))
})

const errorOf = (call) => {
  try {
    return call()
  } catch ({ name, message }) {
    return `${name}: ${message}`
  }
}

// prettier-ignore
const SUBSCRIPTS = [0, 0, 0, 1, 1, 2, -0, -1, 4, 0.5, NaN, 2 ** 32, 1n, '1', null, [0], true]
const VALUES = [
  1,
  -1,
  0.5,
  300,
  2 ** 31,
  NaN,
  -Infinity,
  true,
  5n,
  '1',
  undefined,
  { re: 1, im: 1 },
]

test('the short get and set give what the checked ones give, errors included', () => {
  const options = fc.record({
    readonly: fc.boolean(),
    mode: fc.constantFrom('throw', 'wrap', 'clamp', 'normalize'),
  })
  const subscripts = fc.array(fc.constantFrom(...SUBSCRIPTS), { minLength: 6, maxLength: 6 })
  forAll(
    [
      cases({ shapes: smallShapes({ maxRank: 5 }) }),
      options,
      subscripts,
      fc.constantFrom(0, 0, 0, 1, -1),
      fc.constantFrom(...VALUES),
    ],
    ({ fields }, given, picks, extra, value) => {
      const [x, y] = [0, 1].map(() => nd.ndarray(...fields.with(1, fields[1].slice()), given))
      const subs = picks.slice(0, Math.max(x.ndims + extra, 0))
      equal(
        errorOf(() => x.get(...subs)),
        errorOf(() => y.checkedGet(...subs)),
      )
      equal(
        errorOf(() => x.set(...subs, value)),
        errorOf(() => y.checkedSet(...subs, value)),
      )
    },
    3000,
  )
})

test('get, set and iteration agree with the oracle in every class', () => {
  forAll([cases({ shapes: smallShapes({ maxRank: 5, minSize: 1 }) })], ({ x, at, order }) => {
    const all = allSubs(x.shape, order)
    equal([all.map((subs) => x.get(...subs)), [...x]], [all.map(at), all.map(at)])
    same(nd.arrayEqual(x.set(...all[0], at(all[0])), x), true)
  })
})

test('a long for…of over zipValues gives the elements of each array, in either order', () => {
  const [x, y] = [table(400), nd.cast(nd.flip(table(400)), 'complex64')]
  const arrays = [x, y, nd.array([true, false, true]), nd.transpose(nd.ones([3, 400]))]
  for (const order of ['row-major', 'column-major']) {
    const expected = allSubs([400, 3], order).map(([i, j]) => [
      3 * i + j,
      { re: 1199 - 3 * i - j, im: 0 },
      j !== 1,
      1,
    ])
    equal([...nd.zipValues(arrays, { order })], expected)
  }
})

test('set refuses what an integer dtype cannot hold, and writes nothing', () => {
  const x = nd.zeros([1], { dtype: 'uint8' })
  for (const value of [300, -1, NaN, Infinity]) {
    throws(() => x.set(0, value), RangeError, /does not fit uint8/)
    throws(() => x.iset(0, value), RangeError, /does not fit uint8/)
  }
  equal([x.get(0), x.set(0, 255.5).get(0)], [0, 255])
})

test('a buffer that is lost in a hot loop is the error of a plain call', () => {
  for (const use of [(r) => r.get(0), (r) => r.set(0, 1), (r) => [...r], nd.max, nd.negate]) {
    const x = table(40_000)
    let left = 39_000
    const losing = (r) => (
      left-- === 0 && structuredClone(x.data.buffer, { transfer: [x.data.buffer] }),
      use(r)
    )
    throws(
      () => pipe(rows(x, { readonly: false }), nd.forEach(losing)),
      TypeError,
      /the buffer of float64\[3\] has been detached/,
    )
  }
})

test('a terminal gives no result from elements whose buffer was lost midway', () => {
  for (const dtype of ['float64', 'float16', 'bool']) {
    for (const walk of [nd.values, nd.entries, (x) => nd.zipValues([x, x])]) {
      for (const end of [toArray, nd.flow(nd.take(4), toArray), nd.some(() => true)]) {
        for (const x of [table(2, dtype), table(999, dtype)]) {
          const { buffer } = x.data
          const lose = () => buffer.byteLength && structuredClone(buffer, { transfer: [buffer] })
          throws(() => pipe(x, walk, nd.tap(lose), end), TypeError, /has been detached/)
        }
      }
    }
  }
})

test('an array with dimensions is no number', () => {
  const [row] = rows(table(1))
  for (const misuse of [() => row * 2, () => row > 100, () => Math.sqrt(row), () => row + 1]) {
    throws(misuse, TypeError, /float64\[3\] is an array, not a number/)
  }
  equal([`${row}`, nd.full([], 4) * 2], [row.toString(), 8])
})

test('ten thousand shapes, and the plans of arrays that were dropped, leave little behind', () => {
  const code = `
    import * as nd from 'ndpipe'
    const settled = async () => { for (let n = 0; n < 3; n++) { await new Promise(setImmediate); gc() } }
    const data = new Float64Array(2 ** 21)
    const heapAfter = async (first, end) => {
      for (let n = first; n < end; n++) {
        const x = nd.ndarray('float64', data, [130, n], [n, 1], 0, 'row-major')
        nd.pipe(x, nd.rows, nd.map((r) => r.get(0) + nd.slice(r, ':2').length), nd.sum)
      }
      await settled()
      return process.memoryUsage().heapUsed
    }
    const growth = -(await heapAfter(2, 3000)) + (await heapAfter(3000, 10_000))
    const calls = [
      nd.mergeable(nd.mean).of, nd.sum, nd.median, nd.std({ dims: 0 }), nd.add(1), nd.sin, nd.copy, nd.flip, nd.sort, nd.pad(1),
      nd.rolling(2, nd.mean), nd.gather([0]), nd.mapValues(Math.abs), (x) => nd.dot(x, x), (x) => nd.matmul(x, x),
      (x) => nd.add.assign(x, x, x), (x) => nd.reduceBy(x, x, nd.sum), (x) => nd.pipe(x, nd.values, nd.map(Math.abs), nd.sum),
      nd.flow(nd.subtract(1), nd.square, nd.sum), (x) => nd.pow(nd.lazy(x), x), (x) => nd.convolve(x, [1, 2, 1]),
    ]
    const refs = calls.flatMap((call) => [3, 2000, 8000].map((length) => {
      const x = nd.zeros([9000])
      for (let turn = 0; turn < 20; turn++) call(nd.slice(x, ':' + length))
      return new WeakRef(x.data)
    }))
    const small = nd.ones([4, 3])
    const uses = [(r) => r(small), (r) => r({ dims: 0 })(small), (r) => nd.aggregate(small, { r }), (r) => nd.aggregate({ r })(small)]
    const holders = [(x) => nd.defineReduction({ name: 'own', start: 0, add: (s, v) => s + x.get(v) }), nd.dot]
    refs.push(...holders.flatMap((holder) => uses.map((use) => {
      const x = nd.zeros([3])
      const r = holder(x)
      for (let turn = 0; turn < 20; turn++) if (holder !== nd.dot || use !== uses[1]) use(r)
      return new WeakRef(x.data)
    })))
    await settled()
    console.log(JSON.stringify({ growth, kept: refs.flatMap((ref, k) => (ref.deref() ? [k] : [])) }))`
  const { growth, kept } = JSON.parse(node(['--expose-gc', ...script(code)]))
  equal(kept, [])
  ok(growth < 8e6, `the heap grew by ${growth} bytes`)
})

test.run()

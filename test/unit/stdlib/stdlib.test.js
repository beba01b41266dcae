// What can be checked without stdlib itself. test/compare has the comparisons.

import * as nd from 'ndpipe'
import * as std from 'ndpipe/stdlib'
import { test } from 'uvu'
import { equal, holds, ok, same, throws } from '../../support/assert.js'

test('the names are aliases where the signatures agree', () => {
  ok(std.ndarray === nd.ndarray && std.ndarray2array === nd.toNested)
})

test('array has the defaults of stdlib, and dtypes may be objects', () => {
  equal(
    [
      std.array([true]).dtype,
      std.array({ buffer: [1], flatten: false }).dtype,
      std.array(new Int8Array(1)).dtype,
    ],
    ['float64', 'float64', 'int8'],
  )
  const dataType = { byteLength: 4, toString: () => 'int32' }
  same(std.array({ shape: [1], dtype: dataType }).dtype, 'int32')
  same(std.abs(std.array(Int8Array.of(-1)), { dtype: dataType }).dtype, 'int32')
  holds(std.abs.assign(std.array([-1.5]), nd.zeros([1])), [1.5])
  throws(() => std.array([1], 'int8'), TypeError, /options must be an object/)
})

test('ind2sub.assign fills its last argument', () => {
  const out = new Int32Array(2)
  same(std.ind2sub.assign([2, 3], 4, out), out)
  equal([...out], std.ind2sub([2, 3], 4))
})

test('nditer2arrayEach steps its iterator, and iterates afresh', () => {
  const rows = std.nditerRows(std.array([[1], [2], [3]]))
  rows.next()
  const lists = std.nditer2arrayEach(rows)
  equal([lists.next().value, [...lists]], [[2], [[1], [2], [3]]])
  equal([lists.return(7), rows.next().done], [{ value: 7, done: true }, true])
  equal(std.nditer2arrayEach([std.array([1])]).next().value, [1])
})

test('dtypes by kind', () => {
  equal(
    [std.dtypes('complex_floating_point'), std.dtypes('nothing')],
    [['complex64', 'complex128'], []],
  )
  same(std.dtypes().length, 15)
})

test('an iterator needs no this, ends with no value, and iterates to another like it', () => {
  const x = std.array([[1], [2]])
  const { next, return: end } = std.nditerValues(x)
  equal(
    [next(), end(), next(), end(7)],
    [{ value: 1, done: false }, { done: true }, { done: true }, { value: 7, done: true }],
  )
  for (const rows of [
    std.nditerRows(x),
    std.nditerRows()(x),
    std.nditer2arrayEach(std.nditerRows(x)),
  ]) {
    const other = rows[Symbol.iterator]()
    equal([other.return(), other.next(), rows.next().done], [{ done: true }, { done: true }, false])
    equal([rows.next().done, rows.next()], [false, { done: true }])
  }
})

test('an iterator is still a stream', () => {
  const rows = nd.pipe(
    std.array([
      [1, 2],
      [3, 4],
    ]),
    std.nditerRows,
  )
  equal(nd.pipe(rows, nd.map(nd.sum), nd.toArray), [3, 7])
  same(String(rows), 'Stream(rows of float64[2, 2])')
  same(std.iter.nditerRows, std.nditerRows)
})

test('an array with no dimensions stands for its element', () => {
  const point = std.nditerSelectDimension(std.array([3, 4]), 0).next().value
  equal([point * 2, point.iget(5)], [6, 3])
  const list = std.array([3])
  same(list.valueOf(), list)
})

test('an array-like object serves as a buffer or a shape', () => {
  const pair = () => ({ length: 2, 0: 1, 1: 2 })
  const buffer = pair()
  const x = std.ndarray('generic', buffer, pair(), { length: 2, 0: 2, 1: 1 }, 0, 'row-major')
  holds(x.set(0, 1, 5), [[1, 5]])
  equal([x.data === buffer, buffer[1], nd.sum(x)], [true, 5, 6])
  equal(std.array(pair(), { shape: pair() }).data, Float64Array.of(1, 2))
  equal(nd.array(pair()).data, Float64Array.of(1, 2))
  equal(
    [std.zeros(pair()).shape, std.ind2sub(pair(), 1), std.sub2ind(pair(), 0, 1)],
    [[1, 2], [0, 1], 1],
  )
  same([...std.nditerIndices(pair())].length, 2)
  throws(
    () => std.ndarray('generic', { length: 2 }, [2], [1], 0, 'row-major'),
    TypeError,
    /buffer must be/,
  )
})

test('dispatch takes dtypes by number, and undefined as data', () => {
  const calls = []
  const f = std.dispatch(
    (_, ...data) => calls.push(data),
    Int32Array.of(12, 1),
    [undefined, 5],
    1,
    1,
    0,
  )
  f(std.zeros(1))
  f(std.zeros(1, { dtype: 'int8' }))
  equal(calls, [[undefined], [5]])
  throws(() => std.dispatch(() => {}, [99], null, 1, 1, 0), TypeError, /each type must be.*got 99/)
})

test('slice is strict, and gives read-only views', () => {
  const x = std.array([
    [1, 2],
    [3, 4],
  ])
  holds(std.slice(x, [undefined, { start: 1 }]), [[2], [4]])
  ok(std.slice(x, 0n, null).flags.READONLY)
  throws(() => std.slice(x, 0), RangeError, /takes 2 terms, got 1/)
  throws(() => std.slice(x, 0, { stop: 3 }), RangeError, /out of bounds for dimension 1/)
  throws(() => std.slice(x, 0, 0, { strikt: true }), TypeError, /unknown option/)
  equal(std.slice(x, 2, null, { strict: false }).shape, [0])
})

test('map, forEach and fill', () => {
  const x = std.array([[1, 2]], { dtype: 'int8' })
  holds(
    std.map(
      x,
      function (v, [, j], whole) {
        return v * this.by + j + whole.length
      },
      { by: 50 },
    ),
    [[52, 103]],
  )
  const seen = []
  std.forEach(x, (v, subs) => seen.push([v, subs]))
  equal(seen, [
    [1, [0, 0]],
    [2, [0, 1]],
  ])
  throws(() => std.fill(x, 300), TypeError, /300 does not fit int8/)
  throws(() => std.fill(nd.asReadonly(x), 1), TypeError, /fill: .* is read-only/)
  holds(std.fill(x, 9), [[9, 9]])
  holds(std.fill(std.empty(2, { dtype: 'generic' }), [1, 2]), [
    [1, 2],
    [1, 2],
  ])
})

test('packed buffers have the class names by which stdlib knows them', () => {
  equal(
    ['bool', 'complex64', 'complex128'].map(
      (dtype) => std.zeros(1, { dtype }).data.constructor.name,
    ),
    ['BooleanArray', 'Complex64Array', 'Complex128Array'],
  )
})

test('abs describes its arguments, and toLocaleString follows the locale', () => {
  for (const { nargs, nin, nout, types } of [std.abs, std.abs.assign]) {
    equal([nargs, nin, nout, types[0]], [2, 1, 1, '(float64) => (float64)'])
  }
  ok(std.array([1234.5]).toLocaleString('de').includes('[ 1.234,5 ]'))
})

test.run()

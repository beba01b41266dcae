// What can be checked without stdlib itself. test/compare has the comparisons.

import * as nd from 'ndpipe'
import * as std from 'ndpipe/stdlib'
import { test } from 'uvu'
import { equal, holds, ok, same, throws } from '../support/assert.js'

test('the names are aliases where the signatures agree', () => {
  ok(std.nditerRows === nd.rows && std.ndarray === nd.ndarray && std.ndarray2array === nd.toNested)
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

test.run()

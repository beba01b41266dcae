// A list or a typed array works wherever an array does.

import { test } from 'uvu'
import * as nd from 'ndpipe'
import { encodeNpy } from 'ndpipe/npy'
import { equal, holds, same, throws } from '../../support/assert.js'

const { array, pipe } = nd

const comparable = (result) =>
  result?.shape
    ? [result.dtype, nd.toNested(result)]
    : typeof result === 'object' && result && Symbol.iterator in result
      ? Array.from(result, comparable)
      : result

// The arguments after the array.
const OF_VECTORS = {
  argsort: [],
  arrayEqual: [[3, 1, 2, 5]],
  asReadonly: [],
  broadcastTo: [[2, 4]],
  cast: ['int8'],
  compress: [[true, false, true, false]],
  copy: [],
  entries: [],
  expandDims: [0],
  flip: [0],
  gather: [[2, 0]],
  gatherAlong: [[2, 0]],
  lanes: [0],
  lazy: [],
  mapLanes: [0, nd.sum],
  mapValues: [(v) => v + 1],
  nonzero: [],
  pad: [[1, 2], { mode: 'edge' }],
  parts: [2],
  repeat: [2],
  reshape: [[2, 2]],
  roll: [1],
  scatter: [[0], 7],
  slice: [[{ start: 1 }]],
  sort: [{ descending: true }],
  tileEntries: [[3]],
  tiles: [[3], { order: 'row-major' }],
  toNested: [],
  toTypedArray: [],
  transpose: [[0]],
  values: [],
  windowEntries: [[2]],
  withValue: [[1], 9],
  zipWith: [[1, 2, 3, 4], (a, b) => a * b],
}
const OF_MATRICES = {
  columns: [],
  diagonal: [],
  flip: [],
  rowEntries: [],
  rows: [],
  selectDimension: [1],
  squeeze: [],
  stacks: [[0]],
  transpose: [],
}

for (const [calls, inputs] of [
  [OF_VECTORS, [[3, 1, 2, 5], Int16Array.of(3, 1, 2, 5)]],
  [OF_MATRICES, [[[3, 1, 2]], [[true], [false]]]],
]) {
  for (const [name, args] of Object.entries(calls)) {
    test(`${name} takes ${calls === OF_VECTORS ? 'a list or a typed array' : 'nested lists'}`, () => {
      for (const input of inputs) {
        const expected = comparable(nd[name](array(input), ...args))
        equal(comparable(nd[name](input, ...args)), expected)
        equal(comparable(pipe(input, nd[name](...args))), expected)
      }
    })
  }
}

test('so do the functions of several arrays, and the writers', () => {
  holds(nd.concatenate([[1, 2], Float64Array.of(3)]), [1, 2, 3])
  equal(nd.toArray(nd.zipValues([[1], ['a', 'b']])).join(' '), '1,a 1,b')
  equal(encodeNpy([1, 2]), encodeNpy(array([1, 2])))
  holds(nd.sort(['b', 'a']), ['a', 'b'])
  equal([[2, 1], [3]].map(nd.sort).map(nd.toNested), [[1, 2], [3]])
})

test('a list that the piped form takes keeps that meaning', () => {
  const x = nd.zeros([1, 2, 3])
  const shapeAfter = (step) => pipe(x, step).shape
  equal(shapeAfter(nd.transpose([2, 0, 1])), [3, 1, 2])
  equal(shapeAfter(nd.squeeze([0])), [2, 3])
  equal(shapeAfter(nd.flip([])), [1, 2, 3])
  equal(shapeAfter(nd.reshape([3, 2])), [3, 2])
  equal(shapeAfter(nd.slice([0, 1])), [3])
  equal(shapeAfter(nd.pad([1, 1], { mode: 'wrap' })), [3, 4, 5])
  same(pipe(x, nd.withValue([0, 0, 0], 4), nd.sum), 4)
  same(pipe(x, nd.tiles([1, 1], { order: 'column-major' }), nd.count), 2)
})

test('a typed array is viewed, and no write to a list is lost', () => {
  const data = Float32Array.of(1, 2, 3, 4)
  nd.reshape(data, [2, 2]).set(1, 0, 9)
  same(data[2], 9)
  throws(() => nd.assign([1, 2], 0), TypeError, /target, which comes first/)
  throws(() => nd.rows([[1, 2]], { readonly: false }), TypeError, /read-only/)
  throws(() => nd.reshape([1, 2], [2, 1]).set(0, 0, 5), TypeError, /read-only/)
  holds(nd.sort([2, 1]).set(0, 5), [5, 2])
})

test('a bad list is named', () => {
  throws(() => nd.sort([[1, 2], [3]]), TypeError, /^sort: the nesting is ragged/)
  throws(() => nd.sort([1, null]), TypeError, /^sort: the element at \[1\]/)
})

test.run()

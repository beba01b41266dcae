// Arrays go to and from Apache Arrow and ONNX Runtime's tensors.

import * as nd from 'ndpipe'
import { test } from 'uvu'
import { requirePeer } from '../peers/load.js'
import { equal, holds, same, throws } from '../support/assert.js'
import { inRoot } from '../support/files.js'
import { REAL } from '../support/oracle.js'
import { buildFolder, errorsIn, strictProgram, writeIn } from '../support/typescript.js'

const arrow = requirePeer('apache-arrow')
const { Tensor } = requirePeer('onnxruntime-common')

const NUMBERS = [...REAL, 'int64', 'uint64']
const typeOf = (dtype) => new arrow[dtype[0].toUpperCase() + dtype.slice(1)]()
const listOf = (size, item) => new arrow.FixedSizeList(size, new arrow.Field('item', item))
const counting = (shape, dtype) => nd.reshape(nd.arange(nd.product(shape), { dtype }), shape)

/** A vector over the memory of `x`, with a fixed-size list for each further dimension. */
function toArrow(x) {
  let data = arrow.makeData({ type: typeOf(x.dtype), data: nd.toTypedArray(x) })
  for (const size of x.shape.slice(1).reverse()) {
    data = arrow.makeData({
      type: listOf(size, data.type),
      child: data,
      length: data.length / size,
    })
  }
  return arrow.makeVector(data)
}

const nested = (item) => (item instanceof arrow.Vector ? Array.from(item, nested) : item)
const throughIpc = (column) =>
  arrow.tableFromIPC(arrow.tableToIPC(new arrow.Table({ column }))).getChild('column')

test('Arrow: each dtype and rank goes there and back, with no copy', () => {
  for (const dtype of NUMBERS) {
    for (const shape of [[5], [5, 3], [5, 2, 3]]) {
      const x = counting(shape, dtype)
      const vector = toArrow(x)
      holds(x, nested(vector))
      const back = nd.asArray(vector)
      equal([back.dtype, back.shape], [dtype, shape])
      same(back.data.buffer, x.data.buffer)
      for (const each of [
        vector,
        vector.slice(1, 4),
        throughIpc(vector),
        throughIpc(vector).slice(2),
      ]) {
        holds(nd.asArray(each), nested(each))
      }
    }
  }
})

test('Arrow: chunks are joined, and an empty vector keeps its shape', () => {
  for (const dtype of ['float16', 'int64']) {
    const vector = toArrow(counting([4, 3], dtype))
    const chunked = vector.slice(1).concat(vector.slice(0, 0), vector)
    holds(nd.asArray(chunked), nested(chunked))
    equal(nd.asArray(vector.slice(0, 0)).shape, [0, 3])
  }
})

test('Arrow: nulls and other types are refused, with a way out that works', () => {
  const gappy = arrow.vectorFromArray([1, null, 3], typeOf('float32'))
  const pairs = (items) => arrow.vectorFromArray(items, listOf(2, typeOf('float32')))
  for (const vector of [gappy, pairs([[1, 2], null]), pairs([[1, null]])]) {
    throws(() => nd.asArray(vector), TypeError, /has nulls.*\?\? NaN/)
  }
  holds(nd.array(Array.from(gappy, (v) => v ?? NaN)), [1, NaN, 3])
  holds(nd.asArray(gappy.slice(2)), [3])
  for (const items of [['a'], [true], [new Date(0)], [[1], [2, 3]]]) {
    throws(() => nd.asArray(arrow.vectorFromArray(items)), TypeError, /must hold integers, floats/)
  }
})

test('Arrow: the code in each error gives the values', () => {
  const words = Uint32Array.of(12345, 0, 0, 0, 0, 0, 0, 0)
  const nulls = { length: 2, nullCount: 1, nullBitmap: Uint8Array.of(1) }
  const prices = arrow.makeData({ type: new arrow.Decimal(2, 10, 128), data: words, ...nulls })
  const pairs = arrow.vectorFromArray([[1, null], null], listOf(2, typeOf('float32')))
  for (const [vector, expected] of [
    [arrow.makeVector(prices), [123.45, NaN]],
    [arrow.vectorFromArray([5n, null], typeOf('int64')), [5n, 0n]],
    [
      pairs,
      [
        [1, NaN],
        [NaN, NaN],
      ],
    ],
  ]) {
    let code
    throws(
      () => {
        try {
          nd.asArray(vector)
        } catch (error) {
          code = /array\(.*\)/.exec(error.message)[0]
          throw error
        }
      },
      TypeError,
      /Arrow vector/,
    )
    holds(new Function('array', 'vector', `return ${code}`)(nd.array, vector), expected)
  }
})

test("Arrow: the manual's way out names the type, so that float16 is not taken for its bits", () => {
  const x = nd.array([1.5, 2], { dtype: 'float16' })
  const vector = arrow.makeVector({ type: new arrow.Float16(), data: nd.toTypedArray(x) })
  equal([...vector], [1.5, 2])
})

test('ONNX: each dtype goes there and back, with no copy', () => {
  for (const dtype of [...NUMBERS, 'bool']) {
    const x = nd.cast(counting([2, 3], 'int8'), dtype)
    const tensor = new Tensor(dtype, nd.toTypedArray(x), x.shape)
    const back = nd.asArray(tensor)
    equal([back.dtype, nd.toNested(back)], [dtype, nd.toNested(x)])
    same(back.data.buffer, x.data.buffer)
  }
  holds(nd.asArray(new Tensor('string', ['a', 'b'], [2, 1])), [['a'], ['b']])
  throws(() => nd.asArray(new Tensor('int4', Uint8Array.of(1), [2])), TypeError, /'int4'/)
})

test('the dtype comes from their types', () => {
  const from = (path) => JSON.stringify(inRoot('test/peers/node_modules', path))
  const file = writeIn(
    buildFolder('neighbours'),
    'types.ts',
    `import * as arrow from ${from('apache-arrow/Arrow.node.js')}
    import { Tensor } from ${from('onnxruntime-common/dist/esm/index.js')}
    import { asArray, pipe, toTypedArray, zeros, type NdArray } from 'ndpipe'
    import { typeOf } from '../../test/types/expect.js'
    declare const halves: arrow.Vector<arrow.FixedSizeList<arrow.Float16>>
    declare const column: arrow.Vector
    typeOf(asArray(arrow.makeVector(Int32Array.of(1)))).is<NdArray<'int32'>>()
    typeOf(pipe(halves, asArray)).is<NdArray<'float16'>>()
    typeOf(asArray(column)).is<NdArray>()
    const x = zeros([2], { dtype: 'float32' })
    typeOf(asArray(new Tensor('float32', toTypedArray(x), x.shape))).is<NdArray<'float32'>>()`,
  )
  equal(errorsIn(strictProgram([file]), file), [])
})

test.run()

import { inspect } from 'node:util'
import { arange, array, asArray, asReadonly, broadcastTo, entries, fromJSON, ind2sub } from 'ndpipe'
import { ndarray, reshape, rows, slice, sub2ind, sum, toArray, transpose, zeros } from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, match, ok, same, throws } from '../../support/assert.js'
import { allSubs, cases, orders, smallShapes } from '../../support/oracle.js'

const CUBE = [
  [
    [1, 2],
    [3, 4],
  ],
  [
    [5, 6],
    [7, 8],
  ],
]

test('a record is frozen, with six own fields', () => {
  const x = array([
    [1, 2],
    [3, 4],
  ])
  equal(Object.keys(x), ['dtype', 'data', 'shape', 'strides', 'offset', 'order'])
  for (const part of [x, x.shape, x.strides, x.submode]) ok(Object.isFrozen(part))
  const [a, b] = rows(x)
  ok(a.shape === b.shape && a.strides === b.strides)
  equal([x.ndims, x.length, x.byteLength, x.BYTES_PER_ELEMENT], [2, 4, 32, 8])
  equal(x.flags, { ROW_MAJOR_CONTIGUOUS: true, COLUMN_MAJOR_CONTIGUOUS: false, READONLY: false })
  const generic = zeros([2], { dtype: 'generic' })
  equal([generic.byteLength, generic.BYTES_PER_ELEMENT], [null, null])
})

test('ndarray works with and without new, and leaves its arguments alone', () => {
  const [shape, strides] = [[2], [1]]
  const fields = ['generic', [1, 2], shape, strides, 0, 'row-major']
  const x = ndarray(...fields)
  ok(x instanceof ndarray && x.constructor === ndarray && ndarray.name === 'ndarray')
  holds(new x.constructor(...fields), [1, 2])
  holds(ndarray('generic', [1, 2], Int8Array.of(2), Int8Array.of(-1), 1, 'row-major'), [2, 1])
  shape[0] = strides[0] = 9
  holds(x, [1, 2])
})

test('ndarray refuses a bad layout', () => {
  const make =
    (shape, strides, offset = 0, order = 'row-major', options) =>
    () =>
      ndarray('float64', new Float64Array(4), shape, strides, offset, order, options)
  throws(make([5], [1]), RangeError, /reach indices 0 to 4, outside a buffer of length 4/)
  throws(make([2], [-1]), RangeError, /reach indices -1 to 0/)
  throws(make([], [0], 4), RangeError, /outside a buffer/)
  throws(make([2, 2], [1]), RangeError, /one for each dimension/)
  throws(make([], [1]), RangeError, /must be \[0\]/)
  throws(make([1.5], [1]), TypeError, /shape must be/)
  throws(make([-1], [1]), RangeError, /shape must be/)
  throws(make(Array(65).fill(1), Array(65).fill(1)), RangeError, /at most 64 dimensions/)
  throws(make([2 ** 30, 2 ** 30], [0, 0]), RangeError, /more than 2\^53/)
  throws(make([1], [1], 0, 'C'), TypeError, /order must be one of/)
  throws(make([1], [1], 0, 'row-major', { readOnly: true }), TypeError, /unknown option 'readOnly'/)
})

test('get, iget and iteration agree with the oracle', () => {
  forAll([cases()], ({ x, shape, order, at }) => {
    const all = allSubs(shape, order)
    equal(
      all.map((subs) => x.get(...subs)),
      all.map(at),
    )
    equal(
      all.map((_, i) => x.iget(i)),
      all.map(at),
    )
    equal([...x], all.map(at))
  })
})

test('an array without dimensions has one element', () => {
  const x = array([9], { shape: [] })
  equal([x.length, x.strides, [...x], toArray(entries(x)), x.iget()], [1, [0], [9], [[[], 9]], 9])
  holds(x, 9)
  equal([x.set(1).get(), x.iset(2).get(), x.iset(0, 3).get()], [1, 2, 3])
})

test('index modes', () => {
  same(array(CUBE, { submode: ['wrap', 'clamp'] }).get(-2, 10, -1), 4)
  const at = (mode, i) => array([1, 2, 3], { mode }).iget(i)
  equal([at('normalize', -3), at('wrap', -4), at('wrap', -3), at('wrap', 7)], [1, 3, 1, 2])
  equal([at('clamp', -4), at('clamp', 7)], [1, 3])
  throws(() => at('throw', -1), RangeError, /index -1 is out of range for 3 elements/)
  throws(() => at('normalize', -4), RangeError, /out of range/)
  for (const mode of ['throw', 'normalize', 'wrap', 'clamp']) {
    const x = array([[1]], { mode })
    for (const bad of [0.5, NaN, '0', undefined])
      throws(() => x.get(0, bad), TypeError, /an integer/)
    throws(() => x.get(0), RangeError, /takes 2 subscripts/)
    throws(() => x.set(0, 0), RangeError, /takes 2 subscripts/)
    throws(() => zeros([0], { mode }).get(0), RangeError, /out of range/)
  }
  throws(() => array([1], { submode: [] }), RangeError, /not empty/)
})

test('set returns the array, and refuses what it cannot store', () => {
  const x = zeros([2, 2], { order: 'column-major' })
  same(x.set(0, 1, 5).iset(1, 6), x)
  holds(x, [
    [0, 5],
    [6, 0],
  ])
  throws(() => x.set(0, 0, '1'), TypeError, /cannot store '1' as float64/)
  throws(() => x.set(0, 0, { re: 1, im: 1 }), TypeError, /cannot store/)
  throws(() => x.set(), TypeError, /a value must follow/)
  throws(() => asReadonly(x).iset(0, 1), TypeError, /^iset: float64\[2, 2\] is read-only/)
})

test('an accessor buffer is addressed exactly beyond 2^32', () => {
  const written = []
  const buffer = { length: 2 ** 52, get: (i) => i, set: (...args) => written.push(args) }
  const x = ndarray('float64', buffer, [2 ** 26, 2 ** 26], [2 ** 26, 1], 0, 'row-major')
  same(x.iget(2 ** 52 - 1), 2 ** 52 - 1)
  holds(slice(x, '-1, -2:'), [2 ** 52 - 2, 2 ** 52 - 1])
  same(sum(slice(x, '-1, :2')), 2 * (2 ** 52 - 2 ** 26) + 1)
  x.set(2 ** 25, 1, 7)
  equal(written, [[7, 2 ** 51 + 1]])
})

test('a buffer that was transferred away is an error', () => {
  const x = array([1, 2])
  structuredClone(x, { transfer: [x.data.buffer] })
  throws(() => sum(x), TypeError, /detached/)
})

test('ind2sub and sub2ind count as nested loops do', () => {
  forAll([smallShapes(), orders], (shape, order) => {
    allSubs(shape, order).forEach((subs, i) => {
      equal(ind2sub(shape, i, { order }), subs)
      same(sub2ind(shape, subs, { order }), i)
    })
  })
  throws(() => ind2sub([2, 2], 4), RangeError, /^ind2sub: index 4/)
  same(sub2ind([2, 2], [-1, 5], { mode: ['wrap', 'clamp'] }), 3)
})

test('toString shows only the viewed elements', () => {
  const x = ndarray('generic', [1, 2, 3, 4, 5, 6, 7, 8], [3, 2], [2, 1], 2, 'row-major')
  same(
    x.toString(),
    "ndarray( 'generic', [ 3, 4, 5, 6, 7, 8 ], [ 3, 2 ], [ 2, 1 ], 0, 'row-major' )",
  )
  match(String(arange(101)), /\( \[ 0, 1, 2, \.\.\., 98, 99, 100 \] \)/)
  match(String(array([1n], { shape: [] })), /new BigInt64Array\( \[ 1n \] \), \[\], \[ 0 \]/)
})

test('JSON keeps every dtype and layout', () => {
  forAll([cases()], ({ x, nested }) => {
    const back = fromJSON(JSON.stringify(x))
    equal([back.dtype, back.shape, back.order], [x.dtype, x.shape, x.order])
    equal(x.toJSON().strides, back.strides)
    holds(back, nested())
  })
})

test('JSON spells out what it has no number for', () => {
  equal(array([NaN, Infinity, -Infinity]).toJSON().data, ['NaN', 'Infinity', '-Infinity'])
  equal(array([-(2n ** 63n)]).toJSON().data, ['-9223372036854775808'])
  const mixed = ['NaN', NaN, '5', 5n, null]
  holds(fromJSON(JSON.stringify(array(mixed, { dtype: 'generic' }))), mixed)
  holds(fromJSON(array([{ re: NaN, im: -Infinity }]).toJSON()), [{ re: NaN, im: -Infinity }])
  ok(fromJSON(asReadonly(zeros([1])).toJSON()).flags.READONLY)
})

test("fromJSON reads stdlib's views", () => {
  const json = {
    type: 'ndarray',
    dtype: 'float64',
    order: 'row-major',
    shape: [2, 2],
    data: [1, 2, 3, null],
  }
  holds(fromJSON({ ...json, strides: [1, 2] }), [
    [1, 3],
    [2, NaN],
  ])
  holds(fromJSON({ ...json, strides: [2, 4] }), [
    [1, 2],
    [3, NaN],
  ])
})

test('fromJSON refuses what it would misread', () => {
  const json = array([1, 2], { dtype: 'uint8' }).toJSON()
  throws(() => fromJSON('{'), TypeError, /not JSON/)
  throws(() => fromJSON({ ...json, type: 'other' }), TypeError, /type: 'ndarray'/)
  throws(() => fromJSON({ ...json, shape: [1e9] }), RangeError, /needs 1000000000 items/)
  throws(() => fromJSON({ ...json, data: [1, 300] }), RangeError, /\[1\] is 300/)
  throws(() => fromJSON({ ...json, data: [1, null] }), TypeError, /\[1\] is null/)
  throws(() => fromJSON({ ...json, dtype: 'int64', data: ['1', '1.5'] }), TypeError, /'1.5'/)
})

test('console.log aligns and abbreviates', () => {
  same(
    inspect(
      array([
        [1, -20.5],
        [1 / 3, 4],
      ]),
    ),
    'ndarray float64[2, 2]\n[[       1,    -20.5],\n [0.333333,        4]]',
  )
  same(inspect(arange(1000)), 'ndarray float64[1000] [  0,   1,   2, …, 997, 998, 999]')
  same(inspect(reshape(arange(2), [2, 1, 1])), 'ndarray float64[2, 1, 1]\n[[[0]],\n\n [[1]]]')
  same(inspect(array([{ re: -0, im: -1e30 }])), 'ndarray complex128[1] [-0-1e+30i]')
  same(
    inspect(array(['a', { b: 1n }], { dtype: 'generic' })),
    "ndarray generic[2] [      'a', { b: 1n }]",
  )
  same(inspect(zeros([3, 0])), 'ndarray float64[3, 0]')
  ok(inspect(broadcastTo(zeros([]), Array(50).fill(2))).length < 10_000)
})

test('asArray adopts without copying', () => {
  const data = Float32Array.of(1, 2, 3, 4)
  const adopted = [
    [
      { data, shape: [2, 2], stride: [1, 2] },
      [
        [1, 3],
        [2, 4],
      ],
    ],
    [
      { data, shape: [2, 2], dtype: 'f4', fortranOrder: true },
      [
        [1, 3],
        [2, 4],
      ],
    ],
    [{ data, shape: [4], dtype: 'f2' }, [1, 2, 3, 4]],
    [{ data, dims: [1, 4], type: 'float32' }, [[1, 2, 3, 4]]],
  ]
  for (const [foreign, nested] of adopted) {
    same(asArray(foreign).data, data)
    holds(asArray(foreign), nested)
  }
  holds(asArray({ data, shape: [2], dtype: 'c8' }), [
    { re: 1, im: 2 },
    { re: 3, im: 4 },
  ])
  holds(asArray({ data: Uint16Array.of(0x3e00), shape: [1], dtype: 'f2' }), [1.5])
  holds(asArray({ data: Uint8Array.of(1, 0), dims: [2], type: 'bool' }), [true, false])
  holds(asArray({ data: ['a'], dims: [1], type: 'string' }), ['a'])
  const image = asArray({ data: new Uint8ClampedArray(24), width: 3, height: 2 })
  equal([image.dtype, image.shape], ['uint8c', [2, 3, 4]])
  throws(() => asArray({ data: new Int8Array(1), dims: [1], type: 'int4' }), TypeError, /'int4'/)
  throws(() => asArray([1]), TypeError, /data and a shape/)
  throws(() => transpose({ data, shape: [4] }), TypeError, /asArray\(\)/)
})

test('asArray takes back a structured clone', () => {
  forAll([cases()], ({ x, nested }) => {
    const back = asArray(structuredClone(x))
    equal([back.dtype, back.order], [x.dtype, x.order])
    holds(back, nested())
  })
})

test.run()

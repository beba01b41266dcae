import {
  arange,
  array,
  arrayEqual,
  asReadonly,
  assign,
  cast,
  concatenate,
  copy,
  flip,
} from 'ndpipe'
import {
  fromFunction,
  full,
  linspace,
  ones,
  pipe,
  slice,
  transpose,
  withValue,
  zeros,
} from 'ndpipe'
import { broadcastTo, negate, reshape } from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, notSame, ok, same, throws } from '../../support/assert.js'
import { allSubs, cases, largeShapes, nest, orders } from '../../support/oracle.js'

test('nested input keeps its positions in either order', () => {
  const x = array(
    [
      [7, 8, 9],
      [1, 2, 3],
    ],
    { order: 'column-major' },
  )
  same(x.get(0, 1), 8)
  equal([...x.data], [7, 1, 8, 2, 9, 3])
  holds(
    array(
      [
        [1, 2, 3],
        [4, 5, 6],
      ],
      { shape: [3, 2], order: 'column-major' },
    ),
    [
      [1, 2],
      [3, 4],
      [5, 6],
    ],
  )
  holds(array([Int8Array.of(1), Int8Array.of(2)]), [[1], [2]])
})

test('order describes a flat source', () => {
  for (const source of [[1, 2, 3, 4], Int8Array.of(1, 2, 3, 4)]) {
    holds(array(source, { shape: [2, 2], order: 'column-major' }), [
      [1, 3],
      [2, 4],
    ])
    holds(array({ buffer: source, shape: [2, 2], order: 'any' }), [
      [1, 2],
      [3, 4],
    ])
  }
})

test('order same and any ask the source', () => {
  const x = zeros([2, 3], { order: 'column-major' })
  equal(
    [undefined, 'same', 'any'].map((order) => array(x, { order }).order),
    ['row-major', 'column-major', 'column-major'],
  )
  same(array(transpose(x), { order: 'any' }).order, 'row-major')
  same(array(slice(x, ':, ::2'), { order: 'any' }).order, 'column-major')
})

test('dtypes are inferred', () => {
  const sources = [[], [1], [true], [1n], [{ re: 1, im: 0 }], new Int16Array(1), Buffer.alloc(1)]
  equal(
    sources.map((source) => array(source).dtype),
    ['float64', 'float64', 'bool', 'int64', 'complex128', 'int16', 'binary'],
  )
  holds(array({ shape: [1, 2], dtype: 'bool' }), [[false, false]])
  holds(array({ length: 2, get: (i) => i, set() {} }), [0, 1])
})

test('it copies only when asked, or when a cast needs it', () => {
  const typed = Float32Array.of(1, 2)
  const list = ['a', 'b']
  same(array(typed, { ndmin: 3 }).data, typed)
  same(array(array(typed), { shape: [2, 1] }).data, typed)
  same(array(list, { dtype: 'generic' }).data, list)
  notSame(array(list, { dtype: 'generic', copy: true }).data, list)
  notSame(array(typed, { copy: true }).data, typed)
  equal(array(typed, { dtype: 'float64' }).data, Float64Array.of(1, 2))
  equal(array(typed, { ndmin: 3 }).shape, [1, 1, 2])
  throws(() => array(typed, { dtype: 'int32' }), TypeError, /float32 to int32 under casting 'safe'/)
})

test('a read-only source stays read-only unless it is copied', () => {
  const x = asReadonly(array([1]))
  ok(array(x).flags.READONLY && !array(x, { copy: true }).flags.READONLY)
  throws(() => array(x, { readonly: false }), TypeError, /read-only/)
})

test('bad plain input names its position', () => {
  const cyclic = []
  cyclic.push(cyclic)
  const holed = [1, 2, 3]
  delete holed[1]
  throws(
    () => array([[1, 2], [3]]),
    TypeError,
    /ragged: the element at \[1\] is \[3\], not a list of 2/,
  )
  throws(() => array([[1], 2]), TypeError, /at \[1\] is 2/)
  throws(() => array([1, [2]]), TypeError, /at \[1\] is \[2\]/)
  throws(() => array(['a', 'b']), TypeError, /at \[0\] is 'a'/)
  throws(() => array([1, null]), TypeError, /at \[1\] is null/)
  throws(() => array([1, true]), TypeError, /at \[1\] is true/)
  throws(() => array(holed), TypeError, /at \[1\] is undefined/)
  throws(() => array(cyclic), TypeError, /at \[0\] is an array that contains itself/)
  throws(() => array([1, cyclic]), TypeError, /at \[1\]/)
  throws(() => array([1, 2], { shape: [3] }), RangeError, /2 elements cannot take shape \[3\]/)
  throws(() => array('12'), TypeError, /the source must be/)
  throws(() => array({}), TypeError, /give a source/)
  throws(() => array([1], { dtpye: 'int8' }), TypeError, /unknown option 'dtpye'/)
})

test('plain values are checked by value', () => {
  holds(array([[1, 2]], { dtype: 'int32' }), [[1, 2]])
  holds(array([1, 2n, true], { dtype: 'uint64' }), [1n, 2n, 1n])
  holds(array([0.1, NaN], { dtype: 'float32' }), [Math.fround(0.1), NaN])
  holds(array(array([1], { dtype: 'generic' }), { dtype: 'int8' }), [1])
  const misfits = [
    ['uint8', 1.5],
    ['uint8', 300],
    ['uint8c', -1],
    ['int32', NaN],
    ['bool', 2],
    ['float16', 1e5],
    ['int64', 2n ** 63n],
    ['float64', 2n ** 53n + 1n],
    ['float64', { re: 1, im: 1 }],
    ['complex64', { re: 0, im: 1e39 }],
  ]
  for (const [dtype, value] of misfits) {
    throws(() => array([[0, value]], { dtype }), RangeError, /at \[0, 1\] .* does not fit/)
  }
})

test('generic holds anything', () => {
  equal(
    array(
      [
        [1, 'a'],
        [null, {}],
      ],
      { dtype: 'generic' },
    ).shape,
    [2, 2],
  )
  const ragged = array([[1, 2], [3]], { dtype: 'generic' })
  equal([ragged.shape, ragged.get(1)], [[2], [3]])
  equal(array([[1], [2]], { flatten: false }).get(0), [1])
})

test('makers', () => {
  holds(ones([2], { dtype: 'complex64' }), Array(2).fill({ re: 1, im: 0 }))
  holds(full([2], 'a'), ['a', 'a'])
  holds(full([], 2n), 2n)
  holds(
    fromFunction([2, 2], (i, j) => i > j, { order: 'column-major' }),
    [
      [false, false],
      [true, false],
    ],
  )
  holds(
    fromFunction([0], () => 1),
    [],
  )
  holds(arange(3, { dtype: 'int64' }), [0n, 1n, 2n])
  holds(arange(1, 2, 0.25), [1, 1.25, 1.5, 1.75])
  holds(arange(3, 1), [])
  holds(linspace(0, 1, 4, { endpoint: false }), [0, 0.25, 0.5, 0.75])
  holds(linspace(2, 3, 1), [2])
  same(linspace(0.1, 0.3, 7).get(6), 0.3)
  ok(zeros([1], { readonly: true }).flags.READONLY)
  throws(() => full([1], 300, { dtype: 'uint8' }), RangeError, /does not fit uint8/)
  throws(() => fromFunction([2], (i) => i / 2, { dtype: 'int8' }), RangeError, /at \[1\] is 0.5/)
  holds(linspace(-1e308, 1e308, 2), [-1e308, 1e308])
  throws(() => linspace(-1e308, 1e308, 3), RangeError, /distance .* is too large for float64/)
  throws(() => arange(0, 1, 0), RangeError, /step must not be 0/)
  throws(() => arange(Infinity), RangeError, /stop must be a finite number/)
  throws(() => arange(1, 2, 3, 4), TypeError, /options must be an object/)
  throws(() => zeros(3), TypeError, /shape must be/)
})

test('copy packs any layout in either order', () => {
  const check = ({ x, shape, at, nested }, order) => {
    const packed = copy(x, { order })
    holds(packed, nested())
    equal([...array(packed.data, { flatten: false })], allSubs(shape, order).map(at))
  }
  forAll([cases(), orders], check)
  forAll([cases({ shapes: largeShapes }), orders], check, 40)
})

test('a long stack of small matrices is copied and computed in any layout', () => {
  const stack = reshape(arange(3000 * 12), [3000, 3, 4])
  const views = [
    slice(stack, ':, :2, 1:'),
    transpose(stack, [0, 2, 1]),
    slice(stack, '::-7, ::-1, ::2'),
    broadcastTo(slice(stack, ':, :1, :3'), [2, 3000, 3, 3]),
  ]
  for (const x of views) {
    const each = (f) => nest(x.shape, (subs) => f(x.get(...subs)))
    holds(
      copy(x),
      each((v) => v),
    )
    holds(
      negate(x),
      each((v) => -v),
    )
  }
})

test('withValue leaves the original alone', () => {
  const x = asReadonly(
    transpose(
      array([
        [1, 2],
        [3, 4],
      ]),
    ),
  )
  holds(pipe(x, withValue([0, 1], 9)), [
    [1, 9],
    [2, 4],
  ])
  holds(x, [
    [1, 3],
    [2, 4],
  ])
  throws(() => withValue(x, [2, 0], 1), RangeError, /^withValue: index 2/)
})

test('assign broadcasts, and checks before it writes', () => {
  const x = zeros([2, 2], { dtype: 'int8' })
  same(assign(x, [1, 2]), x)
  holds(assign(copy(x), 5), [
    [5, 5],
    [5, 5],
  ])
  holds(assign(copy(x), Int8Array.of(3)), [
    [3, 3],
    [3, 3],
  ])
  const mixed = array([7, 'a'], { dtype: 'generic' })
  throws(() => assign(x, [7, 300]), RangeError, /does not fit int8/)
  throws(() => assign(x, array([7, 7])), TypeError, /cannot cast float64 to int8/)
  throws(() => assign(x, mixed, { casting: 'unsafe' }), TypeError, /cannot store 'a'/)
  throws(() => assign(x, [7, 7, 7]), RangeError, /shape \[3\] does not broadcast to \[2, 2\]/)
  throws(() => assign(asReadonly(x), 7), TypeError, /read-only/)
  holds(x, [
    [1, 2],
    [1, 2],
  ])
})

test('an array assigned its own reverse', () => {
  for (const dtype of ['float64', 'float16', 'generic']) {
    const x = array([1, 2, 3, 4], { dtype })
    holds(assign(x, flip(x, 0)), [4, 3, 2, 1])
  }
})

test('concatenate joins and promotes', () => {
  const [a, b] = [array([[1, 2]], { dtype: 'uint8' }), array([[-3, 4]], { dtype: 'int8' })]
  const joined = (...dtypes) => concatenate(dtypes.map((dtype) => zeros([1], { dtype }))).dtype
  equal(
    [
      joined('uint8', 'int8'),
      joined('int8', 'bool'),
      joined('uint32', 'int64'),
      joined('int64', 'complex64'),
      joined('uint64', 'int8'),
    ],
    ['int16', 'int8', 'int64', 'complex128', 'float64'],
  )
  holds(pipe([a, b], concatenate), [
    [1, 2],
    [-3, 4],
  ])
  holds(pipe([a, zeros([1, 0]), b], concatenate({ dim: -1 })), [[1, 2, -3, 4]])
  throws(() => concatenate([a, zeros([1, 3])]), RangeError, /array 1 has \[1, 3\]/)
  throws(() => concatenate([a, cast(a, 'binary')]), TypeError, /no dtype holds both/)
  throws(() => concatenate([]), TypeError, /one or more/)
  throws(() => concatenate([zeros([])]), RangeError, /no dimension 0/)
})

test('arrayEqual compares shapes and values', () => {
  const x = array([
    [1, 2],
    [3, 4],
  ])
  ok(pipe(x, arrayEqual(copy(cast(x, 'complex64'), { order: 'column-major' }))))
  ok(!arrayEqual(x, transpose(x)) && !arrayEqual(zeros([0, 1]), zeros([1, 0])))
  ok(
    !arrayEqual(array([NaN]), array([NaN])) &&
      !arrayEqual(array([2 ** 53]), array([2n ** 53n + 1n])),
  )
  ok(!arrayEqual(array([NaN]), array([1]), { equalNaN: true }))
  ok(!arrayEqual(array(['1'], { dtype: 'generic' }), array([1])))
})

test.run()

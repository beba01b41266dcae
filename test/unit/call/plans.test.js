// A plan is never stale: calls that differ in any one thing, in turns, each give their own result.

import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, holds, ok, same, throws, withoutCodegen } from '../../support/assert.js'
import { NUMERIC, expecting, rough } from '../../support/floats.js'
import { range } from '../../support/oracle.js'

/** The calls include bad ones, which a plan must go on refusing. */
const outcome = expecting(
  /negative power|does not fit|cannot cast|is read-only|no dtype holds/,
  /not defined for dtype (complex|bool|binary)|do(es)? not broadcast|no elements|v must have the length/,
)

/** More calls than it takes for a plan to get its own code. */
const TURNS = 20

/** The first call of each is not planned, so it is the oracle for the later ones. */
function inTurns(calls) {
  const expected = calls.map(outcome)
  for (let turn = 0; turn < TURNS; turn++) equal(calls.map(outcome), expected)
}

const base = rough([4, 6], 'float64', 0)
const over = (data, strides = [6, 1], offset = 0, order = 'row-major', options) =>
  nd.ndarray('float64', data, [2, 3], strides, offset, order, options)

const VARIANTS = [
  over(base.data),
  over(base.data, [6, 1], 1),
  over(base.data, [6, 2]),
  over(base.data, [1, 6]),
  over(base.data, [-6, 0], 6),
  over(base.data, [6, 1], 0, 'column-major'),
  over(base.data, [6, 1], 0, 'row-major', { codegen: false }),
  over(base.data.map((v) => -v)),
  over(Array.from(base.data)),
  over({ length: 24, get: (i) => i, set() {} }),
  nd.lazy(over(base.data)),
  ...[[3], [2, 1], [3, 2], [], [0, 3], [2, 2, 3], [40], [9, 30]].map((shape) =>
    rough(shape, 'float64', 1),
  ),
  ...[...new Set(NUMERIC), 'generic', 'binary'].map((dtype) => rough([2, 3], dtype, 2)),
]

const SCALARS = [
  0,
  -0,
  1,
  -1,
  0.5,
  127,
  128,
  255,
  256,
  -128,
  -129,
  32768,
  65520,
  2 ** 31,
  2 ** 32,
  1e39,
  NaN,
  Infinity,
  1n,
  true,
]

const withTraits = (y) => [y, y.lazy, y.codegen, y.strides]

test('element-wise calls, as each operand varies', () => {
  for (const f of [nd.add, nd.less, nd.pow]) {
    inTurns(
      VARIANTS.flatMap((a) => [() => withTraits(f(a, VARIANTS[0])), () => withTraits(f(a, a))]),
    )
  }
  inTurns(
    VARIANTS.flatMap((a) =>
      [nd.abs, nd.sqrt, nd.where(a, 1), nd.multiply(VARIANTS[2])].map((f) => () => f(a)),
    ),
  )
})

test('a planned call rounds, wraps or clamps as its dtype does', () => {
  for (const dtype of new Set([...NUMERIC, 'int64', 'uint64', 'uint8c', 'complex64'])) {
    const x = nd.cast(nd.array([0.1, 3, 250, -7, 2 ** 62]), dtype)
    inTurns([() => nd.multiply(x, x), () => nd.add(x, x, { dtype: 'uint8c', casting: 'unsafe' })])
  }
})

test("what is settled for a buffer of ours does not serve a caller's accessor", () => {
  for (const dtype of ['bool', 'float16', 'complex128']) {
    const x = nd.cast(nd.arange(64), dtype)
    const data = { length: 64, get: (i) => x.data.get(i), set() {} }
    const y = nd.ndarray(dtype, data, [64], [1], 0, 'row-major')
    for (let turn = 0; turn < TURNS; turn++) equal(nd.sum(x), nd.sum(y))
    holds(nd.collect([x, y]), [nd.toNested(x), nd.toNested(x)])
  }
})

test('element-wise calls, as a scalar varies', () => {
  for (const dtype of ['float32', 'uint8', 'int8', 'int16', 'uint32', 'int64', 'float16', 'bool']) {
    const x = rough([3], dtype, 1)
    inTurns(
      SCALARS.flatMap((s) => [() => nd.add(x, s), () => nd.less(s, x), () => nd.clip(x, s, 100)]),
    )
  }
})

test('element-wise calls, as the options vary', () => {
  const x = rough([2, 3], 'uint8', 1)
  const options = [
    {},
    { dtype: 'int16' },
    { dtype: 'int8' },
    { dtype: 'int8', casting: 'unsafe' },
    { order: 'column-major' },
  ]
  inTurns(options.flatMap((given) => [() => nd.add(x, x, given), () => nd.add(x, given)(x)]))
})

test('reductions, as the array, the options and the weights vary', () => {
  const reductions = [
    nd.sum,
    nd.argmax,
    nd.variance,
    nd.variance({ ddof: 1 }),
    nd.sum({ keepdims: true }),
    nd.max({ skipNaN: true }),
  ]
  inTurns([...VARIANTS, nd.array([1, NaN])].flatMap((x) => reductions.map((f) => () => f(x))))
  const vectors = ['float64', 'float32', 'int8', 'int64'].flatMap((dtype) =>
    [3, 4].map((n) => rough([n], dtype, n + 5)),
  )
  inTurns(
    vectors.flatMap((x) =>
      vectors.flatMap((v) => [() => nd.dot(x, v), () => nd.dot(nd.flip(v))(x)]),
    ),
  )
})

test('a formula gives the bits of its fold, at every length', () => {
  for (const length of range(70).map((n) => n + 1)) {
    const arrays = [0, 1, 2, 3, 4, 6].map((seed) => rough([length], 'float64', seed + 9 * length))
    const folds = [nd.sum, nd.mean, nd.min, nd.argmax, nd.dot(arrays[0])]
    const results = () => arrays.flatMap((x) => folds.map((f) => f(x)))
    const expected = withoutCodegen(results)
    for (let turn = 0; turn < 4; turn++) equal(results(), expected)
  }
})

test('the plans of vectors serve every length, with the results of one row of a matrix', () => {
  const calls = [
    nd.add,
    (x) => nd.multiply(x, 1.5),
    (x, y) => nd.where(nd.equal(x, y), x, 0),
    (x, y) => nd.subtract.assign(x, y, nd.flip(nd.zeros(x.shape, { dtype: 'complex128' }))),
    ...[nd.sum, nd.argmax, nd.variance, nd.median, nd.max({ skipNaN: true })].map(
      (f) => (x) => f(x),
    ),
    (x) => nd.sum(x, { keepdims: true }),
    (x, y) => (x.dtype === 'complex64' ? 0 : nd.dot(x, nd.reshape(y, [-1]))),
  ]
  const flat = (result) => (result.strides ? [...result] : [result])
  const lengths = [
    9,
    10,
    64,
    65,
    257,
    510,
    511,
    512,
    513,
    700,
    8193,
    20_000,
    ...range(20).map((n) => 11 + n),
  ]
  for (const [k, dtype] of [
    'float64',
    'float32',
    'uint8',
    'int64',
    'complex64',
    'bool',
  ].entries()) {
    const whole = nd.copy(rough([40_000], dtype, k))
    for (const length of lengths) {
      const [x, y] = [`3:${length + 3}`, `${2 * length - 1}::-2`].map((spec) =>
        nd.slice(whole, spec),
      )
      const asRows = [x, y].map((z) => nd.expandDims(z, 0))
      for (const call of calls)
        equal(
          outcome(() => flat(call(x, y))),
          outcome(() => flat(call(...asRows))),
        )
    }
  }
})

test('a plan of vectors refuses two lengths, and a buffer that has lost its end', () => {
  const buffer = new ArrayBuffer(8 * 60, { maxByteLength: 8 * 60 })
  const x = nd.array(new Float64Array(buffer).fill(1))
  const weights = range(12)
  const [short, long] = [12, 60].map((length) => nd.slice(x, `:${length}`))
  for (let turn = 0; turn < TURNS; turn++) {
    equal([nd.sum(nd.add(long, long)), nd.dot(short, short), nd.dot(short, weights)], [120, 12, 66])
  }
  throws(() => nd.add(long, short), RangeError, /do not broadcast/)
  for (const v of [short, weights])
    throws(() => nd.dot(long, v), RangeError, /must have the length/)
  buffer.resize(8 * 59)
  same(nd.sum(nd.add(short, short)), 24)
  for (const f of [nd.sum, (y) => nd.add(y, y)]) throws(() => f(long), TypeError, /has shrunk/)
})

test('assign, as the output and its overlap vary', () => {
  const outputs = [
    (x) => x,
    (x) => nd.flip(x),
    (x) => nd.array(x.data.subarray(0)),
    (x) => nd.asReadonly(x),
    () => nd.zeros([4]),
    () => nd.zeros([2, 4]),
    () => nd.zeros([4], { dtype: 'float32' }),
    () => nd.zeros([4], { dtype: 'int8' }),
  ]
  inTurns(
    outputs.map((outputOf) => () => {
      const x = nd.array([1, 2, 3, 4])
      return nd.divide.assign(x, 3, outputOf(x))
    }),
  )
  for (let turn = 0; turn < TURNS; turn++) {
    const x = nd.array([1, 2, 3, 4])
    nd.add.assign(x, nd.flip(x), turn % 2 ? x : nd.zeros([4]))
    holds(x, turn % 2 ? [5, 5, 5, 5] : [1, 2, 3, 4])
  }
})

test('a copy by assign, as its source varies and overlaps its target', () => {
  const sources = [
    nd.flip,
    nd.transpose,
    (x) => nd.slice(x, '1'),
    (x) => nd.slice(x, ':, :1'),
    (x) => nd.slice(x, ':2'),
    (x) => nd.cast(x, 'int16'),
    (x) => nd.cast(nd.divide(x, 3), 'float64'),
  ]
  const targets = [(x) => x, nd.transpose, nd.asReadonly, (x) => nd.cast(x, 'int8')]
  inTurns(
    targets.flatMap((targetOf) =>
      sources.map((sourceOf) => () => {
        const x = nd.reshape(nd.arange(9, { dtype: 'float32' }), [3, 3])
        return nd.assign(targetOf(x), sourceOf(x))
      }),
    ),
  )
})

test('a planned call reads its operands afresh, and notices a lost buffer', () => {
  const [x, list] = [nd.zeros([5]), [0, 0, 0, 0, 0]]
  const [addX, addList] = [nd.add(x), nd.add(list)]
  for (const turn of range(TURNS)) {
    x.set(0, (list[0] = turn))
    equal([nd.sum(addX(x)), nd.sum(addList(x))], [2 * turn, 2 * turn])
  }
  ok(addX(x).data !== addX(x).data)
  structuredClone(x.data.buffer, { transfer: [x.data.buffer] })
  for (const f of [nd.sum, addX]) throws(() => f(x), TypeError, /detached/)
})

test('plans outlive neither their cache nor that of the forms', () => {
  const data = new Float64Array(4000).fill(1)
  for (const length of [...range(3000), ...range(20)]) {
    const x = nd.ndarray('float64', data, [1 + (length % 7)], [1 + (length >> 3)], 0, 'row-major')
    for (let turn = 0; turn < 3; turn++) same(nd.sum(x), x.length)
  }
})

test.run()

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, forAll, holds, ok, same, throws } from '../../support/assert.js'
import {
  allSubs,
  cases,
  largeShapes,
  nest,
  orders,
  range,
  REAL,
  smallShapes,
} from '../../support/oracle.js'

const { abs, add, array, mapValues, pipe, toNested, zeros } = nd

const of = (dtype, ...elements) => array(elements, { dtype })
const z = (re, im) => ({ re, im })

function gives(x, dtype, nested) {
  same(x.dtype, dtype)
  holds(x, nested)
}

test('abs gives back the kind that it was given', () => {
  equal(
    [abs(-2), abs(-0), abs(-2n), abs(z(3, 4)), abs(true), pipe(-2, abs())],
    [2, 0, 2n, 5, true, 2],
  )
  equal([abs([-1, 2]), abs([[-1n]]), abs({ length: 1, 0: -3 })], [[1, 2], [[1n]], [3]])
  equal(abs(Float32Array.of(-1)), Float32Array.of(1))
  gives(pipe(of('int8', -1, -128), abs), 'int8', [1, -128])
  gives(abs(of('complex64', z(3, 4))), 'float32', [5])
  gives(abs(of('float16', -1.5)), 'float16', [1.5])
  gives(abs(of('generic', -1)), 'generic', [1])
})

test('abs takes dtype and order', () => {
  gives(pipe(of('int8', -128), abs({ dtype: 'int16' })), 'int16', [128])
  gives(abs(of('int8', -128), { dtype: 'uint16' }), 'uint16', [128])
  gives(abs(of('int8', -1), { dtype: 'int64' }), 'int64', [1n])
  gives(abs(of('float64', -1.5), { dtype: 'int8', casting: 'unsafe' }), 'int8', [1])
  equal(abs(zeros([2, 3]), { order: 'column-major' }).strides, [1, 2])
  same(abs(zeros([2, 3], { order: 'column-major' })).order, 'column-major')
})

test('assign writes to any kind of output, and returns it', () => {
  for (const out of [[0, 0], new Float32Array(2), zeros([2]), zeros([2], { dtype: 'float16' })]) {
    same(abs.assign([-1, 2], out), out)
    equal([...out], [1, 2])
    equal([...add.assign(1, 2, out)], [3, 3])
  }
  holds(nd.less.assign([1, 3], 2, zeros([2], { dtype: 'uint8' })), [1, 0])
  holds(nd.clip.assign([1, 9], 2, 3, zeros([2], { dtype: 'complex64' })), [z(2, 0), z(3, 0)])
})

test('binary functions broadcast any two layouts as the oracle does', () => {
  const pairs = (shapes) =>
    shapes.chain((shape) =>
      fc.tuple(
        cases({ shapes: fc.constant(shape), among: REAL }),
        cases({
          shapes: fc.constantFrom(
            shape,
            shape.slice(1),
            shape.map((size, dim) => (dim % 2 ? size : 1)),
          ),
          among: REAL,
        }),
      ),
    )
  const check = ([a, b], order) => {
    const other = (subs) =>
      b.at(subs.slice(subs.length - b.shape.length).map((i, dim) => i % b.shape[dim]))
    const expected = nest(a.shape, (subs) => a.at(subs) - other(subs))
    holds(nd.subtract(a.x, b.x, { dtype: 'float64', order }), expected)
    holds(
      nd.zipWith(a.x, b.x, (u, v) => u - v, { order }),
      expected,
    )
    holds(
      nd.greater(b.x, a.x),
      nest(a.shape, (subs) => other(subs) > a.at(subs)),
    )
  }
  forAll([pairs(smallShapes()), orders], check)
  forAll([pairs(largeShapes), orders], check, 40)
})

test('known answers', () => {
  holds(add(array([[10], [20]]), array([1, 2, 3])), [
    [11, 12, 13],
    [21, 22, 23],
  ])
  gives(add(array([9007199254740993n]), 1), 'int64', [9007199254740994n])
  holds(pipe(array([5]), nd.subtract(array([2]))), [3])
  equal([pipe(5, nd.subtract(2)), add(1n, 2n), nd.less(1, 2), nd.where(0, 1, 2)], [3, 3n, true, 2])
  equal(nd.round([-2.5, -0.5, 0.5, 1.5, 0.49999999999999994]), [-2, -0, 0, 2, 0])
  equal(nd.pow([1, -1, 2], [NaN, Infinity, -1]), [1, 1, 0.5])
  equal([nd.minimum([NaN], 1), nd.maximum([1], NaN), nd.clip([NaN], 0, 1)], [[NaN], [NaN], [NaN]])
  equal(nd.sign([-3n, 0n, 2n]), [-1n, 0n, 1n])
  equal(
    [nd.minimum([1n, 5n], 3), nd.maximum([1n, 5n], 3), nd.clip([1n, 4n, 9n], 2, 5)],
    [
      [1n, 3n],
      [3n, 5n],
      [2n, 4n, 5n],
    ],
  )
})

test('bools have the logic of NumPy', () => {
  const [a, b] = [
    [false, false, true, true],
    [false, true, false, true],
  ]
  for (const f of [add, nd.maximum]) equal(f(a, b), [false, true, true, true])
  for (const f of [nd.multiply, nd.minimum]) equal(f(a, b), [false, false, false, true])
  equal(
    [nd.pow(a, b), nd.clip(a, b, true)],
    [
      [true, false, true, true],
      [false, true, true, true],
    ],
  )
  gives(add(array(a), array(b), { dtype: 'uint8' }), 'uint8', [0, 1, 1, 2])
})

test('integers wrap exactly', () => {
  const wrap = {
    int8: [BigInt.asIntN, 8],
    int32: [BigInt.asIntN, 32],
    uint32: [BigInt.asUintN, 32],
    int64: [BigInt.asIntN, 64],
    uint64: [BigInt.asUintN, 64],
  }
  const big = fc.noBias(fc.bigInt({ min: 0n, max: 2n ** 64n }))
  forAll([fc.constantFrom(...Object.keys(wrap)), big, big, fc.nat(70)], (dtype, u, v, power) => {
    const fit = (n) => wrap[dtype][0](wrap[dtype][1], n)
    const [a, b] = [of(dtype, fit(u)), of(dtype, fit(v))]
    const results = [
      add(a, b),
      nd.subtract(a, b),
      nd.multiply(a, b),
      nd.square(a),
      nd.negate(a),
      nd.pow(a, BigInt(power)),
    ]
    equal(
      results.map((x) => BigInt(x.get(0))),
      [u + v, u - v, u * v, u * u, -u, u ** BigInt(power)].map(fit),
    )
  })
  holds(nd.pow(of('uint8c', 2), 40n), [255])
})

test('only a plain number in arithmetic widens an array of its own kind', () => {
  gives(add(of('uint8', 250), 10), 'float64', [260])
  gives(nd.minimum(of('uint8', 250), 10), 'uint8', [10])
  gives(add(1n, of('int8', 1)), 'int8', [2])
  gives(nd.multiply(of('float32', 1), 0.1), 'float32', [Math.fround(0.1)])
  gives(add(of('uint8', 1), 0.5), 'float64', [1.5])
  gives(add(of('bool', true), 1), 'float64', [2])
  gives(add(of('float32', 1), z(0, 1)), 'complex64', [z(1, 1)])
  gives(nd.divide(of('uint8', 150), 300), 'float64', [0.5])
  gives(nd.multiply(of('uint8', 2), 300, { dtype: 'uint16' }), 'uint16', [600])
  gives(nd.clip(of('uint8', 0, 255), -5, 300), 'uint8', [0, 255])
  throws(() => add(of('uint8', 1), 300n), RangeError, /300n does not fit uint8; pass a wider/)
})

test('comparisons are exact across kinds', () => {
  holds(nd.less(of('uint8', 44), 300), [true])
  holds(nd.equal(of('uint8', 255), -1), [false])
  holds(nd.greater(of('uint64', 2n ** 53n + 1n), of('int64', 2n ** 53n)), [true])
  holds(nd.equal(of('float32', 0.1), 0.1), [true])
  holds(nd.equal(of('complex64', z(1, 0), z(1, 1)), 1), [true, false])
  holds(nd.equal(of('generic', 'a', '1'), of('generic', 'a', 1)), [true, false])
  holds(nd.equal(array(Buffer.from('ab')), 97), [true, false])
})

test('where picks by a condition of any dtype', () => {
  gives(
    pipe(of('int64', 1n, 0n), nd.where(of('uint8', 1, 2), of('int8', -1, -2))),
    'int16',
    [1, -2],
  )
  gives(nd.where(of('generic', true, false), of('generic', 'a'), of('generic', 'b')), 'generic', [
    'a',
    'b',
  ])
})

test('complex functions', () => {
  const w = z(0.5, -2)
  close(nd.square(nd.sqrt(w)), w)
  close(nd.exp(nd.log(w)), w)
  close(add(nd.square(nd.sin(w)), nd.square(nd.cos(w))), z(1, 0), 1e-12, 1)
  close(nd.tanh(w), nd.divide(nd.subtract(nd.exp(add(w, w)), 1), add(nd.exp(add(w, w)), 1)))
  equal([nd.exp(z(1000, 0)), nd.sqrt(z(1, Infinity))], [z(Infinity, 0), z(Infinity, Infinity)])
  close(nd.pow(w, 0.5), nd.sqrt(w))
  equal([nd.sqrt(z(-4, 0)), nd.sqrt(z(-4, -0)), nd.sqrt(z(0, 0))], [z(0, 2), z(0, -2), z(0, 0)])
  equal(
    [nd.pow(z(1, 1), 4), nd.pow(z(0, 0), 0.5), nd.pow(z(2, 0), -1)],
    [z(-4, 0), z(0, 0), z(0.5, 0)],
  )
  equal(
    [nd.sign(z(3, 4)), nd.sign(z(0, 0)), nd.round(z(0.5, 1.5)), nd.negate(w)],
    [z(0.6, 0.8), z(0, 0), z(0, 2), z(-0.5, 2)],
  )
  close([nd.divide(z(1e300, 1e300), z(1e300, 1e300)), nd.tanh(z(1000, 1))], [z(1, 0), z(1, 0)])
})

test('a dtype that makes no sense is refused by name', () => {
  throws(() => nd.floor(of('complex64', 1)), TypeError, /^floor: not defined for dtype complex64/)
  throws(() => nd.less(of('complex128', 1), 1), TypeError, /dtype complex128/)
  throws(() => nd.negate(of('bool', true)), TypeError, /dtype bool/)
  throws(() => abs(of('binary', 1)), TypeError, /dtype binary/)
  throws(() => abs('1'), TypeError, /an operand must be/)
  throws(() => add('1'), TypeError, /an operand must be/)
  throws(() => add(), TypeError, /operands must number 2/)
  throws(() => abs({ dtpye: 'int8' }), TypeError, /unknown option/)
})

test('bad input throws before any element is written', () => {
  const out = nd.full([2], 7, { dtype: 'int32' })
  const ints = of('int32', 1, -1)
  throws(() => add.assign(ints, of('int32', 1, 2, 3), out), RangeError, /does not broadcast/)
  throws(() => add(ints, zeros([3])), RangeError, /do not broadcast/)
  throws(() => nd.divide.assign(ints, 2, out), TypeError, /cannot cast float64 to int32/)
  throws(() => nd.pow.assign(ints, ints, out), RangeError, /negative power -1/)
  throws(() => abs.assign(of('generic', 1, 'a'), out), TypeError, /at \[1\] is 'a'/)
  throws(() => abs.assign(ints, nd.asReadonly(out)), TypeError, /read-only/)
  throws(() => abs.assign(ints), TypeError, /the output must be an ndarray/)
  holds(out, [7, 7])
})

test('any overlap of output and input gives the copy-first result', () => {
  const layouts = fc.record({
    strides: fc.constantFrom([30, 1], [1, 30], [-30, 1], [30, -1], [1, 1], [0, 1]),
    shift: fc.nat(3),
  })
  const sharings = {
    'one buffer': (data) => () => data,
    'views of one memory': (data) => () => new Float64Array(data.buffer),
    'accessors over one list': (data) => () => ({
      length: data.length,
      get: (i) => data[i],
      set: (v, i) => (data[i] = v),
    }),
  }
  const operations = [
    (out, a) => nd.assign(out, a),
    (out, a) => nd.negate.assign(a, out),
    (out, a, b) => nd.subtract.assign(a, b, out),
    (out, a, b) => nd.binary([a, b, out], (u, v) => u - 2 * v),
  ]
  const choices = [
    fc.constantFrom(...Object.values(sharings)),
    fc.constantFrom(...operations),
    fc.constantFrom([3, 4], [25, 25]),
  ]
  forAll(
    [fc.tuple(layouts, layouts, layouts), ...choices],
    (three, sharing, operation, shape) => {
      const run = (prepare) => {
        const data = Float64Array.from(range(1600))
        const buffer = sharing(data)
        const [out, a, b] = three.map(({ strides, shift }) =>
          nd.ndarray('float64', buffer(), shape, strides, 750 + shift, 'row-major'),
        )
        operation(out, prepare(a), prepare(b))
        return data
      }
      // Where the output repeats an element the last write wins, and a copy must not change which.
      const copyFirst = (x) =>
        nd.ndarray(
          x.dtype,
          array(x.data, { copy: true, dtype: 'float64' }).data,
          x.shape,
          x.strides,
          x.offset,
          x.order,
        )
      equal(
        run((x) => x),
        run(copyFirst),
      )
    },
    400,
  )
})

test('overlap is seen across dtypes and shared memory', () => {
  const bytes = Uint8Array.of(1, 2, 0, 0, 0, 0, 0, 0)
  holds(nd.assign(array(new Uint32Array(bytes.buffer)), bytes.subarray(0, 2)), [1, 2])
  const shared = new SharedArrayBuffer(3)
  const [a, b] = [shared, structuredClone(shared)].map((memory) => array(new Uint8Array(memory)))
  holds(nd.assign(nd.assign(a, [1, 2, 3]), nd.flip(b)), [3, 2, 1])
})

test('mapValues calls its function once for each element, in order', () => {
  const check = ({ x, shape, order, at, nested }) => {
    const seen = []
    holds(
      mapValues(x, (...args) => (seen.push(...args), args[0])),
      nested(),
    )
    equal(seen, allSubs(shape, order).map(at))
  }
  forAll([cases()], check)
  const wordy = (v) =>
    [
      'a function with this much text is not unrolled',
      'so it takes the other of the two generated loops',
      'which must give the same',
    ].length * v
  holds(mapValues(nd.arange(700), wordy), range(700).map(wordy))
  forAll([cases({ shapes: largeShapes })], check, 20)
})

test('mapValues never truncates by default', () => {
  const x = of('uint8', 1, 2)
  gives(
    pipe(
      x,
      mapValues((v) => v / 2),
    ),
    'float64',
    [0.5, 1],
  )
  gives(
    mapValues(x, (v) => v > 1),
    'bool',
    [false, true],
  )
  gives(mapValues(x, String), 'generic', ['1', '2'])
  gives(
    pipe(
      x,
      nd.zipWith(x, (u, v) => BigInt(u + v)),
    ),
    'int64',
    [2n, 4n],
  )
  throws(
    () => mapValues(x, (v) => (v > 1 ? undefined : v)),
    TypeError,
    /a result of the callback is undefined/,
  )
  throws(() => mapValues(x, (v) => BigInt(v) << 62n), RangeError, /does not fit int64/)
})

test('dispatch picks a kernel by dtypes', () => {
  const calls = []
  const kernel =
    (name) =>
    (arrays, ...rest) =>
      calls.push([name, arrays.length, ...rest])
  const types = ['float64', 'float64', 'int8', 'float64']
  const [floats, ints] = [zeros([1]), of('int8', 1)]
  same(nd.dispatch([kernel('a'), kernel('b')], types, ['A', 'B'], 2, 1, 1)(ints, floats), floats)
  same(nd.dispatch(kernel('c'), types, null, 2, 2, 0)(floats, floats), undefined)
  equal(nd.dispatch(kernel('d'), types, null, 2, 0, 2)(ints, floats), [ints, floats])
  equal(calls, [
    ['b', 2, 'B'],
    ['c', 2],
    ['d', 2],
  ])
  const halve = nd.dispatch(nd.unary, types, [(v) => v / 2, (v) => -v], 2, 1, 1)
  equal([toNested(halve(array([3]), floats)), toNested(halve(ints, floats))], [[1.5], [-1]])
  throws(
    () => halve(ints, ints),
    TypeError,
    /no kernel for dtypes \(int8, int8\); the signatures are \(float64, float64\), /,
  )
  throws(() => halve(ints), TypeError, /takes 2 arrays, got 1/)
  throws(() => halve(1, floats), TypeError, /input 0 must be an ndarray/)
  throws(() => halve(ints, nd.asReadonly(floats)), TypeError, /read-only/)
})

test('dispatch checks its table', () => {
  const f = () => ok(false)
  throws(() => nd.dispatch([f], ['int8'], null, 2, 1, 1), RangeError, /types must have 2 entries/)
  throws(
    () => nd.dispatch(f, ['int8', 'int8', 'int8'], null, 2, 1, 1),
    RangeError,
    /types must have 4/,
  )
  throws(() => nd.dispatch(f, ['int8'], [1, 2], 1, 1, 0), RangeError, /data must have 1/)
  throws(() => nd.dispatch(f, ['int8'], null, 1, 1, 1), RangeError, /nargs must be nin \+ nout/)
  throws(() => nd.dispatch(f, ['int9'], null, 1, 1, 0), TypeError, /'int9'/)
  throws(() => nd.dispatch([1], ['int8'], null, 1, 1, 0), TypeError, /kernels must be/)
  throws(() => nd.unary([zeros([1])], f), RangeError, /takes 2 arrays/)
})

test('on plain numbers, every function gives what it does on arrays, in each form', () => {
  const floats = [-2.5, -0, 0, 1, 3, NaN, Infinity]
  const integers = [-(2 ** 40), -6, 0, 30, 31, 2 ** 31 - 1, 2 ** 32 + 5]
  const functions = Object.entries(nd).filter(([name, f]) => f.assign && name !== 'scatter')
  ok(functions.length > 60)
  for (const [name, f] of functions) {
    // To the functions on bits, a plain number is an int64.
    const isOnBits = /^bitwise|Shift$/.test(name)
    const numbers = isOnBits ? integers : floats
    const list = range(700).map((n) => numbers[n % numbers.length])
    const x = array(list)
    const arity = ['clip', 'where'].includes(name) ? 3 : typeof f(1) === 'function' ? 2 : 1
    for (const b of arity === 1 ? [0] : numbers) {
      const others = [b, 2].slice(0, arity - 1)
      const step = f(...others)
      const expected = isOnBits
        ? toNested(f(nd.cast(x, 'int64'), ...others.map(BigInt))).map(Number)
        : toNested(f(x, ...others))
      equal([name, list.map((a) => f(a, ...others))], [name, expected])
      equal([name, list.map((a) => step(a))], [name, expected])
      equal([name, pipe(x, nd.values, nd.map(step), nd.toArray)], [name, expected])
    }
  }
})

test.run()

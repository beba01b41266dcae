import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { loadNpy, loadNpz, openNpy, saveNpy, saveNpz, toHandle, writeNpy } from 'ndpipe/fs'
import { decodeNpy, encodeNpy } from 'ndpipe/npy'
import { inspect } from 'node:util'
import { addonKernel } from 'ndpipe/native'
import * as std from 'ndpipe/stdlib'
import { test } from 'uvu'
import {
  close,
  equal,
  forAll,
  holds,
  ok,
  same,
  throws,
  withoutCodegen,
} from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'
import { NUMERIC, expecting, plainOf, rough, roughArrays } from '../../support/floats.js'
import { range } from '../../support/oracle.js'
import { withReads } from '../../support/selection.js'

/** A random chain may meet a dtype that a step refuses, or be left with no elements. */
const outcome = expecting(
  /not defined for dtype (complex|bool)/,
  /there are no elements/,
  /false, which is not an element/,
)

const { add, array, lazy, pipe, sum, transpose } = nd

const UNARY = `abs negate sign square sqrt exp floor ceil round
  not isNaN isFinite isInfinite`.split(/\s+/)
const BINARY = `add subtract multiply divide minimum maximum mod and or
  equal notEqual less lessEqual greater greaterEqual`.split(/\s+/)
const pick = (list, n) => list[n % list.length]

/** Each takes the array so far, and a number that settles its choices. */
const STEPS = [
  (y, n) => nd[pick(UNARY, n)](y),
  (y, n) => nd[pick(BINARY, n)](y, pick([2, 0.5, -0, 100], n >> 4)),
  (y, n) => nd[pick(BINARY, n)](y, nd.flip(y)),
  (y, n) => nd[pick(BINARY, n)](rough(y.shape, pick(NUMERIC, n >> 4), n), y),
  (y, n) => nd[pick(BINARY, n)](y, rough(y.shape.slice(-1), y.dtype, n)),
  (y, n) => nd[pick(BINARY, n)](y, rough(y.shape.with(-1, 1), y.dtype, n)),
  (y, n) => nd.add(y, y, { dtype: pick(['float64', 'float32', 'int32'], n), casting: 'unsafe' }),
  (y, n) => nd.cast(y, pick([...NUMERIC, 'generic'], n)),
  (y, n) => nd.cast(y, pick(['float32', 'uint8', 'int16', 'float64', 'int32'], n)),
  (y) => nd.where(nd.greater(y, 1), y, nd.square(y)),
  (y, n) => nd.where(rough(y.shape.slice(-1), 'uint8', n), 1, y),
  (y) => nd.clip(y, 1, 90),
  (y) => nd.mapValues(y, (v) => (v === true ? 7 : Number(v) / 3)),
  (y) => nd.zipWith(y, nd.flip(y), (a, b) => a < b),
  (y) => transpose(y),
  (y, n) => nd.slice(y, pick(['1:', '::-2', '..., ::3', 'None', '..., :-1'], n)),
  (y) => nd.reshape(y, [-1]),
  (y) => nd.reshape(y, y.shape.toReversed()),
  (y) => nd.broadcastTo(y, [2, ...y.shape]),
]

const shapes = fc.constantFrom(
  [5],
  [3, 4],
  [193],
  [17, 31],
  [1, 260],
  [130, 3],
  [6, 7, 8],
  [8193],
  [91, 93],
)
const chains = fc.noBias(
  fc.array(fc.tuple(fc.nat(STEPS.length - 1), fc.nat(9999)), { minLength: 1, maxLength: 6 }),
)

test('random chains equal the eager ones bit for bit, however they are read', () => {
  forAll(
    [roughArrays(shapes), chains],
    ({ x }, chain) => {
      let [eager, y] = [x, lazy(x)]
      for (const [step, n] of chain) {
        const next = (z) => STEPS[step](z, n)
        const expected = outcome(() => (eager = next(eager)).dtype)
        // The elements of a generic array are checked only when they are read.
        if (expected.name && y.dtype === 'generic') same(outcome(() => next(y)).name, expected.name)
        else
          equal(
            outcome(() => (y = next(y)).dtype),
            expected,
          )
      }
      ok(y.lazy && y.flags.READONLY && !eager.lazy)
      const expected = plainOf(eager)
      equal(plainOf(y), expected)
      equal(
        withoutCodegen(() => plainOf(y)),
        expected,
      )
      equal(nd.toArray(nd.values(y)), expected.elements)
      if (y.length > 0) equal(y.iget(y.length >> 1), expected.elements[y.length >> 1])
      if (y.dtype === 'generic') return
      for (const f of [sum, nd.variance, nd.argmax, sum({ dims: 0 }), nd.max({ dims: -1 })]) {
        const result = outcome(() => f(y))
        equal(
          withoutCodegen(() => outcome(() => f(y))),
          result,
        )
        if (y.length <= 8192 && !result.shape)
          equal(
            outcome(() => f(eager)),
            result,
          )
      }
      equal(
        outcome(() => nd.argmin(y, { dims: 0 })),
        outcome(() => nd.argmin(eager, { dims: 0 })),
      )
    },
    500,
  )
})

test('every kernel, at every length around a lane and a panel', () => {
  for (const dtype of ['float64', 'float32', 'int32', 'int16', 'uint8']) {
    for (const length of [...range(17).map((n) => 200 + n), 8191, 8192, 8193]) {
      const [a, b] = [3, 6].map((seed) => rough([length], dtype, length + seed))
      const results = (x) => [
        ...UNARY.map((f) => nd[f](add(x, b))),
        ...BINARY.map((f) => nd[f](add(x, 1), b)),
        ...NUMERIC.map((to) => nd.cast(nd.maximum(x, b), to)),
      ]
      if (length < 8192 || dtype === 'float32')
        equal(plainOf(results(lazy(a))), plainOf(results(a)))
    }
  }
})

test('lazy is on the prototype, passes to views, and ends at copy', () => {
  const x = array([
    [1, 2],
    [3, 4],
  ])
  const y = add(lazy(x), 1)
  ok(!Object.hasOwn(y, 'lazy') && lazy(x).data === x.data)
  const views = [
    transpose(y),
    nd.asReadonly(y),
    nd.first(nd.rows(y)),
    nd.reshape(transpose(lazy(x)), [4]),
  ]
  equal(
    [...views, x, nd.copy(y), sum(y, { dims: 0 })].map((each) => each.lazy),
    [true, true, true, true, false, false, false],
  )
  throws(() => y.set(0, 0, 1), TypeError, /read-only/)
  throws(() => nd.assign(lazy(x), 1), TypeError, /read-only/)
  holds(nd.copy(y).set(0, 0, 9), [
    [9, 3],
    [4, 5],
  ])
  equal(
    [inspect(y), String(y), y.toJSON().data],
    [inspect(add(x, 1)), String(add(x, 1)), [2, 3, 4, 5]],
  )
  holds(decodeNpy(encodeNpy(y)), [
    [2, 3],
    [4, 5],
  ])
})

test('arguments are checked at the call, and nothing of that size is allocated', () => {
  const huge = lazy(nd.broadcastTo(array([1, 2], { dtype: 'uint8' }), [1e6, 1e6, 2]))
  const y = pipe(huge, nd.cast('float32'), nd.multiply(3), transpose, nd.reshape([-1]), nd.sqrt)
  equal([y.dtype, y.shape, y.get(2e12 - 1)], ['float32', [2e12], Math.fround(Math.sqrt(6))])
  throws(() => add(huge, nd.zeros([3])), RangeError, /do not broadcast/)
  throws(() => nd.minimum(huge, 300), RangeError, /does not fit uint8/)
  throws(() => nd.pow(huge, -1n), RangeError, /negative power/)
  throws(() => sum(nd.pow(2n, lazy(array([-1], { dtype: 'int8' })))), RangeError, /negative power/)
  throws(() => sum(add(lazy(array([1, 'a'], { dtype: 'generic' })), 1)), TypeError, /'a'/)
})

test('it computes only what is read, sees later writes, and shares a term', () => {
  const x = nd.zeros([100, 100])
  let calls = 0
  const y = nd.mapValues(lazy(x), (v) => (calls++, v + 1), { dtype: 'float64' })
  x.set(3, 4, 10)
  equal([calls, sum(nd.slice(y, '3')), calls], [0, 110, 100])
  equal([sum(nd.multiply(add(y, y), y)), calls], [2 * (9999 + 121), 10_100])
})

test('doubling forty times returns at once, and too long a chain is refused', () => {
  const x = nd.ones([30, 30])
  same(sum(range(40).reduce((y) => add(y, y), lazy(x))), 900 * 2 ** 40)
  same(
    range(40)
      .reduce((y) => add(y, transpose(y)), lazy(x))
      .get(1, 2),
    2 ** 40,
  )
  same(sum(range(1000).reduce((y) => add(1, y), lazy(x))), 900 * 1001)
  throws(() => range(2000).reduce((y) => add(y, 1), lazy(x)), RangeError, /^add: .*limit is 1024/)
  const shuffled = (y) => nd.reshape(transpose(nd.reshape(y, [2, -1])), [30, 30])
  throws(() => range(40).reduce((y) => add(shuffled(y), y), lazy(x)), RangeError, /limit is 1024/)
})

test('an output that overlaps an operand gets what copying first would give', () => {
  const chains = [
    (y) => add(y, transpose(y)),
    (y) => add(nd.square(y), y),
    (y) => nd.subtract(y, nd.slice(y, '0')),
    (y) => nd.reshape(nd.reshape(transpose(nd.negate(y)), [-1]), y.shape),
    (y) => nd.flip(y),
  ]
  for (const size of [3, 150]) {
    for (const chain of chains) {
      const [x, z] = [0, 0].map((seed) => rough([size, size], 'float64', seed))
      const expected = nd.toNested(chain(x))
      holds(nd.assign(x, chain(lazy(x))), expected)
      holds(nd.multiply.assign(chain(lazy(z)), 1, z), expected)
    }
  }
})

test('arrayEqual compares a chain block by block, and stops at a difference', () => {
  const x = rough([300, 301], 'float64', 0)
  const y = nd.negate(transpose(lazy(x)))
  const other = nd.copy(y)
  ok(nd.arrayEqual(y, other) && !nd.arrayEqual(other.set(300, 299, 0), y))
  const huge = lazy(nd.broadcastTo(nd.ones([]), [1e7, 1e7]))
  ok(!nd.arrayEqual(add(huge, 1), huge))
})

test('a chain whose operand has been transferred says so', () => {
  const x = nd.ones([4])
  const y = add(lazy(x), 1)
  throws(() => nd.asArray(structuredClone(y)), TypeError, /lazy/)
  structuredClone(x.data.buffer, { transfer: [x.data.buffer] })
  for (const read of [sum, nd.copy, (z) => z.get(0)]) throws(() => read(y), TypeError, /detached/)
})

test('a chain runs from one file to another, in either order of the file', () => {
  const folder = scratchFolder()
  const [from, to] = ['in.npy', 'out.npy'].map((name) => join(folder, name))
  for (const order of ['row-major', 'column-major']) {
    const x = nd.copy(rough([300, 500], 'int16', 0), { order })
    saveNpy(from, x)
    const file = lazy(openNpy(from, { cacheBytes: 2 ** 16 }))
    const chain = (y) =>
      pipe(y, nd.cast('float32'), transpose, nd.subtract(nd.mean(y)), nd.divide(7))
    saveNpy(to, chain(file))
    holds(loadNpy(to), nd.toNested(chain(x)))
    close(nd.std(chain(file)), nd.std(chain(x)))
    holds(nd.gather(chain(file), [499, 0]), nd.toNested(nd.gather(chain(x), [499, 0])))
    throws(() => toHandle(chain(file)), TypeError, /lazy/)
  }
})

test('a part of a file that is broadcast is read once, and not for each panel', () => {
  const path = join(scratchFolder(), 'square.npy')
  const x = nd.reshape(nd.arange(1, 160001), [400, 400])
  saveNpy(path, x)
  const open = () => openNpy(path, { cacheBytes: 2 ** 16 })
  const [, onePass] = withReads(() => sum(open()))
  const scaled = (y) => nd.divide(y, nd.diagonal(y))
  for (const work of [scaled, (y) => sum(scaled(lazy(y)), { dims: [1] })]) {
    const [result, reads] = withReads(() => work(open()))
    holds(result, nd.toNested(work(x)))
    ok(reads.length <= 2 * onePass.length, `${reads.length} reads`)
  }
})

test('complex arrays are computed and reduced where they lie, with the bits of a list', () => {
  for (const dtype of ['complex64', 'complex128']) {
    const packed = nd.fromFunction([150, 70], (i, j) => ({ re: i / 7, im: (i - j) / 3 }), { dtype })
    const listed = nd.ndarray(dtype, [...packed], [150, 70], [70, 1], 0, 'row-major')
    const results = (whole) =>
      [whole, transpose(whole), nd.slice(whole, '::-2,:5'), nd.slice(whole, '3')].flatMap((x) => [
        [sum(x), nd.std(x), sum(x, { skipNaN: true }), sum(nd.square(lazy(x)))],
        nd.toNested(nd.mean(x, { dims: [0] })),
        nd.toNested(nd.multiply(x, nd.flip(x))),
      ])
    const expected = results(listed)
    equal(results(packed), expected)
    equal(
      withoutCodegen(() => results(packed)),
      expected,
    )
  }
})

test('every writer stores what the eager chain gives', async () => {
  const path = join(scratchFolder(), 'x')
  const grid = nd.reshape(nd.arange(500 * 300), [500, 300])
  const chain = (x) => nd.pipe(x, nd.cast('float32'), nd.divide(7))
  for (const x of [grid, nd.transpose(grid), nd.copy(grid, { order: 'column-major' })]) {
    const [computed, isRight] = [chain(nd.lazy(x)), nd.arrayEqual(chain(x))]
    ok(isRight(decodeNpy(encodeNpy(computed))))
    saveNpy(path, computed)
    ok(isRight(loadNpy(path)))
    await writeNpy(path, computed)
    ok(isRight(loadNpy(path)))
    saveNpz(path, { computed })
    ok(isRight(loadNpz(path).computed))
  }
})

test('stdlib reads a lazy array, and what needs its memory says that it has none', () => {
  const x = nd.add(nd.lazy(nd.array([1, 2])), 1)
  holds(
    std.map(x, (value, [i]) => value * i),
    [0, 3],
  )
  throws(() => std.fill(x, 0), TypeError, /read-only/)
  throws(() => addonKernel(() => {})([x]), TypeError, /lazy; copy\(\)/)
})

test.run()

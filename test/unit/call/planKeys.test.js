// The key of a plan holds all that the plan depends on, so the twentieth call gives what the first does.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, ok, same, throws } from '../../support/assert.js'
import { BUFFERS, WRAPPINGS } from '../../support/buffers.js'
import { expecting } from '../../support/floats.js'
import { cases, range, smallShapes } from '../../support/oracle.js'

/** Some of the calls need more dimensions than some of the arrays have. */
const outcome = expecting(/terms are too many/, /needs \d dimensions/, /no dimension/)

const TURNS = 20

const plain = (result) =>
  typeof result === 'object' && 'shape' in result ? nd.toNested(result) : result

const CALLS = {
  sum: nd.sum,
  any: nd.any,
  max: nd.max({ dims: [0] }),
  multiply: (x) => nd.multiply(x, x),
  where: (x) => nd.where(x, 1, 2),
  chain: (x) => nd.sum(nd.add(nd.square(nd.lazy(x)), x)),
  copy: nd.copy,
  flip: nd.flip(-1),
  reshape: (x) => nd.reshape(nd.transpose(x), [-1]),
  concatenate: (x) => nd.concatenate([x, nd.flip(x)]),
  mapValues: nd.mapValues((v) => +v + 1),
  toTypedArray: nd.toTypedArray,
  sort: nd.sort,
  pad: nd.pad(1),
}

test('every kind of buffer, under every way of wrapping it, gives what memory gives', () => {
  for (const dtype of ['float64', 'uint8', 'bool']) {
    const x = nd.cast(
      nd.array([
        [0, 0, 0],
        [0, dtype === 'bool' ? 0 : 5, 0],
      ]),
      dtype,
    )
    const y = nd.cast(
      nd.array([
        [3, 0, 1],
        [2, 7, 0],
      ]),
      dtype,
    )
    const inputs = [x, y].flatMap((source) =>
      Object.entries(BUFFERS).flatMap(([buffer, make]) => {
        const made = make(source)
        return Object.entries(WRAPPINGS).map(([way, wrap]) => [
          source,
          wrap(made),
          `${buffer}, ${way}`,
        ])
      }),
    )
    for (const [name, call] of Object.entries(CALLS)) {
      const expected = new Map([x, y].map((source) => [source, plain(call(source))]))
      // Inputs that share a key share its turns.
      for (let turn = 0; turn < TURNS / 2; turn++) {
        for (const [source, input, title] of inputs) {
          equal(plain(call(input)), expected.get(source), `${name} of ${dtype}: ${title}`)
        }
      }
    }
  }
})

test('a computed buffer with no lazy flag spoils neither its own sum nor that of a file', () => {
  const y = nd.add(nd.lazy(nd.array([1, 2, 3])), 10)
  const file = BUFFERS.file(nd.array([11, 12, 13]))
  for (let turn = 0; turn < TURNS; turn++) {
    const wrapped = WRAPPINGS.constructor(y)
    equal([nd.sum(wrapped), nd.sum(file), nd.multiply(wrapped, 2).get(0)], [36, 36, 22])
  }
})

const withLayout = (y) => [y.dtype, y.shape, y.strides, y.order, y.flags, y.lazy, nd.toNested(y)]

test('views and moves serve any offset and buffer of their form', () => {
  const calls = [
    nd.transpose,
    nd.flip,
    nd.squeeze,
    nd.diagonal,
    nd.asReadonly,
    nd.lazy,
    nd.slice('..., 1:'),
    nd.reshape([-1]),
    nd.copy({ order: 'column-major' }),
    (x) => nd.concatenate([x, nd.flip(x), x], { dim: -1 }),
    (x) => nd.mapValues(x, (v) => [v]),
    (x) => nd.zipWith(x, nd.flip(x), (a, b) => a === b, { order: 'column-major' }),
  ]
  forAll(
    [cases({ shapes: smallShapes({ maxRank: 3 }) }), fc.constantFrom(...calls)],
    ({ x }, call) => {
      const moved = nd.ndarray(x.dtype, x.data, x.shape, x.strides, x.offset, x.order, {
        mode: 'wrap',
      })
      // A mode makes a form of its own, which is met once and so has no plan.
      const expected = outcome(() => withLayout(call(moved)))
      for (let turn = 0; turn < 4; turn++)
        equal(
          outcome(() => withLayout(call(x))),
          expected,
        )
    },
  )
  const grid = nd.reshape(nd.arange(60), [30, 2])
  for (const i of range(30)) {
    const row = nd.slice(grid, [i])
    holds(nd.flip(row), [2 * i + 1, 2 * i])
    holds(nd.concatenate([row, nd.flip(row)]), [2 * i, 2 * i + 1, 2 * i + 1, 2 * i])
  }
})

test('a function is right after more options than it keeps plans for, and after it starts afresh', () => {
  const x = nd.arange(700)
  for (let n = 0; n < 40_000; n++) {
    const start = (n * n) % 699
    const part = nd.slice(x, n % 2 ? `${start}:` : [{ start }])
    same(part.get(0) + part.length * 1000, start + (700 - start) * 1000)
  }
})

test('a step reads its options once', () => {
  const [options, dims] = [{ dtype: 'float32' }, [0, 1]]
  const [step, cut] = [nd.add(1, options), nd.diagonal({ dims })]
  options.dtype = 'float64'
  dims[1] = 2
  for (let turn = 0; turn < TURNS; turn++) {
    same(step(nd.zeros([2])).dtype, 'float32')
    equal(cut(nd.zeros([2, 3, 4])).shape, [4, 2])
  }
})

test('a direct call reads its options afresh, and tells -0 from 0', () => {
  const [x, options] = [nd.zeros([1]), {}]
  for (const turn of range(2 * TURNS)) {
    options.dtype = turn % 2 ? 'float32' : 'float64'
    same(nd.add(x, 1, options).dtype, options.dtype)
    const value = turn % 2 ? 0 : -0
    same(nd.pad(x, 1, { value }).get(0), value)
  }
})

test('a small lazy chain is computed when it is read, and notices a lost buffer', () => {
  for (const turn of range(TURNS)) {
    const x = nd.array([1, 2, 3])
    const y = nd.square(nd.subtract(nd.lazy(x), turn))
    x.set(0, turn)
    ok(y.lazy && y.flags.READONLY)
    const expected = [0, (2 - turn) ** 2, (3 - turn) ** 2]
    equal(
      [nd.toNested(y), nd.sum(y), nd.sum(nd.slice(y, '2:'))],
      [expected, nd.sum(expected), expected[2]],
    )
    holds(nd.add.assign(nd.flip(y), 0, x), expected.toReversed())
    throws(() => nd.asArray(structuredClone(y)), TypeError, /clone of a lazy array/)
    structuredClone(x.data.buffer, { transfer: [x.data.buffer] })
    throws(() => nd.sum(y), TypeError, /detached/)
  }
})

test('a planned callback is called once for each element, in order, whatever it gives', () => {
  const x = nd.transpose(
    nd.array([
      [1, 2],
      [3, 4],
    ]),
  )
  for (const turn of range(TURNS)) {
    const seen = []
    const result = nd.mapValues(x, (v) => (seen.push(v), [v > 2, BigInt(v), v / 2][turn % 3]))
    equal([seen, result.dtype], [[1, 3, 2, 4], ['bool', 'int64', 'float64'][turn % 3]])
    throws(() => nd.mapValues(x, (v) => (v < 4 ? v : 'four')), TypeError, /is 'four'/)
    const y = nd.array([1, 2, 3])
    nd.unary([nd.flip(y), turn % 2 ? y : nd.zeros([3])], (v) => 10 * v)
    holds(y, turn % 2 ? [30, 20, 10] : [1, 2, 3])
  }
})

test.run()

import { inspect } from 'node:util'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, holds, same, throws } from '../../support/assert.js'
import { watched } from '../../support/oracle.js'

const { array, collect, filter, map, pipe, take, through, toArray, zeros } = nd

const fail = () => {
  throw new Error('on purpose')
}

test('operators', () => {
  const table = [
    [map((...args) => args), [[1], [2], [3]]],
    [filter((v) => v !== 2), [1, 3]],
    [nd.flatMap((v) => nd.arange(v)), [0, 0, 1, 0, 1, 2]],
    [nd.scan('', (text, v) => text + v), ['1', '12', '123']],
    [take(2), [1, 2]],
    [take(Infinity), [1, 2, 3]],
    [nd.drop(2), [3]],
    [nd.takeWhile((v) => v !== 2), [1]],
    [nd.dropWhile((v) => v !== 2), [2, 3]],
    [
      nd.enumerate,
      [
        [0, 1],
        [1, 2],
        [2, 3],
      ],
    ],
    [
      nd.enumerate(),
      [
        [0, 1],
        [1, 2],
        [2, 3],
      ],
    ],
    [
      nd.zip('ab'),
      [
        [1, 'a'],
        [2, 'b'],
      ],
    ],
    [nd.concat(new Set([4])), [1, 2, 3, 4]],
    [nd.chunksOf(2), [[1, 2], [3]]],
    [nd.chunksOf(3), [[1, 2, 3]]],
    [nd.tap(() => 'ignored'), [1, 2, 3]],
    [
      through(function* (source) {
        yield* source
        yield* source
      }),
      [1, 2, 3, 1, 2, 3],
    ],
  ]
  for (const [step, expected] of table) {
    const stream = step([1, 2, 3])
    equal([toArray(stream), [...stream]], [expected, expected])
  }
})

test('terminals, and how much each pulls', () => {
  const table = [
    [nd.reduce('', (text, v) => text + v), '123', 3],
    [nd.forEach(() => 1), undefined, 3],
    [toArray(), [1, 2, 3], 3],
    [nd.count, 3, 3],
    [nd.some((v) => v === 2), true, 2],
    [nd.some((v) => v === 9), false, 3],
    [nd.every((v) => v === 1), false, 2],
    [nd.every((v) => v < 9), true, 3],
    [nd.find((v) => v > 1), 2, 2],
    [nd.find((v) => v > 9), undefined, 3],
    [nd.first, 1, 1],
    [nd.flow(take(2), toArray), [1, 2], 2],
  ]
  for (const [terminal, result, pulled] of table) {
    const [source, log] = watched([1, 2, 3])
    equal([terminal(source), log], [result, { pulled, closed: 1 }])
  }
  same(nd.some((v) => v === undefined)([undefined]), true)
})

test('nothing runs until a terminal does, and take(0) pulls nothing', () => {
  const [source, log] = watched([1])
  const stream = pipe(source, map(fail), take(0))
  equal([toArray(stream), log.pulled], [[], 0])
})

test('a stream runs again, but a one-shot source does not', () => {
  const again = pipe(
    [4, 5],
    map((v) => v),
  )
  equal(
    [toArray(again), toArray(again)],
    [
      [4, 5],
      [4, 5],
    ],
  )
  const generator = watched([4, 5])[0][Symbol.iterator]()
  const once = pipe(
    generator,
    map((v) => v),
  )
  equal(toArray(once), [4, 5])
  throws(() => toArray(once), TypeError, /one-shot/)
  throws(() => nd.sum(generator), TypeError, /one-shot/)
})

test('the source is closed exactly once, however the run ends', () => {
  const forgetful = through(function* (source) {
    yield source.next().value
    yield source.next().value
  })
  const steps = [
    map((v) => v),
    nd.flatMap((v) => [v]),
    nd.zip([1, 2]),
    nd.concat([9]),
    nd.chunksOf(1),
    forgetful,
  ]
  const asSecond = [
    (s) => nd.zip(s)([1, 2]),
    (s) => nd.concat(s)([]),
    (s) => nd.flatMap(() => s)([1]),
  ]
  const endings = [
    (stream) => toArray(stream),
    (stream) => toArray(take(1)(stream)),
    (stream) => {
      for (const item of stream) if (item) break
    },
    (stream) => throws(() => nd.forEach(fail)(stream), Error, 'on purpose'),
    (stream) => (stream.next(), stream.return(), stream.return()),
  ]
  for (const step of [...steps, ...asSecond]) {
    for (const end of endings) {
      const [source, log] = watched([1, 2, 3])
      end(step(source))
      same(log.closed, 1)
    }
  }
})

test('the cursor is apart from other runs', () => {
  const stream = nd.values(array([1, 2]))
  equal(stream.next(), { value: 1, done: false })
  equal([...stream], [1, 2])
  equal(
    [stream.next().value, stream.next(), stream.next().done],
    [2, { value: undefined, done: true }, true],
  )
  const other = nd.values(array([1, 2]))
  equal([other.return(7), other.next().done, [...other]], [{ value: 7, done: true }, true, [1, 2]])
})

test('a stream prints without running', () => {
  const rows = nd.rows(zeros([3, 4]))
  same(inspect(pipe(rows, map(fail), take(2))), 'Stream(rows of float64[3, 4] | map | take(2))')
  same(String(nd.toArrayEach(rows)), 'Stream(rows of float64[3, 4] | toArrayEach)')
  same(String(nd.indices([2])), 'Stream(indices of [2])')
  same(String(take(1)('ab')), "Stream('ab' | take(1))")
  same(String(take(1)(new Set())), 'Stream(iterable | take(1))')
})

test('arguments are checked at the call', () => {
  for (const name of [
    'map',
    'filter',
    'tap',
    'flatMap',
    'takeWhile',
    'dropWhile',
    'through',
    'forEach',
    'some',
    'every',
    'find',
  ]) {
    throws(() => nd[name](1), TypeError, new RegExp(`^${name}: .* must be a function, got 1`))
  }
  throws(() => nd.reduce((a) => a, 0), TypeError, /must be a function/)
  throws(() => take(-1), RangeError, /non-negative integer/)
  throws(() => nd.drop(1.5), TypeError, /non-negative integer/)
  throws(() => nd.chunksOf(0), RangeError, /positive integer/)
  throws(() => toArray(undefined), TypeError, /must be an iterable, got undefined/)
  throws(() => toArray((async function* () {})()), TypeError, /use ndpipe\/async/)
  throws(() => toArray(through(() => 1)([])), TypeError, /result of the stage/)
})

test('collect gathers scalars, arrays and lists', () => {
  const x = nd.reshape(nd.arange(60_000, { dtype: 'uint16' }), [-1, 3])
  same(collect(nd.rows(x)).dtype, 'uint16')
  equal(collect(nd.rows(x)).data, x.data)
  equal(collect(nd.values(x), { dtype: 'uint16', shape: [-1, 3] }), x)
  holds(pipe([[1, 2], Float32Array.of(3, 4)], collect), [
    [1, 2],
    [3, 4],
  ])
  holds(collect(Array(20).fill(true)), Array(20).fill(true))
  holds(collect([{ re: 1, im: 2 }]), [{ re: 1, im: 2 }])
  holds(collect([array([1], { shape: [] }), 2]), [1, 2])
  equal(collect(['a', [1]], { dtype: 'generic' }).data, ['a', [1]])
  holds(collect([array([0.5])], { dtype: 'float32' }), [[0.5]])
  equal([collect([]).shape, collect([], { shape: [0, 3], dtype: 'bool' }).shape], [[0], [0, 3]])
  equal(collect(nd.rows(zeros([3, 0]))).shape, [3, 0])
})

test('collect refuses an item that it would change', () => {
  throws(
    () => collect([zeros([2]), zeros([3])]),
    RangeError,
    /item 1 has shape \[3\], but those before it have \[2\]/,
  )
  throws(() => collect([zeros([1]), 1]), RangeError, /item 1 has shape \[\]/)
  throws(() => collect([1, 'a']), TypeError, /item 1 is 'a'/)
  throws(() => collect([1, 1.5], { dtype: 'int8' }), RangeError, /item 1 is 1.5/)
  throws(() => collect([[1], [null]]), TypeError, /item 1: the element at \[0\] is null/)
  throws(
    () => collect([new Float32Array(1), new Float64Array(1)]),
    TypeError,
    /item 1 is float64\[1\]: cannot cast/,
  )
  throws(() => collect([1, 2], { shape: [3] }), RangeError, /2 elements cannot take shape \[3\]/)
  throws(() => collect({ type: 'int8' }), TypeError, /unknown option/)
})

test.run()

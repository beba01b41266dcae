// `spread` and fused lists, against plain generators and plain calls.

import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import {
  equal,
  forAll,
  HOST_COMPILES,
  ok,
  same,
  throws,
  withoutCodegen,
} from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'
import { NUMERIC, expecting, plainOf, rough, roughArrays } from '../../support/floats.js'
import { allSubs, cases, orders } from '../../support/oracle.js'

/** Random stages may give an item that the next step or the terminal refuses. */
const outcome = expecting(
  /item \d+\b|the element at|the nesting is ragged|but the function declares/,
  /(item|array) must be an ndarray|the source must be an iterable|a test gave an array/,
)

const { collect, filter, map, pipe, rows, spread, sum, toArray } = nd
const pick = (list, n) => list[n % list.length]
const choice = (list) =>
  fc.noBias(fc.tuple(fc.nat(list.length - 1), fc.nat(9999))).map(([k, n]) => [list[k], n])
const folder = scratchFolder()
const all = spread((...elements) => elements)

test('it passes the elements of any array in row-major order', () => {
  forAll([cases()], ({ x, shape, at }) => equal(all(x), allSubs(shape).map(at)), 100)
})

test('it passes the items of a list or a typed array, and does not flatten them', () => {
  equal(all([[0, 1], 'a']), [[0, 1], 'a'])
  equal(all(BigInt64Array.of(1n, 2n)), [1n, 2n])
  equal(all({ data: Int8Array.of(1, 2), shape: [2], stride: [-1], offset: 1 }), [2, 1])
  equal(spread((a, b) => [a, b])([1]), [1, undefined])
})

test('it refuses too many elements, too few, and what has none', () => {
  same(all(nd.zeros([32, 32])).length, 1024)
  for (const item of [nd.zeros([1025]), Array(1025).fill(0), new Uint8Array(1025)]) {
    throws(
      () => all(item),
      RangeError,
      /^spread: .* has 1025 elements, more than the limit of 1024/,
    )
  }
  const three = spread((x, y, z) => z)
  throws(() => three(new Int8Array(2)), RangeError, /has 2 elements, but the function declares 3/)
  for (const count of [2, 600]) {
    const short = pipe(nd.zeros([count, 2]), rows, map(three))
    throws(() => sum(short), RangeError, /^spread: float64\[2\] has 2 elements, but .* 3 param/)
    throws(() => pipe(nd.zeros([count, 1025]), rows, map(all), nd.count), RangeError, /1025/)
    throws(() => pipe(nd.zeros([count]), map(all), nd.count), TypeError, /the item must be an nd/)
  }
  throws(() => all('ab'), TypeError, /^spread: the item must be/)
  throws(() => spread(3), TypeError, /^spread: the callback must be a function/)
})

const BACKINGS = [
  ...Array(3).fill((x) => x),
  (x) => nd.add(nd.lazy(x), nd.flip(x)),
  (x) => (saveNpy(join(folder, 'x.npy'), x), openNpy(join(folder, 'x.npy'))),
  (x) => nd.lazy(nd.cast(x, 'generic')),
]

const TRAVERSALS = [
  (x, order) => rows(x, { order }),
  (x, order) => rows(x, { order }),
  (x, order) => nd.columns(nd.transpose(x), { order }),
  (x, order) => nd.selectDimension(x, 0, { order }),
  (x, order, n) =>
    nd.windows(
      x,
      pick(
        [
          [2, 2],
          [3, 1],
        ],
        n,
      ),
      { order },
    ),
  (x, order, n) =>
    nd.tiles(
      x,
      pick(
        [
          [1, 2],
          [2, 2],
          [3, 1],
        ],
        n,
      ),
      { order },
    ),
  (x, order) => nd.zipValues([x, nd.flip(x)], { order }),
  (x, order) => nd.indices(x.shape, { order }),
  (x, order) => nd.entries(x, { order }),
  (x, order) => nd.rowEntries(x, { order }),
  (x) => nd.toArrayEach(rows(x)),
  (x) => nd.toArrayEach(nd.windows(x, [2, 2])),
]

const number = (v) => (typeof v === 'object' ? (v?.re ?? 1) : Number(v ?? 2))
const half = (count, n) => count > n % 900

/** What a function of elements may return. The last ones change their ways in mid-run. */
const RESULTS = [
  () => (a, b) => number(a) - number(b),
  () => (a, b) => [number(b), number(a) / 3],
  () => (a, b) => [[number(b)], [number(a) & 63]],
  () => (a, b) => [number(a) > 3, number(b) > 3],
  () => (a) => number(a) > 3,
  () => (a, b) => Float32Array.of(number(a), number(b), 0.1),
  () => (a) => Array(20).fill(number(a) & 127),
  (_, list = [0, 0]) =>
    (a) => ((list[0] = number(a)), list[1]++, list),
  (n) => (a, _, count) => (half(count, n) ? [1, 2, 3] : [number(a), 2]),
  (n) => (a, _, count) => [number(a), count === n % 900 ? pick(['1', true, 1n, null, 1e40], n) : 1],
  (n) => (a, _, count) =>
    (half(count, n) ? pick([Float64Array, Array, Int8Array], n) : Float32Array).of(number(a), 0.1),
  (n) => (a, _, count) => (half(count, n) ? [1] : number(a)),
]

/** `on` makes a callback for an item from a function of two elements and the number of the call. */
const STAGES = [
  ...Array(4).fill((n, on) => map(on(pick(RESULTS, n >> 2)(n)))),
  (n, on) => filter(on((a, b, count) => (count + (number(b) & 1)) % 3 > 0)),
  (n, on) => filter(on((a, b, count) => count > n % 50)),
  (n, on) => nd.tap(on(() => n)),
  (n, on) => nd.takeWhile(on((a, b, count) => count < n % 900)),
  (n, on) => nd.dropWhile(on((a, b, count) => count < n % 300)),
  (n, on) =>
    nd.flatMap(
      on((a, b, count) =>
        pick(
          [
            [
              [a, b],
              [b, a],
            ],
            [],
            new Set([[a, 1]]),
          ],
          count,
        ),
      ),
    ),
  (n) => nd.take(n % 900),
  (n) => nd.drop(n % 300),
  () => nd.enumerate,
  (n) => nd.zip(nd.arange(n)),
  (n) => map(pick([nd.multiply(3), nd.abs, nd.cast(pick(NUMERIC, n >> 3)), nd.less(4)], n)),
  (n) => map(pick([nd.subtract(rough([1], 'float32', n)), nd.add(nd.lazy(nd.ones([])))], n)),
  (n) => pick([map(sum), map(nd.max), nd.toArrayEach], n),
  // An item that a callback keeps, and changes if it can.
  (_, __, log) => nd.tap((item) => (log.push(item), Array.isArray(item) && item.reverse())),
]

const TERMINALS = [
  ...[toArray, nd.count, collect, collect, collect, sum, nd.mean({ dims: 0 })].map((f) => () => f),
  (n) => collect({ dtype: pick(['float32', 'uint8', 'bool', 'int64', 'generic'], n) }),
  (n) => collect({ dtype: pick(['int8', 'uint8c', 'float16'], n), casting: 'unsafe' }),
  () => collect({ concatenate: true }),
  () => (items) => [...items],
  () => (items) => (saveNpy(join(folder, 'y.npy'), items), nd.copy(openNpy(join(folder, 'y.npy')))),
  (n, on) => nd.forEach(on(() => n)),
  (n, on) => nd.find(on((a, b, count) => count === n % 900)),
  (n, on) => nd.some(on((a, b, count) => count === n % 900)),
  (n, on) => nd.every(on((a, b, count) => count !== n % 900)),
]

const described = (value) =>
  Array.isArray(value)
    ? value.map(described)
    : value?.strides
      ? [plainOf(value), value.order, value.lazy, value.flags.READONLY]
      : value

test('pipelines give the bits, the errors and the calls of plain steps', () => {
  const shapes = fc.constantFrom([600, 3], [530, 2], [5, 131, 3], [9, 260], [40, 3])
  forAll(
    [
      roughArrays(shapes),
      choice(BACKINGS),
      choice(TRAVERSALS),
      orders,
      fc.array(choice(STAGES), { minLength: 1, maxLength: 3 }),
      choice(TERMINALS),
    ],
    ({ x: given }, [back], [traverse, t], order, stages, [terminal, last]) => {
      const original = given.data.storage ?? given.data
      const before = original.slice()
      const source = traverse(back(given), order, t)
      function run(isHidden) {
        const log = []
        function on(f) {
          let count = 0
          function logged(...elements) {
            log.push(elements)
            // Writes to the source must be seen, by this item too.
            if (t % 3 === 0 && count < 400)
              original[(count * 3) % original.length] = original[count % 7]
            return f(elements[0], elements[1], count++)
          }
          return spread(t % 5 === 0 ? (a, b, c) => logged(a, b, c) : logged)
        }
        const steps = [...stages.map(([make, n]) => make(n, on, log)), terminal(last, on)]
        // A terminal sees nothing of what lies behind a bare iterable.
        const hide = (items) =>
          isHidden ? { [Symbol.iterator]: () => items[Symbol.iterator]() } : items
        const result = outcome(() =>
          described(steps.reduce((items, step) => step(hide(items)), source)),
        )
        const calls = described(log)
        original.set(before)
        return [result, calls]
      }
      const expected = withoutCodegen(() => run(true))
      // Without items, only a terminal that sees the traversal knows their dtype and shape.
      if (expected[0]?.[0]?.shape?.[0] === 0) return equal(run(false)[1], expected[1])
      equal(run(false), expected)
      if (t % 2 === 0)
        equal(
          withoutCodegen(() => run(false)),
          expected,
        )
    },
    Number(process.env.RUNS ?? 120),
  )
})

/** How many records `work` makes. Each first assigns its `order`, which reaches this setter. */
function recordsMadeBy(work) {
  const { prototype } = nd.ndarray
  let records = 0
  Object.defineProperty(prototype, 'order', {
    configurable: true,
    set(value) {
      records++
      Object.defineProperty(this, 'order', {
        value,
        writable: true,
        enumerable: true,
        configurable: true,
      })
    },
  })
  try {
    work()
  } finally {
    delete prototype.order
  }
  return records
}

test('a generated loop makes no view that only passes known steps', () => {
  if (!HOST_COMPILES) return
  const x = nd.reshape(nd.arange(6000), [2000, 3])
  saveNpy(join(folder, 'z.npy'), x)
  const large = spread((a) => a > 5000)
  const terminals = [
    nd.flow(map(large), sum),
    nd.flow(map(spread((a, b) => [a, b])), collect),
    nd.flow(map(spread((a, b) => [a, b])), nd.mean({ dims: 0 })),
    nd.flow(nd.tap(large), nd.drop(2), filter(large), nd.take(300), nd.count),
    nd.flow(nd.flatMap(all), nd.count),
    nd.flow(nd.toArrayEach, nd.count),
    nd.forEach(large),
    nd.find(large),
    nd.every(spread((a) => a >= 0)),
  ]
  const sources = [
    rows(x),
    nd.windows(x, [2, 2]),
    rows(nd.square(nd.lazy(x))),
    rows(openNpy(join(folder, 'z.npy'))),
  ]
  for (const source of sources) {
    for (const terminal of terminals) {
      // A pipeline that may stop takes its first 128 items plainly.
      ok(recordsMadeBy(() => terminal(source)) < 200)
    }
    ok(recordsMadeBy(() => [...map(large)(source)]) < 40)
    ok(recordsMadeBy(() => nd.forEach((view) => view.length)(source)) >= nd.count(source))
  }
  const save = (items) => saveNpy(join(folder, 'kept.npy'), items)
  for (const terminal of [collect, sum, save, nd.flow(map(sum), sum)]) {
    ok(recordsMadeBy(() => pipe(x, rows, map(nd.add(1)), filter(large), terminal)) < 40)
  }
})

test('lists and views reach a buffer as the rows of an array would, over many batches', () => {
  const x = rough([50_000, 3], 'float32', 1)
  const lists = nd.toNested(x)
  const swapped = nd.array(lists.map(([a, b, c]) => [c, b, a]))
  const kept = nd.array(
    lists.filter(([a]) => a > -20),
    { dtype: 'float32' },
  )
  const path = join(folder, 'long.npy')
  for (const [items, whole] of [
    [pipe(x, rows, map(spread((a, b, c) => [c, b, a]))), swapped],
    [pipe(x, rows, filter(spread((a) => a > -20))), kept],
  ]) {
    equal(collect(items).data, whole.data)
    const oneByOne = { [Symbol.iterator]: () => rows(whole)[Symbol.iterator]() }
    equal(nd.std(items, { dims: 0 }).data, nd.std(oneByOne, { dims: 0 }).data)
    const [fused, plain] = [items, oneByOne].map((source) => {
      const progress = []
      saveNpy(path, source, { onProgress: (p) => progress.push(p) })
      return [progress, nd.copy(openNpy(path)).data]
    })
    equal(fused, plain)
    equal(fused[1], whole.data)
  }
})

test('bigints and complex numbers reach a buffer as from a list, even one that does not suit it', () => {
  const x = nd.reshape(nd.arange(1200), [600, 2])
  const families = [
    [(a) => BigInt(a) << 40n, 'uint64', [7n, -1n, 2n ** 63n, 2n ** 64n, 1, true]],
    [
      (a) => ({ re: a / 3, im: -a }),
      'complex64',
      [{ re: NaN, im: Infinity }, { re: 0, im: 1e40 }, { re: 1 }, 1, null],
    ],
  ]
  for (const [usual, dtype, oddities] of families) {
    const ends = [collect, collect({ dtype }), collect({ dtype, casting: 'unsafe' }), sum]
    for (const odd of oddities) {
      const scalar = (a) => (a === 1000 ? odd : usual(a))
      for (const f of [scalar, (a, b) => [usual(b), scalar(a)]]) {
        const results = nd.toNested(x).map(([a, b]) => f(a, b))
        for (const end of ends) {
          equal(
            outcome(() => described(pipe(x, rows, map(spread(f)), end))),
            outcome(() => described(end(results.values()))),
          )
        }
      }
    }
  }
})

test('the complex rows that pass a filter are collected whole', () => {
  const pairs = Array.from({ length: 700 }, (_, n) => [0, 1].map((k) => ({ re: n, im: k - n })))
  for (const dtype of ['complex64', 'complex128']) {
    const kept = pipe(nd.array(pairs, { dtype }), rows, filter(spread((z) => z.re % 3)), collect)
    equal([kept.dtype, nd.toNested(kept)], [dtype, pairs.filter((_, n) => n % 3)])
  }
})

test('a file gives what its copy in memory does, in any layout', () => {
  const x = nd.reshape(nd.arange(180_000, { dtype: 'float32' }), [20, 9000])
  saveNpy(join(folder, 'wide.npy'), x)
  const file = openNpy(join(folder, 'wide.npy'), { cacheBytes: 2 ** 19 })
  for (const traverse of [
    nd.windows([3, 2]),
    nd.flow(nd.slice(':3'), nd.columns),
    nd.flow(nd.flip, nd.reshape([-1, 4]), rows),
    nd.flow(nd.slice(':, :300'), nd.tiles([3, 7])),
    nd.flow(nd.reshape([-1, 100]), nd.slice(':, :2'), rows),
  ]) {
    const ends = (y) => pipe(y, traverse, map(spread((...p) => p[0] * 3 + p.at(-1))), collect).data
    equal(ends(file), ends(x))
  }
})

test('a buffer that a callback takes away is an error at the next use', () => {
  for (const count of [5, 600]) {
    for (const [name, terminal] of [
      ['spread', nd.forEach(all)],
      ['toArrayEach', nd.flow(nd.toArrayEach, nd.count)],
      ['abs', nd.flow(map(nd.abs), nd.count)],
      ['collect', collect],
    ]) {
      const x = nd.reshape(nd.arange(2 * count), [count, 2])
      const transfer = spread(
        (a) => a === 6 && structuredClone(x.data, { transfer: [x.data.buffer] }),
      )
      throws(
        () => pipe(x, rows, nd.tap(transfer), terminal),
        TypeError,
        RegExp(`^${name}: the buffer of`),
      )
    }
  }
})

test('a pipeline that runs again gets its own arrays, callbacks and steps', () => {
  const [a, b] = [1, 2].map((seed) => rough([1300, 2], 'float64', seed * 9))
  const halves = [a, b].flatMap((x) => [nd.slice(x, ':600'), nd.slice(x, '700:')])
  const times = (k) => spread((p, q) => p * k + q)
  const positive = spread((p) => p > 0)
  const pipelines = halves.flatMap((x, k) => [
    pipe(x, rows, map(times(k))),
    pipe(x, rows, filter(positive), filter(k ? spread((p) => p > k) : positive), map(sum)),
    pipe(x, rows, nd.tap(positive), map(nd.dot(nd.slice(a, [k % 2])))),
    pipe(x, rows, map([sum, nd.mean(), nd.max(), nd.min()][k])),
    pipe(x, nd.values, map(nd.subtract(k))),
    pipe(nd.zipValues([halves[0], x]), map(times(2))),
    pipe(
      x,
      rows({ readonly: k % 2 === 0 }),
      map((row) => row.flags.READONLY),
    ),
    pipe(nd.indices([600 + k, 2]), map(times(2))),
  ])
  const dotting = map(nd.dot(nd.slice(a, [0])))
  pipelines.push(...halves.map((x) => pipe(x, rows, nd.tap(positive), dotting)))
  for (const items of [...pipelines, ...pipelines]) equal(toArray(items), [...items])
})

test('with no item, a selection of views keeps their dtype and shape', () => {
  const x = nd.zeros([700, 3], { dtype: 'float32' })
  const none = filter(() => false)
  const path = join(folder, 'none.npy')
  const saved = (items, options) => (saveNpy(path, items, options), openNpy(path))
  for (const gather of [collect, saved]) {
    const typeOf = (...args) => (({ dtype, shape }) => `${dtype}[${shape}]`)(gather(...args))
    same(typeOf(pipe(x, rows, none)), 'float32[0,3]')
    same(typeOf(pipe(x, nd.slice(':0'), rows)), 'float32[0,3]')
    same(typeOf(pipe(x, nd.windows([2, 2]), nd.drop(1), nd.take(0))), 'float32[0,2,2]')
    same(typeOf(pipe(x, nd.tiles([2, 9]), none), { dtype: 'int8' }), 'int8[0,2,3]')
    same(typeOf(pipe(x, nd.batches(8), none), { concatenate: true }), 'float32[0,3]')
    same(typeOf(pipe(nd.cast(x, 'bool'), nd.values, none)), 'bool[0]')
    same(typeOf(pipe(x, rows, none, map(all))), 'float64[0]')
  }
})

test('a pipeline that stops early writes no loop', () => {
  const x = nd.ones([100_000, 11])
  const { Function: original } = globalThis
  const sources = []
  globalThis.Function = new Proxy(original, {
    construct: (target, args) => (sources.push(args.at(-1)), new target(...args)),
  })
  try {
    equal(pipe(x, rows, map(sum), nd.take(2), toArray), [11, 11])
    same(pipe(x, rows, nd.some(spread((a) => a === 1))), true)
  } finally {
    globalThis.Function = original
  }
  equal(sources, [])
})

test('an operator on an async generator names what it got', () => {
  async function* readings() {}
  throws(
    () => map(all)(readings()),
    TypeError,
    /an instance of AsyncGenerator; for async ones use ndpipe\/async/,
  )
})

test.run()

// Known steps and fused terminals, against the same pipelines as plain generators.

import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, forAll, ok, same, throws, withoutCodegen } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'
import { NUMERIC, expecting, plainOf, rough, roughArrays } from '../../support/floats.js'
import { orders } from '../../support/oracle.js'

/** Random steps may give an item that the next step or the terminal refuses. */
const outcome = expecting(
  /item \d+ (is|has shape)|dims and keepdims need|do not broadcast/,
  /not defined for dtype (complex|bool)|there are no elements/,
)

const { collect, map, multiply, pipe, rows, sum, toArray } = nd
const pick = (list, n) => list[n % list.length]

const TRAVERSALS = [
  (x, order) => rows(x, { order }),
  (x, order) => rows(x, { order }),
  (x, order) => nd.columns(x, { order }),
  (x, order) => nd.selectDimension(x, 0, { order }),
  (x, order) => nd.selectDimension(x, 0, { order, keepdim: true }),
  (x, order, n) =>
    nd.windows(
      x,
      pick(
        [
          [3, 3],
          [2, 1],
          [5, 7],
          [1, 70],
          [9, 9],
        ],
        n,
      ),
      { order, step: [1 + (n % 2), 2] },
    ),
  (x, order, n) =>
    nd.tiles(
      x,
      pick(
        [
          [2, 2],
          [3, 2],
          [1, 4],
          [2, 5],
        ],
        n,
      ),
      { order },
    ),
  (x, order, n) => nd.batches(x, 1 + (n % 3), { order }),
]

/** An operand that broadcasts against `item`, or now and then does not. */
const operandFor = (item, n) =>
  pick(
    [
      () => 3,
      () => 0.1,
      ...[0, 0, 1, -1].map((from) => () => {
        const shape = from < 0 ? [2, ...item.shape] : item.shape.slice(from)
        return rough(shape, pick([item.dtype, ...NUMERIC], n >> 3), n)
      }),
    ],
    n,
  )()

const ELEMENTWISE = [
  (item, n) => multiply(operandFor(item, n)),
  (item, n) =>
    nd[pick(['add', 'subtract', 'divide', 'maximum', 'less'], n >> 5)](operandFor(item, n)),
  (_, n) => pick([nd.abs, nd.square, nd.sqrt, nd.exp, nd.not, nd.round({ dtype: 'float64' })], n),
  (_, n) => nd.cast(pick(NUMERIC, n)),
  () => nd.clip(1, 50),
]

const REDUCING = [
  ...[sum, sum, nd.mean, nd.max, nd.min, nd.argmax, nd.variance, nd.product, nd.any, nd.all].map(
    (f) => () => f,
  ),
  () => nd.std({ ddof: 1 }),
  () => nd.mean({ skipNaN: true }),
  (item, n) => nd.dot(rough(item.shape.slice(-1), pick(NUMERIC.slice(0, 9), n), n)),
  () => nd.values,
  () => undefined,
]

const AFTER = [
  () => [],
  () => [],
  (wrap) => [map(wrap(nd.subtract(2))), map(wrap(nd.abs))],
  (_, spy) => [nd.filter(spy((v, count) => count % 3 > 0))],
  (_, spy) => [nd.tap(spy(() => {})), nd.take(700)],
]

const TERMINALS = [
  (items) => [...items],
  toArray,
  collect,
  collect,
  sum,
  nd.argmin,
  collect({ dtype: 'float32' }),
  collect({ dtype: 'uint8' }),
  nd.mean({ dims: 0 }),
]

const shapes = fc.constantFrom(
  [600, 3],
  [530, 8],
  [520, 21],
  [513, 70],
  [70, 77],
  [130, 260],
  [40, 30, 5],
  [17, 2100],
)
const choice = (list) =>
  fc.noBias(fc.tuple(fc.nat(list.length - 1), fc.nat(9999))).map(([k, n]) => [list[k], n])

const folder = scratchFolder()
const BACKINGS = [
  ...Array(4).fill((x) => x),
  (x) => nd.add(nd.lazy(x), nd.flip(x)),
  (x) => (saveNpy(join(folder, 'x.npy'), x), openNpy(join(folder, 'x.npy'))),
]

test('known steps give the bits, the errors and the calls of the plain ones', () => {
  forAll(
    [
      roughArrays(shapes),
      choice(BACKINGS),
      choice(TRAVERSALS),
      orders,
      fc.array(choice(ELEMENTWISE), { maxLength: 2 }),
      choice(REDUCING),
      choice(AFTER),
      choice(TERMINALS),
    ],
    (
      { x: given },
      [back],
      [traverse, t],
      order,
      elementwise,
      [reducing, r],
      [after],
      [terminal],
    ) => {
      const views = traverse(back(given), order, t)
      const item = nd.first(views) ?? nd.zeros([1])
      const steps = [...elementwise.map(([make, n]) => make(item, n)), reducing(item, r)].filter(
        Boolean,
      )
      function run(source, wrap) {
        const calls = []
        const spy = (f) => (v) => f(v, calls.push(plainOf(v)))
        const stages = steps.map((f) => (f === nd.values ? nd.flatMap : map)(wrap(f)))
        return [outcome(() => pipe(source, ...stages, ...after(wrap, spy), terminal)), calls]
      }
      const lambda = (f) => (v) => f(v)
      const fused = run(views, (f) => f)
      equal(
        fused,
        withoutCodegen(() => run({ [Symbol.iterator]: () => views[Symbol.iterator]() }, lambda)),
      )
      if (t % 4 === 0) equal(fused, run(views, lambda))
    },
    250,
  )
})

test('zipValues, entries and zip fuse to what plain steps give', () => {
  forAll(
    [
      roughArrays(fc.constantFrom([600], [23, 31], [9, 8, 10], [3, 3000])),
      orders,
      fc.nat(4),
      choice(TERMINALS),
    ],
    ({ x, seed }, order, n, [terminal]) => {
      const y = rough(x.shape.slice(-1), pick(NUMERIC, seed), seed)
      const pairs = [
        nd.zipValues([x, y], { order }),
        nd.zipValues([nd.square(nd.lazy(x)), y, x], { order }),
        nd.entries(x, { order }),
        pipe(nd.values(x, { order }), nd.zip(seed % 2 ? nd.flip(x) : y)),
        pipe(nd.values(x, { order }), nd.zip(Array.from(y))),
      ][n]
      const run = () => [
        toArray(pairs),
        outcome(() =>
          pipe(
            pairs,
            map((pair) => pair[1]),
            terminal,
          ),
        ),
      ]
      equal(run(), withoutCodegen(run))
    },
    60,
  )
})

test('an item is computed when it is pulled, and sees the writes before that', () => {
  for (const width of [2, 100]) {
    const [x, k] = [nd.zeros([600, width]), nd.ones([width])]
    let row = 0
    const writing = nd.tap((total) => (row < 599 && x.set(++row, 0, total + 1), k.set(1, row)))
    equal(pipe(x, rows, map(nd.add(k)), map(nd.max), writing, nd.take(4), toArray), [1, 3, 5, 7])
  }
})

test('an array that reaches a callback or a terminal has its own buffer', () => {
  const items = pipe(nd.ones([600, 3]), rows, map(multiply(2)), map(nd.add(1)), toArray)
  same(new Set(items.map(({ data }) => data.buffer)).size, 600)
  ok(items.every((item) => !item.lazy && item.data.buffer.byteLength === 24))
})

test('a buffer that a callback takes away is an error, as for the plain call', () => {
  const forOf = (f) => (items) => {
    for (const item of items) f(item)
  }
  for (const each of [nd.forEach, forOf]) {
    const x = nd.ones([600, 3])
    const transfer = () => structuredClone(x.data.buffer, { transfer: [x.data.buffer] })
    throws(
      () => pipe(x, rows, map(sum), each(transfer)),
      TypeError,
      /^sum: the buffer of float64\[3\]/,
    )
  }
})

test('a wrapper with the properties of a step is not taken for it', () => {
  const twice = Object.assign((x) => 2 * sum(x), sum)
  same(pipe(nd.ones([600, 2]), rows, map(twice), sum), 2400)
})

test('a fused collect stops at the item that does not fit', () => {
  const seen = []
  const source = pipe(
    nd.arange(1000),
    nd.values,
    nd.tap((v) => seen.push(v)),
  )
  throws(() => collect(source, { dtype: 'uint8' }), RangeError, /item 256 is 256/)
  same(seen.length, 257)
  const changing = pipe(
    nd.arange(1000),
    nd.values,
    map((v) => (v < 700 ? v : true)),
  )
  throws(() => collect(changing), TypeError, /item 700 is true/)
})

test('collect joins batches, and holds as many generic elements as the limit allows', () => {
  const x = nd.reshape(nd.arange(10), [5, 2])
  equal(plainOf(pipe(x, nd.batches(2), collect({ concatenate: true }))), plainOf(x))
  const piece = nd.zeros([11e6], { dtype: 'generic' })
  same(collect([piece, piece, piece]).length, 33e6)
})

test('toNested in a long pipeline gives the lists of a plain call', () => {
  for (const dtype of ['float32', 'bool', 'complex64', 'int64', 'generic']) {
    const x = nd.reshape(nd.cast(nd.mod(nd.arange(6000), 7), dtype), [-1, 2, 3])
    const lists = nd.toNested(x)
    equal(pipe(x, nd.matrices, map(nd.toNested), toArray), lists)
    equal([...pipe(x, rows, map(nd.toNested))], lists.flat())
  }
  const doubled = pipe(nd.ones([999, 2]), rows, map(nd.flow(multiply(2), nd.toNested)), toArray)
  equal(doubled, new Array(999).fill([2, 2]))
})

test.run()

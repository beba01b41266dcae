import { inspect } from 'node:util'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, ok, same, throws, withoutCodegen } from '../../support/assert.js'
import {
  allSubs,
  cases,
  largeShapes,
  nest,
  orders,
  range,
  smallShapes,
} from '../../support/oracle.js'

const { array, pipe, toArray, toArrayEach, toNested, zeros } = nd

const CUBE = array([
  [
    [1, 2],
    [3, 4],
  ],
  [
    [5, 6],
    [7, 8],
  ],
])
const lists = (views) => toArray(toArrayEach(views))
const ranked = (minRank) => cases({ shapes: smallShapes({ minRank }) })

/** Runs a stream in each of its ways, and expects one result. */
function yields(stream, expected, read = (item) => item) {
  equal([...stream].map(read), expected)
  equal(toArray(stream).map(read), expected)
}

/** `[index, nested]` for each view that keeps `kept`. */
function naiveStacks({ shape, at }, kept, order) {
  return allSubs(
    shape.map((size, dim) => (kept.includes(dim) ? 1 : size)),
    order,
  ).map((origin) => [
    origin.map((i, dim) => (kept.includes(dim) ? null : i)),
    nest(
      kept.map((dim) => shape[dim]),
      (subs) => at(origin.map((i, dim) => subs[kept.indexOf(dim)] ?? i)),
    ),
  ])
}

function checkStacks(subject, kept, order, plain, withIndex) {
  const expected = naiveStacks(subject, kept, order)
  const views = plain(subject.x)
  yields(
    views,
    expected.map(([, nested]) => nested),
    (view) => toNested(view),
  )
  yields(
    toArrayEach(views),
    expected.map(([, nested]) => nested),
  )
  if (!withIndex) return
  yields(withIndex(subject.x), expected, ([index, view]) => [index, toNested(view)])
  for (const [index, view] of withIndex(subject.x))
    holds(nd.slice(subject.x, index), toNested(view))
}

test('values, entries, indices and cells agree with the oracle', () => {
  const check = ({ x, shape, at, offsetAt }, given) => {
    const all = allSubs(shape, given ?? x.order)
    const options = { order: given }
    yields(nd.values(x, options), all.map(at))
    yields(
      nd.entries(x, options),
      all.map((subs) => [subs, at(subs)]),
    )
    yields(nd.indices(shape, options), allSubs(shape, given))
    const bytes = (subs) => (x.dtype === 'generic' ? null : offsetAt(subs) * x.BYTES_PER_ELEMENT)
    yields(
      nd.cells(x, options),
      all.map((subs, i) => [subs, i, offsetAt(subs), bytes(subs), at(subs)]),
      (cell) => [cell.coords, cell.index, cell.offset, cell.byteOffset, cell.get()],
    )
  }
  const maybeOrder = fc.option(orders, { nil: undefined, freq: 3 })
  forAll([cases(), maybeOrder], check)
  forAll([cases({ shapes: largeShapes }), maybeOrder], check, 20)
})

test('rows, columns and matrices agree with the oracle', () => {
  const check = (subject, order) => {
    const last = subject.shape.length - 1
    const options = { order }
    checkStacks(subject, [last], order, nd.rows(options), nd.rowEntries(options))
    checkStacks(subject, [last - 1], order, nd.columns(options), nd.columnEntries(options))
    if (last > 1)
      checkStacks(subject, [last - 1, last], order, nd.matrices(options), nd.matrixEntries(options))
  }
  forAll([ranked(2), orders], check)
  forAll([cases({ shapes: fc.constantFrom([600, 3], [2, 300, 2]) }), orders], check, 10)
})

test('stacks, subarrays, lanes and selectDimension agree with the oracle', () => {
  forAll([ranked(1), orders, fc.nat(999)], (subject, order, choice) => {
    const dims = range(subject.shape.length)
    const dim = choice % dims.length
    const others = dims.toSpliced(dim, 1)
    const kept = others.filter((each) => (choice >> each) & 1)
    const options = { order }
    checkStacks(subject, kept, order, nd.stacks(kept, options), nd.stackEntries(kept, options))
    checkStacks(
      subject,
      [dim],
      order,
      nd.lanes(dim - dims.length, options),
      nd.laneEntries(dim, options),
    )
    checkStacks(subject, others, order, nd.selectDimension(dim, options))
    if (dim > 0)
      checkStacks(subject, dims.slice(dim), order, nd.subarrays(dims.length - dim, options))
    const slabs = range(subject.shape[dim]).map((i) =>
      nest(subject.shape.with(dim, 1), (subs) => subject.at(subs.with(dim, i))),
    )
    equal(lists(nd.selectDimension(subject.x, dim, { keepdim: true })), slabs)
  })
})

function checkBlocks({ x, at }, rangesByDim, order, plain, withSpec) {
  const specs = allSubs(
    rangesByDim.map((ranges) => ranges.length),
    order,
  ).map((subs) => subs.map((i, dim) => rangesByDim[dim][i]))
  const block = (spec) =>
    nest(
      spec.map(({ start, stop }) => stop - start),
      (subs) => at(subs.map((i, dim) => i + spec[dim].start)),
    )
  equal(lists(plain(x)), specs.map(block))
  if (withSpec)
    yields(
      withSpec(x),
      specs.map((spec) => [spec, block(spec)]),
      ([spec, view]) => [spec, toNested(view)],
    )
}

test('windows, tiles and batches agree with the oracle', () => {
  const extents = fc.array(fc.option(fc.integer({ min: 1, max: 4 })), { maxLength: 5 })
  forAll([ranked(1), extents, extents, orders], (subject, sizes, steps, order) => {
    const { shape } = subject
    const [size, step] = [sizes, steps].map((list) => list.slice(0, shape.length))
    const along = (length, n, every) =>
      n
        ? range(length)
            .filter((i) => i % every === 0)
            .map((start) => ({ start, stop: start + n }))
        : [{ start: 0, stop: length }]
    const sliding = shape.map((length, dim) =>
      along(length, size[dim], step[dim] ?? 1).filter(({ stop }) => stop <= length),
    )
    const tiling = (length, n) =>
      along(length, n, n).map(({ start, stop }) => ({ start, stop: Math.min(stop, length) }))
    checkBlocks(
      subject,
      sliding,
      order,
      nd.windows(size, { step, order }),
      nd.windowEntries(size, { step, order }),
    )
    checkBlocks(
      subject,
      shape.map((length, dim) => tiling(length, size[dim])),
      order,
      nd.tiles(size, { order }),
      nd.tileEntries(size, { order }),
    )
    const dim = sizes.length % shape.length
    checkBlocks(
      subject,
      shape.map((length, each) => tiling(length, each === dim && 2)),
      order,
      nd.batches(2, { dim, order }),
    )
  })
})

test('zipValues and interleaveSubarrays broadcast, and agree with the oracle', () => {
  const pairs = smallShapes({ minRank: 2 }).chain((shape) =>
    fc.tuple(
      cases({ shapes: fc.constant(shape) }),
      cases({ shapes: fc.constant(shape.slice(1).with(0, 1)) }),
    ),
  )
  forAll([pairs, orders], ([a, b], order) => {
    const stretched = { shape: a.shape, at: (subs) => b.at(subs.slice(1).with(0, 0)) }
    yields(
      nd.zipValues([a.x, b.x], { order }),
      allSubs(a.shape, order).map((subs) => [a.at(subs), stretched.at(subs)]),
    )
    const [own, other] = [a, stretched].map((each) =>
      naiveStacks(each, [a.shape.length - 1], order),
    )
    equal(
      lists(pipe([a.x, b.x], nd.interleaveSubarrays(1, { order }))),
      own.flatMap(([, nested], i) => [nested, other[i][1]]),
    )
  })
})

test('generated code gives the items of a long traversal that plain code gives', () => {
  const traversals = [
    ...[nd.entries, nd.cells, nd.rows, nd.rowEntries, nd.columnEntries, nd.matrixEntries],
    ...[nd.tiles, nd.tileEntries, nd.windowEntries].map(
      (f) => (x, options) => f(x, [1, 2], options),
    ),
    (x, options) => nd.indices(x.shape, options),
    (x, options) => nd.interleaveSubarrays([x, nd.flip(x)], 1, options),
    (x, options) => nd.parts(x, 600, options),
    (x, options) => toArrayEach(nd.columns(x, options)),
  ]
  const shapes = fc.constantFrom([520, 2, 3], [23, 24, 2], [2, 261, 1, 2], [9, 8, 8, 2, 2])
  const read = (item) => (item.coords ? { ...item, get: item.get(), set: null } : item)
  forAll(
    [
      cases({ shapes, among: ['float32', 'int64', 'bool'] }),
      fc.constantFrom(...traversals),
      orders,
    ],
    ({ x }, traverse, order) => {
      const stream = traverse(x, { order })
      const text = (item) => inspect(read(item), { depth: 4 })
      yields(
        stream,
        withoutCodegen(() => [...stream].map(text)),
        text,
      )
    },
    40,
  )
})

test('known answers', () => {
  equal(toArray(nd.indices([1, 3])), [
    [0, 0],
    [0, 1],
    [0, 2],
  ])
  equal(pipe(CUBE, nd.entries({ order: 'column-major' }), nd.take(3), toArray), [
    [[0, 0, 0], 1],
    [[1, 0, 0], 5],
    [[0, 1, 0], 3],
  ])
  const [first, second] = pipe(
    CUBE,
    nd.columnEntries,
    nd.map(([index, view]) => [index, toNested(view)]),
  )
  equal(
    [first, second],
    [
      [
        [0, null, 0],
        [1, 3],
      ],
      [
        [0, null, 1],
        [2, 4],
      ],
    ],
  )
  equal(lists(nd.windows(nd.arange(1, 8), 3, { step: 2 })), [
    [1, 2, 3],
    [3, 4, 5],
    [5, 6, 7],
  ])
  equal([...nd.rows(CUBE)].map(toNested), Array.from(nd.rows(CUBE), toNested))
  const empty = zeros([3, 0])
  equal(
    [lists(nd.rows(empty)), lists(nd.columns(empty)), [...nd.values(empty)]],
    [[[], [], []], [], []],
  )
  holds(empty, [[], [], []])
})

test('64 dimensions are walked like any other', () => {
  const x = nd.reshape(nd.arange(4), [2, ...Array(62).fill(1), 2])
  equal(
    [lists(nd.rows(x)), nd.sum(nd.transpose(x))],
    [
      [
        [0, 1],
        [2, 3],
      ],
      6,
    ],
  )
})

const VIEW_TRAVERSALS = {
  rows: [],
  columns: [],
  matrices: [],
  subarrays: [1],
  stacks: [[1]],
  lanes: [0],
  selectDimension: [0],
  windows: [1],
  tiles: [1],
  batches: [1],
  rowEntries: [],
  columnEntries: [],
  matrixEntries: [],
  stackEntries: [[1]],
  laneEntries: [0],
  windowEntries: [1],
  tileEntries: [1],
}

test('views share the buffer, and are read-only unless asked', () => {
  for (const [name, args] of Object.entries(VIEW_TRAVERSALS)) {
    const x = zeros([2, 2, 2])
    const firstView = (options) => [nd.first(nd[name](x, ...args, options))].flat().at(-1)
    throws(() => firstView().iset(0, 1), TypeError, /read-only/)
    firstView({ readonly: false }).iset(0, 7)
    same(x.get(0, 0, 0), 7)
    throws(() => nd[name](nd.asReadonly(x), ...args, { readonly: false }), TypeError, /read-only/)
    throws(
      () => nd[name](...args, { readOnly: false }),
      TypeError,
      new RegExp(`^${name}: unknown option`),
    )
  }
  const writable = nd.interleaveSubarrays(1, { readonly: false })
  ok(!nd.first(writable([CUBE, CUBE])).flags.READONLY)
  throws(() => writable([CUBE, zeros([2])]), TypeError, /read-only/)
})

test('cells stay valid after the stream moves on', () => {
  const x = zeros([2, 2])
  for (const { set, index } of toArray(nd.cells(x, { readonly: false }))) set(index)
  holds(x, [
    [0, 1],
    [2, 3],
  ])
  throws(() => nd.first(nd.cells(x)).set(1), TypeError, /read-only/)
})

test('a traversal sees later writes, even in mid-run', () => {
  for (const length of [3, 3000]) {
    const x = zeros([length], { mode: 'wrap' })
    const stream = nd.values(x)
    x.set(0, 1)
    equal(
      pipe(
        stream,
        nd.tap((v) => x.set(v, v + 1)),
        toArray,
      ),
      range(length).map((i) => i + 1),
    )
  }
})

test("no traversal calls the input's own iterator", () => {
  const foreign = {
    data: [1, 2],
    shape: [1, 2],
    stride: [2, 1],
    [Symbol.iterator]: () => ok(false),
  }
  equal(
    [toArray(nd.values(foreign)), lists(nd.rows(foreign)), nd.sum(foreign)],
    [[1, 2], [[1, 2]], 3],
  )
})

test('toArrayEach takes a list, or a bare iterator once', () => {
  const list = [array([1]), array([[2]])]
  const inner = list.values()
  const bare = toArrayEach({ next: () => inner.next() })
  equal([lists(list), toArray(bare)], Array(2).fill([[1], [[2]]]))
  throws(() => toArray(bare), TypeError, /one-shot/)
  throws(() => lists([1]), TypeError, /each item must be an ndarray/)
})

test('arguments are checked at the call', () => {
  throws(
    () => nd.stacks(zeros([2, 3, 4]), [2, 1]),
    RangeError,
    'stacks: dims must be unique and ascending, got [2, 1] for shape [2, 3, 4]',
  )
  throws(() => nd.stacks(CUBE, [0, 1, 2]), RangeError, /needs 4 or more dimensions/)
  throws(
    () => nd.rows(zeros([2])),
    RangeError,
    /^rows: needs 2 or more dimensions, got shape \[2\]/,
  )
  throws(() => nd.matrices(zeros([2, 2])), RangeError, /needs 3/)
  throws(() => nd.subarrays(CUBE, 0), RangeError, /positive integer/)
  throws(() => nd.lanes(zeros([]), 0), RangeError, /there is none/)
  throws(
    () => nd.values({ order: 'C' }),
    TypeError,
    /order must be one of 'row-major', 'column-major'/,
  )
  throws(() => nd.windows(CUBE, 2, { step: 0 }), RangeError, /step must be/)
  throws(() => nd.tiles(CUBE, [1, 1, 1, 1]), RangeError, /more dimensions than shape/)
  throws(
    () => nd.zipValues([zeros([2]), zeros([3])]),
    RangeError,
    /\[2\] and \[3\] do not broadcast/,
  )
  throws(
    () => pipe(CUBE, nd.rows, nd.rows),
    TypeError,
    /must be an ndarray, got an instance of Stream/,
  )
  throws(() => nd.indices([-1]), RangeError, /shape must be/)
})

test.run()

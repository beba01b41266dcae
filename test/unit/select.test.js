import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, forAll, holds, ok, same, throws } from '../support/assert.js'
import { node, scratchFolder, script } from '../support/files.js'
import { allSubs, cases, largeShapes, nest, ORDERS, range, smallShapes } from '../support/oracle.js'

const folder = scratchFolder()
const grid = nd.reshape(nd.arange(6), [3, 2])
const shaped = smallShapes({ minRank: 1, maxRank: 4 })

/** The same array behind an accessor, or behind a buffer that is read in runs as a file is. */
function behind(kind, x) {
  if (kind === 'memory') return x
  const get = (i) => ('get' in x.data ? x.data.get(i) : x.data[i])
  const data = { length: x.data.length, get, set() {} }
  if (kind === 'runs') {
    data.readRun = (start, count, target, at) => {
      for (let i = 0; i < count; i++) target[at + i] = get(start + i)
    }
  }
  return nd.ndarray(x.dtype, data, x.shape, x.strides, x.offset, x.order, { readonly: true })
}

/** Checks `work(x, model, dim, ...extras)` on small and large arrays of every layout and buffer. */
function forAllArrays(extras, work, among) {
  const kinds = fc.constantFrom('memory', 'memory', 'accessor', 'runs')
  for (const [shapes, runs] of [
    [shaped, 300],
    [largeShapes, 20],
  ]) {
    forAll(
      [cases({ shapes, among }), kinds, fc.nat(), ...extras],
      (model, kind, n, ...rest) =>
        work(behind(kind, model.x), model, n % model.shape.length, ...rest),
      runs,
    )
  }
}

/** `actual` is a new array of this dtype and shape, whose elements are `at` their subscripts. */
function isNew(actual, dtype, shape, at) {
  equal([actual.dtype, actual.shape, actual.flags.READONLY], [dtype, shape, false])
  same(actual.data.length, actual.length)
  holds(actual, nest(shape, at))
}

const isTaken = (actual, { dtype, shape, at }, dim, positions) =>
  isNew(actual, dtype, shape.with(dim, positions.length), (subs) =>
    at(subs.with(dim, positions[subs[dim]])),
  )

test('gather takes the items at the indices', () => {
  holds(nd.gather(grid, [2, 0]), [
    [4, 5],
    [0, 1],
  ])
  forAllArrays([fc.array(fc.integer(), { maxLength: 9 })], (x, model, dim, numbers) => {
    const size = model.shape[dim]
    const indices = size === 0 ? [] : numbers.map((n) => (n < 0 ? -1 - (-n % size) : n % size))
    const positions = indices.map((i) => (i + size) % size)
    isTaken(nd.gather(x, indices, { dim }), model, dim, positions)
    isTaken(nd.pipe(x, nd.gather(indices, { dim: dim - x.ndims })), model, dim, positions)
  })
})

test('indices are any list or vector of whole values, in either form', () => {
  const x = nd.array([10, 11, 12])
  const vectors = ['float64', 'float16', 'int64', 'int8', 'generic'].map((dtype) =>
    nd.array([-1, 0], { dtype }),
  )
  const others = [[2n, -0], Uint8Array.of(2, 0), BigInt64Array.of(-1n, 0n)]
  const scijs = { data: [0, 2], shape: [2], stride: [-1], offset: 1 }
  for (const indices of [...vectors, ...others, scijs, behind('runs', vectors[0])]) {
    holds(nd.gather(x, indices), [12, 10])
    holds(nd.pipe(x, nd.gather(indices)), [12, 10])
    holds(nd.pipe(x, nd.gather(indices, { dim: -1 })), [12, 10])
  }
})

test('a step keeps the indices that it was given, and serves arrays of any size', () => {
  const indices = [-1, 0]
  const ends = nd.gather(indices)
  indices[0] = 1
  equal([nd.arange(3), nd.arange(9)].map(ends).map(nd.toNested), [
    [2, 0],
    [8, 0],
  ])
})

test('gather reaches past 2^32, and asks an accessor only for what it takes', () => {
  const asked = []
  const data = { length: 2 ** 40, get: (i) => (asked.push(i), i), set() {} }
  const x = nd.ndarray('float64', data, [2 ** 40], [1], 0, 'row-major')
  holds(nd.gather(x, [2 ** 33, -1, 7, 5n, 7]), [2 ** 33, 2 ** 40 - 1, 7, 5, 7])
  equal(asked, [5, 7, 2 ** 33, 2 ** 40 - 1])
  holds(nd.gather(x, [-2]), [2 ** 40 - 2])
})

test('gather names bad input', () => {
  throws(() => nd.gather(grid, [3]), RangeError, /^gather: index 3 .* dimension 0, of size 3/)
  throws(() => nd.gather(grid, [-3], { dim: 1 }), RangeError, /index -3 .* dimension 1, of size 2/)
  throws(() => nd.gather(grid, [2 ** 32]), RangeError, /index 4294967296 is out of range/)
  throws(() => nd.gather(grid, [2n ** 64n]), RangeError, /18446744073709551616n is out of range/)
  throws(() => nd.gather(nd.zeros([0, 2]), [0]), RangeError, /of size 0/)
  throws(() => nd.gather(nd.zeros([2, 0]), [2]), RangeError, /of size 2/)
  throws(() => nd.gather([0, 0.5]), TypeError, /the index at 1 must be an integer, got 0.5/)
  throws(() => nd.gather(grid, nd.array([NaN])), TypeError, /an integer, got NaN/)
  for (const bad of [['1'], [null], new Array(1), [[0]]]) {
    throws(() => nd.gather(grid, bad), TypeError, /the index at 0 must be an integer/)
  }
  throws(() => nd.gather(grid, nd.array([true])), TypeError, /use compress/)
  throws(() => nd.gather(grid, grid), RangeError, /indices must have one dimension/)
  throws(() => nd.gather(grid, 1), TypeError, /indices must be a list or a 1-D array, got 1/)
  throws(() => nd.gather([1, 2], [0]), TypeError, /the array must be an ndarray/)
  throws(() => nd.gather([0], { axis: 1 }), TypeError, /unknown option 'axis'/)
  throws(() => nd.gather(grid, [0], {}, 1), TypeError, /too many arguments/)
  throws(() => nd.gather(grid, [0], { dim: 2 }), RangeError, /no dimension 2/)
})

test('compress takes the items where the mask is true', () => {
  const pattern = fc.array(fc.boolean(), { minLength: 1 })
  forAllArrays([pattern], (x, model, dim, bits) => {
    const mask = range(model.shape[dim]).map((i) => bits[i % bits.length])
    const positions = range(mask.length).filter((i) => mask[i])
    isTaken(nd.compress(x, mask, { dim }), model, dim, positions)
    const backwards = nd.flip(nd.array(mask.toReversed(), { dtype: 'bool' }))
    isTaken(nd.pipe(x, nd.compress(backwards, { dim })), model, dim, positions)
  })
})

test('a mask may be long, and may hold numbers', () => {
  const list = range(200_000).map((i) => i % 7 !== 0)
  const expected = Float64Array.from(range(list.length).filter((i) => list[i]))
  for (const mask of [list, nd.array(list), behind('runs', nd.array(list))]) {
    equal(nd.compress(nd.arange(list.length), mask).data, expected)
  }
  const bytes = nd.ndarray('bool', Uint8Array.of(1, 255, 0, 2), [3], [1], 1, 'row-major')
  for (const mask of [[256, 0, NaN], [1n, 0n, true], Float64Array.of(0.5, -0, NaN), bytes]) {
    holds(nd.compress(nd.arange(3), mask), [0, 2])
  }
})

test('compress names bad input', () => {
  throws(() => nd.compress(grid, [true]), RangeError, /mask has length 1, .* \[3, 2\] has size 3/)
  throws(() => nd.compress(grid, [1, 0, 0], { dim: 1 }), RangeError, /mask has length 3/)
  throws(() => nd.compress(grid, nd.greater(grid, 1)), RangeError, /mask must have one dimension/)
  throws(() => nd.compress([true, 'no']), TypeError, /the mask at 1 must be a boolean .* 'no'/)
})

/** The result of `work`, and the file position of each read that it made. */
function withReads(work) {
  const { readSync } = fs
  const reads = []
  fs.readSync = (...args) => (reads.push(args[2]?.position ?? Number(args[4])), readSync(...args))
  syncBuiltinESMExports()
  try {
    return [work(), reads]
  } finally {
    fs.readSync = readSync
    syncBuiltinESMExports()
  }
}

const VIEWS = [
  (x) => x,
  nd.transpose,
  nd.flip,
  nd.slice('::-2, ..., 1:'),
  (x) => nd.broadcastTo(x, [2, ...x.shape]),
]

/** Each of `worksFor(x, dim)` gives on a file what it gives in memory, and never reads backwards. */
function readsOnce(worksFor) {
  const path = join(folder, 'items.npy')
  for (const shape of [
    [30, 20, 70],
    [3, 36_000],
  ]) {
    const stored = nd.fromFunction(shape, (i, j, k = 0) => (i * 7919 + j * 104_729 + k * 31) % 9973)
    saveNpy(path, stored)
    for (const view of VIEWS) {
      const x = view(stored)
      for (const work of range(x.ndims).flatMap((dim) => worksFor(x, dim))) {
        const file = view(openNpy(path, { cacheBytes: 2 ** 17 }))
        const [actual, reads] = withReads(() => work(file))
        equal(actual, work(x))
        const isForwards = reads.every((position, i) => i === 0 || position > reads[i - 1])
        ok(reads.length > 0 && isForwards, `${work} on [${x.shape}] by [${x.strides}]`)
      }
    }
  }
}

test('gather and compress read each page of a file once, in order', () =>
  readsOnce(({ shape }, dim) => [
    (x) => nd.gather(x, [-1, 0, shape[dim] >> 1, -1], { dim }),
    (x) => nd.gather(x, nd.flip(nd.arange(shape[dim])), { dim }),
    (x) =>
      nd.compress(
        x,
        range(shape[dim]).map((i) => i % 3 === 0),
        { dim },
      ),
  ]))

test('gather reads only the pages of its items', () => {
  const path = join(folder, 'rows.npy')
  saveNpy(path, nd.zeros([1000, 100]))
  const file = openNpy(path, { cacheBytes: 2 ** 16 })
  const [, reads] = withReads(() => nd.gather(file, [900, 5, 400]))
  ok(reads.length >= 3 && reads.length <= 6, `${reads.length} reads`)
})

const ORDERED = nd.dtypes().filter((dtype) => !dtype.startsWith('complex'))

/** The indices of a lane in order, by the stable sort of the language. */
function orderOf(lane, descending) {
  const [numbers, nans] = [false, true].map((isNaN) =>
    range(lane.length).filter((i) => Number.isNaN(lane[i]) === isNaN),
  )
  const compare = (i, j) => Number(lane[i] > lane[j]) - Number(lane[i] < lane[j])
  return [...numbers.sort((i, j) => (descending ? compare(j, i) : compare(i, j))), ...nans]
}

test('sort and argsort order each lane', () => {
  const work = (x, { dtype, shape, at }, dim, descending) => {
    const orders = {}
    const indexAt = (subs) =>
      (orders[subs.with(dim, 0)] ??= orderOf(
        range(shape[dim]).map((i) => at(subs.with(dim, i))),
        descending,
      ))[subs[dim]]
    isNew(nd.argsort(x, { dim, descending }), 'float64', shape, indexAt)
    const sorted = nd.pipe(x, nd.sort({ dim: dim - x.ndims, descending }))
    isNew(sorted, dtype, shape, (subs) => at(subs.with(dim, indexAt(subs))))
  }
  forAllArrays([fc.boolean()], work, ORDERED)
  holds(nd.pipe(nd.flip(grid), nd.sort), [
    [4, 5],
    [2, 3],
    [0, 1],
  ])
})

test('the order holds for every kind of float and bigint, in lanes of any length', () => {
  const special = fc.constantFrom(NaN, 0, -0, Infinity, -Infinity, 5e-324, -5e-324, 1, -1)
  const near = fc.tuple(fc.constantFrom(1, -1), fc.nat(2 ** 20))
  const close = near.map(([sign, n]) => sign * (1 + n * Number.EPSILON))
  const elements = {
    float64: [fc.double(), special, close, fc.oneof(fc.double(), special, close)],
    float32: [fc.float()],
    int32: [fc.integer()],
    int64: [fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-(2n ** 33n), 2n ** 33n)],
    uint64: [fc.bigInt(0n, 2n ** 64n - 1n), fc.bigInt(2n ** 63n - 9n, 2n ** 63n + 9n)],
    generic: [fc.oneof(special, fc.bigInt(-2n, 2n), fc.boolean()), fc.string()],
  }
  for (const [dtype, kinds] of Object.entries(elements)) {
    for (const [i, lane] of kinds.flatMap((kind) => lanesOf(kind)).entries()) {
      const [x, descending] = [nd.array(lane, { dtype }), i % 2 === 1]
      const order = orderOf(lane, descending)
      holds(nd.argsort(x, { descending }), order)
      holds(
        nd.sort(x, { descending }),
        order.map((j) => lane[j]),
      )
    }
  }
  function lanesOf(kind) {
    const lengths = [2, 3, 40, 40, 41, 41, 300, 300, 2500, 2500]
    return lengths.map((numRuns, seed) => fc.sample(kind, { seed, numRuns }))
  }
})

test('a long lane is as stable as a short one', () => {
  const pattern = [0, NaN, -0, 2, -Infinity, -0, 0.5]
  const lane = range(33_000).map((i) => pattern[(i * i + (i >> 3)) % 7])
  for (const descending of [false, true]) {
    for (const dtype of ['float64', 'float32', 'float16', 'int64']) {
      const x = nd.cast(nd.array([lane, lane.toReversed()]), dtype)
      const expected = nd.toNested(x).map((row) => orderOf(row, descending).map((i) => row[i]))
      holds(nd.sort(x, { descending }), expected)
    }
  }
})

test('every NaN is last and ties with the others, whatever its bits', () => {
  const bits = BigUint64Array.of(0xfff8n << 48n, (0x7ff0n << 48n) + 1n, 0x7ff0n << 48n, 0n)
  const x = nd.array(new Float64Array(bits.buffer))
  holds(nd.argsort(x), [3, 2, 0, 1])
  holds(nd.argsort(x, { descending: true }), [2, 3, 0, 1])
})

test('a generic array sorts dates, and refuses what has no order', () => {
  const generic = (list) => nd.array(list, { dtype: 'generic' })
  holds(nd.argsort(generic([new Date(NaN), new Date(5), new Date(-1)])), [2, 1, 0])
  throws(() => nd.sort(generic([1, 'a'])), TypeError, /^sort: cannot order 1 and 'a'/)
  throws(() => nd.argsort(generic([1, null])), TypeError, /^argsort: can order .* got null/)
  throws(() => nd.sort(nd.zeros([0], { dtype: 'complex64' })), TypeError, /dtype complex64/)
  throws(() => nd.sort(nd.zeros([])), RangeError, /no dimension -1/)
  throws(() => nd.sort({ reverse: true }), TypeError, /unknown option 'reverse'/)
  throws(() => nd.argsort({ descending: 1 }), TypeError, /descending must be true or false/)
})

test('a seed gives the same permutation in every release', () => {
  holds(nd.permutation(10, { seed: 0 }), [2, 8, 4, 9, 1, 6, 7, 3, 0, 5])
  holds(nd.permutation(10, { seed: 2 ** 32 - 1 }), [6, 9, 5, 1, 8, 0, 7, 4, 2, 3])
  holds(nd.permutation(10, { seed: 2 ** 53 - 1 }), [7, 1, 8, 9, 4, 0, 6, 3, 5, 2])
  holds(nd.slice(nd.permutation(60_000, { seed: 1 }), ':4'), [15281, 21435, 44536, 13518])
})

test('a permutation draws the published numbers of MT19937', () => {
  // The first outputs for the default seed. The last item is the first draw that is small enough.
  const published = [3499211612, 581869302, 3890346734, 3586334585, 545404204, 4161255391]
  const n = 2 ** 20
  const last = nd.slice(nd.permutation(n, { seed: 5489 }), '-1:-7:-1')
  holds(
    last,
    published.map((word) => word % n),
  )
})

test('every order is as likely as any other', () => {
  const counts = {}
  for (const seed of range(6000)) {
    const order = nd.permutation(4, { seed }).data.join('')
    counts[order] = (counts[order] ?? 0) + 1
  }
  same(Object.keys(counts).length, 24)
  const chiSquared = Object.values(counts).reduce((sum, n) => sum + (n - 250) ** 2 / 250, 0)
  ok(chiSquared < 50, `chi-squared is ${chiSquared}, with 23 degrees of freedom`)
})

test('a permutation without a seed is random, and bad arguments are named', () => {
  for (const n of [0, 1, 2, 700]) holds(nd.sort(nd.permutation(n)), range(n))
  ok(!nd.arrayEqual(nd.permutation(50), nd.permutation(50)))
  throws(() => nd.permutation(-1), RangeError, /^permutation: n must be an integer from 0/)
  throws(() => nd.permutation(2.5), TypeError, /n must be an integer/)
  throws(() => nd.permutation(3, { seed: 0.5 }), TypeError, /seed must be a non-negative integer/)
  throws(() => nd.permutation(3, { seed: -1 }), RangeError, /seed must be a non-negative integer/)
  throws(() => nd.permutation(3, 42), TypeError, /options must be an object/)
})

/** From a position outside a dimension of size `n` to one nearer to it. */
const FOLDS = {
  edge: (i, n) => (i < 0 ? 0 : n - 1),
  wrap: (i, n) => (i < 0 ? i + n : i - n),
  reflect: (i, n) => (n === 1 ? 0 : i < 0 ? -i : 2 * (n - 1) - i),
}

test('pad fills borders of any width in each mode', () => {
  const width = fc.constantFrom(0, 0, 1, 2, 3, 11)
  const widths = fc.array(fc.tuple(width, width), { minLength: 2, maxLength: 2 })
  const modes = fc.constantFrom(undefined, 'constant', ...Object.keys(FOLDS))
  forAllArrays([widths, modes], (x, { dtype, shape, at }, dim, some, mode) => {
    const pairs = shape.map((_, d) => some[(d + dim) % shape.length] ?? [d % 2, 0])
    const sizes = shape.map((size, d) => size + pairs[d][0] + pairs[d][1])
    const fold = FOLDS[mode]
    if (fold && shape.some((size, d) => size === 0 && sizes[d] > 0)) {
      return throws(() => nd.pad(x, pairs, { mode }), RangeError, /cannot extend the empty dim/)
    }
    const value = mode === 'constant' ? 1 : undefined
    const constant = nd.full([], value ?? 0, { dtype }).get()
    const isInside = (i, d) => i >= 0 && i < shape[d]
    const inside = (i, d) => (isInside(i, d) ? i : inside(fold(i, shape[d]), d))
    isNew(nd.pad(x, pairs, { mode, value }), dtype, sizes, (subs) => {
      const own = subs.map((i, d) => i - pairs[d][0])
      return fold || own.every(isInside) ? at(own.map(inside)) : constant
    })
  })
})

test('a width may serve every dimension, and a value is any element', () => {
  const one = nd.array([[7]])
  holds(nd.pipe(one, nd.pad(1)), [
    [0, 0, 0],
    [0, 7, 0],
    [0, 0, 0],
  ])
  holds(nd.pad(one, [1, 0], { value: NaN }), [
    [NaN, NaN],
    [NaN, 7],
  ])
  holds(nd.pad(nd.array([1]), [0, 1], { value: -0 }), [1, -0])
  holds(nd.pad(nd.array(['a'], { dtype: 'generic' }), [0, 1], { value: [null] }), ['a', [null]])
  holds(nd.pad(nd.full([], 4), 2, { mode: 'wrap' }), 4)
  const pairs = [[1, 0]]
  const step = nd.pad(pairs)
  pairs[0][0] = 5
  holds(step(nd.array([1])), [0, 1])
})

test('pad names bad input', () => {
  throws(() => nd.pad(-1), RangeError, /^pad: width must be a non-negative integer/)
  throws(() => nd.pad([[1, -1]]), RangeError, /width must be/)
  for (const bad of [0.5, [1], [1, 2, 3], [[1]], [1, [1, 1]], undefined]) {
    throws(() => nd.pad(grid, bad), TypeError, /width must be/)
  }
  throws(() => nd.pad(grid, [[1, 1]]), RangeError, /for each dimension of shape \[3, 2\]/)
  throws(() => nd.pad(1, { mode: 'mirror' }), TypeError, /mode must be one of/)
  throws(() => nd.pad(1, { mode: 'edge', value: 1 }), TypeError, /value goes with mode 'constant'/)
  const bytes = nd.cast(grid, 'uint8')
  throws(() => nd.pad(bytes, 1, { value: -1 }), RangeError, /value is -1, which does not fit uint8/)
  throws(() => nd.pad(bytes, 1, { value: 'a' }), TypeError, /value is 'a'/)
  throws(() => nd.pad(grid, 2 ** 40), RangeError, /^pad: shape/)
})

test('mapLanes puts the dimensions of each result in the place of the lane', () => {
  const ends = (lane) => [nd.min(lane), nd.max(lane), nd.sum(lane)]
  holds(nd.mapLanes(grid, 0, ends), [
    [0, 1],
    [4, 5],
    [6, 9],
  ])
  forAllArrays([], (x, { dtype, shape, at }, dim) => {
    const outer = shape.toSpliced(dim, 1)
    if (outer.includes(0)) return throws(() => nd.mapLanes(x, dim, nd.flip), RangeError, /no lane/)
    const last = shape[dim] - 1
    const flipped = nd.mapLanes(x, dim, nd.flip)
    isNew(flipped, dtype, shape, (subs) => at(subs.with(dim, last - subs[dim])))
    const twice = nd.pipe(x, nd.mapLanes(dim - x.ndims, nd.broadcastTo([2, shape[dim]])))
    isNew(twice, dtype, shape.toSpliced(dim, 0, 2), (subs) => at(subs.toSpliced(dim, 1)))
    let calls = 0
    const numbered = nd.mapLanes(x, dim, () => calls++)
    isNew(numbered, 'float64', outer, (subs) => subs.reduce((n, i, d) => n * outer[d] + i, 0))
  })
})

test('mapLanes gives read-only lanes, takes any result, and names a wrong one', () => {
  holds(
    nd.mapLanes(grid, 1, (lane) => lane.flags.READONLY),
    [true, true, true],
  )
  holds(
    nd.mapLanes(grid, 1, (lane) => [...lane].join()),
    ['0,1', '2,3', '4,5'],
  )
  same(nd.mapLanes(grid, 0, (lane) => Int8Array.from(lane)).dtype, 'int8')
  const ragged = (lane) => nd.arange(lane.get(0))
  throws(() => nd.mapLanes(grid, 1, ragged), RangeError, /^mapLanes: item 1 has shape \[2\]/)
  throws(() => nd.mapLanes(0, 'sum'), TypeError, /the callback must be a function/)
  throws(() => nd.mapLanes(grid, 2, nd.sum), RangeError, /no dimension 2/)
})

test('the lanes of a large file stay valid after their call', () => {
  const length = 2 ** 20
  const data = { length: 3 * length, get: (i) => Math.floor(i / length), set() {} }
  const x = behind('runs', nd.ndarray('uint8', data, [3, length], [length, 1], 0, 'row-major'))
  const kept = []
  holds(
    nd.mapLanes(x, 1, (lane) => kept.push(lane)),
    [1, 2, 3],
  )
  equal(
    kept.map((lane) => lane.get(length - 1)),
    [0, 1, 2],
  )
})

test('parts cover a dimension with views, the longer first', () =>
  forAllArrays([fc.integer({ min: 1, max: 6 })], (x, { shape, at }, dim, n) => {
    const views = nd.toArray(nd.parts(x, n, { dim }))
    const sizes = range(n).map((i) => range(shape[dim]).filter((j) => j % n === i).length)
    equal(
      views.map((part) => part.shape),
      sizes.map((size) => shape.with(dim, size)),
    )
    ok(views.every((part) => part.data === x.data && part.flags.READONLY))
    holds(nd.concatenate(views, { dim }), nest(shape, at))
  }))

test('parts may be written, walked again, and very many', () => {
  const x = nd.zeros([5])
  const halves = nd.pipe(x, nd.parts(2, { readonly: false }))
  for (const value of [1, 2]) for (const part of halves) part.set(value - 1, value)
  holds(x, [1, 2, 0, 1, 2])
  holds(nd.first(nd.parts(x, 2 ** 50)), [1])
  throws(() => nd.parts(0), RangeError, /^parts: n must be a positive integer/)
  throws(() => nd.parts(x, 2, { dim: 1 }), RangeError, /no dimension 1/)
  throws(() => nd.parts(nd.asReadonly(x), 2, { readonly: false }), TypeError, /read-only/)
})

test('toTypedArray packs the elements in either order', () => {
  const work = (x, { dtype, shape, at, fields }, _, order) => {
    const typed = nd.toTypedArray(x, { order })
    same(typed.constructor, fields[1].constructor)
    same(typed.byteLength, x.byteLength)
    const flat = nd.ndarray(dtype, typed, [x.length], [1], 0, 'row-major')
    holds(flat, allSubs(shape, order).map(at))
  }
  const among = nd.dtypes().filter((dtype) => dtype !== 'generic')
  forAllArrays([fc.constantFrom(undefined, ...ORDERS)], work, among)
  const words = nd.array(['a'], { dtype: 'generic' })
  throws(() => nd.toTypedArray(words), TypeError, /no typed array holds dtype generic/)
})

test('toTypedArray copies only what does not lie packed', () => {
  same(nd.pipe(grid, nd.toTypedArray), grid.data)
  same(nd.toTypedArray(nd.transpose(grid), { order: 'column-major' }), grid.data)
  for (const dtype of ['int16', 'bool', 'float16', 'complex64']) {
    const x = nd.cast(grid, dtype)
    const shares = (view) => nd.toTypedArray(view).buffer === x.data.buffer
    const specs = ['1:', '1, 1', '1:2:5', '1, None', '::-1, ::-1', '::2', ':, 0']
    equal(
      specs.map((spec) => shares(nd.slice(x, spec))),
      [true, true, true, true, false, false, false],
    )
  }
  equal(nd.toTypedArray(nd.ndarray('int8', [1, 2], [2], [1], 0, 'row-major')), Int8Array.of(1, 2))
})

test('the other functions read each page of a file once, in order', () =>
  readsOnce((_, dim) => [
    (x) => nd.sort(x, { dim }),
    (x) => nd.argsort(x, { dim }),
    (x) => nd.mapLanes(x, dim, (lane) => lane.get(0)),
    dim === 0 ? (x) => nd.pad(x, 1, { mode: 'wrap' }) : (x) => nd.toTypedArray(x),
  ]))

test('codegen: false carries to the result, and generates nothing', () => {
  const program = `
    import * as nd from 'ndpipe'
    const x = nd.array(new Int16Array(9000), { shape: [900, 10], codegen: false })
    const order = nd.permutation(900)
    const mask = nd.array(new Uint8Array(900).fill(1))
    let compiled = 0
    globalThis.Function = new Proxy(Function, { construct: (F, args) => (compiled++, new F(...args)) })
    const steps = [
      (x) => nd.gather(x, order), (x) => nd.compress(x, mask), nd.sort, nd.argsort({ dim: 0 }),
      nd.pad(600, { value: 1 }), nd.pad(9, { mode: 'wrap' }), nd.mapLanes(0, nd.flip),
      nd.mapLanes(1, (lane) => lane.length), nd.flow(nd.parts(900), nd.toArray, (all) => all[0]),
    ]
    nd.toTypedArray(nd.transpose(x))
    console.log(steps.some((step) => step(x).codegen), compiled)`
  same(node(script(program)).trim(), 'false 0')
})

test.run()

import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, forAll, holds, ok, same, throws } from '../support/assert.js'
import { scratchFolder } from '../support/files.js'
import { cases, largeShapes, nest, range, smallShapes } from '../support/oracle.js'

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

test.run()

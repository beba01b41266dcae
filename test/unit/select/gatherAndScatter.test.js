import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, holds, ok, same, throws } from '../../support/assert.js'
import { node, scratchFolder, script } from '../../support/files.js'
import { allSubs, nest, ORDERS, range } from '../../support/oracle.js'
import { behind, forAllArrays, isNew, readsOnce, withReads } from '../../support/selection.js'

const folder = scratchFolder()
const grid = nd.reshape(nd.arange(6), [3, 2])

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
  for (const bad of [['1'], [null], new Array(1)]) {
    throws(() => nd.gather(grid, bad), TypeError, /the index at 0 must be an integer/)
  }
  throws(() => nd.gather(grid, nd.array([true])), TypeError, /use compress/)
  throws(() => nd.gather(grid, 1), TypeError, /indices must be a list or a 1-D array, got 1/)
  throws(() => nd.gather(new Set([1, 2]), [0]), TypeError, /the array must be an ndarray/)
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
  throws(() => nd.compress([true, 'no']), TypeError, /the mask at 1 must be a boolean .* 'no'/)
})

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

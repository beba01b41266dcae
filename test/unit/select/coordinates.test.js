// Coordinates, masks of several dimensions, and indices that are used where they lie.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, same, throws } from '../../support/assert.js'
import { allSubs, buildCase, cases, nest, range, smallShapes } from '../../support/oracle.js'
import { behind, isNew, readsOnce } from '../../support/selection.js'

const grid = nd.reshape(nd.arange(6), [3, 2])
const INTEGERS = ['float64', 'int32', 'int64', 'uint8', 'int16', 'uint32']
const shapes = smallShapes({ minRank: 1, maxRank: 4, minSize: 1 })
const kinds = fc.constantFrom('memory', 'accessor', 'runs', 'lazy')

/** Seeded coordinates for some dimensions of `shape`, which broadcast, and the subscripts that they pick. */
function coordinatesFor(shape, picked, seed) {
  const dim = seed % shape.length
  const sizes = shape.slice(dim, dim + 1 + ((seed >> 2) % 3))
  const lists = sizes.map((size, k) => {
    const own = picked.map((length, d) => ((seed >> (4 + 3 * k + d)) & 1 ? length : 1))
    const dtype = INTEGERS[(seed + k) % INTEGERS.length]
    const low = dtype.startsWith('u') ? 0 : -size
    const drawn = nd.randomIntegers(own.toReversed(), { seed: seed + k, dtype, low, high: size })
    return nd.transpose(drawn)
  })
  const joint = picked.map((length, d) => (lists.some((x) => x.shape[d] !== 1) ? length : 1))
  const pick = (subs) => {
    const place = subs.slice(dim, dim + joint.length)
    const at = (x, k) =>
      (Number(x.get(...place.map((i, d) => i % x.shape[d]))) + sizes[k]) % sizes[k]
    return subs.toSpliced(dim, joint.length, ...lists.map(at))
  }
  return { dim, lists, pick, shape: shape.toSpliced(dim, sizes.length, ...joint) }
}

test('gather takes the items at coordinates', () => {
  forAll(
    [cases({ shapes }), kinds, smallShapes({ maxRank: 3 }), fc.nat()],
    (model, kind, picked, seed) => {
      const x = kind === 'lazy' ? nd.lazy(model.x) : behind(kind, model.x)
      const { dim, lists, pick, shape } = coordinatesFor(model.shape, picked, seed)
      const at = (subs) => model.at(pick(subs))
      isNew(nd.gather(x, lists, { dim }), model.dtype, shape, at)
      isNew(nd.pipe(x, nd.gather(lists, { dim: dim - x.ndims })), model.dtype, shape, at)
    },
    400,
  )
  holds(nd.gather(grid, [nd.array([2, 0]), 1]), [5, 1])
  holds(nd.gather(grid, [[2, 0], nd.array([0, -1])]), [4, 1])
  holds(nd.gather(nd.negate(nd.lazy(grid)), nd.nonzero(nd.greater(grid, 3))), [-4, -5])
  holds(nd.gather(nd.zeros([0, 2]), nd.nonzero(nd.zeros([0, 2]))), [])
})

test('scatter writes and adds at coordinates, and nowhere else', () => {
  const among = ['float64', 'int32', 'generic']
  forAll(
    [cases({ shapes, among }), smallShapes({ maxRank: 3 }), fc.nat()],
    (model, picked, seed) => {
      const { dim, lists, pick, shape } = coordinatesFor(model.shape, picked, seed)
      const combine = seed % 2 && model.dtype !== 'generic' ? nd.add : undefined
      const values = buildCase({ dtype: model.dtype, shape, strides: shape.map((_, d) => d + 1) })
      const expected = () => {
        const written = new Map()
        const at = (subs) => written.get(String(subs)) ?? model.at(subs)
        for (const subs of allSubs(shape)) {
          written.set(String(pick(subs)), values.at(subs) + (combine ? at(pick(subs)) : 0))
        }
        return nest(model.shape, at)
      }
      holds(nd.scatter(model.x, lists, values.x, { dim, combine }), expected())
      holds(nd.pipe(model.x, nd.scatter(lists, values.x, { dim, combine })), expected())
      // Where a view repeats an element, the order of the writes to it is open.
      const offsets = allSubs(model.shape).map(model.offsetAt)
      if (new Set(offsets).size < offsets.length) return
      const before = Array.from(model.x.data)
      holds(nd.scatter.assign(model.x, lists, values.x, { dim, combine }), expected())
      before.forEach((value, i) => offsets.includes(i) || same(model.x.data[i], value))
    },
    400,
  )
})

test('coordinates of a narrow dtype do not wrap', () => {
  const bytes = (...list) => nd.array(list, { dtype: 'uint8' })
  const pairs = [bytes(199, 199, 3), bytes(198, 198, 0)]
  const counts = nd.scatter(nd.zeros([200, 200]), pairs, 1, { combine: nd.add })
  equal([counts.get(199, 198), counts.get(3, 0), nd.sum(counts)], [2, 1, 3])
})

test('bad coordinates are named, and nothing is written', () => {
  const [a, x] = [nd.array([0, 1]), nd.copy(grid)]
  throws(() => nd.gather(x, [a, a, a]), RangeError, /^gather: 3 coordinates are too many .*\[3, 2]/)
  throws(() => nd.gather(x, [a, a], { dim: 1 }), RangeError, /too many .* from dimension 1/)
  throws(() => nd.gather([a, nd.zeros([3])]), RangeError, /\[2] and \[3] do not broadcast/)
  throws(() => nd.gather(x, [a, 0.5]), TypeError, /must be an integer, got 0.5/)
  throws(() => nd.gather(x, [a, null]), TypeError, /got null/)
  throws(() => nd.gather(x, [a, nd.greater(a, 0)]), TypeError, /use compress/)
  throws(
    () => nd.scatter.assign(x, [a, [0, 2]], 9),
    RangeError,
    /index 2 .* dimension 1, of size 2/,
  )
  equal(x, grid)
})

test('compress takes the items where a mask of several dimensions is true', () => {
  const all = cases({ shapes: smallShapes({ minRank: 1, maxRank: 4 }) })
  forAll(
    [all, kinds, fc.nat()],
    (model, kind, seed) => {
      const x = kind === 'lazy' ? nd.lazy(model.x) : behind(kind, model.x)
      const dim = seed % x.ndims
      const sizes = model.shape.slice(dim, dim + 2 + ((seed >> 2) % 2))
      const strides = sizes.map((_, d) => 3 * d - 1)
      const mask = buildCase({ dtype: 'bool', shape: sizes, strides, seed: seed % 100 })
      const kept = allSubs(sizes).filter(mask.at)
      const shape = model.shape.toSpliced(dim, sizes.length, kept.length)
      const at = (subs) => model.at(subs.toSpliced(dim, 1, ...kept[subs[dim]]))
      isNew(nd.compress(x, mask.x, { dim }), model.dtype, shape, at)
      if (sizes.includes(0)) return
      isNew(nd.pipe(x, nd.compress(mask.nested(), { dim })), model.dtype, shape, at)
    },
    400,
  )
  const mask = nd.greater(nd.lazy(grid), 2)
  holds(nd.compress(nd.negate(nd.lazy(grid)), mask), [-3, -4, -5])
  throws(() => nd.compress(nd.transpose(grid), mask), RangeError, /shape \[3, 2], .* \[2, 3]/)
  throws(() => nd.compress(grid, mask, { dim: 1 }), RangeError, /from dimension 1 .* sizes \[2]/)
  throws(() => nd.compress(grid, nd.ones([])), TypeError, /an array with dimensions/)
})

test('coordinates and masks read each page of a file once, in order', () =>
  readsOnce(({ shape }, dim) => {
    if (dim > 0) return []
    const lists = shape.slice(0, 2).map((size) => nd.array([-1, 0, size >> 1, -1]))
    const mask = nd.fromFunction(shape, (...subs) => +(subs.at(-1) % 3 === 0))
    return [nd.gather(lists), nd.compress(mask)]
  }))

const TYPES = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array]
const MAKERS = [...TYPES, Uint32Array, Buffer].map((Type) => (list) => Type.from(list))

test('indices of every integer type are checked, wherever the bad one is', () => {
  const x = nd.arange(100)
  for (const make of MAKERS) {
    const list = range(603).map((i) => (i * 7) % 100)
    holds(nd.gather(x, make(list)), list)
    holds(nd.gatherAlong(x, make(list)), list)
    for (const j of [0, 2, 3, 4, 5, 602]) {
      throws(() => nd.gather(x, make(list.with(j, 100))), RangeError, /index 100 is out/)
    }
  }
  throws(() => nd.gather(x, Uint32Array.of(2 ** 32 - 1)), RangeError, /4294967295 is out/)
  throws(() => nd.gather(x, Int32Array.of(-(2 ** 31))), RangeError, /-2147483648 is out/)
})

test('a step does not see later writes to its indices', () => {
  const x = nd.array([10, 20])
  for (const make of MAKERS) {
    const indices = make([1, 0])
    const steps = [nd.gather, nd.gatherAlong, nd.repeat, (i) => nd.scatter(i, [1, 2])]
    const made = [...steps.map((step) => step(indices)), nd.gather([nd.array(indices)])]
    indices.fill(1)
    equal(
      made.map((step) => nd.toNested(step(x))),
      [[20, 10], [20, 10], [10], [2, 1], [20, 10]],
    )
  }
})

test('scatter.assign may write over its own indices', () => {
  for (const make of MAKERS) {
    const data = make([1, 2, 3, 0])
    nd.scatter.assign(nd.array(data), data, [0, 1, 2, 3])
    equal([...data], [3, 0, 1, 2])
  }
})

test.run()

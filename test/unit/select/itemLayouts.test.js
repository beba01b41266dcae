// Picking and writing by index, repeating and rolling. test/compare has them against NumPy.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, holds, same, throws } from '../../support/assert.js'
import { allSubs, range } from '../../support/oracle.js'
import { behind, forAllArrays, isNew, readsOnce } from '../../support/selection.js'

const grid = nd.reshape(nd.arange(6), [3, 2])
const words = () => nd.array(['a', 'b', 'c'], { dtype: 'generic' })

const indicesInto = (size, shape, seed) =>
  nd.randomIntegers(shape, { seed, low: -size, high: size })

test('each takes arrays of every dtype, layout and buffer', () =>
  forAllArrays([fc.nat()], (x, { dtype, shape, at }, dim, seed) => {
    const size = shape[dim]
    if (size === 0) return
    const from = (index) => (index + size) % size
    const checks = [
      () => {
        const indices = indicesInto(size, [2, 1], seed)
        isNew(nd.gather(x, indices, { dim }), dtype, shape.toSpliced(dim, 1, 2, 1), (subs) =>
          at(subs.toSpliced(dim, 2, from(indices.get(subs[dim], 0)))),
        )
      },
      () => {
        const indices = indicesInto(size, shape.with(dim, 2), seed)
        isNew(nd.pipe(x, nd.gatherAlong(indices, { dim })), dtype, indices.shape, (subs) =>
          at(subs.with(dim, from(indices.get(...subs)))),
        )
      },
      () => {
        const indices = nd.toNested(indicesInto(size, [size], seed)).map(from)
        const last = new Map(indices.map((position, j) => [position, j]))
        isNew(nd.scatter(x, indices, x, { dim }), dtype, shape, (subs) =>
          at(subs.with(dim, last.get(subs[dim]) ?? subs[dim])),
        )
      },
      () => {
        const counts = range(size).map((i) => (seed & 8 ? 2 : (i + seed) % 3))
        const sources = counts.flatMap((count, i) => range(count).map(() => i))
        const repeated = nd.repeat(x, seed & 8 ? 2 : counts, { dim })
        isNew(repeated, dtype, shape.with(dim, sources.length), (subs) =>
          at(subs.with(dim, sources[subs[dim]])),
        )
      },
      () =>
        isNew(nd.roll(x, -seed, { dim }), dtype, shape, (subs) =>
          at(subs.with(dim, (subs[dim] + seed) % size)),
        ),
      () => {
        const found = allSubs(shape).filter((subs) => Number(at(subs).re ?? at(subs)) !== 0)
        const expected = shape.map((_, d) => found.map((subs) => subs[d]))
        equal(nd.pipe(x, nd.nonzero).map(nd.toNested), expected)
      },
    ]
    checks[seed % checks.length]()
  }))

test('pixels move whole, wherever they start in their buffer', () => {
  const picks = nd.permutation(70, { seed: 1 })
  for (const dtype of ['uint8', 'int16', 'bool']) {
    const all = nd.cast(nd.randomIntegers([70, 2, 8], { seed: 2, high: 3 }), dtype)
    for (const spec of ['...', '..., 4:', '..., 1:5', '::-1, 1, :4', '..., ::2', '..., :3']) {
      const x = nd.slice(all, spec)
      const items = nd.toNested(x)
      const picked = nd.gather(x, picks)
      holds(
        picked,
        Array.from(picks, (i) => items[i]),
      )
      holds(nd.scatter(nd.zeros(x.shape, { dtype }), picks, picked), items)
    }
  }
})

test('a file is read once, in order', () =>
  readsOnce((x, dim) =>
    dim !== x.ndims - 2
      ? []
      : [
          (y) => nd.gatherAlong(y, indicesInto(x.shape[dim], x.shape.with(dim, 1), 1), { dim }),
          (y) => nd.scatter(y, [0], 7, { dim }),
          (y) => nd.nonzero(y),
        ],
  ))

test('lazy arrays serve as the array, the indices and the values', () => {
  const late = (x) => nd.add(nd.lazy(x), 0)
  const x = nd.transpose(nd.reshape(nd.arange(600), [30, 20]))
  const order = nd.argsort(x, { descending: true })
  const results = (f) => [
    nd.gatherAlong(f(x), f(order)),
    nd.scatter(f(x), f(nd.arange(19, -1, -1)), f(x), { combine: nd.add }),
    nd.repeat(f(x), f(nd.arange(20))),
    nd.roll(f(x), 3),
    ...nd.nonzero(f(x)),
  ]
  equal(results(late).map(nd.toNested), results((y) => y).map(nd.toNested))
})

test('the twentieth small call gives what the first does, of its own arguments', () => {
  for (const n of range(20)) {
    const x = nd.add(grid, n)
    const picks = nd.array([n % 3])
    holds(nd.gather(x, [[2], [0]]), [[[4 + n, 5 + n]], [[n, 1 + n]]])
    holds(
      nd.gatherAlong(x, nd.full([1, 1], n % 2)),
      [0, 2, 4].map((v) => [v + n + (n % 2)]),
    )
    holds(
      nd.pipe(x, nd.repeat([0, 2, 0])),
      range(2).map(() => [2 + n, 3 + n]),
    )
    holds(nd.slice(nd.roll(x, 1), ':, 0'), [4 + n, n, 2 + n])
    same(nd.scatter(x, picks, n, { combine: nd.add }).get(n % 3, 0), 2 * (n % 3) + 2 * n)
    throws(() => nd.gatherAlong(x, nd.full([1, 1], 2)), RangeError, /index 2 is out of range/)
  }
})

test('a step keeps the indices and the values that it was given', () => {
  for (const make of [(list) => list, (list) => Float64Array.from(list), nd.array]) {
    const [indices, values] = [make([0]), make([7])]
    const steps = [nd.scatter(indices, values), nd.gatherAlong(indices), nd.repeat(values)]
    for (const given of [indices, values]) (given.data ?? given)[0] = 1
    for (let n = 0; n < 3; n++) {
      const results = steps.map((step) => nd.toNested(step(nd.array([4, 5]))).join(''))
      equal(results, ['75', '4', '44444445555555'])
    }
  }
})

test('scatter combines every repeat, in the dtype of the array', () => {
  const combined = (x, values, combine) => nd.toNested(nd.scatter(x, [0, 0], values, { combine }))
  equal(combined(nd.array([1, 1]), [2, 3], nd.add), [6, 1])
  equal(combined(nd.array([1, 1]), [2, 3], 'multiply'), [6, 1])
  equal(combined(nd.array([1, 1]), [NaN, 0], nd.minimum), [NaN, 1])
  equal(combined(nd.array([1n, 1n]), [9, 3], nd.maximum), [9n, 1n])
  equal(combined(nd.array([false, false]), [true, false], nd.add), [true, false])
  equal(combined(nd.array(Uint8ClampedArray.of(9)), 200, nd.add), [255])
  const listed = nd.ndarray('uint8', [9], [1], [1], 0, 'row-major')
  holds(nd.scatter.assign(listed, [0, 0], 200, { combine: nd.add }), [153])
  holds(nd.scatter(words(), [-1], 'z'), ['a', 'b', 'z'])
})

test('scatter combines an array that promotes to the dtype, as add.assign does', () => {
  const [labels, hits] = [[1, 0, 1, 1], nd.array([true, false, true, false])]
  const combine = nd.add
  holds(nd.scatter(nd.zeros([2]), labels, hits, { combine }), [0, 2])
  holds(nd.scatter(nd.zeros([2], { dtype: 'int64' }), labels, hits, { combine }), [0n, 2n])
  holds(nd.scatter(nd.zeros([2]), [1, 1], nd.array([2n, 3n]), { combine }), [0, 5])
  const cannotCast = (...args) => throws(() => nd.scatter(...args), TypeError, /cannot cast/)
  cannotCast(nd.zeros([2]), labels, hits)
  cannotCast(nd.zeros([2]), labels, hits, { combine, casting: 'safe' })
  cannotCast(nd.zeros([2], { dtype: 'int32' }), [0], nd.array([0.5]), { combine })
})

test('scatter.assign writes through a view, from values and indices that overlap it', () => {
  const x = nd.array([2, 0, 1, 9])
  const head = nd.slice(x, ':3')
  same(nd.scatter.assign(head, head, head), head)
  holds(x, [0, 1, 2, 9])
  holds(nd.scatter.assign(x, [1, 2, 3, 0], nd.add(nd.lazy(x), 1)), [10, 1, 2, 3])
})

test('scatter names bad input before it writes', () => {
  const x = nd.array([1, 2, 3], { dtype: 'uint8' })
  const fails = (args, Class, message) => {
    throws(() => nd.scatter.assign(x, ...args), Class, message)
    holds(x, [1, 2, 3])
  }
  fails([[0, 3], 7], RangeError, /^scatter.assign: index 3 is out of range .* of size 3/)
  fails([[0, 0.5], 7], TypeError, /the index at 1 must be an integer, got 0.5/)
  fails(
    [
      [0, 1],
      [7, 8, 9],
    ],
    RangeError,
    /shape \[3\] does not broadcast to \[2\]/,
  )
  fails(
    [
      [0, 1],
      [7, 300],
    ],
    RangeError,
    /300, which does not fit uint8/,
  )
  fails([[0, 1], nd.array([7, 8])], TypeError, /cannot cast float64 to uint8/)
  fails(
    [
      [0, 1],
      nd.pow(nd.lazy(nd.array(Int8Array.of(2))), nd.lazy(nd.array(Int8Array.of(1, -1)))),
      { casting: 'unsafe' },
    ],
    RangeError,
    /negative power/,
  )
  fails([[0], 7, { combine: nd.subtract }], TypeError, /combine must be add, multiply, minimum or/)
  fails([[0], 7, { axis: 0 }], TypeError, /unknown option 'axis'/)
  fails([[0]], TypeError, /it takes an array, indices and values/)
  throws(() => nd.scatter.assign(nd.asReadonly(x), [0], 1), TypeError, /read-only/)
  throws(() => nd.scatter.assign(behind('runs', x), [0], 1), TypeError, /read-only/)
  throws(() => nd.scatter(words(), [0], 'z', { combine: nd.add }), TypeError, /add is not defined/)
})

test('the others name bad input', () => {
  throws(() => nd.gather(grid, [[0], [0.5]]), TypeError, /the index at \[1, 0\] must be an integer/)
  throws(() => nd.gather(grid, [[0], [0, 1]]), TypeError, /^gather: /)
  throws(() => nd.gather(grid, BigUint64Array.of(2n ** 64n - 1n)), RangeError, /out of range/)
  throws(() => nd.gatherAlong(grid, [0]), RangeError, /shape \[1\] must have the dimensions of/)
  throws(() => nd.gatherAlong(grid, [[0], [1]]), RangeError, /\[2, 1\] .* \[3, 2\], and broadcast/)
  throws(() => nd.repeat(-1), RangeError, /^repeat: counts must be a non-negative integer/)
  throws(() => nd.repeat([1, -1]), RangeError, /the count at 1 must be a non-negative integer/)
  throws(() => nd.repeat([1.5]), TypeError, /the count at 0 must be an integer/)
  throws(() => nd.repeat(grid, [1, 2]), RangeError, /2 counts, but dimension 0 .* has size 3/)
  throws(() => nd.repeat(grid, grid), RangeError, /counts must have one dimension/)
  throws(() => nd.repeat(grid, 2 ** 45), RangeError, /do not fit in one buffer/)
  throws(() => nd.roll(0.5), TypeError, /^roll: shift must be an integer/)
  throws(() => nd.roll(grid, 1, { dim: 2 }), RangeError, /no dimension 2/)
  throws(() => nd.nonzero(nd.ones([])), RangeError, /shape \[\] has no indices/)
  throws(() => nd.nonzero(words()), TypeError, /the mask at 0 must be a boolean or a number/)
})

test.run()

import { join } from 'node:path'
import fc from 'fast-check'
import { test } from 'uvu'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { scratchFolder } from '../../support/files.js'
import { close, equal, forAll, holds, ok, same, throws } from '../../support/assert.js'
import { allSubs, cases, largeShapes, nest, REAL, smallShapes } from '../../support/oracle.js'

const { array, convolve, mapWindows, pipe, toNested, windowView } = nd

const shapes = fc.oneof(
  { arbitrary: smallShapes({ minRank: 1, maxRank: 3, minSize: 1 }), weight: 15 },
  largeShapes.filter((shape) => shape.length < 4),
)
const inputs = cases({ shapes, among: REAL.filter((dtype) => dtype !== 'bool') })
const extents = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 3 })
const modes = fc.constantFrom(undefined, 'constant', 'edge', 'reflect', 'wrap')

/** The position that stands for `i` in a dimension of `n`, which is outside it for a constant. */
function inside(i, n, mode) {
  if (mode === 'edge' || (n === 1 && mode !== 'constant')) return Math.max(0, Math.min(i, n - 1))
  if (mode === 'wrap') return ((i % n) + n) % n
  while (mode === 'reflect' && (i < 0 || i >= n)) i = i < 0 ? -i : 2 * (n - 1) - i
  return i
}

/** The shapes of the origins and of a window, and the element at a place in a window. */
function oracle({ shape, at }, sizes, step, mode) {
  const count = (size, dim) => Math.ceil((shape[dim] - (mode ? 0 : size - 1)) / (dim ? 1 : step))
  const element = (origin, place) => {
    const subs = place.map((i, dim) => {
      if (dim >= sizes.length) return i
      const start = origin[dim] * (dim ? 1 : step) - (mode ? sizes[dim] >> 1 : 0)
      return inside(start + i, shape[dim], mode)
    })
    return subs.every((i, dim) => i >= 0 && i < shape[dim]) ? Number(at(subs)) : 0
  }
  const origins = sizes.map((size, dim) => Math.max(count(size, dim), 0))
  return { origins, window: shape.map((size, dim) => sizes[dim] ?? size), element }
}

const steps = fc.integer({ min: 1, max: 3 })

test('windowView has each element of each window, and shares the buffer', () => {
  forAll([inputs, extents, steps], (input, extent, step) => {
    const sizes = extent.slice(0, input.shape.length)
    const { origins, window, element } = oracle(input, sizes, step)
    const all = windowView(input.x, sizes, { step })
    equal(all.shape, [...origins, ...window])
    ok(all.data === input.x.data && all.flags.READONLY)
    const at = (subs) => element(subs.slice(0, sizes.length), subs.slice(sizes.length))
    equal(Array.from(nd.values(all, { order: 'row-major' }), Number), allSubs(all.shape).map(at))
  })
})

test('mapWindows calls its function on each window, in row-major order', () => {
  forAll([inputs, extents, steps, modes], (input, extent, step, pad) => {
    const sizes = extent.slice(0, input.shape.length)
    const { origins, window, element } = oracle(input, sizes, step, pad)
    const digest = (list) => list.reduce((hash, v) => (hash * 31 + Number(v)) % 65521, 0)
    let calls = 0
    const f = (w) => digest([calls++, ...nd.values(w, { order: 'row-major' })])
    const result = pipe(input.x, mapWindows(sizes, f, { step, pad }))
    const expected = allSubs(origins).map((origin, n) =>
      digest([n, ...allSubs(window).map((place) => element(origin, place))]),
    )
    equal([result.shape, [...result]], [origins, expected])
  })
})

test('a size of null leaves its dimension whole, and a result may have dimensions', () => {
  const x = nd.reshape(nd.arange(6), [2, 3])
  equal(windowView(x, [null, 2]).shape, [2, 2, 2])
  holds(mapWindows(x, [null, 2], nd.sum({ dims: 1 })), [
    [1, 7],
    [3, 9],
  ])
  holds(
    mapWindows([1, 2, 3], 2, ([a, b]) => `${a}${b}`, { dtype: 'generic' }),
    ['12', '23'],
  )
  throws(() => mapWindows(x, 2, (w) => w.set(0, 0, 1)), TypeError, /read-only/)
  throws(() => mapWindows(x, 2, nd.sum, { pad: 1 }), TypeError, /^mapWindows: pad must be/)
  throws(() => windowView(x, [1, 1, 1]), RangeError, /^windowView: size .* more dimensions/)
})

test('convolve sums each window with the kernel reversed', () => {
  // Five taps in a row are done as a matrix product.
  const taps = fc.array(fc.constantFrom(1, 1, 2, 3, 5, 6), { minLength: 1, maxLength: 3 })
  forAll([inputs, taps, modes], (input, extent, pad) => {
    const { x, shape } = input
    const sizes = extent.slice(0, shape.length).map((k, dim) => (pad ? k : Math.min(k, shape[dim])))
    const weight = (subs) => subs.reduce((total, i) => 3 * total + i, 1) / 4
    const { origins, element } = oracle(input, sizes, 1, pad)
    const expected = nest([...origins, ...shape.slice(sizes.length)], (subs) =>
      allSubs(sizes).reduce((total, tap) => {
        const place = [...tap.map((i, dim) => sizes[dim] - 1 - i), ...subs.slice(sizes.length)]
        return total + weight(tap) * element(subs, place)
      }, 0),
    )
    const result = convolve(x, nest(sizes, weight), { pad })
    same(result.dtype, 'float64')
    close(toNested(result), expected)
  })
})

test('convolve keeps floats, never wraps, and takes complex numbers', () => {
  const as = (dtype, ...list) => array(list, { dtype })
  holds(convolve(as('uint8', 200, 250), as('uint8', 200, 100)), [70000])
  holds(convolve(as('bool', true, true), as('bool', true, true)), [2])
  same(convolve(as('float32', 1, 2), as('float32', 1)).dtype, 'float32')
  holds(pipe([{ re: 0, im: 1 }], convolve([{ re: 0, im: 2 }])), [{ re: -2, im: 0 }])
  ok(!convolve(nd.lazy(array([1, 2])), [1]).lazy)
})

test('so does a long kernel, and a NaN reaches only the windows that have it', () => {
  const kernel = nd.ones([6], { dtype: 'float32' })
  const x = nd.fromFunction([3000, 2], (i, j) => (i === 1500 && j ? NaN : i), { dtype: 'float32' })
  const sums = (i, j) => (j && i > 1494 && i <= 1500 ? NaN : 6 * i + 15)
  for (const input of [x, nd.lazy(x), nd.copy(x, { order: 'column-major' })]) {
    const result = convolve(input, kernel)
    same(result.dtype, 'float32')
    holds(
      result,
      nest([2995, 2], (subs) => sums(...subs)),
    )
  }
  for (const dtype of ['bool', 'binary', 'int64']) {
    holds(convolve(nd.ones([7], { dtype }), nd.ones([6], { dtype })), [6, 6])
  }
  holds(convolve(nd.full([6], { re: 0, im: 1 }), kernel), [{ re: 0, im: 6 }])
  equal(convolve(nd.zeros([9, 0]), kernel).shape, [4, 0])
  equal(convolve(nd.zeros([0, 2]), kernel, { pad: 'edge' }).shape, [0, 2])
})

test('convolve serves as the callback of reduce', () => {
  holds([[1, 2, 4, 8], [1, -1], [1, 1]].reduce(convolve), [3, 6]) // prettier-ignore
})

test('the smaller array is the kernel, and shapes that do not fit are refused', () => {
  holds(convolve([1, -1], [1, 2, 4, 8]), [1, 2, 4])
  throws(() => convolve(nd.zeros([2, 5]), nd.zeros([3, 3])), RangeError, /does not fit/)
  throws(() => convolve([1, 2], [[1]]), RangeError, /does not fit/)
  throws(() => convolve([]), RangeError, /^convolve: the kernel has no elements/)
})

test('the windows of a file in either order are those of its copy', () => {
  const path = join(scratchFolder(), 'cube.npy')
  saveNpy(path, nd.randomUniform([30, 20, 25], { seed: 1 }))
  const corner = (window) => window.get(1, 0, 0)
  for (const x of [openNpy(path), nd.transpose(openNpy(path))]) {
    for (const step of [
      convolve(nd.ones([2, 2])),
      ...[nd.max, corner].flatMap((f) => [
        mapWindows([2, 2, 1], f),
        mapWindows([2, 2, 1], f, { step: [2, 2] }),
      ]),
    ]) {
      equal(toNested(step(x)), toNested(step(nd.copy(x))))
    }
  }
})

test.run()

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { holds, throws } from '../../support/assert.js'
import { forAllArrays, isNew } from '../../support/selection.js'

const grid = nd.reshape(nd.arange(6), [3, 2])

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

test.run()

// The makers' loops, against their definitions.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, same, throws } from '../../support/assert.js'
import { expecting } from '../../support/floats.js'
import { cases, largeShapes, nest, orders, range, REAL, smallShapes } from '../../support/oracle.js'

/** Some of the bounds do not suit some of the dtypes. */
const outcome = expecting(/the element at .* does not fit/)

const bounds = fc.constantFrom(0, -0, 1, -3, 0.1, 2.5, 127, 300, 70000, 1e39)
const dtypes = fc.constantFrom(...REAL, 'uint8c', 'int64', 'complex64', 'generic')

/** An error names the function, which is all that may differ. */
function listed(make) {
  const result = outcome(() => nd.toNested(make()))
  return result.message?.replace(/\w+: /, '') ?? result
}

test('linspace gives what a list of its definition does, or its error', () => {
  forAll([bounds, bounds, fc.constantFrom(1, 2, 4, 601), dtypes], (start, stop, count, dtype) => {
    const step = (stop - start) / (count - 1)
    const list = range(count).map((i) =>
      i === 0 ? start : i === count - 1 ? stop : start + i * step,
    )
    const [ours, theirs] = [
      () => nd.linspace(start, stop, count, { dtype }),
      () => nd.array(list, { dtype }),
    ]
    equal(listed(ours), listed(theirs))
  })
})

test('arange refuses what does not fit, between its ends too', () => {
  holds(nd.arange(250, 256, 5, { dtype: 'uint8' }), [250, 255])
  throws(() => nd.arange(250, 261, 5, { dtype: 'uint8' }), RangeError, /at \[2\] is 260/)
  throws(() => nd.arange(0, 1.1, 0.5, { dtype: 'int8' }), RangeError, /at \[1\] is 0.5/)
})

test('fromFunction calls in row-major order, with one argument for each dimension', () => {
  forAll(
    [fc.oneof(smallShapes(), largeShapes), orders, dtypes],
    (shape, order, dtype) => {
      const valueAt = (subs) => subs.reduce((sum, i) => (3 * sum + i) % 100, 1)
      const seen = []
      const x = nd.fromFunction(shape, (...subs) => (seen.push(`${subs}`), valueAt(subs)), {
        order,
        dtype,
      })
      equal(seen, [nest(shape, String)].flat(Infinity))
      if (x.length > 0) holds(nd.cast(x, 'float64'), nest(shape, valueAt))
    },
    30,
  )
  const tooLarge = (i, j) => (i === 30 && j === 2 ? 1e39 : 0.1)
  throws(() => nd.fromFunction([40, 40], tooLarge, { dtype: 'float32' }), RangeError, /\[30, 2\]/)
  throws(() => nd.fromFunction([999], (i) => i, { dtype: 'uint8' }), RangeError, /\[256\] is 256/)
  const text = (i, j, k) => (i === 9 && k === 3 ? 'a' : j)
  throws(() => nd.fromFunction([10, 10, 10], text), TypeError, /\[9, 0, 3\] is 'a'/)
})

test('full repeats an element of any dtype', () => {
  for (const dtype of nd.dtypes()) {
    const value = dtype.startsWith('complex') ? { re: 1, im: 2 } : nd.ones([], { dtype }).get()
    for (const n of [0, 1, 7])
      holds(
        nd.full([n], value, { dtype }),
        range(n).map(() => value),
      )
  }
})

test('arrayEqual finds one difference anywhere', () => {
  const shapes = fc.oneof(smallShapes({ minSize: 1 }), largeShapes)
  forAll(
    [cases({ shapes, among: ['int8', 'int64', 'float64'] }), orders, fc.nat()],
    ({ x }, order, n) => {
      const y = nd.copy(nd.cast(x, 'float64'), { order })
      same(nd.arrayEqual(x, y), true)
      y.iset(n % y.length, NaN)
      equal([nd.arrayEqual(x, y, { equalNaN: true }), nd.arrayEqual(y, y)], [false, false])
      same(nd.arrayEqual(y, nd.copy(y), { equalNaN: true }), true)
    },
    60,
  )
})

test('arrayEqual finds one difference among bools and halves, in any block', () => {
  const mask = nd.fromFunction([201, 333], (i, j) => (i * j) % 3 === 0)
  for (const dtype of ['bool', 'float16', 'uint8']) {
    const y = nd.copy(nd.cast(mask, dtype), { order: 'column-major' })
    same(nd.arrayEqual(mask, y), true)
    for (const subs of [
      [0, 0],
      [99, 7],
      [198, 332],
    ]) {
      same(nd.arrayEqual(nd.withValue(mask, subs, false), y), false)
    }
  }
})

test.run()

// An output may overlap its inputs. The result is as if they were read first, and little is copied.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, ok } from '../../support/assert.js'
import { node, script } from '../../support/files.js'
import { allSubs } from '../../support/oracle.js'

const { add, assign, lazy, multiply } = nd

/** Views of one shape in a matrix of 48 by 96, as their first element and strides. */
const viewsOf = ([rows, columns]) =>
  fc
    .record({
      row: fc.nat(48 - rows),
      column: fc.nat(96),
      step: fc.constantFrom(1, 1, 2, -1, -2, 0),
      rowStep: fc.constantFrom(96, 96, 96, -96, 0),
    })
    .map(({ row, column, step, rowStep }) => {
      const left = column % (96 - (columns - 1) * Math.abs(step))
      const back = Math.min(step, 0) * (columns - 1) + Math.min(rowStep, 0) * (rows - 1)
      return { offset: row * 96 + left - back, strides: [rowStep, step] }
    })

const trios = fc
  .constantFrom([40, 1], [1, 30], [5, 3], [40, 2], [36, 30], [40, 48])
  .chain((shape) => {
    const target = viewsOf(shape).filter(({ strides }) => !strides.includes(0))
    return fc.tuple(fc.constant(shape), target, viewsOf(shape), viewsOf(shape))
  })

test('a chain written over its operands gives what it would in another array', () =>
  forAll(
    [trios, fc.boolean(), fc.nat(2)],
    ([shape, ...layouts], isAlias, form) => {
      const data = Float64Array.from({ length: 48 * 96 }, (_, i) => (i * i) % 1013)
      const [before, expected] = [data.slice(), data.slice()]
      for (const [i, j] of allSubs(shape)) {
        const [to, p, q] = layouts.map((x) => x.offset + i * x.strides[0] + j * x.strides[1])
        expected[to] = before[p] * 2 + before[q]
      }
      // An alias is another typed array over the same memory.
      const [out, a, b] = layouts.map(({ strides, offset }, k) =>
        nd.ndarray(
          'float64',
          k && isAlias ? data.subarray() : data,
          shape,
          strides,
          offset,
          'row-major',
        ),
      )
      if (form === 0) assign(out, add(multiply(lazy(a), 2), b))
      else add.assign(multiply(form === 1 ? lazy(a) : a, 2), b, out)
      ok(data.every((value, i) => value === expected[i]))
    },
    600,
  ))

test('views of other widths on one memory overlap by their bytes', () =>
  forAll([fc.nat(15), fc.constantFrom(4, 8, 12, 16), fc.nat(3)], (first, step, word) => {
    const bytes = Uint8Array.from({ length: 8192 }, (_, i) => i % 251)
    const source = nd.ndarray('uint8', bytes, [400], [step], first, 'row-major')
    const words = new Uint32Array(bytes.buffer)
    const target = nd.ndarray('uint32', words, [400], [step / 4], word + 4, 'row-major')
    const expected = nd.toNested(source)
    equal(nd.toNested(assign(target, source)), expected)
  }))

test('only what overlaps is copied', () => {
  const code = `
    let allocated = 0
    globalThis.Float64Array = new Proxy(Float64Array, {
      construct(Class, args) {
        if (typeof args[0] === 'number') allocated += args[0]
        return new Class(...args)
      },
    })
    const { add, assign, lazy, multiply, ones, slice, subtract } = await import('ndpipe')
    const x = ones([3000, 100])
    const at = (where) => lazy(slice(x, where))
    const works = [
      () => assign(slice(x, ':, 0'), slice(x, ':, 1')),
      () => assign(slice(x, ':, :50'), multiply(at(':, 50:'), 2)),
      () => assign(slice(x, ':, ::2'), add(at(':, ::2'), at(':, 1::2'))),
      () => assign(x, subtract(at(':'), at(':, :1'))),
      () => assign(slice(x, '1:-1'), add(at('2:'), at(':-2'))),
    ]
    const cost = (work) => (work(), (allocated = 0), work(), Math.round(allocated / 1000))
    console.log(JSON.stringify(works.map(cost)))`
  // In thousands of elements: nothing, one column, and one temporary in the place of two operands.
  equal(JSON.parse(node(script(code))), [0, 0, 0, 3, 300])
})

test.run()

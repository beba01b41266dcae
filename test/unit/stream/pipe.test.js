// Our pipe and flow against those of fp-ts, which make one call at a time.

import fc from 'fast-check'
import * as fp from 'fp-ts/lib/function.js'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, ok, same } from '../../support/assert.js'
import { expecting, NUMERIC, plainOf, rough, roughArrays } from '../../support/floats.js'
import { FOLDS } from '../../support/randomWork.js'

const outcome = expecting(
  /not defined for dtype/,
  /do not broadcast together/,
  /does not fit/,
  /negative power/,
  /no dimension/,
  /terms are too many/,
  /there are no elements/,
  /cannot cast/,
)

const OPERANDS = [rough([70], 'float32', 1), rough([], 'int16', 2), rough([2, 1, 1], 'uint8', 9)]

// prettier-ignore
const STEPS = [
  nd.square, nd.abs, nd.sqrt, nd.negate, nd.sin, nd.not, nd.round,
  nd.add(1), nd.subtract(0.25), nd.multiply(2 ** 62), nd.pow(3), nd.pow(OPERANDS[1]), nd.greater(1), nd.clip(0, 9),
  nd.add(OPERANDS[0]), nd.multiply(OPERANDS[2]), nd.subtract([1, 2, 3]), nd.add(nd.lazy(OPERANDS[1])),
  nd.cast('float32'), nd.cast('int16'), nd.cast('int64'), nd.cast('generic'), nd.cast('int8', { casting: 'safe' }),
  nd.transpose, nd.flip(-1), nd.slice('1:'), nd.slice('::2, 1'), nd.reshape([-1]), nd.expandDims(0),
  nd.asReadonly, nd.lazy, nd.copy, nd.flow(nd.add(2), nd.square), (x) => nd.multiply(x, x),
]

const ENDS = [
  ...FOLDS.flatMap((name) => [nd[name], nd[name]({ dims: 0 }), nd[name]({ dims: -1 })]),
  ...[nd.median, nd.any, nd.dot(OPERANDS[0]), nd.aggregate({ mean: nd.mean, max: nd.max })],
]

const shapes = fc.constantFrom([5], [4100], [9000], [60, 70], [130, 70], [3000, 3], [9, 11, 70])
const pipes = fc.noBias(
  fc.tuple(
    fc.array(fc.nat(STEPS.length - 1), { minLength: 1, maxLength: 5 }),
    fc.option(fc.nat(ENDS.length - 1), { freq: 2 }),
  ),
)

/** All that a caller can tell of a result, but for where its elements lie. */
function described(result) {
  if (!(result instanceof nd.ndarray)) return result
  return [result, result.lazy, result.flags.READONLY, Object.isFrozen(result)]
}

test('a random pipe gives the elements and the errors of the single calls, and changes no operand', () => {
  const operands = plainOf(OPERANDS)
  forAll(
    [roughArrays(shapes, NUMERIC), pipes],
    ({ x }, [picks, end]) => {
      const steps = [...picks.map((k) => STEPS[k]), ...(end === null ? [] : [ENDS[end]])]
      const before = plainOf(x)
      const run = (pipe) => outcome(() => described(pipe(x, ...steps)))
      const expected = run(fp.pipe)
      equal(run(nd.pipe), expected)
      equal(
        run((y, ...fs) => nd.flow(...fs)(y)),
        expected,
      )
      equal([plainOf(x), plainOf(OPERANDS)], [before, operands])
    },
    300,
  )
})

/** The bytes of the buffers that `work` allocates. */
function allocatedBy(work) {
  const before = process.memoryUsage().arrayBuffers
  work()
  return process.memoryUsage().arrayBuffers - before
}

test('steps, casts and views on the way to a reduction make no array', () => {
  const x = nd.broadcastTo(nd.arange(1000), [4000, 1000])
  const steps = [nd.subtract(1), nd.cast('float32'), nd.slice('1:'), nd.flow(nd.square, nd.sum)]
  nd.pipe(x, ...steps)
  ok(allocatedBy(() => nd.pipe(x, ...steps)) < 1e6)
  same(nd.pipe(x, ...steps), fp.pipe(x, ...steps))
})

test('a result is computed at once, so a later write to the input does not show', () => {
  const x = nd.ones([5000])
  const y = nd.pipe(x, nd.add(1), nd.square)
  x.set(0, 7)
  equal([y.get(0), y.lazy, y.flags.READONLY], [4, false, false])
})

test('an element that a later view drops is still refused', () => {
  const x = nd.zeros([5000], { dtype: 'int64' })
  x.set(0, 2n ** 62n)
  same(outcome(() => nd.pipe(x, nd.multiply(4), nd.slice('1:'), nd.sum)).name, 'RangeError')
})

test('they take any value and any function, as those of fp-ts do', () => {
  same(nd.pipe(3), 3)
  same(
    nd.pipe(
      'a',
      (s) => s + 'b',
      (s) => s.length,
    ),
    2,
  )
  const holder = {
    k: 10,
    f: nd.flow(function (a, b) {
      return this.k + a + b
    }, String),
  }
  same(holder.f(1, 2), '13')
  equal([nd.array([3]), nd.array([4])].map(nd.flow(nd.square, nd.sum)), [9, 16])
})

test('a binary function serves as the callback of reduce', () => {
  const parts = [nd.array([1, 2]), nd.array([10, 20]), nd.array([100, 200])]
  equal(nd.toNested(parts.reduce(nd.add)), [111, 222])
  equal([[3, 1, 2].reduce(nd.minimum), Int8Array.of(3, 4).reduce(nd.multiply, 2)], [1, 24])
})

test.run()

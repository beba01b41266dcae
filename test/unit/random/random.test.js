import { createHash } from 'node:crypto'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal, holds, ok, same, throws } from '../../support/assert.js'

const digest = (x) => createHash('sha256').update(nd.toTypedArray(x)).digest('hex').slice(0, 16)

test('a seed gives the same arrays in every release', () => {
  holds(nd.randomUniform([1, 2], { seed: 0 }), [[0.5488135039273248, 0.7151893663724195]])
  holds(
    nd.randomNormal([3], { seed: 0 }),
    [1.764052345967664, 0.4001572083672233, 0.9787379841057392],
  )
  holds(nd.randomIntegers([6], { seed: 0, high: 10 }), [5, 0, 3, 3, 7, 9])
  const [shape, seed] = [[10_001], 2 ** 40]
  const arrays = [
    nd.randomUniform(shape, { seed, low: -3, high: 5, dtype: 'float32' }),
    nd.randomNormal(shape, { seed, mean: 1, std: 3 }),
    nd.randomIntegers(shape, { seed, low: -5, high: 100, dtype: 'int8' }),
    nd.randomIntegers(shape, { seed, high: 10n ** 18n, dtype: 'int64' }),
  ]
  equal(arrays.map(digest), [
    '134d8abcf685a010',
    'd09b813c48a382d6',
    '73a4e087741e6d30',
    '355b33e43f182f2f',
  ])
})

test('without a seed, each call gives other values of the same distribution', () => {
  const draws = [
    [() => nd.randomUniform([4000], { low: 2, high: 4 }), 3, Math.sqrt(1 / 3)],
    [() => nd.randomNormal([4000], { mean: 3, std: 0.5 }), 3, 0.5],
    [() => nd.randomIntegers([4000], { low: 2, high: 5 }), 3, Math.sqrt(2 / 3)],
  ]
  for (const [draw, mean, std] of draws) {
    const x = draw()
    nd.randomUniform([1], { seed: 1 })
    const y = draw()
    nd.randomUniform([1], { seed: 1 })
    ok(!nd.arrayEqual(x, y) && !nd.arrayEqual(y, draw()))
    close([nd.mean(x), nd.std(x)], [mean, std], 0.1)
  }
})

test('any shape will do, and a range of one value', () => {
  equal(nd.randomNormal([2, 0]).shape, [2, 0])
  same(nd.randomUniform([], { low: 2, high: 2 }).get(), 2)
  holds(nd.randomIntegers([2], { low: 1, high: 2, dtype: 'bool' }), [true, true])
})

test('bad options are named', () => {
  throws(
    () => nd.randomUniform([1], { low: 2 }),
    RangeError,
    /^randomUniform: low 2 is above high 1/,
  )
  throws(() => nd.randomUniform([1], { low: -1e308, high: 1e308 }), RangeError, /too far/)
  throws(
    () => nd.randomUniform([1], { high: 1e5, dtype: 'float16' }),
    RangeError,
    /^randomUniform: high 100000 does not fit float16/,
  )
  throws(() => nd.randomNormal([1], { std: 1e39, dtype: 'float32' }), RangeError, /std 1e\+39 does/)
  throws(() => nd.randomUniform([1], { high: NaN }), RangeError, /high must be a finite number/)
  throws(
    () => nd.randomUniform([1], { dtype: 'int8' }),
    TypeError,
    /dtype must be one of 'float64'/,
  )
  throws(() => nd.randomUniform(3), TypeError, /shape must be a list/)
  throws(() => nd.randomNormal([1], { std: -1 }), RangeError, /std must be a finite number of 0 or/)
  throws(() => nd.randomNormal([1], { low: 0 }), TypeError, /unknown option 'low'/)
  throws(() => nd.randomNormal([1], { seed: -1 }), RangeError, /seed must be a non-negative/)
  throws(() => nd.randomIntegers([1]), TypeError, /high must be an integer, got undefined/)
  throws(() => nd.randomIntegers([1], { high: 2.5 }), TypeError, /high must be an integer/)
  throws(
    () => nd.randomIntegers([1], { low: 3, high: 3 }),
    RangeError,
    /low 3 must be below high 3/,
  )
  throws(() => nd.randomIntegers([1], { high: 257, dtype: 'uint8' }), RangeError, /not fit uint8/)
  throws(() => nd.randomIntegers([1], { high: 2n ** 54n }), RangeError, /not fit float64/)
})

test.run()

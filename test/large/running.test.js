// Large inputs of `rolling` and `cumulative`, each in a process of its own with a heap of 256 MB.

import { test } from 'uvu'
import { equal, ok } from '../support/assert.js'
import { inSmallHeap } from '../support/files.js'

/** The value of `code`, and the peak memory of its process in MB. */
const measured = (code) =>
  JSON.parse(
    inSmallHeap(`import * as nd from 'ndpipe'
import { peakRss } from './test/bench/peak.js'
const value = ${code}
console.log(JSON.stringify({ value, peak: peakRss() }))`),
  )

test('rolling of long complex lanes makes no object for each element', () => {
  const { value } = measured(
    `nd.rolling(nd.ones([8, 1e6], { dtype: 'complex64' }), 4, nd.mean).get(4, 999_999)`,
  )
  equal(value, { re: 1, im: 0 })
})

test('rolling of a wide lazy array goes a block of lanes at a time', () => {
  const x = 'nd.add(nd.lazy(nd.zeros([400, 1])), nd.arange(1e5))'
  const { value, peak } = measured(`nd.sum(nd.rolling(${x}, 400, nd.mean))`)
  equal(value, (1e5 * (1e5 - 1)) / 2)
  ok(peak < 150, `${peak} MB`)
})

test('the numbers of a running int64 product do not grow past its dtype', () => {
  const { value } = measured(
    `nd.rolling(nd.fromFunction([5e5], (i) => (i % 1e5 ? 3n : 0n), { dtype: 'int64' }), 1e5, nd.product).get(7) === 0n`,
  )
  equal(value, true)
})

test('a long stream of blocks leaves only its overlap', () => {
  const blocks = 'Array(600).fill(nd.ones([2 ** 16]))'
  const steps = 'nd.diff, nd.windows(2 ** 17, { step: 2 ** 16 }), nd.count'
  const { value, peak } = measured(`nd.pipe(${blocks}, nd.rolling(100, nd.max), ${steps})`)
  equal(value, 598)
  ok(peak < 200, `${peak} MB`)
})

test.run()

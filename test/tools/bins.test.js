// The histogram of `ndpipe summary`, against exact arithmetic.

import fc from 'fast-check'
import { array } from 'ndpipe'
import { test } from 'uvu'
import summary from '../../dist/esm/summary.js'
import { equal, forAll, ok, same } from '../support/assert.js'

/** A finite value as an exact multiple of 2^-1074. */
function scaled(value) {
  if (typeof value === 'bigint') return value << 1074n
  const [bits] = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer)
  const [exponent, fraction] = [bits >> 52n, bits % 2n ** 52n]
  const size = exponent ? (fraction + 2n ** 52n) << (exponent - 1n) : fraction
  return value < 0 ? -size : size
}

const near = (centre, step) => fc.integer({ min: -40, max: 40 }).map((k) => centre + k * step)

const ELEMENTS = [
  ['float64', fc.double()],
  ['float64', near(0, 0.1)],
  ['float64', near(0, Number.MIN_VALUE)],
  ['float64', near(1e15, 0.125)],
  ['float32', fc.float()],
  ['int8', near(0, 3)],
  ['uint32', fc.nat()],
  ['int64', fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })],
  ['uint64', near(0, 1).map((k) => 2n ** 63n + BigInt(k))],
]

for (const [i, [dtype, element]] of ELEMENTS.entries()) {
  test(`${dtype}, case ${i}: counts are exact, however the elements are cut up`, () => {
    const batch = fc.array(element, { minLength: 1, maxLength: 6 })
    forAll(
      [fc.array(batch, { minLength: 1, maxLength: 5 })],
      (batches) => {
        const stateOf = (list) => JSON.parse(JSON.stringify(summary.of(array(list, { dtype }))))
        const { bins } = batches.map(stateOf).reduce(summary.concat, summary.empty)
        equal(bins, stateOf(batches.flat()).bins)
        const finite = batches.flat().filter((value) => Number.isFinite(Number(value)))
        if (finite.length === 0) return same(bins, null)
        const counts = bins.counts.map(() => 0)
        for (const value of finite) {
          counts[Number(scaled(value) >> BigInt(1074 + bins.exponent)) - bins.first]++
        }
        equal(bins.counts, counts)
        ok(counts.length <= 1024 && counts[0] > 0 && counts.at(-1) > 0)
      },
      50,
    )
  })
}

test.run()

// exp, log and tanh of float32 are series of our own. `Math` is their oracle.

import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, ok, withoutCodegen } from '../../support/assert.js'
import { range } from '../../support/oracle.js'

const NAMES = ['exp', 'log', 'tanh']
const bitsOf = (floats) => new Int32Array(floats.buffer)

/** Some of every sign and exponent, and many from where the results are neither 0 nor 1. */
const SAMPLES = Float32Array.from([
  ...new Float32Array(Uint32Array.from(range(2 ** 14), (n) => n * 262_147).buffer),
  ...range(2 ** 14).map((n) => n / 80 - 110),
  ...range(2 ** 10).map((n) => 1 + (n - 512) * 2 ** -23),
])

const SPECIAL = Float32Array.of(
  ...[0, -0, 1, -1, NaN, Infinity, -Infinity, 2 ** -149, -(2 ** -149), 2 ** -126, 3.4028234e38],
  ...[88.722839, 88.722832, -103.97208, -103.97209, 9.0109, 9.011, 20, -20, 1e30, -1e30],
)

test('they are within one unit in the last place, and nearly always the nearest', () => {
  for (const name of NAMES) {
    const [actual, expected] = [nd[name](SAMPLES), SAMPLES.map(Math[name])]
    const [ours, theirs] = [actual, expected].map(bitsOf)
    const differing = range(SAMPLES.length).filter((n) => !Object.is(actual[n], expected[n]))
    for (const n of differing) ok(Math.abs(ours[n] - theirs[n]) === 1, `${name}(${SAMPLES[n]})`)
    ok(differing.length < SAMPLES.length / 200, `${name} differs ${differing.length} times`)
  }
})

test('their special values are those of Math, alone and among many', () => {
  const many = Float32Array.from(range(5000), (n) => SPECIAL[n % SPECIAL.length])
  for (const name of NAMES) {
    for (const x of [SPECIAL, many]) equal([...nd[name](x)], [...x.map(Math[name])])
  }
})

test('kernels, plain loops, lazy arrays, plans and fused loops give the same bits', () => {
  const x = nd.array(SAMPLES, { shape: [SAMPLES.length / 4, 4] })
  for (const name of NAMES) {
    const f = nd[name]
    const expected = [...f(x)]
    equal([...withoutCodegen(() => f(x))], expected)
    equal([...f(nd.lazy(x))], expected)
    equal([...nd.pipe(x, nd.rows, nd.map(f), nd.collect)], expected)
    equal(
      nd.toArray(nd.rows(x)).flatMap((row) => [...f(row)]),
      expected,
    )
  }
})

test('float64 stays with Math', () => {
  const x = Float64Array.from(SAMPLES)
  for (const name of NAMES) equal([...nd[name](x)], [...x.map(Math[name])])
})

test.run()

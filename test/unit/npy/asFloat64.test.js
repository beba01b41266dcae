// { decode: true } for .npy: times and numbers as the nearest float64.

import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { array, cast, mean, toNested } from 'ndpipe'
import { decodeNpy, encodeNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, forAll, holds, ok, same, throws } from '../../support/assert.js'
import { npyOf, scratchFolder } from '../../support/files.js'
import { READERS } from '../../support/readers.js'

const path = join(scratchFolder(), 'x.npy')
const NAT = -(2n ** 63n)

const times = (descr, ...counts) =>
  npyOf(`'${descr}'`, `(${counts.length},)`, BigInt64Array.from(counts, BigInt))

test('every reader decodes, with NaN for NaT', async () => {
  const record = npyOf(
    `[('n', '<i2'), ('t', '<M8[s]')]`,
    '(1,)',
    [254, 255, 90, 0, 0, 0, 0, 0, 0, 0],
  )
  for (const [bytes, options, expected] of [
    [times('<M8[ns]', 1_500_000n, NAT, -1n), { time: 'ms' }, [1.5, NaN, -1e-6]],
    [record, { field: 't', time: 'm' }, [1.5]],
    [record, { field: 'n' }, [-2]],
  ]) {
    writeFileSync(path, bytes)
    for (const [name, read] of Object.entries(READERS)) {
      const x = await read(path, { ...options, decode: true, dtype: 'float64' })
      equal([name, x.dtype, toNested(x)], [name, 'float64', expected])
    }
  }
})

test('the error for an inexact date offers decode, which gives a true mean', () => {
  const bytes = times('<M8[ns]', 1_600_000_000_000_000_001n, NAT)
  throws(() => decodeNpy(bytes), RangeError, /\{ time: 'ns' \}.*\{ decode: true \}/)
  same(mean(decodeNpy(bytes, { time: 'ns', decode: true }), { skipNaN: true }), 1.6e18)
  holds(decodeNpy(bytes, { decode: true }), [1.6e12, NaN])
})

const DIGITS = { s: 0, ms: 3, us: 6, ns: 9, as: 18 }
const unit = fc.constantFrom(...Object.keys(DIGITS))
const counts = fc.oneof(fc.bigInt(NAT + 1n, -NAT - 1n), fc.bigInt(-(2n ** 54n), 2n ** 54n))

test('a count is rounded once, as the parser of decimal numbers does it', () => {
  forAll(
    [counts, unit, unit, fc.constantFrom(1, 25)],
    (count, from, time, multiple) => {
      const x = decodeNpy(times(`<m8[${multiple}${from}]`, count), { time, decode: true })
      same(x.get(0), Number(`${count * BigInt(multiple)}e${DIGITS[time] - DIGITS[from]}`))
    },
    1000,
  )
  // Just past a tie, by less than a float64 of the count could tell.
  const [tie, options] = [(2n ** 53n + 1n) * 1000n, { time: 'us', decode: true }]
  holds(decodeNpy(times('<m8[ns]', tie, tie + 1n), options), [2 ** 53, 2 ** 53 + 2])
})

test('calendar units', () => {
  const decoded = (bytes, time) => decodeNpy(bytes, { time, decode: true })
  holds(decoded(times('<M8[M]', 1, 18), 'W'), [31 / 7, 546 / 7])
  holds(decoded(times('<m8[M]', 18), 'Y'), [1.5])
  holds(decoded(times('<M8[D]', 31), 'M'), [1])
  throws(() => decoded(times('<M8[D]', 32), 'M'), RangeError, /cannot hold 32/)
  throws(() => decoded(times('<m8[M]', 1), 'D'), TypeError, /months vary in length/)
})

test('numbers of any dtype become float64 of their own, and nothing else does', () => {
  for (const dtype of ['bool', 'uint8', 'float16', 'float32', 'int64', 'uint64', 'float64']) {
    const { data } = decodeNpy(encodeNpy(cast(array([0, 1]), dtype)), { decode: true })
    ok(data instanceof Float64Array, dtype)
    equal([...data], [0, 1])
  }
  const wide = npyOf(`[('a', '<i2'), ('', '|V6')]`, '(1,)', [3, 0, 0, 0, 0, 0, 0, 0])
  equal(decodeNpy(wide, { field: 'a', decode: true }).data, Float64Array.of(3))
  throws(() => decodeNpy(wide, { decode: true }), TypeError, /not records; name a \{ field \}/)
  for (const x of [array(['a'], { dtype: 'generic' }), array([{ re: 1, im: 0 }])]) {
    throws(
      () => decodeNpy(encodeNpy(x), { decode: true }),
      TypeError,
      /takes real numbers or times/,
    )
  }
})

test.run()

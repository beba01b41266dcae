import fc from 'fast-check'
import { array, assign, canCast, cast, dtypes, full, ndarray } from 'ndpipe'
import { promotionRules, toNested, zeros } from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, ok, same, throws, withoutCodegen } from '../../support/assert.js'
import { range } from '../../support/oracle.js'

const halves = (bits) =>
  ndarray('float16', Uint16Array.from(bits), [bits.length], [1], 0, 'row-major')

test('there are 17 dtypes, each with its own zero', () => {
  const zero = {
    int64: 0n,
    uint64: 0n,
    bool: false,
    complex128: { re: 0, im: 0 },
    complex64: { re: 0, im: 0 },
  }
  same(new Set(dtypes()).size, 17)
  for (const dtype of dtypes()) holds(zeros([1], { dtype }), [zero[dtype] ?? 0])
})

test('promotionRules', () => {
  same(promotionRules('float32', 'uint32'), 'float64')
  same(promotionRules('binary', 'generic'), -1)
  same(promotionRules('foo', 'generic'), null)
  same(promotionRules('constructor', 'generic'), null)
  equal(Object.keys(promotionRules().int8), dtypes())
})

test('each casting level allows what the stricter ones do', () => {
  const levels = ['none', 'equiv', 'safe', 'mostly-safe', 'same-kind', 'unsafe']
  const strictest = (from, to) => levels.find((level) => canCast(from, to, level))
  same(strictest('int8', 'int8'), 'none')
  same(strictest('uint32', 'int64'), 'safe')
  same(strictest('float64', 'complex64'), 'mostly-safe')
  same(strictest('int32', 'int8'), 'same-kind')
  same(strictest('int8', 'uint8'), 'unsafe')
  same(strictest('binary', 'generic'), 'unsafe')
  throws(() => canCast('int8', 'foo'), TypeError, /^canCast: to must be one of .* got 'foo'/)
})

test('300 as uint8 is 44 in every cast, and an error under safe casting', () => {
  for (const length of [1, 2000]) {
    const x = full([length], 300)
    const list = () => ndarray('uint8', Array(length).fill(0), [length], [1], 0, 'row-major')
    const paths = [
      () => cast(x, 'uint8'),
      () => withoutCodegen(() => cast(x, 'uint8')),
      () => cast(cast(x, 'int64'), 'uint8'),
      () => cast(cast(x, 'complex64'), 'uint8'),
      () => cast(cast(x, 'generic'), 'uint8'),
      () => array(x, { dtype: 'uint8', casting: 'unsafe' }),
      () => array(toNested(x), { dtype: 'uint8', casting: 'unsafe' }),
      () => assign(list(), x, { casting: 'unsafe' }),
    ]
    for (const path of paths) same(path().get(length - 1), 44)
    throws(() => cast(x, 'uint8', { casting: 'safe' }), TypeError, /cannot cast float64 to uint8/)
  }
})

test('a lone value is converted as a typed array would convert it', () => {
  const classes = {
    float32: Float32Array,
    int32: Int32Array,
    int16: Int16Array,
    int8: Int8Array,
    uint32: Uint32Array,
    uint16: Uint16Array,
    uint8: Uint8Array,
    uint8c: Uint8ClampedArray,
  }
  const numbers = fc.oneof(
    fc.double(),
    fc.integer({ min: -600, max: 600 }).map((n) => n / 2),
    fc.maxSafeInteger(),
  )
  forAll(
    [fc.constantFrom(...Object.keys(classes)), numbers],
    (dtype, value) => {
      same(array([value], { dtype, casting: 'unsafe' }).get(0), classes[dtype].of(value)[0])
    },
    3000,
  )
})

test('casts between families', () => {
  holds(cast(array([2n ** 53n + 257n, -1n]), 'uint8'), [1, 255])
  holds(cast(array([2n ** 40n, -1n]), 'uint8c'), [255, 0])
  holds(cast(array([-1.9, NaN, Infinity]), 'int64'), [-1n, 0n, 0n])
  holds(cast(array([0, NaN, 0.5]), 'bool'), [false, true, true])
  holds(cast(array([{ re: 0, im: 1 }]), 'bool'), [true])
  holds(cast(array([true]), 'complex64'), [{ re: 1, im: 0 }])
  holds(cast(array([true]), 'uint64'), [1n])
  throws(
    () => cast(array(['a'], { dtype: 'generic' }), 'int8'),
    TypeError,
    /cannot store 'a' as int8/,
  )
})

test('every float16 reads as its bits say, and survives a round trip', () => {
  const x = halves(range(65536))
  const expected = range(65536).map((bits) => {
    const [sign, exponent, fraction] = [
      bits >> 15 ? -1 : 1,
      (bits >> 10) & 31,
      (bits & 1023) / 1024,
    ]
    if (exponent === 31) return fraction ? NaN : sign * Infinity
    return sign * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14)
  })
  holds(x, expected)
  holds(cast(cast(x, 'float64'), 'float16'), expected)
})

test('float16 rounds to the nearest, and ties to even', () => {
  const round = (value) => cast(array([value]), 'float16').get(0)
  forAll(
    [fc.nat(0x7bfe)],
    (bits) => {
      const [low, high] = halves([bits, bits + 1])
      const middle = (low + high) / 2
      same(round(middle), bits % 2 ? high : low)
      same(round(middle * (1 + 2 ** -50)), high)
      same(round(middle * (1 - 2 ** -50)), low)
    },
    1000,
  )
  equal([65519.9, 65520, -1e-9].map(round), [65504, Infinity, -0])
})

test('a buffer must suit its dtype', () => {
  const over = (dtype, buffer) => ndarray(dtype, buffer, [1], [1], 0, 'row-major')
  throws(() => over('float64', new Uint8Array(8)), TypeError, /must be a Float64Array/)
  throws(() => over('bool', zeros([1], { dtype: 'float16' }).data), TypeError, /dtype bool/)
  throws(() => over('float64', 'text'), TypeError, /buffer must be/)
  ok(over('uint8', Buffer.from([1])).data instanceof Buffer)
  same(array(zeros([2], { dtype: 'complex64' }).data).dtype, 'complex64')
  throws(() => zeros([2 ** 31], { dtype: 'generic' }), RangeError, /do not fit in one buffer/)
  throws(() => zeros([2 ** 50]), RangeError, /do not fit in one buffer/)
})

test.run()

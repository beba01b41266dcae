import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import * as nd from 'ndpipe'
import { fromHandle, loadNpy, openNpy, openRaw, openSafetensors, saveNpy } from 'ndpipe/fs'
import { saveSafetensors, toHandle } from 'ndpipe/fs'
import { decodeSafetensors, describeSafetensors, encodeSafetensors } from 'ndpipe/safetensors'
import { test } from 'uvu'
import { equal, holds, ok, same, throws } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'
import { entry, safetensorsOf } from '../../support/safetensors.js'

const { arange, array, cast, reshape, slice, toNested, zeros } = nd

const folder = scratchFolder()
const path = join(folder, 'model.safetensors')
const sent = (x) => fromHandle(JSON.parse(JSON.stringify(toHandle(x))))

const READERS = [
  decodeSafetensors,
  (bytes, options) => (writeFileSync(path, bytes), openSafetensors(path, options)),
]

/** A float by its definition: the widths of its fields, its bias, and the patterns that are special. */
function floatOf(exponentBits, fractionBits, bias, special) {
  const width = exponentBits + fractionBits + 1
  return (pattern) => {
    const bits = pattern.toString(2).padStart(width, '0')
    const sign = bits[0] === '1' ? -1 : 1
    const [exponent, fraction] = [bits.slice(1, -fractionBits), bits.slice(-fractionBits)]
    const power = parseInt(exponent, 2)
    const significand = parseInt(`${Math.min(power, 1)}${fraction}`, 2)
    const value = sign * significand * 2 ** (Math.max(power, 1) - bias - fractionBits)
    return special(sign, exponent, fraction) ?? value
  }
}

const ieee = (sign, e, f) => (e.includes('0') ? undefined : f.includes('1') ? NaN : sign / 0)
const allOnesIsNaN = (_, e, f) => ((e + f).includes('0') ? undefined : NaN)
const minusZeroIsNaN = (sign, e, f) => (sign < 0 && !(e + f).includes('1') ? NaN : undefined)

const SHORT_FLOATS = [
  ['BF16', 'bfloat16', floatOf(8, 7, 127, ieee), 3.3895313892515355e38],
  ['F8_E4M3', 'float8_e4m3fn', floatOf(4, 3, 7, allOnesIsNaN), 448],
  ['F8_E4M3FNUZ', 'float8_e4m3fnuz', floatOf(4, 3, 8, minusZeroIsNaN), 240],
  ['F8_E5M2', 'float8_e5m2', floatOf(5, 2, 15, ieee), 57344],
  ['F8_E5M2FNUZ', 'float8_e5m2fnuz', floatOf(5, 2, 16, minusZeroIsNaN), 57344],
  ['F8_E8M0', 'float8_e8m0fnu', (byte) => (byte < 255 ? 2 ** (byte - 127) : NaN), 2 ** 127],
]

for (const [code, stored, valueOf, largest] of SHORT_FLOATS) {
  test(`every bit pattern of ${stored}, however it is read`, () => {
    const patterns = code === 'BF16' ? new Uint16Array(65536) : new Uint8Array(256)
    patterns.forEach((_, i) => (patterns[i] = i))
    const expected = Array.from(patterns, valueOf)
    same(Math.max(...expected.filter(Number.isFinite)), largest)
    // The byte before them leaves them unaligned.
    const header = {
      a: entry('U8', [], 0, 1),
      x: entry(code, [patterns.length], 1, 1 + patterns.byteLength),
    }
    const bytes = safetensorsOf(header, Uint8Array.of(9), patterns)
    const [decoded, opened] = READERS.map((read) => read(bytes).x)
    const byteOffset = bytes.length - patterns.byteLength
    const raw = openRaw(path, { stored, byteOffset, cacheBytes: 5000 })
    ok(decoded.data instanceof Float32Array)
    for (const x of [decoded, sent(opened), sent(raw)]) {
      same(x.dtype, 'float32')
      const ways = [nd.copy(x).data, cast(x, 'float64').data, expected.map((_, i) => x.get(i))]
      for (const values of ways) ok(expected.every((value, i) => Object.is(value, values[i])))
    }
    const region = code === 'BF16' ? '30001:3:-7' : '101:3:-7'
    same(nd.sum(slice(opened, region)), nd.sum(slice(decoded, region)))
  })
}

test('openRaw reads bfloat16 in either byte order, and checks { stored }', () => {
  writeFileSync(path, Uint8Array.of(0x3f, 0xc0, 0xc0, 0x20))
  holds(openRaw(path, { stored: 'bfloat16', dtype: 'float32', byteOrder: 'big' }), [1.5, -2.5])
  throws(() => openRaw(path, { stored: 'bfloat16', dtype: 'float16' }), TypeError, /is float32/)
  throws(() => openRaw(path, { stored: 'bf16' }), TypeError, /stored must be one of 'bfloat16'/)
  const handle = toHandle(openRaw(path, { stored: 'bfloat16' }))
  throws(() => fromHandle({ ...handle, dtype: 'int32' }), TypeError, /is float32, not int32/)
})

test('a file has the layout that the format describes', () => {
  const arrays = {
    flag: array([true]),
    wave: array([{ re: 1, im: -2 }], { dtype: 'complex64' }),
    grid: array([1, 2, 3, 4], { dtype: 'int16', shape: [2, 2], order: 'column-major' }),
  }
  const header = JSON.stringify({
    __metadata__: { é: 'x' },
    flag: entry('BOOL', [1], 16, 17),
    wave: entry('C64', [1], 0, 8),
    grid: entry('I16', [2, 2], 8, 16),
  })
  const padded = header + ' '.repeat(-Buffer.byteLength(header) & 7)
  const rows = Int16Array.from(toNested(arrays.grid).flat())
  const expected = safetensorsOf(padded, Float32Array.of(1, -2), rows, Uint8Array.of(1))
  const options = { metadata: { é: 'x' } }
  saveSafetensors(path, arrays, options)
  equal([Buffer.from(encodeSafetensors(arrays, options)), readFileSync(path)], [expected, expected])
  equal(describeSafetensors(expected.subarray(0, -17)), {
    tensors: {
      flag: { dtype: 'bool', shape: [1], stored: 'BOOL' },
      wave: { dtype: 'complex64', shape: [1], stored: 'C64' },
      grid: { dtype: 'int16', shape: [2, 2], stored: 'I16' },
    },
    metadata: { é: 'x' },
    byteLength: expected.length,
  })
})

test('every dtype, view and name makes a round trip', () => {
  const grid = reshape(arange(12), [3, 4])
  const dtypes = nd.dtypes().filter((dtype) => !['generic', 'complex128'].includes(dtype))
  const arrays = new Map([
    ...dtypes.map((dtype) => [dtype, nd.transpose(cast(grid, dtype))]),
    ['__proto__', nd.full([], 7)],
    ['a "b": {\\', zeros([2, 0])],
    ['', nd.add(nd.lazy(slice(grid, '::-1')), 1)],
  ])
  for (const read of READERS) {
    const tensors = read(encodeSafetensors(arrays))
    equal(Object.keys(tensors), [...arrays.keys()])
    for (const [name, x] of arrays) {
      same(tensors[name].dtype, x.dtype.replace(/uint8c|binary/, 'uint8'))
      equal([tensors[name].shape, toNested(tensors[name])], [x.shape, toNested(x)])
    }
    equal(read(encodeSafetensors({})), {})
  }
})

test('saveSafetensors takes files of many blocks, its own target among them', () => {
  const x = reshape(arange(600_000, { dtype: 'int32' }), [2, 300_000])
  saveNpy(join(folder, 'x.npy'), x)
  saveSafetensors(path, { x: openNpy(join(folder, 'x.npy')) })
  saveSafetensors(path, { ...openSafetensors(path), y: slice(openSafetensors(path).x, ':, ::-2') })
  const saved = openSafetensors(path, { cacheBytes: 2 ** 16 })
  ok(nd.arrayEqual(saved.x, x) && nd.arrayEqual(saved.y, slice(x, ':, ::-2')))
  ok(nd.arrayEqual(saved.y, slice(saved.x, ':, ::-2')))
})

test('what cannot be written is refused, and the old file stays', () => {
  saveSafetensors(path, { x: array([1]) })
  const failing = { length: 1, get: () => JSON.parse('{'), set() {} }
  for (const [arrays, options, Class, message] of [
    [{ x: array(['a'], { dtype: 'generic' }) }, {}, TypeError, /'x' is generic, which the format/],
    [{ x: array([{ re: 1, im: 0 }]) }, {}, TypeError, /cast it to complex64/],
    [{ __metadata__: zeros([1]) }, {}, TypeError, /cannot name a tensor/],
    [{ '\ud800': zeros([1]) }, {}, RangeError, /surrogate/],
    [
      new Map([1, '1'].map((name) => [name, zeros([1])])),
      {},
      TypeError,
      /two arrays have the name/,
    ],
    [{ x: 1 }, {}, TypeError, /'x' must be an ndarray/],
    [{}, { metadata: { epoch: 3 } }, TypeError, /metadata must be an object of strings/],
    [{}, { meta: {} }, TypeError, /unknown option 'meta'/],
    [{ x: nd.ndarray('float64', failing, [1], [1], 0, 'row-major') }, {}, SyntaxError, /JSON/],
  ]) {
    throws(() => saveSafetensors(path, arrays, options), Class, message)
  }
  holds(openSafetensors(path).x, [1])
  ok(!readdirSync(folder).some((name) => name.endsWith('.tmp')))
})

test('a tensor that cannot be read spoils no other', () => {
  const header = {
    nibbles: entry('F4', [4], 0, 2),
    odd: entry('constructor', [0], 2, 2),
    short: entry('F32', [1], 2, 3),
    bytes: entry('U8', [1], 3, 4),
    x: { ...entry('I8', [1], 4, 5), note: { any: ['thing'] } },
    __metadata__: null,
  }
  const bytes = safetensorsOf(header, Int8Array.of(0, 0, 0, 0, -5))
  for (const tensors of READERS.map((read) => read(bytes, { dtype: 'int8' }))) {
    throws(() => tensors.nibbles, TypeError, /tensor nibbles has dtype 'F4', which ndpipe lacks/)
    throws(() => tensors.odd, TypeError, /which ndpipe lacks/)
    throws(() => tensors.bytes, TypeError, /the dtype is uint8, not int8/)
    holds(tensors.x, [-5])
  }
  throws(
    () => decodeSafetensors(bytes).short,
    RangeError,
    /F32\[1\] takes 4, and its offsets span 1/,
  )
  same(describeSafetensors(bytes).tensors.nibbles.dtype, undefined)
})

test('a damaged file is refused, with the cause', () => {
  const u8 = (begin, end) => entry('U8', [end - begin], begin, end)
  const of = (header) => safetensorsOf(header, new Uint8Array(4))
  const one = JSON.stringify(u8(0, 4))
  for (const [bytes, Class, message] of [
    [of({ a: u8(0, 3), b: u8(2, 4) }), RangeError, /'b' overlaps 'a'/],
    [of({ a: u8(0, 4), b: u8(0, 4) }), RangeError, /'b' overlaps 'a'/],
    [of({ a: u8(0, 1), b: u8(3, 4) }), RangeError, /'b' comes after a gap of 2 bytes/],
    [of({ a: u8(1, 4) }), RangeError, /'a' comes after a gap of 1 bytes/],
    [of({ a: u8(0, 3) }), RangeError, /a gap of 1 bytes at the end/],
    [of({ a: u8(0, 2 ** 40) }), RangeError, /truncated: 'a', whose offsets pass the end/],
    [of({ a: entry('U8', [4], 4, 0) }), RangeError, /data_offsets must be \[begin, end\]/],
    [of({ a: entry('U8', [-4], 0, 4) }), RangeError, /'a': shape must be/],
    [of({ a: entry('U8', [4], 0, 4.5) }), TypeError, /data_offsets must be/],
    [of({ a: null }), TypeError, /'a': its entry must be an object/],
    [of({ a: u8(0, 4), __metadata__: { n: 1 } }), TypeError, /must be an object of strings/],
    [of(`{"a": ${one}, "\\u0061" : ${one}}`), TypeError, /it has the name 'a' twice/],
    [of(`{"a": ${'['.repeat(1e6)}`), TypeError, /nests more than 32 deep/],
    [of(`{"a": [${'0,'.repeat(2 ** 22)}0]}`), TypeError, /more than 4194304 values/],
    [of(`"${'a'.repeat(1e6)}"${':'.repeat(1e6)}`), TypeError, /malformed/],
    [of('[]'), TypeError, /the header must be an object/],
    [of('{"\x1b[2J'), TypeError, /^[ -~]*malformed[ -~]*$/],
    [of('{"é": 1}').fill(0xff, 10, 11), TypeError, /malformed/],
    [
      of('{}').fill(0xff, 0, 8),
      RangeError,
      /the header claims \d+ bytes, and the limit is 100000000; it starts with/,
    ],
    [of({}).fill(0xff, 0, 3), RangeError, /truncated: the header needs 16777223 bytes/],
    [
      Buffer.from('version https://git-lfs'),
      RangeError,
      /it starts with 'version https:..git-lfs'/,
    ],
    [Buffer.alloc(3), RangeError, /truncated: the header/],
  ]) {
    for (const read of READERS) throws(() => read(bytes), Class, message)
  }
  writeFileSync(path, encodeSafetensors({ x: zeros([1]) }))
  throws(() => loadNpy(path), TypeError, /looks like \.safetensors, for openSafetensors/)
})

test('the tensors of a file share one cache', () => {
  const size = 2 ** 20
  const entries = Array.from({ length: 40 }, (_, i) => [
    `layer${i}`,
    entry('BF16', [size / 2], i * size, (i + 1) * size),
  ])
  const start = safetensorsOf(Object.fromEntries(entries))
  writeFileSync(path, start)
  truncateSync(path, start.length + 40 * size)
  const before = process.memoryUsage().arrayBuffers
  const tensors = Object.values(openSafetensors(path, { cacheBytes: 4 * size }))
  equal(tensors.map(nd.max), Array(40).fill(0))
  ok(process.memoryUsage().arrayBuffers - before < 10 * size)
  equal(tensors[0].get(5), 0)
})

test.run()

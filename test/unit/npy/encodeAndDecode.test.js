import { Readable } from 'node:stream'
import { runInNewContext } from 'node:vm'
import { zipSync } from 'fflate'
import { arange, array, concatenate, reshape, toNested, zeros } from 'ndpipe'
import { first, toArray } from 'ndpipe/async'
import { decodeNpy, decodeNpz, encodeNpy, encodeNpz, streamNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, forAll, holds, ok, rejects, same, throws } from '../../support/assert.js'
import { npyBytes, npyHeader } from '../../support/files.js'
import { cases, range } from '../../support/oracle.js'

const file = (descr, shape, payload, fortran) => npyBytes(npyHeader(descr, shape, fortran), payload)
const dtypeReadBack = ({ dtype, length }) =>
  ({ uint8c: 'uint8', binary: 'uint8', generic: length > 0 ? 'float64' : 'generic' })[dtype] ??
  dtype

test('known answers', () => {
  holds(decodeNpy(file('|u1', '(2, 3)', [1, 2, 3, 4, 5, 6], 'True')), [
    [1, 3, 5],
    [2, 4, 6],
  ])
  const halves = Uint16Array.of(0x3e00, 0xc000, 0x7bff, 0x0001, 0x7c00)
  holds(decodeNpy(file('<f2', '(5,)', halves)), [1.5, -2, 65504, 2 ** -24, Infinity])
  holds(decodeNpy(file('>c8', '()', [0x3f, 0x80, 0, 0, 0xc0, 0, 0, 0])), { re: 1, im: -2 })
  holds(decodeNpy(file('|b1', '(2,)', [0, 2])), [false, true])
  holds(decodeNpy(file('|S2', '(3,)', [97, 0, 0, 98, 0xe9, 99])), ['a', '\0b', 'éc'])
  holds(decodeNpy(file('>U1', '(1,)', [0, 1, 0xf6, 0])), ['😀'])
})

test('every dtype and layout round-trips', () => {
  forAll([cases()], ({ x, nested }) => {
    const bytes = encodeNpy(x)
    const back = decodeNpy(bytes)
    equal([back.dtype, back.shape, back.order], [dtypeReadBack(x), x.shape, 'row-major'])
    holds(back, nested())
    same((bytes.length - back.byteLength) % 64, 0)
  })
  const words = [
    ['', 'é😀'],
    ['a\0b', 'long'],
  ]
  holds(decodeNpy(encodeNpy(array(words, { dtype: 'generic', order: 'column-major' }))), words)
  const widest = [2 ** 53 - 1, ...Array(62).fill(1), 0]
  equal(decodeNpy(encodeNpy(zeros(widest, { dtype: 'complex128' }))).shape, widest)
})

test('headers may be written in any way that Python reads', () => {
  const texts = [
    `{'descr': '<i2', 'fortran_order': False, 'shape': (1L, 2L), }`,
    `{"shape":(1,2,),"fortran_order":False,"descr":"<i2"}`,
    ` {u'fortran_order' : False ,\r\n\t'descr': u'=i2', 'shape': ( 1 , 2 ) }${' '.repeat(4000)}\n`,
  ]
  for (const text of texts) {
    for (const version of [1, 2, 3])
      holds(decodeNpy(npyBytes(text, Int16Array.of(-1, 2), version)), [[-1, 2]])
  }
  holds(decodeNpy(npyBytes(npyHeader('|u1', '(1,)') + ' '.repeat(100_000), [7, 8], 2)), [7])
})

test('input at any alignment is read, and never modified', () => {
  const bytes = file('>f8', '(1,)', [0x40, 0, 0, 0, 0, 0, 0, 0])
  for (const shift of range(9)) {
    const input = Buffer.concat([Buffer.alloc(shift), bytes]).subarray(shift)
    const x = decodeNpy(input)
    holds(x, [2])
    x.set(0, 5)
    equal(new Uint8Array(input), bytes)
  }
  holds(decodeNpy(bytes.buffer), [2])
})

test('dtypes that we lack are named, with what to do', () => {
  throws(() => decodeNpy(file('|O', '(1,)')), TypeError, /'\|O' is an object dtype.*astype/)
  throws(() => decodeNpy(file('<f16', '(1,)')), TypeError, /'<f16' is not a dtype of ours/)
  throws(() => encodeNpy(array(['a', 1], { dtype: 'generic' })), TypeError, /element 1 is 1/)
  throws(() => encodeNpy(array(['a\0'], { dtype: 'generic' })), RangeError, /ends in a NUL/)
})

test('malformed and oversized input is refused', () => {
  const good = npyHeader('|u1', '(1,)')
  throws(() => decodeNpy('text'), TypeError, /must be bytes/)
  throws(() => decodeNpy(encodeNpz({})), TypeError, /looks like \.npz/)
  throws(() => decodeNpy(npyBytes(good, [1], 4)), RangeError, /version 4\.0/)
  throws(() => decodeNpy(npyBytes(good).subarray(0, 9)), RangeError, /truncated: the header/)
  throws(
    () => decodeNpy(npyBytes(good + ' '.repeat(2 ** 20), [1], 2)),
    RangeError,
    /the limit is 1048576/,
  )
  throws(
    () => decodeNpy(file('<f8', '(1000000000000,)')),
    RangeError,
    /needs 8000000000000 bytes, found 0/,
  )
  throws(() => decodeNpy(file('<U0', '(1000000000000,)')), TypeError, /'<U0'/)
  throws(() => decodeNpy(file('|u1', `(${'1,'.repeat(65)})`, [1])), RangeError, /at most 64/)
  throws(() => decodeNpy(file('|u1', '(-1,)')), RangeError, /shape must be/)
  throws(() => decodeNpy(file('|u1', '(1,)', [1], '1')), TypeError, /True or False/)
  throws(() => decodeNpy(file('<U1', '(1,)', [0, 0, 0x11, 0])), RangeError, /not a code point/)
  throws(() => decodeNpy(npyBytes(`{'descr': '|u1', 'shape': ()}`, [1])), TypeError, /the keys/)
  const malformed = [
    npyHeader('|u1', 'process.exit()'),
    npyHeader('|u1', '(1.5,)'),
    npyHeader('|u1', '(1 2)'),
    npyHeader('|u1', '(1,)', 'false'),
    good.replace("'shape'", 'shape'),
    `${good} 1`,
    good.replace('}', "'shape': ()}"),
    '('.repeat(60_000),
    `'${'a'.repeat(1e6)}`,
    `{${' '.repeat(1e6)}@`,
  ]
  for (const text of malformed)
    throws(() => decodeNpy(npyBytes(text, [1], 2)), TypeError, /header is malformed/)
})

test("Python's punctuation inside a name is part of the name", () => {
  const descr = String.raw`[('a,)', '|u1'), (u"it's: (True", '|u1',), ('\'"\\', ('|u1', {1: None}))]`
  const bytes = npyBytes(`{'descr': ${descr}, 'fortran_order': False, 'shape': (1L,), }`, [1, 2, 3])
  equal(toNested(decodeNpy(bytes)), [{ 'a,)': 1, "it's: (True": 2, '\'"\\': 3 }])
})

test('.npz round-trips, stored and compressed, under any name', () => {
  const names = ['__proto__', 'constructor', 'a/b', 'é', '0', '']
  for (const compress of [false, true]) {
    const back = decodeNpz(
      encodeNpz(new Map(names.map((name, i) => [name, arange(i * 9000)])), { compress }),
    )
    same(Object.getPrototypeOf(back), Object.prototype)
    equal(Object.keys(back).sort(), names.toSorted())
    names.forEach((name, i) => holds(back[name], range(i * 9000)))
  }
  const other = decodeNpz(zipSync({ 'folder/': new Uint8Array(0), 'notes.txt': Uint8Array.of(1) }))
  equal([Object.keys(other), other['notes.txt'].dtype], [['notes.txt'], 'binary'])
})

test('.npz limits and damage', () => {
  const bytes = encodeNpz({ x: zeros([100_000]) }, { compress: true })
  const patched = (offset, value) => {
    const copy = Buffer.from(bytes)
    copy.writeUInt32LE(value, copy.lastIndexOf('PK\x01\x02') + offset)
    return copy
  }
  throws(
    () => decodeNpz(bytes, { maxBytes: 1000 }),
    RangeError,
    /inflates to 800128 bytes, past maxBytes of 1000/,
  )
  throws(
    () => decodeNpz(patched(24, 500), { maxBytes: 1000 }),
    RangeError,
    /inflates past its 500 bytes/,
  )
  throws(() => decodeNpz(patched(24, 2e9)), RangeError, /cannot hold/)
  throws(() => decodeNpz(patched(16, 1)), RangeError, /'x.npy' fails its checksum/)
  throws(() => decodeNpz(patched(8, 12 << 16)), TypeError, /ZIP method 12/)
  throws(() => decodeNpz(patched(8, 1)), TypeError, /encrypted/)
  throws(() => decodeNpz(bytes.subarray(0, -1)), TypeError, /no ZIP directory/)
  throws(() => encodeNpz([zeros([1])]), TypeError, /an object or a Map/)
  throws(
    () => encodeNpz({ x: zeros([1]).constructor('float64', [0], [1e9], [0], 0, 'row-major') }),
    RangeError,
    /4 GB/,
  )
})

const grid = reshape(arange(21, { dtype: 'int16' }), [7, 3])
const gridBytes = encodeNpy(grid)
const chunked = (bytes, size) =>
  range(Math.ceil(bytes.length / size)).map((i) => bytes.subarray(i * size, (i + 1) * size))

test('streamNpy gives the same batches whatever the source and its chunks', async () => {
  async function* reusing() {
    const chunk = new Uint8Array(1)
    for (const byte of gridBytes) yield* [new Uint8Array(0), chunk.fill(byte)]
  }
  const blob = new Blob(chunked(gridBytes, 50))
  const streams = [1, 3, 11, 129, 500].map((size) => Readable.from(chunked(gridBytes, size)))
  for (const source of [
    ...streams,
    reusing(),
    blob,
    blob,
    blob.stream(),
    new Response(blob),
    gridBytes,
  ]) {
    const batches = await toArray(streamNpy(source, { size: 3 }))
    equal(
      batches.map((batch) => batch.shape),
      [
        [3, 3],
        [3, 3],
        [1, 3],
      ],
    )
    equal(concatenate(batches), grid)
  }
})

test('streamNpy handles byte order, emptiness and large batches', async () => {
  const shapes = async (x, options) =>
    (await toArray(streamNpy(encodeNpy(x), options))).map((batch) => batch.shape)
  holds(await first(streamNpy(file('>i2', '(2,)', [0, 1, 1, 0], 'True'))), [1, 256])
  equal([await shapes(zeros([0, 3])), await shapes(zeros([1e9, 0]))], [[], [[1e9, 0]]])
  const large = arange(1.2e6)
  equal(await first(streamNpy(chunked(encodeNpy(large), 1e6), { size: 2e6 })), large)
})

test('streamNpy closes its source, and names what is wrong', async () => {
  const source = Readable.from(chunked(gridBytes, 4))
  await first(streamNpy(source, { size: 1 }))
  ok(source.destroyed)
  const refused = (input, message) => rejects(toArray(streamNpy(input)), { message })
  await refused(gridBytes.subarray(0, -1), /needs 42 bytes, found 41/)
  await refused(file('<f8', '(1, 1000000000000)'), /truncated/)
  await refused(encodeNpy(zeros([2, 2], { order: 'column-major' })), /Fortran order/)
  await refused(encodeNpy(zeros([])), /no dimension/)
  await refused(Readable.from(['text']), /each chunk must be bytes/)
  await refused(new Response(null), /not \.npy/)
  throws(() => streamNpy(new Response('gone', { status: 404 })), RangeError, /status 404/)
})

test('streamNpy takes any kind of ArrayBuffer, and says what to do with a path', async () => {
  const { length } = gridBytes
  for (const buffer of [
    new SharedArrayBuffer(length),
    runInNewContext(`new ArrayBuffer(${length})`),
  ]) {
    new Uint8Array(buffer).set(gridBytes)
    equal(await toArray(streamNpy(buffer)), [grid])
  }
  for (const source of ['x.npy', new URL('file:///x.npy')])
    throws(() => streamNpy(source), TypeError, /x\.npy' is a path or a URL.*createReadStream/)
})

test.run()

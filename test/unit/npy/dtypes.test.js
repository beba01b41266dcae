// The dtypes and options that every reader of .npy shares.

import { truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { array, copy, toNested, zeros } from 'ndpipe'
import { first } from 'ndpipe/async'
import { loadNpy, loadNpz, openNpy, openNpz, saveNpy, saveNpz } from 'ndpipe/fs'
import { decodeNpy, decodeNpz, describeNpy, encodeNpy, encodeNpz, streamNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, forAll, holds, ok, rejects, same, throws } from '../../support/assert.js'
import { inSmallHeap, npyBytes, npyOf, scratchFolder } from '../../support/files.js'
import { READERS } from '../../support/readers.js'

const path = join(scratchFolder(), 'x.npy')
const NAT = -(2n ** 63n)

async function reads(bytes, options, dtype, nested) {
  writeFileSync(path, bytes)
  for (const [name, read] of Object.entries(READERS)) {
    const x = await read(path, options)
    equal([name, x.dtype, toNested(x)], [name, dtype, nested])
  }
}

async function refuses(bytes, options, Class, message) {
  writeFileSync(path, bytes)
  for (const read of Object.values(READERS)) {
    await rejects(async () => toNested(await read(path, options)), { name: Class.name, message })
  }
}

const times = (descr, ...counts) =>
  npyOf(`'${descr}'`, `(${counts.length},)`, BigInt64Array.from(counts, BigInt))

test('{ dtype } checks, and never converts', async () => {
  const bytes = encodeNpy(array([1, 2, 3], { dtype: 'uint8' }))
  await reads(bytes, { dtype: 'uint8' }, 'uint8', [1, 2, 3])
  await refuses(bytes, { dtype: 'float64' }, TypeError, /dtype is uint8, not float64/)
  await refuses(bytes, { dtype: 'u1' }, TypeError, /dtype must be one of/)
  await refuses(bytes, { feild: 'a' }, TypeError, /unknown option 'feild'/)
  await refuses(bytes, { time: 'sec' }, TypeError, /time must be one of/)
  await refuses(bytes, { field: 'a' }, TypeError, /no field 'a'; the dtype is not structured/)
})

test('readers can be handed to map', async () => {
  saveNpy(path, [1])
  equal([path, path].map(loadNpy), [array([1]), array([1])])
  equal([encodeNpy(zeros([1]))].map(decodeNpy), [zeros([1])])
  holds([path].map(openNpy)[0], [1])
  holds(await first([encodeNpy(array([1]))].map(streamNpy)[0]), [1])
  saveNpz(path, { x: array([2]) })
  for (const read of [loadNpz, openNpz]) holds([path].map(read)[0].x, [2])
  holds([encodeNpz({ x: array([2]) })].map(decodeNpz)[0].x, [2])
  // A bare number is not taken for an index, as it may be meant for a size.
  throws(() => streamNpy([], 100), TypeError, /options must be an object, got 100/)
})

const TABLE = npyOf(
  `[(('Cost', 'price'), '>i2'), ('', '|V1'), ('__proto__', '|S1'),
    ('at', [('on', '|b1'), ('xy', '|u1', (2,))], (2,))]`,
  '(3,)',
  [0, 1, 2].flatMap((i) => [1, i, 255, 97 + i, 1, i, 10, 0, 20, i]),
)

test('a structured array is plain objects', async () => {
  const record = (i) => ({
    price: 256 + i,
    ['__proto__']: 'abc'[i],
    at: [
      { on: true, xy: [i, 10] },
      { on: false, xy: [20, i] },
    ],
  })
  await reads(TABLE, {}, 'generic', [0, 1, 2].map(record))
  equal(Object.keys(decodeNpy(TABLE).get(0)), ['price', '__proto__', 'at'])
})

test('{ field } gives one field in its own dtype', async () => {
  await reads(TABLE, { field: 'price', dtype: 'int16' }, 'int16', [256, 257, 258])
  await reads(TABLE, { field: 'Cost' }, 'int16', [256, 257, 258])
  await reads(TABLE, { field: '__proto__' }, 'generic', ['a', 'b', 'c'])
  const xy = (i) => [
    [i, 10],
    [20, i],
  ]
  await reads(TABLE, { field: ['at', 'xy'] }, 'uint8', [0, 1, 2].map(xy))
  await refuses(
    TABLE,
    { field: 'constructor' },
    TypeError,
    /fields are \['price', '__proto__', 'at'\]/,
  )
  await refuses(TABLE, { field: '' }, TypeError, /no field ''/)
})

test('a field that cannot be read spoils no other', async () => {
  const bytes = npyOf(`[('wide', '<f16'), ('n', '|i1')]`, '(1,)', [...Array(16).fill(0), 7])
  await reads(bytes, { field: 'n' }, 'int8', [7])
  await refuses(bytes, {}, TypeError, /field 'wide': dtype '<f16' is not a dtype of ours/)
  const pickled = npyOf(`[('n', '|i1'), ('city', '|O')]`, '(1,)', Array(9).fill(0))
  await refuses(pickled, { field: 'n' }, TypeError, /field 'city': .*pickle/)
})

test('field names have escapes, and are Latin-1 before version 3', () => {
  const text = String.raw`{'descr': [('it\'s\\\n\x00\u540d\U0001f600', '|u1'), ('?', '|u1')], 'fortran_order': False, 'shape': ()}`
  const bytes = npyBytes(text, [1, 2])
  bytes[bytes.indexOf('?'.charCodeAt(0))] = 0xf6
  holds(decodeNpy(bytes), { "it's\\\n\0名😀": 1, ö: 2 })
})

test('a table larger than a step or a page is read whole', () => {
  const rows = 300_000
  const cells = Int32Array.from({ length: 3 * rows }, (_, i) => i)
  writeFileSync(path, npyOf(`[('a', '<i4'), ('b', '<i4', (2,))]`, `(${rows},)`, cells))
  const wanted = cells.filter((v) => v % 3 > 0)
  for (const read of [loadNpy, openNpy]) {
    equal(copy(read(path, { field: 'b' })).data, wanted)
    equal(read(path).get(rows - 1), { a: 899_997, b: [899_998, 899_999] })
  }
})

test('a record from a file is the caller’s own', () => {
  writeFileSync(path, TABLE)
  const x = openNpy(path)
  x.get(0).price = 0
  same(x.get(0).price, 256)
})

test('a dtype that its bytes do not justify is refused', () => {
  const refused = (descr, Class, message) =>
    throws(() => decodeNpy(npyOf(descr, '(1,)', [0, 0])), Class, message)
  for (const descr of [
    `[]`,
    `'|V0'`,
    `[('a', '|u1'), ('b', '|u1', (1000000000, 0))]`,
    `[('a', '|u1'), ('b', '<U0', (1000000000,))]`,
  ])
    refused(descr, TypeError, /values for each byte/)
  refused(`[('a', '<f8', (9007199254740991,))]`, RangeError, /more than 2\^53 - 1 bytes/)
  refused(`[('a', '|u1'), ('a', '|u1')]`, TypeError, /field 'a' twice/)
  refused(`[('a',)]`, TypeError, /is not a field/)
  refused(`'<M8[century]'`, TypeError, /not a dtype of ours/)
  holds(decodeNpy(npyOf(`[('a', '|u1'), ('b', '<f8', (0,))]`, '()', [5])), { a: 5, b: [] })
})

test('more values than a heap should hold are refused before any is made', () => {
  const sparse = (descr, rows, itemBytes) => {
    const header = npyOf(descr, `(${rows},)`)
    writeFileSync(path, header)
    truncateSync(path, header.length + rows * itemBytes)
  }
  sparse(`[('a', '|u1'), ('b', '|u1')]`, 2e7, 2)
  throws(() => loadNpy(path), RangeError, /60000000 values are past the limit .*openNpy/)
  equal(openNpy(path).get(2e7 - 1), { a: 0, b: 0 })
  sparse(`[('a', '|u1', (10000, 4000))]`, 1, 4e7)
  throws(() => openNpy(path), RangeError, /past the limit of 33554432/)
  equal(openNpy(path, { field: 'a' }).shape, [1, 10000, 4000])
})

test('void is bytes in a further dimension', async () => {
  await reads(npyOf(`'|V2'`, '(3,)', [1, 2, 3, 4, 5, 6]), {}, 'uint8', [
    [1, 2],
    [3, 4],
    [5, 6],
  ])
  const fortran = decodeNpy(npyOf(`'|V2'`, '(2, 2)', [1, 2, 3, 4, 5, 6, 7, 8], 'True'))
  equal(toNested(fortran)[0], [
    [1, 2],
    [5, 6],
  ])
})

test('datetime64 is Date', async () => {
  await reads(times('<M8[D]', 18262, -1), {}, 'generic', [
    new Date('2020-01-01'),
    new Date('1969-12-31'),
  ])
  holds(decodeNpy(times('<M8[3M]', -1, 201)), [new Date('1969-10-01'), new Date('2020-04-01')])
  for (const descr of ['<M8[ns]', '<M8']) same(decodeNpy(times(descr, NAT)).get(0).getTime(), NaN)
  await refuses(times('<M8[ns]', 1), {}, RangeError, /a Date cannot hold 1 .*\{ time: 'ns' \}/)
  throws(() => decodeNpy(times('<M8[Y]', 300_000)), RangeError, /\{ time: 'Y' \}/)
})

test('timedelta64 is float64 milliseconds', async () => {
  await reads(times('<m8[us]', 1500, -2000, NAT), {}, 'float64', [1.5, -2, NaN])
  await refuses(times('<m8[ns]', 1), {}, RangeError, /milliseconds .*\{ time: 'ns' \}/)
  throws(() => decodeNpy(times('<m8[ms]', 2n ** 53n + 1n)), RangeError, /\{ time: 'ms' \}/)
  throws(() => decodeNpy(times('<m8[M]', 1)), TypeError, /months vary.*\{ time: 'M' \}/)
  throws(() => decodeNpy(times('<m8', 1)), RangeError, /no unit/)
})

test('{ time } gives exact counts', async () => {
  const fine = 1_700_000_000_123_456_789n
  await reads(times('<M8[ns]', fine), { time: 'ns' }, 'int64', [fine])
  await reads(times('<m8[10s]', 12), { time: 'm' }, 'int64', [2n])
  holds(decodeNpy(times('<m8[Y]', 2), { time: 'M' }), [24n])
  const inTable = npyOf(`[('t', '<M8[s]')]`, '()', BigInt64Array.of(2n))
  holds(decodeNpy(inTable, { time: 'ms' }), { t: 2000n })
  for (const [descr, count, time] of [
    ['<M8[s]', 61, 'm'],
    ['<M8[D]', 1, 'M'],
    ['<M8[D]', 200_000, 'ns'],
    ['<m8[2ns]', NAT / 2n, 'ns'],
  ])
    throws(() => decodeNpy(times(descr, count), { time }), RangeError, /cannot hold/)
})

test('months and days agree with the calendar', () => {
  forAll([fc.integer({ min: -3e6, max: 3e6 })], (months) => {
    const date = new Date(0)
    date.setUTCMonth(months)
    holds(decodeNpy(times('<M8[M]', months)), [date])
    holds(decodeNpy(times('<M8[ms]', date.getTime()), { time: 'M' }), [BigInt(months)])
  })
})

test('long strings are whole, and cost a small multiple of their bytes', () => {
  const long = 'é😀x'.repeat(70_000)
  holds(decodeNpy(encodeNpy(array([long], { dtype: 'generic' }))), [long])
  writeFileSync(path, npyOf(`'|S100'`, '(200000,)', new Uint8Array(2e7).fill(97)))
  const heap = inSmallHeap(
    `import { setFlagsFromString } from 'node:v8'
    import { runInNewContext } from 'node:vm'
    import { loadNpy, openNpy } from 'ndpipe/fs'
    const [loaded, paged] = [loadNpy, openNpy].map((read) => read(process.argv[1]))
    if ([...paged].some((text, i) => text !== loaded.get(i) || text.length !== 100)) process.exit(1)
    setFlagsFromString('--expose-gc')
    runInNewContext('gc')()
    console.log(loaded.length === paged.length && process.memoryUsage().heapUsed)`,
    path,
  )
  ok(Number(heap) > 2e7 && Number(heap) < 5 * 2e7, heap)
})

test('describeNpy needs only the header', () => {
  equal(describeNpy(TABLE.subarray(0, -30)), {
    shape: [3],
    fields: [['price'], ['__proto__'], ['at', 'on'], ['at', 'xy']],
    byteLength: TABLE.length,
  })
  throws(() => describeNpy(TABLE.subarray(0, 20)), RangeError, /truncated: the header/)
})

test.run()

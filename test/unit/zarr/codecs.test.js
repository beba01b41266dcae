// Each layout and chain of codecs is read rightly, or refused by name. test/compare has the filters
// of version 2 as zarr-python writes them.

import { createRequire } from 'node:module'
import { inspect } from 'node:util'
import { deflateSync } from 'node:zlib'
import { arange, array, asArray, cast, reshape, slice, toNested } from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { openZarr, readZarr, writeZarr, zarrBatches, zarrTiles } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds, rejects } from '../../support/assert.js'
import {
  BYTES,
  codec,
  CRC32C,
  inMemory,
  sharding,
  v2,
  v3,
  withChecksum,
} from '../../support/zarrStores.js'

const transpose = (order) => codec('transpose', { order })
const BIG = codec('bytes', { endian: 'big' })
const DELTA = codec('numcodecs.delta', { dtype: 'int16' })
const square = (codecs, more) => v3([2, 2], [2, 2], 'int16', codecs, more)
const filtered = (dtype, ...filters) => v2([2, 2], dtype, { filters })
const scaled = (dtype, astype, scale = 10) => ({
  id: 'fixedscaleoffset',
  scale,
  offset: 0,
  dtype,
  astype,
})
const shards = (more) =>
  codec('sharding_indexed', { ...sharding([1, 1], [BYTES]).configuration, ...more })

const storeOf = (metadata, more) =>
  inMemory({ [metadata.zarr_format === 2 ? '.zarray' : 'zarr.json']: metadata, ...more })

test('chains of version 3 that are read', async () => {
  const floats = (codecs) => v3([2, 2], [2, 2], 'float32', codecs)
  const packing = [
    codec('scale_offset', { scale: 2, offset: -1 }),
    codec('cast_value', { data_type: 'uint8' }),
  ]
  const plain = Int16Array.of(1, 2, 3, 4)
  for (const [metadata, chunk, key = 'c/0/0'] of [
    [square([BIG]), Uint8Array.of(0, 1, 0, 2, 0, 3, 0, 4)],
    [square([transpose([1, 0]), BIG]), Uint8Array.of(0, 1, 0, 3, 0, 2, 0, 4)],
    [square([DELTA, BYTES]), Int16Array.of(1, 1, 1, 1)],
    [
      square([BYTES, codec('numcodecs.shuffle', { elementsize: 2 })]),
      Uint8Array.of(1, 2, 3, 4, 0, 0, 0, 0),
    ],
    [square([BYTES, codec('numcodecs.zlib', {})]), deflateSync(plain)],
    [floats([codec('bitround', { keepbits: 3 }), BYTES]), Float32Array.from(plain)],
    [floats([...packing, BYTES]), Uint8Array.of(4, 6, 8, 10)],
    [floats([transpose([1, 0]), ...packing, BYTES]), Uint8Array.of(4, 8, 6, 10)],
    [square([BYTES], { chunk_key_encoding: codec('v2') }), plain, '0.0'],
    [square([BYTES], { chunk_key_encoding: codec('default', { separator: '.' }) }), plain, 'c.0.0'],
    [square([BYTES], { storage_transformers: [], extra: { must_understand: false } }), plain],
    [v2([2, 2], '<i2', { dimension_separator: '/', extra: 1 }), plain, '0/0'],
  ]) {
    holds(await readZarr(await openZarr(storeOf(metadata, { [key]: chunk }))), [
      [1, 2],
      [3, 4],
    ])
  }
})

test('objects as JSON', async () => {
  const store = storeOf(v2([2], '|O', { filters: [{ id: 'json2' }] }), { 0: ['a', [1], '|O', [2]] })
  equal([...(await readZarr(await openZarr(store)))], ['a', [1]])
})

const REFUSED = [
  [square([transpose([1, 0]), shards()]), /codecs \['transpose', 'sharding_indexed'\]/],
  [square([shards(), CRC32C]), /codecs \['sharding_indexed', 'crc32c'\]/],
  [square([shards({ codecs: [shards()] })]), /codec 'sharding_indexed' here/],
  [square([shards({ chunk_shape: [3, 1] })]), /chunks of \[3, 1\] in shards of \[2, 2\]/],
  [square([shards({ index_location: 'middle' })]), /index_location 'middle'/],
  [
    square([shards({ index_codecs: [transpose([2, 1, 0]), BYTES] })]),
    /index with the codecs \['transpose'/,
  ],
  [
    square([shards({ codecs: [transpose([1, 0]), transpose([1, 0]), BYTES] })]),
    /'transpose' twice/,
  ],
  [square([transpose([1, 0]), transpose([1, 0]), BYTES]), /'transpose' twice/],
  [square([transpose([0, 2]), BYTES]), /'transpose' of order \[0, 2\]/],
  [square([DELTA, transpose([1, 0]), BYTES]), /'transpose' after 'delta'/],
  [square([transpose([1, 0]), DELTA, BYTES]), /'delta' after 'transpose'/],
  [square([BYTES, transpose([1, 0])]), /'transpose' after 'bytes'/],
  [square([BIG, BYTES]), /'bytes' after 'bytes'/],
  [square([codec('bytes', { endian: 'BIG' })]), /'bytes' with endian 'BIG'/],
  [v3([2, 2], [2, 2], 'bool', [BIG]), /'bytes' with endian 'big' on '\|b1'/],
  [square([codec('vlen-utf8')]), /'vlen-utf8' on '<i2'/],
  [square([BYTES, codec('\x1b[2Jsnappy')]), /codec '\\x1B\[2Jsnappy' here, as zarrita lacks it/],
  [square(['bytes']), /a codec written as 'bytes'/],
  [square([BYTES], { storage_transformers: [codec('offset')] }), /storage transformer 'offset'/],
  [square([BYTES], { extra: { name: 'x' } }), /field 'extra', which a reader must understand/],
  [
    square([BYTES], { chunk_grid: codec('rectilinear', { chunk_shape: [2, 2] }) }),
    /grid 'rectilinear'/,
  ],
  [square([BYTES], { chunk_grid: codec('rectilinear', { chunk_shapes: [] }) }), /grid/],
  [square([BYTES], { chunk_key_encoding: codec('default', { separator: '-' }) }), /separator '-'/],
  [square([BYTES], { zarr_format: 4 }), /zarr_format 4/],
  [v2([2, 2], '<i2', { order: 'K' }), /order 'K'/],
  [v2([2, 2], '>S4'), /dtype '>S4'/],
  [filtered('<f4', { id: 'delta', dtype: '<f4', astype: '<i4' }), /'delta' from '<f4' to '<i4'/],
  [filtered('<i4', { id: 'delta', dtype: '<i2' }), /'delta' from '<i2' to '<i2' on '<i4'/],
  [filtered('<f8', scaled('<f8', '>i2')), /'fixedscaleoffset' from '<f8' to '>i2'/],
  [filtered('>f8', scaled('>f8', '<i2')), /'fixedscaleoffset' from '>f8' to '<i2'/],
  [filtered('<f8', scaled('<f4', '<i2')), /'fixedscaleoffset' from '<f4'/],
  [filtered('|i1', scaled('|i1', '<i2')), /'fixedscaleoffset' from '\|i1'/],
  [filtered('<i4', { id: 'shuffle', elementsize: 2 }), /'shuffle' with elementsize 2 on '<i4'/],
  [filtered('<i4', { id: 'shuffle' }, { id: 'delta', dtype: '<i4' }), /'delta' after 'shuffle'/],
  [filtered('<f4', { id: 'quantize', digits: 1 }), /codec 'quantize' here/],
]

test('the others are refused by name, by every reader and the writer', async () => {
  for (const [metadata, message] of REFUSED) {
    const store = storeOf(metadata)
    await rejects(openZarr(store), { name: 'TypeError', message })
    const z = await zarr.open(store, { kind: 'array' })
    for (const use of [
      () => readZarr(z),
      () => toArray(zarrTiles(z)),
      () => toArray(zarrBatches(z, 1)),
      () => (z.dtype.startsWith('v2:') ? readZarr(z) : writeZarr(z, [['0, :1', array([true])]])),
    ]) {
      await rejects(async () => use(), message)
    }
    equal(store.size, 1)
  }
})

test('a codec that the caller has registered is read', async () => {
  zarr.registry.set('reversed', () => ({ fromConfig: () => ({ decode: (b) => b.toReversed() }) }))
  const store = storeOf(v3([2], [2], 'uint8', [BYTES, codec('reversed')]), {
    'c/0': Uint8Array.of(1, 2),
  })
  holds(await readZarr(await openZarr(store)), [2, 1])
})

test('a data type that is an object is named, and no text of the file is printed raw', async () => {
  for (const [data_type, message] of [
    [codec('bfloat16'), /cannot read dtype 'bfloat16'/],
    ['\x1b[2J', /: openZarr: Unknown or unsupported dataType: \\x1B\[2J$/],
  ]) {
    await rejects(openZarr(storeOf(square([BYTES], { data_type }))), message)
  }
  for (const name of ['.zarray', '.zattrs']) {
    const store = storeOf(v2([1], '|u1'), { [name]: Buffer.from('\x1b[2J') })
    await rejects(
      openZarr(store),
      (error) => /JSON/.test(error) && !inspect(error).includes('\x1b'),
    )
  }
})

test('metadata that has changed since the array was opened is refused', async () => {
  const store = storeOf(v2([1], '|u1'), { 0: Uint8Array.of(7) })
  holds(await readZarr(await zarr.open.v2(store, { kind: 'array' })), [7])
  const z = await zarr.open.v2(store, { kind: 'array' })
  store.set('/.zarray', Buffer.from(JSON.stringify(v2([2], '|u1'))))
  await rejects(readZarr(z), /metadata has changed since it was opened/)
})

test('what is written in parts, of any dtype and order, is what zarrita reads', async () => {
  const x = reshape(arange(60, { dtype: 'int16' }), [3, 4, 5])
  for (const codecs of [[BYTES], [transpose([2, 0, 1]), BIG]]) {
    for (const dtype of ['int16', 'float32', 'int64']) {
      const z = await zarr.create(new Map(), {
        shape: [3, 4, 5],
        chunkShape: [2, 2, 3],
        dtype,
        codecs,
      })
      await writeZarr(
        z,
        ['0', '1:, ::2', '1:, 1::2'].map((spec) => [spec, slice(x, spec)]),
      )
      holds(asArray(await zarr.get(z)), toNested(cast(x, dtype)))
    }
  }
  const sharded = await openZarr(storeOf(square([shards()])))
  await rejects(writeZarr(sharded, [['0, :1', array([true])]]), /sharded/)
})

test('the CommonJS build verifies checksums too', async () => {
  const required = createRequire(import.meta.url)('ndpipe/zarr')
  const chunk = withChecksum(Uint8Array.of(1, 2))
  const store = storeOf(v3([2], [2], 'uint8', [BYTES, CRC32C]), { 'c/0': chunk })
  const z = await required.openZarr(store)
  holds(await required.readZarr(z), [1, 2])
  chunk[0]++
  await rejects(required.readZarr(z), /fails its crc32c checksum/)
})

test('writeZarr says that a store is read-only', async () => {
  const store = storeOf(square([BYTES]))
  const z = await openZarr({ get: (key) => store.get(key) })
  await rejects(writeZarr(z, []), {
    name: 'TypeError',
    message: /^writeZarr: .*store is read-only/,
  })
})

test.run()

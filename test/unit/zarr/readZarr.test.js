// readZarr, and the options dtype and decode of every reader.

import * as nd from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { openZarr, readZarr, writeZarr, zarrBatches, zarrTiles } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds, rejects, same, throws } from '../../support/assert.js'
import { BYTES, inMemory, v2, v3 } from '../../support/zarrStores.js'

const { concatenate, slice, toNested } = nd

test('readZarr gives what slice gives', async () => {
  const x = nd.reshape(nd.arange(210, { dtype: 'int16' }), [5, 6, 7])
  const z = await zarr.create(new Map(), {
    shape: [5, 6, 7],
    chunkShape: [2, 4, 3],
    dtype: 'int16',
  })
  await writeZarr(z, [['...', x]])
  for (const region of [undefined, '1:, ::4', '..., -1', '4, 5, 6', '2:2', '::3, 1, 1::5']) {
    equal(await readZarr(z, { region }), nd.copy(slice(x, region ?? '...')))
  }
  equal(await Promise.all([z].map(readZarr)), [x])
  await rejects(readZarr(z, { part: [0, 1] }), /unknown option 'part'/)
  await rejects(readZarr(z, { region: '::-1' }), /negative steps/)
  await rejects(readZarr(z, { signal: AbortSignal.abort() }), { name: 'AbortError' })
})

test('{ dtype } checks, and never converts', async () => {
  const store = inMemory({ '.zarray': v2([1], '<i2') })
  const z = await openZarr(store, { dtype: 'int16' })
  const message = /the dtype is int16, not float32/
  await rejects(openZarr(store, { dtype: 'float32' }), message)
  await rejects(readZarr(z, { dtype: 'float32' }), message)
  throws(() => zarrTiles(z, { dtype: 'float32' }), TypeError, message)
  throws(() => zarrBatches(z, 1, { dtype: 'float32' }), TypeError, message)
  throws(() => zarrTiles(z, { dtype: 'int16', decode: true }), TypeError, /is float64, not int16/)
  same((await readZarr(z, { dtype: 'int16' })).dtype, 'int16')
})

const CODES = {
  Int8Array: '|i1',
  Uint8Array: '|u1',
  Int16Array: '<i2',
  Float32Array: '<f4',
  BigInt64Array: '<i8',
}

const inV2 = (chunk, fill_value, attrs = {}) => ({
  '.zarray': v2([chunk.length], CODES[chunk.constructor.name], { fill_value }),
  '.zattrs': attrs,
  0: chunk,
})
const inV3 = (chunk, dtype, fill_value, attributes) => ({
  'zarr.json': v3([chunk.length], [chunk.length], dtype, [BYTES], { fill_value, attributes }),
  'c/0': chunk,
})
const base64 = (value) => Buffer.from(Float64Array.of(value).buffer).toString('base64')

test('every reader decodes by the conventions of xarray', async () => {
  const packed = Int16Array.of(100, -32767, 300)
  for (const [files, expected] of [
    [inV2(packed, -32767, { scale_factor: 0.01 }), [1, NaN, 3]],
    [inV2(packed, null, { missing_value: [100, 300], add_offset: [1] }), [NaN, -32766, NaN]],
    [inV2(packed, 100, { missing_value: 300, scale_factor: 2, add_offset: 4 }), [NaN, -65530, NaN]],
    [inV2(Int16Array.of(0, 1), 0), [0, 1]],
    [inV2(Int16Array.of(0, 1), 0, { _ARRAY_DIMENSIONS: ['x'] }), [NaN, 1]],
    [inV2(Float32Array.of(1e20, -0, NaN), 'NaN', { missing_value: 1e20 }), [NaN, -0, NaN]],
    [inV2(BigInt64Array.of(-1n, 5n), -1), [NaN, 5]],
    [inV2(Int8Array.of(-1, -2, 3), -1, { _Unsigned: 'true' }), [NaN, 254, 3]],
    [inV2(Uint8Array.of(255, 3), null, { _Unsigned: 'false' }), [-1, 3]],
    [
      inV2(packed, null, Buffer.from('{"a": "NaN", "missing_value": [NaN, 100, -Infinity]}')),
      [NaN, -32767, 300],
    ],
    [inV3(packed, 'int16', 100, { _FillValue: -32767 }), [100, NaN, 300]],
    [inV3(Float32Array.of(-9999, 1), 'float32', 0, { _FillValue: base64(-9999) }), [NaN, 1]],
    [inV3(Uint8Array.of(0, 1), 'bool', false, {}), [0, 1]],
  ]) {
    const z = await openZarr(inMemory(files))
    const options = { decode: true }
    const tiles = (await toArray(zarrTiles(z, options))).map(([, tile]) => tile)
    const batches = await toArray(zarrBatches(z, 1, options))
    for (const x of [await readZarr(z, options), concatenate(tiles), concatenate(batches)]) {
      equal([x.dtype, toNested(x)], ['float64', expected])
    }
    same((await readZarr(z, { decode: false })).dtype, z.dtype)
  }
})

test('a chunk that is not stored is decoded too, and what cannot be is refused', async () => {
  const decoded = async (files) => readZarr(await openZarr(inMemory(files)), { decode: true })
  holds(await decoded({ '.zarray': v2([2], '<i2', { fill_value: -1 }) }), [NaN, NaN])
  await rejects(decoded({ '.zarray': v2([2], '<U1') }), /takes numbers, not Zarr dtype 'v2:U1'/)
  const chunk = Int16Array.of(1)
  await rejects(decoded(inV2(chunk, null, { scale_factor: 'a' })), /scale_factor must be a number/)
  await rejects(decoded(inV2(chunk, null, { add_offset: [1, 2] })), /add_offset must be one number/)
})

test.run()

// Stores as other tools leave them, and servers as they really answer.

import { join, relative } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import { arange, array, slice, toNested } from 'ndpipe'
import { openZarr, readZarr, writeZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds, rejects, same } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'
import { BYTES, codec, inMemory, sharding, shardOf, v2, v3 } from '../../support/zarrStores.js'

const read = async (files) => readZarr(await openZarr(inMemory(files)))
const extended = (z) =>
  zarr.defineArrayExtension((base) => ({ getChunk: base.getChunk.bind(base) }))(z)

test('version 3 wins over the .zarray that a migration left', async () => {
  const migrated = (shape, scale_factor, fill_value) => ({
    '.zarray': v2([2], '|i1', { fill_value }),
    '.zattrs': { scale_factor: 2, _ARRAY_DIMENSIONS: ['x'] },
    'zarr.json': v3(shape, [2], 'int8', [BYTES], {
      chunk_key_encoding: codec('v2'),
      fill_value: fill_value ?? 0,
      attributes: { scale_factor, _ARRAY_DIMENSIONS: ['x'] },
    }),
    0: Int8Array.of(0, -1),
    1: Int8Array.of(3, 4),
  })
  holds(await read(migrated([4], 10, null)), [0, -10, 30, 40])
  holds(await read(migrated([4], 10, -1)), [0, NaN, 30, 40])
  const byZarrita = async (files) => readZarr(await zarr.open(inMemory(files), { kind: 'array' }))
  await rejects(byZarrita(migrated([4], 2, -1)), /old \.zarray; open it again with openZarr/)
  await rejects(byZarrita(migrated([2], 10, -1)), /old \.zarray/)
  holds(await byZarrita(migrated([2], 2, -1)), [0, NaN])
})

test('a shard that HEAD does not find is confirmed with a GET', async () => {
  const files = inMemory({
    'zarr.json': v3([8], [4], 'uint8', [sharding([2], [BYTES], { checksum: true })]),
    'c/0': shardOf([Buffer.of(1, 2), Buffer.of(3, 4)], { checksum: true }),
  })
  const fetch = async ({ url, method, headers }) => {
    const bytes = files.get(new URL(url).pathname)
    if (!bytes || method === 'HEAD') return new Response(null, { status: 404 })
    const [, start, last] = /(\d+)-(\d+)/.exec(headers.get('Range')) ?? []
    if (!start) return new Response(bytes)
    return new Response(bytes.subarray(+start, +last + 1), { status: 206 })
  }
  const z = await openZarr(new zarr.FetchStore('http://store.invalid/', { fetch }))
  holds(await readZarr(z), [1, 2, 3, 4, 0, 0, 0, 0])
  await rejects(readZarr(extended(z)), /refuses HEAD.*useSuffixRequest/)
})

test('writes to one chunk take turns, through any store of its folder', async () => {
  const layout = { shape: [100], chunkShape: [100], dtype: 'float64' }
  const folder = scratchFolder()
  const inMap = await zarr.create(new Map(), layout)
  const onDisk = await zarr.create(zarr.root(new FileSystemStore(folder)).resolve('a'), layout)
  const again = await openZarr(new FileSystemStore(relative('.', join(folder, 'a'))))
  const x = arange(1, 101)
  for (const arrays of [
    [inMap, await openZarr(inMap.store)],
    [onDisk, again],
  ]) {
    const write = (spec, i) => writeZarr(arrays[i % 2], [[spec, slice(x, spec)]])
    await Promise.all([':25', '25:50', '50:75', '75:'].map(write))
    holds(await readZarr(arrays[0]), toNested(x))
  }
})

test('a write that fails does not stop the next one in its turn', async () => {
  const z = await zarr.create(new Map(), { shape: [2], chunkShape: [2], dtype: 'float64' })
  z.store.set = () => (delete z.store.set, Promise.reject(new Error('full')))
  const writes = [':1', '1:'].map((spec) => writeZarr(z, [[spec, array([7])]]))
  equal(
    (await Promise.allSettled(writes)).map(({ status }) => status),
    ['rejected', 'fulfilled'],
  )
  holds(await readZarr(z), [0, 7])
})

test("Python's Infinity in the attributes of version 3 is read as text", async () => {
  const attributes = { valid_max: 0, note: 'a "NaN", Infinity' }
  const text = JSON.stringify(v3([1], [1], 'int8', [BYTES], { attributes }))
  const files = { 'zarr.json': Buffer.from(text.replace('"valid_max":0', '"valid_max":Infinity')) }
  equal((await openZarr(inMemory(files))).attrs, { ...attributes, valid_max: 'Infinity' })
})

test('text of a fixed width is whole, in both versions', async () => {
  const points = Uint32Array.of(120, 0, 121, 0x1f600, 0, 0)
  const bytes = Buffer.from('x\0yé\0')
  const inV3 = (name, length_bytes, fill_value, chunk) => ({
    'zarr.json': v3([3], [2], codec(name, { length_bytes }), [BYTES], { fill_value }),
    'c/0': chunk,
  })
  const inV2 = (dtype, fill_value, chunk) => ({
    '.zarray': v2([3], dtype, { chunks: [2], fill_value }),
    0: chunk,
  })
  for (const [files, second] of [
    [inV2('<U3', 'a\0b', points), '😀'],
    [inV2('>U3', 'a\0b', Buffer.from(points.slice().buffer).swap32()), '😀'],
    [inV2('|S3', btoa('a\0b'), bytes), 'é'],
    [inV3('fixed_length_utf32', 12, 'a\0b', points), '😀'],
    [inV3('null_terminated_bytes', 3, btoa('a\0b'), bytes), 'é'],
  ]) {
    holds(await read(files), ['x\0y', second, 'a\0b'])
    const z = extended(await openZarr(inMemory(files)))
    holds(await readZarr(z, { region: ':1' }), ['x\0y'])
  }
})

test('fixedscaleoffset opens with a fill value that is not finite', async () => {
  const filters = [{ id: 'fixedscaleoffset', scale: 10, offset: 1, dtype: '<f8', astype: '<i2' }]
  for (const fill_value of ['NaN', '-Infinity']) {
    const files = {
      '.zarray': v2([2], '<f8', { chunks: [1], fill_value, filters }),
      0: Int16Array.of(5),
    }
    holds(await read(files), [1.5, Number(fill_value)])
  }
})

test('a group opens as its only array, and otherwise names them', async () => {
  const group = (...names) => ({
    '.zgroup': { zarr_format: 2 },
    '.zmetadata': { metadata: Object.fromEntries(names.map((name) => [`${name}/.zarray`, {}])) },
    'a/.zarray': v2([1], '|u1'),
  })
  same((await openZarr(inMemory(group('a')))).path, '/a')
  await rejects(read(group('a', 'b')), /this is a group; open one of its arrays \['a', 'b'\]/)
  await rejects(read(group('b/../a')), /this is a group/)
  await rejects(read(group('gone')), /not found/i)
})

test.run()

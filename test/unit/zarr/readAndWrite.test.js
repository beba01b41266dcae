import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { FileSystemStore } from '@zarrita/storage'
import * as nd from 'ndpipe'
import { first, toArray } from 'ndpipe/async'
import { writeZarr, zarrBatches, zarrTiles } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds, ok, rejects, same, throws } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'
import { range } from '../../support/oracle.js'

const { arange, array, concatenate, reshape, slice, tileEntries, toNested, zeros } = nd

const scratch = scratchFolder()
let stores = 0

const newFolder = () => join(scratch, String(stores++))
const create = (options) => zarr.create(new FileSystemStore(newFolder()), options)
const whole = async (z) => concatenate(await toArray(zarrBatches(z, 2)))

/** A store with exactly these files. */
function storeOf(files) {
  const folder = newFolder()
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(
      join(folder, name),
      ArrayBuffer.isView(content) ? content : JSON.stringify(content),
    )
  }
  return zarr.open(new FileSystemStore(folder), { kind: 'array' })
}

const BYTES = { name: 'bytes', configuration: { endian: 'little' } }

const v3 = (shape, data_type, more) => ({
  zarr_format: 3,
  node_type: 'array',
  shape,
  data_type,
  chunk_grid: { name: 'regular', configuration: { chunk_shape: shape } },
  chunk_key_encoding: { name: 'default' },
  codecs: [BYTES],
  fill_value: 0,
  ...more,
})

const transposing = (order) => ({
  codecs: [{ name: 'transpose', configuration: { order } }, BYTES],
})

test('chunks that are not stored hold the fill value', async () => {
  holds(await whole(await storeOf({ 'zarr.json': v3([2], 'float32', { fill_value: 'NaN' }) })), [
    NaN,
    NaN,
  ])
  const v2 = {
    zarr_format: 2,
    shape: [3],
    chunks: [2],
    dtype: '<f4',
    fill_value: 'NaN',
    order: 'C',
    compressor: null,
    filters: null,
  }
  holds(await whole(await storeOf({ '.zarray': v2, 0: Float32Array.of(1, 2) })), [1, 2, NaN])
  const hex = await storeOf({ 'zarr.json': v3([2], 'float32', { fill_value: '0x7fc00000' }) })
  throws(() => zarrTiles(hex), TypeError, /fill value '0x7fc00000'/)
})

test('a transpose codec', async () => {
  const z = await storeOf({
    'zarr.json': v3([2, 3], 'uint8', transposing([1, 0])),
    'c/0/0': Uint8Array.of(1, 2, 3, 4, 5, 6),
  })
  holds(slice((await first(zarrTiles(z)))[1], ':, 2'), [5, 6])
  const cube = await storeOf({
    'zarr.json': v3([2, 3, 4], 'uint8', transposing([1, 2, 0])),
    'c/0/0/0': Uint8Array.from(range(24)),
  })
  holds(await whole(cube), toNested(nd.fromFunction([2, 3, 4], (i, j, k) => j * 8 + k * 2 + i)))
})

test('compressed chunks, and damaged ones', async () => {
  const gzipped = v3([3], 'int16', {
    codecs: [BYTES, { name: 'gzip', configuration: { level: 5 } }],
  })
  holds(
    await whole(await storeOf({ 'zarr.json': gzipped, 'c/0': gzipSync(Int16Array.of(1, -2, 3)) })),
    [1, -2, 3],
  )
  await rejects(
    whole(await storeOf({ 'zarr.json': v3([3], 'uint8'), 'c/0': Uint8Array.of(1) })),
    /chunk \[0\].*outside a buffer/,
  )
})

const grid = reshape(arange(77), [11, 7])

async function gridStore(dtype = 'float64', more) {
  const z = await create({ shape: [11, 7], chunkShape: [4, 3], dtype, ...more })
  await writeZarr(z, tileEntries(nd.cast(grid, dtype), [3, 5]))
  return z
}

test('what is written in any tiles reads back in chunks, edges included', async () => {
  for (const [dtype, more] of [['float64'], ['bool'], ['uint8', transposing([1, 0])]]) {
    const z = await gridStore(dtype, more)
    const expected = nd.cast(grid, dtype)
    const plain = (pairs) => pairs.map(([spec, tile]) => [spec, tile.dtype, toNested(tile)])
    equal(plain(await toArray(zarrTiles(z))), plain([...tileEntries(expected, [4, 3])]))
    holds(nd.asArray(await zarr.get(z)), toNested(expected))
  }
})

test('batches are right for any size and share, and read each chunk once', async () => {
  const z = await gridStore()
  const reads = []
  const spied = {
    shape: z.shape,
    chunks: z.chunks,
    dtype: z.dtype,
    getChunk: (coords) => (reads.push(coords), z.getChunk(coords)),
  }
  for (const n of [1, 3, 4, 9, 20]) {
    const expected = [...nd.batches(grid, n)].map((batch) => nd.copy(batch))
    reads.length = 0
    equal(await toArray(zarrBatches(spied, n)), expected)
    same(reads.length, 9)
    const shares = await Promise.all(
      range(5).map((k) => toArray(zarrBatches(z, n, { part: [k, 5] }))),
    )
    equal(shares.flat(), expected)
  }
})

test('the shares of part cover the chunks once', async () => {
  const z = await gridStore()
  const specs = async (part) => (await toArray(zarrTiles(z, { part }))).map(([spec]) => spec)
  for (const n of [1, 2, 4, 12])
    equal((await Promise.all(range(n).map((k) => specs([k, n])))).flat(), await specs())
  for (const part of [[2, 2], [-1, 2], [0], [0, 1, 2]])
    throws(() => zarrTiles(z, { part }), RangeError, /0 <= k < n/)
})

test('no dimensions, no elements, and strings', async () => {
  const point = await create({ shape: [], chunkShape: [], dtype: 'int32' })
  await writeZarr(point, [[[], array([7], { shape: [], dtype: 'int32' })]])
  holds((await first(zarrTiles(point)))[1], 7)
  throws(() => zarrBatches(point, 1), RangeError, /no dimension/)
  const empty = await create({ shape: [3, 0], chunkShape: [2, 2], dtype: 'int32' })
  equal([await toArray(zarrTiles(empty)), (await whole(empty)).shape], [[], [3, 0]])
  const meta = {
    zarr_format: 2,
    shape: [2],
    chunks: [2],
    dtype: '|S1',
    fill_value: null,
    order: 'C',
    compressor: null,
    filters: null,
  }
  const words = await storeOf({ '.zarray': meta, 0: Buffer.from('ab') })
  holds((await first(zarrTiles(words)))[1].set(1, 'c'), ['a', 'c'])
  await rejects(writeZarr(words, []), /cannot write Zarr dtype/)
})

test('writeZarr takes any forward slice, and checks a tile before it writes', async () => {
  const z = await create({ shape: [2, 3], chunkShape: [1, 2], dtype: 'int32' })
  const pair = array([1, 2], { dtype: 'int8' })
  await writeZarr(z, [
    ['-1, ::2', pair],
    [':0', zeros([0, 3], { dtype: 'int8' })],
  ])
  await rejects(
    writeZarr(z, [[[0], pair]]),
    /selects shape \[3\] of \[2, 3\], but the tile has \[2\]/,
  )
  await rejects(writeZarr(z, [['::-1, 0', pair]]), /negative steps/)
  await rejects(writeZarr(z, [[':, 0', array([0.5, 1])]]), /cannot cast float64 to int32/)
  await rejects(writeZarr(z, [pair]), /each item must be/)
  await rejects(writeZarr({}, []), /a zarrita Array/)
  holds(await whole(z), [
    [0, 0, 0],
    [1, 0, 2],
  ])
})

test('a signal stops each of them', async () => {
  const z = await gridStore()
  const options = { signal: AbortSignal.abort() }
  for (const work of [
    toArray(zarrTiles(z, options)),
    toArray(zarrBatches(z, 1, options)),
    writeZarr(z, tileEntries(zeros([11, 7]), 1), options),
  ].map((p) => p.catch((error) => error))) {
    same((await work).name, 'AbortError')
  }
  ok(nd.arrayEqual(await whole(z), grid))
})

test.run()

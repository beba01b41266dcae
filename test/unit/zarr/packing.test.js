// Packed arrays are read and written as physical values unless `decode` is false.

import fc from 'fast-check'
import { array, concatenate, mean, toNested } from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { openZarr, readZarr, writeZarr, zarrBatches, zarrTiles } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { close, equal, holds, ok, rejects, same, throws } from '../../support/assert.js'
import { BYTES, inMemory, v2, v3 } from '../../support/zarrStores.js'

const SCALE = { scale_factor: 0.01, add_offset: 273.15 }
const NAMES = { _ARRAY_DIMENSIONS: ['x'] }
const STORED = Int16Array.of(100, -32767, 300)

const inV2 = (fill_value, attributes, chunk = STORED, dtype = '<i2') =>
  inMemory({
    '.zarray': v2([chunk.length], dtype, { fill_value }),
    '.zattrs': attributes,
    0: chunk,
  })

const create = (dtype, attributes, length = 3) =>
  zarr.create(new Map(), { shape: [length], chunkShape: [2], dtype, attributes })

const stored = (z) => readZarr(z, { decode: false })

test('every reader gives physical values, however the array was opened', async () => {
  const attributes = { ...SCALE, _FillValue: -32767 }
  const inV3 = { 'zarr.json': v3([3], [3], 'int16', [BYTES], { attributes }), 'c/0': STORED }
  for (const store of [inV2(-32767, { ...SCALE, ...NAMES }), inV2(-32767, SCALE), inMemory(inV3)]) {
    for (const z of [await openZarr(store), await zarr.open(store, { kind: 'array' })]) {
      const [[, tile]] = await toArray(zarrTiles(z))
      for (const x of [await readZarr(z), tile, concatenate(await toArray(zarrBatches(z, 2)))]) {
        close(mean(x, { skipNaN: true }), 275.15)
      }
      equal((await stored(z)).data, STORED)
    }
  }
})

test('a fill value alone packs an array only beside the names that xarray writes', async () => {
  for (const open of [openZarr, (store) => zarr.open(store, { kind: 'array' })]) {
    equal((await readZarr(await open(inV2(-32767, {})))).data, STORED)
    equal((await readZarr(await open(inV2(null, NAMES)))).data, STORED)
    holds(await readZarr(await open(inV2(-32767, NAMES))), [100, NaN, 300])
    const floats = inV2('NaN', NAMES, Float32Array.of(1, NaN), '<f4')
    same((await readZarr(await open(floats))).dtype, 'float32')
    const marked = await open(inV2(-9, NAMES, Float64Array.of(1, -9), '<f8'))
    holds((await toArray(zarrTiles(marked)))[0][1], [1, NaN])
  }
})

test('a dtype that names the stored integers is an error that says so', async () => {
  const store = inV2(-32767, SCALE)
  const [z, checked] = [await openZarr(store), await openZarr(store, { dtype: 'int16' })]
  const message = /names the stored values of a packed array.*decode: false/
  await rejects(readZarr(z, { dtype: 'int16' }), message)
  await rejects(readZarr(checked), message)
  throws(() => zarrTiles(z, { dtype: 'int16' }), TypeError, message)
  throws(() => zarrBatches(checked, 1), TypeError, message)
  same((await readZarr(z, { dtype: 'float64' })).dtype, 'float64')
  same((await readZarr(checked, { decode: true })).dtype, 'float64')
  same((await readZarr(z, { dtype: 'int16', decode: false })).dtype, 'int16')
})

test('NaT, and integers that float64 would round, are errors that name decode', async () => {
  const units = { units: 'days since 2020-01-01' }
  const times = await openZarr(inV2(null, units, BigInt64Array.of(1n, -(2n ** 63n)), '<i8'))
  await rejects(readZarr(times), /NaT; \{ decode: true \}/)
  holds(await readZarr(times, { region: ':1' }), [1n])
  holds(await readZarr(times, { decode: true }), [1, NaN])
  holds(await stored(times), [1n, -(2n ** 63n)])
  const wide = await openZarr(inV2(-1, NAMES, BigInt64Array.of(-1n, 2n ** 53n + 1n), '<i8'))
  await rejects(readZarr(wide), /would round 9007199254740993; \{ decode: true \}/)
  holds(await readZarr(wide, { decode: true }), [NaN, 2 ** 53])
})

test('decoded tiles go to a store with the same attributes, and are scaled once', async () => {
  const z = await openZarr(inV2(-32767, { ...SCALE, ...NAMES }))
  for (const dtype of ['int16', 'float32', 'float64', 'int64']) {
    const copy = await create(dtype, z.attrs)
    await writeZarr(copy, zarrTiles(z, { decode: true }))
    close([...(await readZarr(copy, { decode: true }))], [274.15, NaN, 276.15], 1e-7)
    if (dtype === 'int16') equal((await stored(copy)).data, STORED)
  }
})

test('a value that does not fit is an error, and nothing of its tile is written', async () => {
  for (const [dtype, attributes, value, why] of [
    ['int16', SCALE, 700, /would be stored as 42685/],
    ['int16', SCALE, Infinity, /stored as Infinity/],
    ['int16', SCALE, NaN, /no _FillValue/],
    ['int16', { missing_value: 1e20 }, NaN, /no _FillValue/],
    ['uint8', { scale_factor: 2, _FillValue: 255 }, 510, /255 is its mark/],
    ['int8', { _Unsigned: 'true' }, -1, /stored as -1/],
    ['float32', { scale_factor: 1e-30 }, 1e30, /stored as Infinity/],
  ]) {
    const z = await create(dtype, attributes)
    const fine = attributes === SCALE ? 280 : 2
    await rejects(writeZarr(z, [[':', array([fine, fine, value])]]), why)
    equal([...z.store.keys()], ['/zarr.json'])
  }
  const wide = await create('int64', { _FillValue: -1 }, 1)
  await rejects(writeZarr(wide, [[':', array([2n ** 53n + 1n])]]), /would round/)
})

test('marks are stored with all their digits, and in the stored signedness', async () => {
  for (const [dtype, attributes, expected] of [
    ['int64', { _FillValue: 2n - 2n ** 63n }, [2n - 2n ** 63n, 200n]],
    ['uint64', { _FillValue: 2n ** 64n - 2n }, [2n ** 64n - 2n, 200n]],
    ['int8', { _FillValue: -1, _Unsigned: 'true' }, [-1, -56]],
    ['float32', { missing_value: 1e20 }, [Math.fround(1e20), 200]],
  ]) {
    const z = await create(dtype, attributes, 2)
    await writeZarr(z, [[':', array([NaN, 200])]])
    equal([toNested(await stored(z)), toNested(await readZarr(z))], [expected, [NaN, 200]])
  }
})

test('what is written comes back within half a step, or is refused for being out of range', () => {
  const number = (min, max) => fc.double({ min, max, noNaN: true })
  const cases = fc.tuple(
    number(0.01, 3),
    fc.boolean(),
    number(-300, 300),
    fc.integer({ min: -400, max: 400 }),
  )
  const property = fc.asyncProperty(cases, async ([step, isNegative, add_offset, value]) => {
    const scale_factor = isNegative ? -step : step
    const z = await create('int8', { scale_factor, add_offset }, 1)
    const ends = [-128.5, 127.5].map((n) => n * scale_factor + add_offset)
    const margin = Math.min(value - Math.min(...ends), Math.max(...ends) - value)
    fc.pre(Math.abs(margin) > 1e-9)
    const writing = writeZarr(z, [[':', array([value])]])
    if (margin < 0) return rejects(writing, /does not fit/)
    await writing
    ok(Math.abs((await readZarr(z)).get(0) - value) <= step / 2 + 1e-9)
  })
  return fc.assert(property, { seed: 1, numRuns: 200 })
})

test('{ decode: false } writes stored values', async () => {
  const z = await create('int16', SCALE)
  await writeZarr(z, [[':', array(STORED)]], { decode: false })
  equal((await stored(z)).data, STORED)
})

test.run()

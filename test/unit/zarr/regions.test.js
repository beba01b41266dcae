import fc from 'fast-check'
import * as nd from 'ndpipe'
import { count, toArray } from 'ndpipe/async'
import { writeZarr, zarrBatches, zarrTiles } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds, ok, same, throws } from '../../support/assert.js'
import { range } from '../../support/oracle.js'

const { slice, toNested } = nd

/** Distinct numbers in memory, the same in a store, and a list of the keys read from that. */
async function stored(shape, chunkShape) {
  const x = nd.reshape(nd.arange(shape.reduce((a, b) => a * b, 1)), shape)
  const store = new Map()
  const z = await zarr.create(store, { shape, chunkShape, dtype: 'float64' })
  await writeZarr(z, [['...', x]])
  const reads = []
  store.get = (key) => (reads.push(key), Map.prototype.get.call(store, key))
  return { x, z, reads }
}

const ascending = (list) => list.toSorted((a, b) => a - b)

test('a region reads only the chunks that it touches', async () => {
  const { z, reads } = await stored([100, 100], [10, 10])
  const tiles = await toArray(zarrTiles(z, { region: ':, 20:30' }))
  equal(
    reads,
    range(10).map((i) => `/c/${i}/2`),
  )
  equal(tiles[1][0], [
    { start: 10, stop: 20 },
    { start: 20, stop: 30 },
  ])
  same(await count(zarrBatches(z, 7, { region: [null, { start: 20, stop: 30 }] })), 15)
  same(reads.length, 20)
})

const bound = fc.option(fc.integer({ min: -10, max: 10 }))
const dimension = fc.integer({ min: 1, max: 9 }).chain((size) =>
  fc.record({
    size: fc.constant(size),
    chunk: fc.integer({ min: 1, max: 4 }),
    term: fc.oneof(
      fc.constant(null),
      fc.integer({ min: -size, max: size - 1 }),
      fc.integer({ min: 1, max: 5 }).map((step) => ({ step })),
      fc.record({ start: bound, stop: bound, step: fc.integer({ min: 1, max: 5 }) }),
    ),
  }),
)

test('tiles and batches of any region and share are those of the slice', async () => {
  const small = fc.integer({ min: 1, max: 4 })
  const dimensions = fc.array(dimension, { minLength: 1, maxLength: 3 })
  const property = fc.asyncProperty(dimensions, small, small, async (dims, n, shares) => {
    const [shape, chunks, region] = ['size', 'chunk', 'term'].map((key) => dims.map((d) => d[key]))
    const { x, z, reads } = await stored(shape, chunks)
    const expected = slice(x, region)
    const keyOf = (...subs) =>
      ['/c', ...subs.map((i, dim) => Math.floor(i / chunks[dim]))].join('/')
    const touched = [...new Set(slice(nd.fromFunction(shape, keyOf, { dtype: 'generic' }), region))]
    const inShares = async (read) =>
      (
        await Promise.all(range(shares).map((k) => toArray(read({ region, part: [k, shares] }))))
      ).flat()

    const tiles = await inShares((options) => zarrTiles(z, options))
    equal(reads.splice(0).sort(), touched.toSorted())
    for (const [spec, tile] of tiles) holds(tile, toNested(slice(x, spec)))
    equal(ascending(tiles.flatMap(([, tile]) => [...tile])), [...expected])

    if (expected.shape.length === 0) return
    const batches = [...nd.batches(expected, n)].map((batch) => nd.copy(batch))
    equal(await toArray(zarrBatches(z, n, { region })), batches)
    equal(reads.splice(0), touched)
    equal(await inShares((options) => zarrBatches(z, n, options)), batches)
  })
  await fc.assert(property, { seed: 20261220, numRuns: 200 })
})

test('the tiles of a region can be written back', async () => {
  const { x, z } = await stored([5, 7], [2, 3])
  const copy = await zarr.create(new Map(), { shape: [5, 7], chunkShape: [3, 3], dtype: 'float64' })
  const expected = nd.zeros([5, 7])
  for (const region of ['1::2, 1:-1:2', '-1, ...']) {
    await writeZarr(copy, zarrTiles(z, { region }))
    nd.assign(slice(expected, region), slice(x, region))
  }
  holds(nd.asArray(await zarr.get(copy)), toNested(expected))
})

test('a region is checked at the call', async () => {
  const { z } = await stored([4], [2])
  for (const read of [
    (region) => zarrTiles(z, { region }),
    (region) => zarrBatches(z, 1, { region }),
  ]) {
    throws(() => read('::-1'), RangeError, /region must be free of None and negative steps/)
    throws(() => read('None'), RangeError, /region must be free of None/)
    throws(() => read(':, :'), RangeError, /too many for shape \[4\]/)
    throws(() => read([4]), RangeError, /4/)
    throws(() => read(3), TypeError, /must be a list or text/)
  }
  throws(() => zarrBatches(z, 1, { region: [0] }), RangeError, /no dimension/)
})

test('a lazy tile is computed a section at a time, and each chunk is stored once', async () => {
  const shape = [3, 2, 2001, 1300]
  const spec = '1, :, 1::2, 5:'
  const store = new Map()
  const z = await zarr.create(store, { shape, chunkShape: [2, 2, 300, 170], dtype: 'int32' })
  const ramp = nd.reshape(nd.arange(2 * 1000 * 1295), [2, 1000, 1295])
  let [computed, stores, most] = [0, 0, 0]
  const tile = nd.mapValues(nd.lazy(ramp), (v) => (computed++, v))
  store.set = (key, bytes) => {
    ;[most, computed] = [Math.max(most, computed), 0]
    stores++
    return Map.prototype.set.call(store, key, bytes)
  }
  await writeZarr(z, [[spec, tile]], { casting: 'unsafe', concurrency: 2 })

  ok(most <= 2 ** 20, `${most} elements at once`)
  same(stores, 7 * 8)
  const [back] = await toArray(zarrBatches(z, 2, { region: spec }))
  ok(nd.arrayEqual(back, ramp))
})

test.run()

// A damaged store gives an error or the right values.

import { gzipSync } from 'node:zlib'
import { toNested } from 'ndpipe'
import { openZarr, readZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds, HOST_COMPILES, match, ok, rejects, same } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'
import { range } from '../../support/oracle.js'
import {
  BYTES,
  bytesOf,
  codec,
  CRC32C,
  crc32c,
  inMemory,
  onDisk,
} from '../../support/zarrStores.js'
import { sharding, shardOf, v2, v3, withChecksum } from '../../support/zarrStores.js'

const folder = scratchFolder()
const GZIP = codec('gzip', { level: 1 })
const int16s = (...values) => bytesOf(Int16Array.from(values))

const extended = (z) =>
  zarr.defineArrayExtension((base) => ({ getChunk: base.getChunk.bind(base) }))(z)
const opened = (store) => zarr.open.v3(store, { kind: 'array' })

const cuts = (bytes) => range(bytes.length).map((length) => bytes.subarray(0, length))
const flips = (bytes) =>
  range(bytes.length).map((at) => Buffer.from(bytes).fill(bytes[at] ^ (1 << (at % 8)), at, at + 1))

/** Reads the array with each of `versions` under `key`. Gives how many were refused. */
async function refusals(
  metadata,
  key,
  versions,
  expected,
  { store = inMemory, wrap = (z) => z } = {},
) {
  let refused = 0
  for (const bytes of versions) {
    const z = wrap(await opened(store({ 'zarr.json': metadata, [key]: bytes })))
    const read = await readZarr(z).then(toNested, (error) => error)
    if (!(read instanceof Error)) equal(read, expected)
    else if (++refused) match(read.message, /^readZarr: chunk \[\d(, \d)?\]/)
  }
  return refused
}

test('the checksum of these tests is CRC-32C', () => {
  same(crc32c(Buffer.from('123456789')), 0xe3069283)
})

test('a checksum is verified wherever it lies in the chain', async () => {
  const raw = int16s(1, -2, 300)
  for (const [codecs, bytes] of [
    [[BYTES, CRC32C], withChecksum(raw)],
    [[BYTES, CRC32C, CRC32C], withChecksum(withChecksum(raw))],
    [[BYTES, GZIP, CRC32C], withChecksum(gzipSync(raw))],
  ]) {
    for (const wrap of [undefined, extended]) {
      const check = (versions) =>
        refusals(v3([3], [3], 'int16', codecs), 'c/0', versions, [1, -2, 300], { wrap })
      same(await check([bytes]), 0)
      same(await check([...flips(bytes), ...cuts(bytes)]), 2 * bytes.length)
    }
  }
  const inside = [withChecksum(raw), ...flips(withChecksum(raw))].map((bytes) => gzipSync(bytes))
  same(
    await refusals(v3([3], [3], 'int16', [BYTES, CRC32C, GZIP]), 'c/0', inside, [1, -2, 300]),
    10,
  )
})

/** A 2 × 4 array in one shard of four chunks, of which one is not stored. The file may end in zeros. */
const CHUNKS = [int16s(5, 0), null, int16s(0, 0), int16s(-1, 2)]
const GRID = [
  [5, 0, 9, 9],
  [0, 0, -1, 2],
]
const sharded = (codecs, layout) =>
  v3([2, 4], [2, 4], 'int16', [sharding([1, 2], codecs, layout)], { fill_value: 9 })
const STORES = [inMemory, (files) => onDisk(folder, files)]

test('shards of every layout are read, and those that are not stored are filled', async () => {
  for (const bits of range(16)) {
    const layout = { atStart: bits & 1, checksum: bits & 2, big: bits & 4, gap: bits & 8 }
    const shard = shardOf(CHUNKS, layout)
    for (const store of STORES) {
      same(await refusals(sharded([BYTES], layout), 'c/0/0', [shard], GRID, { store }), 0)
    }
  }
  const transposing = [codec('transpose', { order: [1, 0] }), BYTES]
  const store = inMemory({
    'zarr.json': v3([3, 5], [2, 4], 'int16', [sharding([2, 2], transposing)]),
    'c/0/1': shardOf([int16s(1, 2, 3, 4), null], {}),
    'c/1/0': shardOf([null, int16s(5, 6, 7, 8)], {}),
  })
  holds(await readZarr(await openZarr(store), { region: ':, 2:' }), [
    [0, 0, 1],
    [0, 0, 2],
    [5, 7, 0],
  ])
})

test('any flipped bit or cut in a checksummed shard is an error', async () => {
  for (const atStart of [false, true]) {
    const layout = { atStart, checksum: true }
    const shard = shardOf(
      CHUNKS.map((chunk) => chunk && withChecksum(chunk)),
      layout,
    )
    const damaged = [...flips(shard), ...cuts(shard)]
    for (const wrap of [undefined, extended]) {
      const check = (versions) =>
        refusals(sharded([BYTES, CRC32C], layout), 'c/0/0', versions, GRID, { wrap })
      equal([await check([shard]), await check(damaged)], [0, damaged.length])
    }
  }
})

test('a shard that is cut short is an error, even from a store that pads it with zeros', async () => {
  for (const layout of [{ atStart: true, checksum: true }, { atStart: true }, {}]) {
    // Zeros from the store would look like the last chunk of the second, which is in fact zeros.
    for (const chunks of [CHUNKS, CHUNKS.with(0, int16s(0, 0))]) {
      const shard = shardOf(chunks, layout)
      const damaged = cuts(shard).filter(
        (_, length) => length % 8 === 0 || length > shard.length - 10,
      )
      for (const store of STORES) {
        same(
          await refusals(sharded([BYTES], layout), 'c/0/0', damaged, 'nothing', { store }),
          damaged.length,
        )
      }
    }
  }
})

test('a shard is fetched in ranges, and its index once', async () => {
  for (const layout of [{ atStart: true }, { checksum: true }, {}]) {
    const store = inMemory({ 'zarr.json': sharded([BYTES], layout) })
    const z = await openZarr(store)
    const shard = inMemory({ 'c/0/0': shardOf(CHUNKS, layout) })
    let ranges = 0
    store.getRange = (...args) => (ranges++, shard.getRange(...args))
    holds(await readZarr(z), GRID)
    same(ranges, layout.checksum ? 4 : 6)
  }
})

// zarrita's WebAssembly codecs call `new Function`.
const testCodecs = HOST_COMPILES ? test : test.skip

testCodecs('a compressed chunk that is cut short is an error', async () => {
  const noise = range(40).map((i) => ((i * 2654435761) % 65536) - 32768)
  const blosc = { cname: 'lz4', clevel: 5, shuffle: 1, blocksize: 0 }
  for (const each of [codec('blosc', blosc), codec('zstd', { level: 1 }), codec('lz4', {})]) {
    const encoder = (await zarr.registry.get(each.name)()).fromConfig(each.configuration)
    const bytes = Buffer.from(await encoder.encode(int16s(...noise)))
    const check = (versions) =>
      refusals(v3([40], [40], 'int16', [BYTES, each]), 'c/0', versions, noise)
    const damaged = cuts(bytes).filter((_, length) => length % 9 === 0 || length > bytes.length - 4)
    equal([await check([bytes]), await check(damaged)], [0, damaged.length])
  }
})

test('text that is cut short is an error', async () => {
  const text = Buffer.from([2, 0, 0, 0, 1, 0, 0, 0, 97, 2, 0, 0, 0, 98, 99])
  const metadata = v3([2], [2], 'string', [codec('vlen-utf8')], { fill_value: '' })
  same(await refusals(metadata, 'c/0', [text, ...cuts(text)], ['a', 'bc']), text.length)
})

test('a chunk of text that is not stored is empty text', async () => {
  for (const fill_value of [null, 0]) {
    const metadata = v2([2], '|O', { fill_value, filters: [{ id: 'vlen-utf8' }] })
    const z = await openZarr(inMemory({ '.zarray': metadata }))
    holds(await readZarr(z), ['', ''])
    await rejects(readZarr(extended(z)), /chunk \[0\] needs it; open the array without extensions/)
  }
})

test('a run after a failure starts afresh', async () => {
  const layout = { checksum: true }
  const store = inMemory({ 'zarr.json': sharded([BYTES], layout), 'c/0/0': Buffer.alloc(9) })
  const z = await opened(store)
  const { get } = store
  store.get = () => Promise.reject(new Error('offline'))
  await rejects(readZarr(z), /offline/)
  store.get = get
  await rejects(readZarr(z), /its shard 'c\/0\/0' is cut short/)
  store.set('/c/0/0', shardOf(CHUNKS, layout))
  ok((await readZarr(z)).get(0, 0) === 5)
})

test.run()

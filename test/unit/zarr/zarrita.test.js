// What passes between ndpipe, zarrita and a store: bytes, failures and metadata.

import { createRequire } from 'node:module'
import { createReadStream } from 'node:fs'
import { join } from 'node:path'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { array, concatenate, ones, toNested } from 'ndpipe'
import { first, toArray } from 'ndpipe/async'
import { openZarr, writeZarr, zarrBatches, zarrTiles } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds, ok, rejects, same } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'

const whole = async (z) => concatenate(await toArray(zarrBatches(z, 2)))
const extended = (z) =>
  zarr.defineArrayExtension((base) => ({ getChunk: base.getChunk.bind(base) }))(z)

/** Keeps each value in the middle of a larger `Buffer`, as Node's pool does. */
class PooledStore extends Map {
  offset = 8

  set(key, bytes) {
    const pool = Buffer.alloc(this.offset + bytes.length + 8, 0xee)
    pool.set(bytes, this.offset)
    return super.set(key, pool.subarray(this.offset, -8))
  }
}

/** The metadata is text, since no JavaScript number holds some of the fill values. */
function v2(dtype, fill = 'null', more = '"filters": null', store = new Map()) {
  const text = `{"zarr_format": 2, "shape": [4], "chunks": [2], "dtype": ${JSON.stringify(dtype)},
    "fill_value": ${fill}, "order": "C", "compressor": null, ${more}}`
  return store.set('/.zarray', Buffer.from(text))
}

test('a chunk written in parts holds its own bytes and no others', async () => {
  for (const [dtype, bytes] of [
    ['uint8', [1, 2, 3, 4]],
    ['bool', [1, 0, 1, 1]],
  ]) {
    for (const wrap of [(z) => z, extended]) {
      const store = new PooledStore()
      const z = wrap(await zarr.create(store, { shape: [4], chunkShape: [4], dtype }))
      const part = (start) => array(Uint8Array.from(bytes.slice(start, start + 2)))
      await writeZarr(
        z,
        [
          [':2', part(0)],
          ['2:', part(2)],
        ],
        { casting: 'unsafe' },
      )
      equal([...store.get('/c/0')], bytes)
    }
  }
})

test('the codecs never see the memory of the store', async () => {
  const pooled = (offset) => Object.assign(new PooledStore(), { offset })
  for (const offset of [8, 3]) {
    const store = v2('>i2', 0, undefined, pooled(offset)).set('/0', [0, 1, 0, 2])
    const z = await openZarr(store)
    for (let i = 0; i < 2; i++) holds(await whole(z), [1, 2, 0, 0])
    await writeZarr(z, [['1:2', array(Int16Array.of(3))]])
    equal([...store.get('/0')], [0, 1, 0, 3])
  }
  const words = v2('|O', '""', '"filters": [{"id": "vlen-utf8"}]', pooled(8))
  words.set('/0', [2, 0, 0, 0, 1, 0, 0, 0, 97, 1, 0, 0, 0, 98])
  holds(await whole(await openZarr(words)), ['a', 'b', '', ''])
})

test('a change to a tile does not reach the store or a cache', async () => {
  const stored = () => v2('|u1').set('/0', Uint8Array.of(1, 2))
  const chunk = { data: Uint8Array.of(1, 2), shape: [2], stride: [1] }
  for (const z of [
    await openZarr(stored()),
    await openZarr(zarr.withByteCaching(stored())),
    extended(await openZarr(stored())),
    { shape: [2], chunks: [2], dtype: 'uint8', getChunk: async () => chunk },
  ]) {
    const tile = async () => (await first(zarrTiles(z)))[1]
    holds((await tile()).set(0, 99), [99, 2])
    holds(await tile(), [1, 2])
  }
})

test('a write that the store refuses leaves the chunk as it was', async () => {
  const store = v2('|u1').set('/0', Uint8Array.of(1, 2))
  store.set = () => Promise.reject(new Error('full'))
  await rejects(writeZarr(await openZarr(store), [[':1', array(Uint8Array.of(9))]]), /full/)
  equal([...store.get('/0')], [1, 2])
})

test('a chunk of the wrong length is refused, by readers and writers', async () => {
  for (const length of [1, 8192]) {
    const z = await openZarr(v2('|u1').set('/1', new Uint8Array(length)))
    await rejects(whole(z), /chunk \[1\] is damaged/)
    await rejects(writeZarr(z, [['2:3', array(Uint8Array.of(9))]]), /chunk \[1\] is damaged/)
  }
})

/** An array of one-element chunks, whose store calls `onWrite` in mid-write with the write's number. */
async function slowArray(length, onWrite) {
  const store = new Map()
  const z = await zarr.create(store, { shape: [length], chunkShape: [1], dtype: 'float64' })
  const log = { started: 0, running: 0, most: 0 }
  store.set = async () => {
    const number = log.started++
    log.most = Math.max(log.most, ++log.running)
    await (async () => onWrite(number))().finally(() => log.running--)
  }
  return [z, log]
}

test('the chunks of a tile are written a few at a time', async () => {
  for (const concurrency of [undefined, 1, 9]) {
    const [z, log] = await slowArray(50, tick)
    await writeZarr(z, [[':', ones([50])]], { concurrency })
    equal(log, { started: 50, running: 0, most: concurrency ?? 4 })
  }
})

test('no write starts after a failure or an abort, or lands after the promise settles', async () => {
  for (const isAbort of [false, true]) {
    const controller = new AbortController()
    let startedByThen
    const [z, log] = await slowArray(5000, async (number) => {
      await sleep(number === 0 ? 1 : 20)
      if (number > 0) return
      startedByThen = log.started
      if (!isAbort) throw new Error('enough')
      controller.abort(new Error('enough'))
    })
    await rejects(writeZarr(z, [[':', ones([5000])]], { signal: controller.signal }), /enough/)
    same(log.running, 0)
    await sleep(5)
    equal([log.started, startedByThen], [4, 4])
  }
})

test('writeZarr hears of a source that fails at once', async () => {
  const missing = createReadStream(join(scratchFolder(), 'missing'))
  await rejects(writeZarr(await openZarr(v2('|u1')), missing), /ENOENT/)
})

test('a chunk that is not stored holds the true fill value', async () => {
  for (const [dtype, text, fill] of [
    ['<u8', '18446744073709551615', 2n ** 64n - 1n],
    ['<i8', '-9223372036854775806', 2n - 2n ** 63n],
    ['<i8', '9007199254740993', 2n ** 53n + 1n],
    ['<i8', 'null', 0n],
    ['|S4', '"TkE="', 'NA'],
    ['|S4', 'null', ''],
    ['<U2', 'null', ''],
    ['<U2', '"😀a"', '😀a'],
    ['|b1', 'true', true],
    ['<f4', 'null', 0],
  ]) {
    const z = await openZarr(v2(dtype, text))
    holds(await whole(z), Array(4).fill(fill))
    if (typeof fill !== 'bigint') continue
    await writeZarr(z, [[':1', array([5n], { dtype: z.dtype })]])
    holds(await whole(z), [5n, fill, fill, fill])
  }
  const made = { shape: [1], chunkShape: [1] }
  for (const more of [
    { dtype: 'uint64', fillValue: 2n ** 64n - 2n },
    { dtype: 'v2:S4', fillValue: 'none' },
  ]) {
    const store = new Map()
    for (const z of [await zarr.create(store, { ...made, ...more }), await openZarr(store)])
      holds(await whole(z), [more.fillValue])
  }
})

test('a fill value that cannot be known is refused by name, if it is needed', async () => {
  for (const text of ['18446744073709552000', '1234567890123456800', '1.8e19']) {
    const z = await openZarr(v2('<u8', text).set('/0', new Uint8Array(16)))
    equal(toNested((await first(zarrTiles(z)))[1]), [0n, 0n])
    await rejects(whole(z), /cannot tell the uint64 fill value, read as 1\d+n/)
  }
  await rejects(
    whole(await openZarr(v2('|S4', '"?"'))),
    /fill value, read as '\?': it is not Base64/,
  )
  for (const [dtype, text, size] of [
    ['|S4', '"TkE="', 8],
    ['|S4', 'null', 8],
    ['<i8', 'null', 16],
  ]) {
    const z = extended(await openZarr(v2(dtype, text).set('/0', new Uint8Array(size))))
    same((await first(zarrTiles(z)))[1].length, 2)
    await rejects(whole(z), /fill value, read as ('TkE='|null): chunk \[1\] needs it/)
  }
})

test('openZarr names a dtype that cannot be read, and what to store instead', async () => {
  const v3 = (data_type) => {
    const metadata = {
      zarr_format: 3,
      node_type: 'array',
      data_type,
      codecs: [],
      chunk_key_encoding: { name: 'default' },
    }
    return new Map([['/zarr.json', Buffer.from(JSON.stringify(metadata))]])
  }
  for (const [store, message] of [
    [v2('<M8[D]'), /cannot read datetimes \(dtype '<M8\[D\]'\); store .*int64/],
    [v2('<m8[s]'), /cannot read time spans/],
    [v2('<c16'), /cannot read complex numbers .*x\.real/],
    [v2([['a', '<i4']]), /cannot read structured records .*each field/],
    [v3('complex64'), /cannot read complex numbers/],
    [v3({ name: 'numpy.datetime64' }), /cannot read datetimes/],
    [v3('r16'), /unsupported dataType: r16/],
    [new Map([['/zarr.json', Buffer.from('{')]]), /decode JSON/],
    [new Map(), /not found/i],
    [new Map([['/.zgroup', Buffer.from('{"zarr_format":2}')]]), /this is a group; .*resolve/],
    [await zarr.create(new Map()), /this is a group/],
    ['x.zarr', /must be a zarrita store or location, got 'x.zarr'; .*FileSystemStore/],
  ]) {
    await rejects(openZarr(store), message)
  }
  const place = zarr.root(new Map()).resolve('a/b')
  await zarr.create(place, { shape: [1], chunkShape: [1], dtype: 'int8' })
  ok((await openZarr(place)) instanceof zarr.Array)
})

test('the peer range leaves out the zarritas that swap big-endian bytes in the store', () => {
  const { peerDependencies } = createRequire(import.meta.url)('../../../package.json')
  const [, lowest] = /^>=(\S+)/.exec(peerDependencies.zarrita)
  ok(lowest.localeCompare('0.7.4', 'en', { numeric: true }) >= 0, lowest)
})

test.run()

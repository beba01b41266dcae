// How async sources are watched and closed.

import { getEventListeners, once } from 'node:events'
import { closeSync, createReadStream, fstatSync, openSync, writeFileSync } from 'node:fs'
import { Agent, createServer, request } from 'node:http'
import { join } from 'node:path'
import { PassThrough, Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { createGunzip, gzipSync } from 'node:zlib'
import { arange, pipe } from 'ndpipe'
import { concat, count, first, map, take, withSignal, zip } from 'ndpipe/async'
import { encodeNpy, streamNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, ok, rejects, same } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'

const folder = scratchFolder()
const missing = () => createReadStream(join(folder, 'missing'))
const npy = encodeNpy(arange(60_000))
const batchesIn = (source) => count(streamNpy(source, { size: 20_000 }))

async function* slowly(...items) {
  for (const item of items) yield await sleep(10, item)
}

/** Gives `talk` a function that posts to a server of `answer`, all over one connection. */
async function serving(answer, talk) {
  const server = createServer(async (upload, response) => {
    response.end(String(await answer(upload).catch((error) => error.message)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const agent = new Agent({ keepAlive: true, maxSockets: 1 })
  const post = () =>
    request({ host: '127.0.0.1', port: server.address().port, method: 'POST', agent })
  try {
    await talk(post)
  } finally {
    agent.destroy()
    server.close()
  }
}

const answerTo = async (sent) => text((await once(sent, 'response'))[0])

test('an HTTP handler can answer whatever it read, and the connection serves again', async () => {
  await serving(batchesIn, async (post) => {
    same(await answerTo(post().end(npy)), '3')
    ok((await answerTo(post().end(Buffer.alloc(500_000)))).includes('not .npy'))
    same(await answerTo(post().end(Buffer.concat([npy, Buffer.alloc(500_000)]))), '3')
    same(await answerTo(post().end(npy)), '3')
  })
  const readers = [
    [async (upload) => (await first(upload))[0], '7'],
    [(upload) => pipe(upload, take(0), count), '0'],
  ]
  for (const [read, expected] of readers) {
    await serving(read, async (post) => {
      for (const size of [1, 500_000, 1])
        same(await answerTo(post().end(Buffer.alloc(size, 7))), expected)
    })
  }
})

test('an upload that stalls can be timed out and answered', async () => {
  const patient = (upload) => pipe(upload, withSignal(AbortSignal.timeout(10)), count)
  await serving(patient, async (post) => {
    const sent = post()
    sent.write('part')
    ok((await answerTo(sent)).includes('timeout'))
    sent.end()
  })
})

test("a client's response is destroyed on an early exit", async () => {
  await serving(
    async () => 'x'.repeat(500_000),
    async (post) => {
      const [response] = await once(post().end(), 'response')
      await first(response)
      ok(response.destroyed)
    },
  )
})

test('a stream that is read to its end keeps the descriptor that it was told to keep', async () => {
  const path = join(folder, 'x.npy')
  writeFileSync(path, npy)
  for (const read of [count, batchesIn, (source) => pipe(source, map(String), count)]) {
    const fd = openSync(path)
    const source = createReadStream(null, { fd, autoClose: false })
    await read(source)
    await sleep(5)
    equal([source.readableEnded, source.destroyed, source.listenerCount('error')], [true, false, 0])
    same(fstatSync(fd).size, npy.length)
    closeSync(fd)
  }
})

test('streamNpy serves as the last stage of stream.pipeline', async () => {
  const zipped = gzipSync(npy)
  const unzip = (...parts) => pipeline(slowly(...parts), createGunzip(), batchesIn)
  same(await unzip(zipped.subarray(0, -8), zipped.subarray(-8)), 3)
  same(
    await pipeline(Readable.from(slowly(npy, npy.subarray(0, 0))), new PassThrough(), batchesIn),
    3,
  )
  await rejects(unzip(zipped.subarray(0, -8), Buffer.alloc(8)), /incorrect data check/)
  await rejects(unzip(gzipSync(Buffer.alloc(500_000))), /not \.npy/)
})

test('a stream that stays open after its array does not hold streamNpy up', async () => {
  const source = new PassThrough()
  source.write(npy)
  same(await batchesIn(source), 3)
  ok(source.destroyed)
})

test('a source that fails while it waits gives its error in its turn', async () => {
  const byHand = () => {
    const source = new PassThrough()
    process.nextTick(() => source.emit('error', new Error('ENOENT, by hand')))
    return source
  }
  for (const second of [missing, byHand, () => map(String)(missing()), () => zip(missing())([1])]) {
    const stream = concat(second())(slowly(1))
    same((await stream.next()).value, 1)
    await rejects(stream.next(), /ENOENT/)
  }
})

test('a source whose turn never comes is closed, or never started', async () => {
  for (const join of [concat, zip]) {
    let [cancelled, started] = [0, 0]
    const node = new PassThrough()
    const web = new ReadableStream({ cancel: () => void cancelled++ })
    const generator = slowly(1)
    const iterable = { [Symbol.asyncIterator]: () => (started++, slowly(1)) }
    for (const second of [node, web, generator, missing(), iterable, map(String)(iterable)])
      await pipe([1], join(second), take(0), count)
    equal([node.destroyed, cancelled, (await generator.next()).done, started], [true, 1, true, 0])
  }
  const [second, third] = [new PassThrough(), new PassThrough()]
  same(await pipe([1], concat(second), first), 1)
  await rejects(pipe(missing(), concat(third), count), /ENOENT/)
  ok(second.destroyed && third.destroyed)
})

test('a second source that cannot start leaves the first closed', async () => {
  const [source, used] = [new PassThrough(), Readable.from([1])]
  await count(used)
  await rejects(pipe(source, concat(used), count), /one-shot/)
  ok(source.destroyed)
})

test('withSignal leaves no listener when it is closed over a stalled source', async () => {
  const { signal } = new AbortController()
  const stalled = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) }
  const stream = withSignal(signal)(stalled)
  const pull = stream.next()
  await tick()
  same(getEventListeners(signal, 'abort').length, 1)
  await stream.return()
  equal(getEventListeners(signal, 'abort'), [])
  ok((await pull).done)
})

test('an error thrown in through yield* closes the source and comes back', async () => {
  const source = Readable.from(arange(100))
  async function* delegating() {
    yield* map(String)(source)
  }
  const outer = Readable.from(delegating(), { highWaterMark: 1 })
  await once(outer, 'readable')
  const error = new Error('enough')
  same((await once(outer.destroy(error), 'error'))[0], error)
  ok(source.destroyed)
})

test('a plain iterable gives other promises their turn, so it can be aborted', async () => {
  function* forever() {
    for (;;) yield 1
  }
  const [early, late] = [new AbortController(), new AbortController()]
  const short = pipe([1, 2], withSignal(early.signal), count)
  early.abort(new Error('at once'))
  await rejects(short, /at once/)
  let seen = 0
  const abortSoon = () => ++seen === 1000 && queueMicrotask(() => late.abort(new Error('later')))
  await rejects(pipe(forever(), map(abortSoon), withSignal(late.signal), count), /later/)
  equal(
    [early, late].map(({ signal }) => getEventListeners(signal, 'abort')),
    [[], []],
  )
})

test('a timer can abort a source that never waits', async () => {
  function* forever() {
    for (;;) yield 1
  }
  const controller = new AbortController()
  setTimeout(() => controller.abort(new Error('too long')), 5)
  await rejects(pipe(forever(), withSignal(controller.signal), count), /too long/)
})

test('a promise in a list that fails before its turn gives its error in its turn', () =>
  rejects(count([sleep(20), Promise.reject(new Error('early'))]), /early/))

test('a plain iterable is closed if one of its promises fails, but not if it fails itself', async () => {
  for (const [next, closings] of [
    [() => ({ value: Promise.reject(new Error('bad')) }), 1],
    [() => JSON.parse('bad'), 0],
  ]) {
    let closed = 0
    const source = { [Symbol.iterator]: () => ({ next, return: () => ({ done: ++closed }) }) }
    await rejects(count(source), /bad/)
    same(closed, closings)
  }
})

test.run()

import { getEventListeners } from 'node:events'
import { PassThrough, Readable } from 'node:stream'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { inspect } from 'node:util'
import * as sync from 'ndpipe'
import * as later from 'ndpipe/async'
import { test } from 'uvu'
import { equal, holds, ok, rejects, same, throws } from '../../support/assert.js'
import { range, watched } from '../../support/oracle.js'

const { pipe } = sync
const { map, prefetch, take, toArray, withSignal } = later

// Node ends the process on an unhandled rejection, so any that these tests leave fails the file.

const fail = () => Promise.reject(new Error('on purpose'))

function watchedAsync(items) {
  const [source, log] = watched(items)
  async function* slowly() {
    for (const item of source) yield await tick(item)
  }
  return [{ [Symbol.asyncIterator]: slowly }, log]
}

test('each operator and terminal means what its sync namesake does', async () => {
  const small = (v) => v < 3
  const calls = [
    ['map', (v) => v * 2],
    ['filter', (v) => v % 2],
    ['flatMap', (v) => range(v)],
    ['scan', 0, (a, v) => a + v],
    ['take', 2],
    ['take', 9],
    ['drop', 1],
    ['takeWhile', small],
    ['takeWhile', Boolean],
    ['dropWhile', small],
    ['enumerate'],
    ['zip', [7, 8]],
    ['concat', [9]],
    ['chunksOf', 3],
    ['tap', small],
    ['reduce', '', (a, v) => a + v],
    ['forEach', small],
    ['toArray'],
    ['count'],
    ['some', small],
    ['some', isNaN],
    ['every', small],
    ['every', Boolean],
    ['find', (v) => v > 1],
    ['first'],
    ['collect', { dtype: 'int8' }],
  ]
  const promising = (arg) => (typeof arg === 'function' ? async (...args) => arg(...args) : arg)
  for (const [name, ...args] of calls) {
    const [[plain, plainLog], [source, log]] = [watched([1, 2, 3, 1]), watchedAsync([1, 2, 3, 1])]
    const expected = sync[name](...args)(plain)
    const actual = later[name](...args.map(promising))(source)
    if (actual instanceof Promise) equal(await actual, expected)
    else equal(await toArray(actual), [...expected])
    equal(log, plainLog)
  }
})

test('map keeps order and bounds its concurrency', async () => {
  let [running, most] = [0, 0]
  const f = async (v) => {
    most = Math.max(most, ++running)
    await sleep((v * 7) % 5)
    running--
    return v
  }
  for (const items of [[], [1], range(30)])
    equal(await pipe(items, map(f, { concurrency: 4 }), toArray), items)
  same(most, 4)
})

test('a result does not wait for the window to fill', async () => {
  const source = new PassThrough({ objectMode: true })
  source.write(1)
  same(
    await pipe(
      source,
      map((v) => v, { concurrency: 4 }),
      later.first,
    ),
    1,
  )
  ok(source.destroyed)
})

test('a consumer that waits holds the source back', async () => {
  for (const [step, expected] of [
    [map((v) => v), 1],
    [map((v) => v, { concurrency: 3 }), 3],
    [prefetch(3), 4],
  ]) {
    const [source, log] = watchedAsync(range(100))
    const stream = step(source)
    await stream.next()
    for (let i = 0; i < 20; i++) await tick()
    same(log.pulled, expected)
    equal(
      [await stream.return(5), log.closed, (await stream.next()).done],
      [{ value: 5, done: true }, 1, true],
    )
  }
})

test('an early exit or an error closes the source once', async () => {
  const forgetful = later.through(async function* (source) {
    for (;;) yield (await source.next()).value
  })
  const steps = [
    map((v) => v, { concurrency: 4 }),
    prefetch(2),
    withSignal(new AbortController().signal),
    forgetful,
    (s) => later.zip(s)(range(9)),
    (s) => later.concat(s)([]),
    (s) => later.flatMap(() => s)([1]),
  ]
  const endings = [
    later.first,
    (s) => rejects(later.forEach(fail)(s), /on purpose/),
    (s) => rejects(pipe(s, map(fail, { concurrency: 3 }), toArray)),
  ]
  for (const step of steps) {
    for (const end of endings) {
      const [source, log] = watchedAsync(range(100))
      await end(step(source))
      same(log.closed, 1)
    }
  }
})

test('errors come in their turn, and those never reached stay quiet', async () => {
  const seen = []
  const f = (v) => (v === 0 ? sleep(10, v) : fail())
  await rejects(
    pipe(
      range(9),
      map(f, { concurrency: 3 }),
      later.forEach((v) => seen.push(v)),
    ),
    /on purpose/,
  )
  equal(seen, [0])
  same(await pipe(range(9), map(f, { concurrency: 3 }), later.first), 0)
  async function* breaking() {
    yield 1
    await fail()
  }
  same(await pipe(breaking(), prefetch(3), later.first), 1)
  await rejects(pipe(breaking(), prefetch(3), toArray), /on purpose/)
})

test('an abort reaches a stalled source through the steps between', async () => {
  let cancelled = 0
  const node = new PassThrough()
  const web = new ReadableStream({ cancel: () => void cancelled++ })
  const stuck = (async function* () {
    yield await new Promise(() => {})
  })()
  for (const source of [node, web, stuck]) {
    const controller = new AbortController()
    const run = pipe(
      source,
      later.filter(Boolean),
      later.chunksOf(2),
      withSignal(controller.signal),
      toArray,
    )
    await tick()
    controller.abort(new Error('enough'))
    await rejects(run, /enough/)
    equal(getEventListeners(controller.signal, 'abort'), [])
  }
  equal([node.destroyed, cancelled, web.locked], [true, 1, false])
})

test('a source that was waiting its turn is not started after an abort', async () => {
  const [second, log] = watchedAsync([1])
  await rejects(
    pipe(new PassThrough(), later.concat(second), withSignal(AbortSignal.timeout(1)), (s) =>
      Promise.all([toArray(s), sleep(20)]),
    ),
  )
  await sleep(5)
  same(log.pulled, 0)
})

test('a stream is closed even if nothing is pulled', async () => {
  const [a, b] = [Readable.from([1]), Readable.from([1])]
  equal(await pipe(a, map(fail), take(0), toArray), [])
  await rejects(pipe(b, withSignal(AbortSignal.abort()), toArray), { name: 'AbortError' })
  ok(a.destroyed && b.destroyed)
})

test('a stream runs again, but a one-shot source does not', async () => {
  const again = map((v) => v)([4, 5])
  equal(
    [await toArray(again), await toArray(again)],
    [
      [4, 5],
      [4, 5],
    ],
  )
  for (const source of [
    again[Symbol.asyncIterator](),
    Readable.from([4, 5]),
    later.toReadableStream(again),
  ]) {
    const once = map((v) => v)(source)
    equal(await toArray(once), [4, 5])
    await rejects(toArray(once), /one-shot/)
  }
})

test('errors of Node and web streams come through', async () => {
  await rejects(
    toArray(
      new Readable({
        read() {
          this.destroy(new Error('broken'))
        },
      }),
    ),
    /broken/,
  )
  await rejects(toArray(later.toReadableStream(map(fail)([1]))), /on purpose/)
})

test('toReadableStream pulls on demand, and cancelling closes the source', async () => {
  const [source, log] = watchedAsync(range(9))
  const reader = pipe(source, later.toReadableStream()).getReader()
  await reader.read()
  await sleep(5)
  await reader.cancel()
  equal(log, { pulled: 1, closed: 1 })
})

test('arrays and traversals are sources too', async () => {
  holds(await later.collect(sync.rows(sync.array([[1], [2]]))), [[1], [2]])
  same(
    inspect(pipe(sync.zeros([2]), prefetch(1))),
    'AsyncStream(values of float64[2] | prefetch(1))',
  )
})

test('arguments are checked at the call', () => {
  throws(
    () => map((v) => v, { concurrency: 0 }),
    RangeError,
    /concurrency must be a positive integer/,
  )
  throws(() => later.filter(), TypeError, /must be a function/)
  throws(() => withSignal(new AbortController()), TypeError, /an AbortSignal/)
  throws(() => take(1)(5), TypeError, /the source must be/)
})

test.run()

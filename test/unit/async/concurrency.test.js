// `concurrency`, `ordered` and `prefetch` in ndpipe/async.

import { createReadStream } from 'node:fs'
import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'
import { pipe } from 'ndpipe'
import { count, first, flatMap, forEach, map, toArray, withSignal } from 'ndpipe/async'
import { test } from 'uvu'
import { equal, rejects, same, throws } from '../../support/assert.js'
import { node, scratchFolder, script } from '../../support/files.js'
import { range } from '../../support/oracle.js'

/** A job that takes a few turns of the event loop, and a log of how its calls overlap. */
function jobs(turnsOf = (v) => 1 + ((v * 7) % 5)) {
  const log = { started: 0, running: 0, most: 0 }
  const job = async (v) => {
    log.started++
    log.most = Math.max(log.most, ++log.running)
    for (let turns = turnsOf(v); turns > 0; turns--) await tick()
    log.running--
    return v
  }
  return [job, log]
}

const ascending = (list) => list.toSorted((a, b) => a - b)
const unordered = (concurrency) => ({ concurrency, ordered: false })

test('every step with concurrency reaches it, keeps to it, and loses no item', async () => {
  for (const ordered of [true, false]) {
    for (const concurrency of [1, 4]) {
      const options = { concurrency, ordered }
      const steps = [
        (job) => map(job, options),
        (job) => flatMap(async (v) => [await job(v)], options),
        (job) =>
          flatMap(async function* (v) {
            yield await job(v)
          }, options),
      ]
      for (const step of steps) {
        const [job, log] = jobs()
        const items = await toArray(step(job)(range(30)))
        equal([ordered ? items : ascending(items), log.most], [range(30), concurrency])
        equal(await toArray(step(job)([])), [])
      }
    }
  }
  const [job, log] = jobs()
  await forEach(job, { concurrency: 4 })(range(30))
  equal(log, { started: 30, running: 0, most: 4 })
})

test('without order, a slow job holds up no other', async () => {
  const [job] = jobs((v) => (v === 0 ? 30 : 1))
  equal(await pipe(range(5), map(job, unordered(2)), toArray), [1, 2, 3, 4, 0])
  const ended = []
  await forEach(async (v) => ended.push(await job(v)), { concurrency: 2 })(range(5))
  equal(ended, [1, 2, 3, 4, 0])
})

test('flatMap keeps inner sources whole, or mixes them as their items come', async () => {
  const [job] = jobs((v) => v)
  const inner = (turns) => map(job)(turns)
  const lists = [[10, 21], [], [20, 22], [1]]
  equal(await pipe(lists, flatMap(inner, { concurrency: 2 }), toArray), lists.flat())
  equal(await pipe(lists, flatMap(inner, unordered(2)), toArray), [10, 20, 21, 1, 22])
})

test('flatMap holds its inner sources back, watches them and closes them', async () => {
  for (const options of [{ concurrency: 3 }, unordered(3)]) {
    const [job, log] = jobs(() => 0)
    const stream = flatMap(() => map(job)(range(99)), options)(range(99))
    await stream.next()
    await sleep(5)
    same(log.started, 3)
    await stream.return()

    const opened = []
    const open = (v) => {
      opened.push(new PassThrough({ objectMode: true }))
      if (v === 0) setImmediate(() => opened[0].write('a'))
      return opened[v]
    }
    same(await pipe(range(9), flatMap(open, options), first), 'a')
    equal(
      opened.map((source) => source.destroyed),
      [true, true, true],
    )

    const missing = join(scratchFolder(), 'missing')
    const read = (v) => (v === 0 ? sleep(20, [v]) : createReadStream(missing))
    await rejects(pipe(range(9), flatMap(read, options), count), /ENOENT/)
  }
})

test('forEach starts nothing after a failure or an abort, and waits for what it began', async () => {
  for (const isAbort of [false, true]) {
    const controller = new AbortController()
    const [job, log] = jobs((v) => (v === 1 ? 3 : 9))
    const f = async (v) => {
      if ((await job(v)) !== 1) return
      if (!isAbort) throw new Error('enough')
      controller.abort(new Error('enough'))
    }
    const source = withSignal(controller.signal)(range(99))
    await rejects(forEach(f, { concurrency: 4 })(source), /enough/)
    equal(log, { started: 4, running: 0, most: 4 })
  }
})

test('without order, a failing source still gives the results of its earlier items', async () => {
  function* breaking() {
    yield* [3, 1]
    throw new Error('broken')
  }
  const seen = []
  const results = map(jobs((v) => v)[0], unordered(4))(breaking())
  await rejects(forEach((v) => seen.push(v))(results), /broken/)
  equal(seen, [1, 3])
})

test('memory follows the items, not the limit', () => {
  const code = `
    import { count, flatMap, forEach, map, prefetch } from 'ndpipe/async'
    const options = { concurrency: 1e9 }
    for (const step of [prefetch(1e6), map(String, options), flatMap(String, options)])
      console.log(await count(step([1, 2, 3])))
    await forEach(console.log, options)([3])`
  same(node(['--max-old-space-size=64', ...script(code)], { env: {} }), '3\n3\n3\n3\n')
})

test('the options are checked at the call', () => {
  for (const step of [map, flatMap, forEach]) {
    throws(() => step(String, { concurrency: 0 }), RangeError, /concurrency must be a positive/)
    throws(() => step(String, { concurency: 2 }), TypeError, /unknown option 'concurency'/)
  }
  throws(() => map(String, { ordered: 0 }), TypeError, /ordered must be true or false/)
})

test('flatMap and forEach serve as the callback of a list’s map', async () => {
  const later = await import('ndpipe/async')
  const [twice] = [(v) => [v, v]].map(later.flatMap)
  const seen = []
  const [record] = [(v) => seen.push(v)].map(later.forEach)
  await record(twice([1, 2]))
  equal(seen, [1, 1, 2, 2])
})

test.run()

// Jobs on a real Redis and real worker processes, which are killed and frozen.

import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { queue, runJob } from 'ndpipe/parallel'
import { writeZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { close, equal, match, ok, rejects, same } from '../support/assert.js'
import { jobFile, startCommand, startRedis } from '../support/cluster.js'
import { startWorker, until } from '../support/cluster.js'
import { scratchFolder } from '../support/files.js'
import { leftIn, withClient } from './redis.js'

const PARTS = 6
const [ROWS, WIDTH] = [PARTS * 400, 1000]
const job = jobFile('columns')

const folder = scratchFolder()
const path = join(folder, 'ramp.npy')

let redis
let workers
let flag
let tests = 0

test.before.each(async () => {
  saveNpy(path, nd.reshape(nd.arange(ROWS * WIDTH), [ROWS, WIDTH]))
  redis = await startRedis()
  workers = []
  flag = join(folder, `resume-${tests++}`)
})

test.after.each(() => Promise.all([...workers, redis].map(({ stop }) => stop('SIGKILL'))))

async function worker({ pauses = false, lock = 30_000 } = {}) {
  const hook = new URL(`pause.js?${new URLSearchParams({ until: flag })}`, import.meta.url)
  const flags = pauses ? ['--import', hook.href] : []
  workers.push(await startWorker(redis.address, ['--job', job, '--lock', `${lock}`], flags))
  return workers.at(-1)
}

/** Its failure is for the test to await, however early it comes. */
function submit(options, input = openNpy(path)) {
  const engine = queue({ url: redis.address, ...options })
  const result = runJob(input, { job, engine, parts: PARTS })
  result.catch(() => {})
  return result
}

const startSubmitter = (...args) =>
  startCommand([
    'run',
    path,
    '--job',
    job,
    '--redis',
    redis.address,
    `--parts=${PARTS}`,
    ...args,
  ]).prints(/waiting for a worker/)

const resume = () => writeFileSync(flag, '')

/** A job in which each of two workers is in the middle of a part. */
async function underWay(options, ofQueue) {
  await Promise.all([1, 2].map(() => worker({ pauses: true, ...options })))
  const result = submit(ofQueue)
  for (const { prints } of workers) await prints(/^paused$/m)
  return { result }
}

const partsThat = (verb, { stdout }) =>
  Array.from(stdout.matchAll(new RegExp(`^part (\\d+) ${verb}$`, 'gm')), ([, k]) => Number(k))

const nested = (result) => Object.values(result).map((x) => nd.toNested(x))

async function isRight(result) {
  const [min, max, mean, std] = nested(await result)
  const columns = (f) => Array.from({ length: WIDTH }, (_, j) => f(j))
  equal([min, max], [columns((j) => j), columns((j) => (ROWS - 1) * WIDTH + j)])
  close(
    mean,
    columns((j) => ((ROWS - 1) * WIDTH) / 2 + j),
  )
  close(
    std,
    columns(() => WIDTH * Math.sqrt((ROWS ** 2 - 1) / 12)),
  )
  equal([min, max, mean, std], nested(await runJob(path, { job, parts: PARTS })))
}

async function failsWith({ ended }, message) {
  const { status, stdout, stderr } = await ended
  match(stderr, message)
  equal([status, stdout], [1, ''])
}

const nothingIsLeft = () => until(async () => (await leftIn(redis)).length === 0)

test('two workers take the statistics of each column, and leave nothing behind', async () => {
  const { result } = await underWay()
  ok((await leftIn(redis)).length > PARTS)
  resume()
  await isRight(result)
  await nothingIsLeft()
  for (const { stop } of workers) same((await stop()).status, 0)
  const done = workers.map((each) => partsThat('done', each))
  ok(done.every(({ length }) => length > 0))
  equal(done.flat().sort(), [1, 2, 3, 4, 5, 6])
})

test('the part of a worker that is killed in the middle of it is done again', async () => {
  const { result } = await underWay({ lock: 2000 })
  const [victim, survivor] = workers
  await victim.stop('SIGKILL')
  resume()
  await isRight(result)
  await survivor.stop()
  same(partsThat('started', victim).length, 1)
  equal(partsThat('done', victim), [])
  equal(partsThat('done', survivor).sort(), [1, 2, 3, 4, 5, 6])
})

test('a part that two workers finish counts once', async () => {
  const sleeper = await worker({ pauses: true, lock: 2000 })
  const result = submit()
  await sleeper.prints(/^paused$/m)
  const other = await worker({ lock: 2000 })
  await other.prints(/^part 1 started$/m)
  resume()
  await isRight(result)
  await sleeper.prints(/^part 1 done$/m)
  await nothingIsLeft()
})

test('a worker that is stopped first ends its part', async () => {
  const stopped = await worker({ pauses: true })
  const result = submit()
  await stopped.prints(/^paused$/m)
  stopped.kill('SIGTERM')
  resume()
  same((await stopped.ended).status, 0)
  equal(partsThat('done', stopped), partsThat('started', stopped))
  await worker()
  await isRight(result)
})

test('a file that changes during a job fails it, and the workers live on', async () => {
  const { result } = await underWay()
  const fd = openSync(path, 'r+')
  writeSync(fd, Float64Array.of(-1), 0, 8, 128 + 8 * 12_345)
  closeSync(fd)
  resume()
  await rejects(result, /part 1 failed: .*ramp\.npy: the file has changed since the handle/)
  same((await submit()).min.get(345), -1)
  await nothingIsLeft()
})

test('the same workers take Zarr; a store that changes fails the job', async () => {
  const options = { shape: [50, 2], chunkShape: [8, 1], dtype: 'float64' }
  const z = await zarr.create(new FileSystemStore(join(folder, 'ramp.zarr')), options)
  await writeZarr(z, [['...', nd.reshape(nd.arange(100), [50, 2])]])
  let isWaiting = false
  const spoilt = submit({ onNote: () => (isWaiting = true) }, z)
  await until(() => isWaiting)
  await writeZarr(z, [['0, :1', nd.array([50])]])
  await worker()
  await rejects(spoilt, /ramp\.zarr.*: the store has changed during the job/)
  equal(nd.toNested((await submit({}, z)).mean), [50, 50])
})

test('a submitter that is stopped, or hung up on, withdraws its tasks', async () => {
  for (const signal of ['SIGINT', 'SIGHUP']) {
    const submitter = await startSubmitter()
    ok((await leftIn(redis)).length > PARTS)
    await submitter.stop(signal)
    await failsWith(submitter, /stopped/)
    equal(await leftIn(redis), [])
  }
})

test('the tasks of a submitter that is killed never run, and expire', async () => {
  await (await startSubmitter('--timeout=1000')).stop('SIGKILL')
  const only = await worker()
  await isRight(submit())
  await nothingIsLeft()
  await only.stop()
  equal(partsThat('started', only), [1, 2, 3, 4, 5, 6])
  same(partsThat('withdrawn', only).length, PARTS)
})

test('a job rides out connections that are cut', async () => {
  const { result } = await underWay()
  await withClient(redis, async (client) => {
    for (const type of ['pubsub', 'normal']) await client.client('KILL', 'TYPE', type)
  })
  resume()
  await isRight(result)
})

test('tasks that vanish fail the job', async () => {
  const submitter = await startSubmitter()
  await withClient(redis, (client) => client.flushall())
  await failsWith(submitter, /a task has vanished from Redis/)
})

for (const signal of ['SIGKILL', 'SIGSTOP']) {
  test(`a Redis that gets ${signal} fails the job, and its workers can still be stopped`, async () => {
    const { result } = await underWay({}, { timeout: 2000 })
    redis.kill(signal)
    resume()
    await rejects(result, /the connection to Redis was lost: it has not answered for 2000 ms/)
    for (const { status } of await Promise.all(workers.map(({ stop }) => stop()))) same(status, 0)
  })
}

test('a submitter obeys SIGTERM while Redis says nothing', async () => {
  const submitter = await startSubmitter('--timeout=600000')
  redis.kill('SIGSTOP')
  await submitter.stop()
  await failsWith(submitter, /stopped/)
  await rejects(submit({ timeout: 200 }), /cannot reach Redis .*not answered/)
})

test('a batch may take most of a lock, however many batches a part has', async () => {
  const slow = join(folder, 'slow.mjs')
  writeFileSync(
    slow,
    `const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms)
    export default { empty: 0, of: (x) => (block(1200), x.shape[0]), concat: (a, b) => a + b, result: (n) => n }`,
  )
  const start = () => startWorker(redis.address, ['--job', slow, '--lock', '2000'])
  workers.push(...(await Promise.all([1, 2, 3, 4].map(start))))
  same(await runJob(path, { job: slow, engine: queue({ url: redis.address }), parts: 2 }), ROWS)
  equal(workers.flatMap((each) => partsThat('started', each)).sort(), [1, 2])
})

test('the commands say that Redis is not there', async () => {
  await redis.stop()
  for (const args of [['work'], ['run', path]]) {
    const command = startCommand([...args, '--redis', redis.address, '--job', job])
    await failsWith(command, /^cannot reach Redis at 127.0.0.1:\d+: .*REFUSED/)
  }
})

test.run()

// docs/examples/cluster.js, with a real Redis and real worker processes.

import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import * as nd from 'ndpipe'
import { saveNpy } from 'ndpipe/fs'
import { writeZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { connect, QUEUE } from '../../docs/examples/job/queue.js'
import { runJob } from '../../docs/examples/job/runJob.js'
import { inThisThread, TASK } from '../../docs/examples/job/threads.js'
import { close, equal, match, ok, same } from '../support/assert.js'
import { startExample, startRedis, startWorker } from '../support/cluster.js'
import { scratchFolder } from '../support/files.js'

const PARTS = 6
const LENGTH = PARTS * 400_000

const folder = scratchFolder()
const path = join(folder, 'ramp.npy')

let redis
let workers
let flag
let tests = 0

test.before.each(async () => {
  saveNpy(path, nd.reshape(nd.arange(LENGTH), [-1, 1000]))
  redis = await startRedis()
  workers = []
  flag = join(folder, `resume-${tests++}`)
})

test.after.each(() => Promise.all([...workers, redis].map(({ stop }) => stop('SIGKILL'))))

async function worker({ pauses = false, lock = 30_000 } = {}) {
  const hook = new URL(`pause.js?${new URLSearchParams({ until: flag })}`, import.meta.url)
  const flags = pauses ? ['--import', hook.href] : []
  workers.push(await startWorker(redis.address, ['--lock', `${lock}`], flags))
  return workers.at(-1)
}

const submit = (file = path, ...args) =>
  startExample('cluster.js', ['submit', redis.address, file, '--parts', `${PARTS}`, ...args], [], {
    timeout: 120_000,
    killSignal: 'SIGKILL',
  })

const resume = () => writeFileSync(flag, '')

/** A job in which each of two workers is in the middle of a part. */
async function underWay(options) {
  await worker({ pauses: true, ...options })
  await worker({ pauses: true, ...options })
  const job = submit()
  for (const { prints } of workers) await prints(/^paused$/m)
  return job
}

const partsThat = (verb, { stdout }) =>
  Array.from(stdout.matchAll(new RegExp(`^part (\\d+) ${verb}$`, 'gm')), ([, k]) => Number(k))

async function resultOf(job) {
  const { status, stdout, stderr } = await job.ended
  same(status, 0, stderr)
  return Object.fromEntries(
    Array.from(stdout.matchAll(/^(\w+) (.*)$/gm), ([, key, value]) => [key, Number(value)]),
  )
}

async function isRight(job) {
  const result = await resultOf(job)
  same(result.count, LENGTH)
  same(result.sum, (LENGTH * (LENGTH - 1)) / 2)
  close(result.std, Math.sqrt((LENGTH ** 2 - 1) / 12))
  equal(result, await runJob(path, inThisThread(TASK), { parts: PARTS }))
}

async function failsWith(job, message) {
  const { status, stdout, stderr } = await job.ended
  match(stderr, message)
  equal([status, stdout], [1, ''])
}

async function tasksInRedis() {
  const connection = await connect(redis.address)
  return connection.keys(`bull:${QUEUE}:*-*-*`).finally(() => connection.disconnect())
}

test('two workers share a file, give the bits of one process, and leave nothing behind', async () => {
  const job = await underWay()
  ok((await tasksInRedis()).length >= PARTS)
  resume()
  await isRight(job)
  equal(await tasksInRedis(), [])
  for (const { stop } of workers) same((await stop()).status, 0)
  const done = workers.map((each) => partsThat('done', each))
  ok(done.every(({ length }) => length > 0))
  equal(done.flat().sort(), [1, 2, 3, 4, 5, 6])
})

test('the part of a worker that is killed in the middle of it is done again', async () => {
  const job = await underWay({ lock: 2000 })
  const [victim, survivor] = workers
  await victim.stop('SIGKILL')
  resume()
  await isRight(job)
  await survivor.stop()
  same(partsThat('started', victim).length, 1)
  equal(partsThat('done', victim), [])
  equal(partsThat('done', survivor).sort(), [1, 2, 3, 4, 5, 6])
})

test('a part that two workers finish counts once', async () => {
  const sleeper = await worker({ pauses: true, lock: 2000 })
  const job = submit()
  await sleeper.prints(/^paused$/m)
  const other = await worker({ lock: 2000 })
  await other.prints(/^part 1 started$/m)
  resume()
  await isRight(job)
  same(partsThat('started', sleeper)[0], 1)
})

test('a file that changes during a job fails it, and the workers live on', async () => {
  const job = await underWay()
  const fd = openSync(path, 'r+')
  writeSync(fd, Float64Array.of(-1), 0, 8, 128 + 8 * 12_345)
  closeSync(fd)
  resume()
  await failsWith(job, /^part 1 failed: .*ramp\.npy: the file has changed since the handle/)
  same((await resultOf(submit())).min, -1)
})

test('the same workers take Zarr, and any job; a store that changes fails it', async () => {
  const store = join(folder, 'ramp.zarr')
  const options = { shape: [50, 20], chunkShape: [8, 8], dtype: 'float64' }
  const z = await zarr.create(new FileSystemStore(store), options)
  await writeZarr(z, [['...', nd.reshape(nd.arange(1000), [50, 20])]])

  const spoilt = await submit(store).prints(/waiting for a worker/)
  await writeZarr(z, [['0, :1', nd.array([500])]])
  await worker()
  await failsWith(spoilt, /ramp\.zarr: the store has changed during the job/)

  same((await resultOf(submit(store))).sum, 500_000)
  const waves = Array.from({ length: 1000 }, (_, i) => i || 500).map(
    (v) => Math.exp(Math.sin(v)) * Math.tanh(Math.cos(v)),
  )
  same((await resultOf(submit(store, '--job', 'waves'))).max, Math.max(...waves))
})

test('a submitter that is stopped withdraws its tasks', async () => {
  const job = await submit().prints(/waiting for a worker/)
  same((await tasksInRedis()).length, PARTS)
  await job.stop('SIGINT')
  await failsWith(job, /stopped/)
  equal(await tasksInRedis(), [])
})

test('tasks that vanish fail the job', async () => {
  const job = await submit().prints(/waiting for a worker/)
  const connection = await connect(redis.address)
  await connection.flushall().finally(() => connection.disconnect())
  await failsWith(job, /a task has vanished from Redis/)
})

test('a Redis that goes away fails the job, and its workers can still be stopped', async () => {
  const job = await underWay()
  await redis.stop('SIGKILL')
  resume()
  await failsWith(job, /the connection to Redis was lost/)
  for (const { stop } of workers) await stop()
})

test('the address is required, and must answer', async () => {
  const run = (...args) => startExample('cluster.js', args)
  await failsWith(run('work'), /^Usage/)
  await failsWith(run('submit', path), /^Usage/)
  await failsWith(run('work', 'nonsense'), /must be redis:\/\/host:port/)
  await redis.stop()
  await failsWith(run('work', redis.address), /^cannot reach Redis at 127.0.0.1:\d+: .*REFUSED/)
  await failsWith(submit(), /^cannot reach Redis/)
})

test.run()

// What travels through Redis, with a worker in this process.

import { once } from 'node:events'
import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join, resolve } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import { Queue } from 'bullmq'
import * as nd from 'ndpipe'
import { openNpy, saveNpy, toHandle } from 'ndpipe/fs'
import { queue, runJob, serve } from 'ndpipe/parallel'
import { writeZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { match, ok, rejects, same } from '../support/assert.js'
import { jobFile, startRedis, startWorker, until } from '../support/cluster.js'
import { inRoot, scratchFolder } from '../support/files.js'
import { leftIn, withClient } from './redis.js'

process.chdir(scratchFolder())
const ramp = nd.reshape(nd.arange(12), [6, 2])
saveNpy('x.npy', ramp)

const STATES = {
  zero: '0',
  nothing: 'null',
  infinite: '[Infinity]',
  large: `'x'.repeat(2 ** 20)`,
  late: 'globalThis.lateState()',
  unserved: '1',
}
for (const [name, state] of Object.entries(STATES)) {
  writeFileSync(
    `${name}.mjs`,
    `export default { empty: 0, of: () => ${state}, concat: (a) => a, result: (s) => s }`,
  )
}
const jobs = [
  'zero.mjs',
  'nothing.mjs',
  'infinite.mjs',
  'large.mjs',
  'late.mjs',
  jobFile('statistics'),
]

let redis, worker, notes

const run = (name, url = redis.address) =>
  runJob('x.npy', { job: `${name}.mjs`, engine: queue({ url }), parts: 3 })

test.before(async () => {
  redis = await startRedis()
  worker = await serve({ url: redis.address, jobs, onNote: (note) => notes.push(note) })
})
test.before.each(() => void (notes = []))
test.after(() => worker.close().then(() => redis.stop()))

test('await using closes a worker', () => same(worker[Symbol.asyncDispose], worker.close))

test('a state may be falsy, and one that JSON would change is refused at the first try', async () => {
  same(await run('zero'), 0)
  same(await run('nothing'), null)
  notes = []
  await rejects(run('infinite'), /part 1 failed: .*state\[0\] is Infinity, which JSON would change/)
  same(notes.filter((note) => note === 'part 1 started').length, 1)
})

test('a worker runs only the jobs that it was started with', () =>
  rejects(run('unserved'), /there is no job 'unserved'; the jobs are zero, /))

const bytesIn = (client) =>
  client
    .keys('*')
    .then(async (keys) => nd.sum(await Promise.all(keys.map((key) => client.memory('USAGE', key)))))

test('large states do not stay in Redis', async () => {
  for (let i = 0; i < 3; i++) same((await run('large')).length, 2 ** 20)
  await until(async () => (await leftIn(redis)).length === 0)
  ok((await withClient(redis, bytesIn)) < 20_000)
})

test('nor does a part that fails once its job has ended', async () => {
  const stop = new AbortController()
  globalThis.lateState = async () => {
    stop.abort(new Error('stopped'))
    await result.catch(() => {})
    return NaN
  }
  const engine = queue({ url: redis.address })
  const result = runJob('x.npy', { job: 'late.mjs', engine, signal: stop.signal })
  await rejects(result, /stopped/)
  await until(async () => (await leftIn(redis)).length === 0)
  ok(notes.some((note) => note.startsWith('part 1 failed')))
})

/** Puts tasks in the queue with no inbox, and gives BullMQ's records of them once they have ended. */
const finished = (tasks) =>
  withClient(redis, async (connection) => {
    const submitter = new Queue('ndpipe', { connection })
    const added = await submitter.addBulk(tasks.map((data) => ({ name: 'part', data })))
    const current = () => Promise.all(added.map(({ id }) => submitter.getJob(id)))
    await until(async () => (await current()).every(({ finishedOn }) => finishedOn))
    return current()
  })

test('a task of another release says which side to upgrade', async () => {
  const stored = JSON.parse(readFileSync(inRoot('test/stored/0.3/tasks.json'), 'utf8'))
  const unversioned = { job: 'statistics', handle: toHandle(openNpy('x.npy')) }
  const [later, ...older] = await finished([{ version: 4 }, unversioned, ...stored])
  match(later.failedReason, /upgrade the worker/)
  for (const { failedReason } of older) match(failedReason, /upgrade the submitter/)
})

test('a job that has been edited since the worker started is refused', async () => {
  const url = `${redis.address}/1`
  const text = readFileSync('zero.mjs', 'utf8')
  writeFileSync('edited.mjs', text)
  const stale = await startWorker(url, ['--job', resolve('edited.mjs')])
  try {
    writeFileSync('edited.mjs', text.replace('() => 0', '() => 1'))
    await rejects(run('edited', url), /different versions of job 'edited'.*restart the worker/)
  } finally {
    await stale.stop()
  }
})

test("a worker reads only under its root, wherever a path's links lead", async () => {
  const outside = scratchFolder()
  const layout = { shape: [6, 2], chunkShape: [3, 2], dtype: 'float64' }
  await writeZarr(await zarr.create(new FileSystemStore('x.zarr'), layout), [['...', ramp]])
  for (const name of ['x.npy', 'x.zarr']) cpSync(name, join(outside, name), { recursive: true })
  symlinkSync(outside, 'away')
  symlinkSync('x.npy', 'near.npy')
  cpSync('x.zarr', 'linked.zarr', { recursive: true })
  rmSync('linked.zarr/c/1/0')
  symlinkSync(join(outside, 'x.zarr/c/1/0'), 'linked.zarr/c/1/0')
  const sumOf = async (input, url = redis.address) =>
    (await runJob(input, { job: jobFile('statistics'), engine: queue({ url }) })).sum

  for (const input of ['x.zarr', 'near.npy']) same(await sumOf(input), 66)
  for (const input of [join(outside, 'x.npy'), 'away/x.npy', 'away/x.zarr', 'linked.zarr']) {
    await rejects(sumOf(input), /leads outside the worker's root/)
  }
  const url = `${redis.address}/3`
  const other = await serve({ url, jobs, root: 'away' })
  same(await sumOf(join(outside, 'x.npy'), url).finally(other.close), 66)
  await rejects(serve({ url, jobs, root: 'absent' }), /the root .*absent is not a folder/)
})

test('a database is used, and one that does not exist is an error', async () => {
  await rejects(run('zero', `${redis.address}/99`), /database 99 of Redis .*out of range/)
  await rejects(serve({ url: `${redis.address}/99`, jobs }), /database 99/)
  const other = await serve({ url: `${redis.address}/2`, jobs: { named: 'unserved.mjs' } })
  same(await run('unserved', `${redis.address}/2`).finally(other.close), 1)
})

test('a scheme in capitals still means TLS', async () => {
  const received = []
  const server = createServer((socket) =>
    socket.once('data', (bytes) => (received.push(bytes), socket.destroy())),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `REDISS://:secret@127.0.0.1:${server.address().port}`
  await rejects(run('zero', url), ({ message }) => /^cannot reach Redis(?!.*secret)/.test(message))
  server.close()
  const TLS_HANDSHAKE = 22
  ok(received.length > 0 && received.every((bytes) => bytes[0] === TLS_HANDSHAKE))
})

test('a user who may not subscribe can still run jobs', async () => {
  await withClient(redis, (client) =>
    client.acl('SETUSER', 'u', 'on', '>p', '~*', 'resetchannels', '+@all'),
  )
  same(await run('zero', redis.address.replace('//', '//u:p@')), 0)
})

test.run()

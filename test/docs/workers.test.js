// docs/examples/workers.js and its task module. The queue is tested in test/cluster.

import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import * as nd from 'ndpipe'
import { saveNpy } from 'ndpipe/fs'
import { writeZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { runJob } from '../../docs/examples/job/runJob.js'
import { inThisThread, TASK } from '../../docs/examples/job/threads.js'
import { close, equal, match, rejects, same } from '../support/assert.js'
import { example } from '../support/example.js'
import { scratchFolder } from '../support/files.js'

const folder = scratchFolder()
const path = join(folder, 'x.npy')
const store = join(folder, 'x.zarr')
const ramp = nd.reshape(nd.arange(1000), [50, 20])
const here = inThisThread(TASK)

let z

test.before.each(async () => {
  saveNpy(path, ramp)
  const options = { shape: [50, 20], chunkShape: [8, 8], dtype: 'float64' }
  z = await zarr.create(new FileSystemStore(store), options)
  await writeZarr(z, nd.tileEntries(ramp, z.chunks))
})

test('threads share a .npy or a Zarr array, and give the bits of one thread', async () => {
  for (const input of [path, store]) {
    const { stdout } = example('workers.js', [input, '--workers', '2', '--parts', '7'])
    const { mean, std } = await runJob(input, here, { parts: 7 })
    close([mean, std], [499.5, Math.sqrt((1000 ** 2 - 1) / 12)])
    same(stdout, `count 1000\nmin 0\nmax 999\nsum 499500\nmean ${mean}\nstd ${std}\n`)
  }
})

test('any layout is cut into as many tasks as are asked for, and each survives JSON', async () => {
  const total = Array.from(ramp).reduce(
    (sum, v) => sum + Math.exp(Math.sin(v)) * Math.tanh(Math.cos(v)),
    0,
  )
  for (const x of [nd.array(ramp, { order: 'column-major' }), nd.reshape(ramp, [1, 1000])]) {
    saveNpy(path, x)
    let sent
    const engine = (tasks) => here((sent = JSON.parse(JSON.stringify([...tasks]))))
    close((await runJob(path, engine, { job: 'waves', parts: 9 })).sum, total)
    same(sent.length, 9)
  }
})

test('a file or a store that changes during a job fails it', async () => {
  const after = (change) =>
    async function* (tasks) {
      const sent = [...tasks]
      yield* here(sent.slice(0, 1))
      await change()
      yield* here(sent.slice(1))
    }
  const grow = after(() => appendFileSync(path, 'x'))
  await rejects(runJob(path, grow, { parts: 2 }), /x\.npy: the file has changed/)
  const write = after(() => writeZarr(z, [['0, :1', nd.array([5])]]))
  await rejects(runJob(store, write, { parts: 2 }), /x\.zarr: the store has changed/)
})

test('mistakes are named', () => {
  saveNpy(path, nd.full([2], 'a'))
  const cases = [
    [[], /^Usage/],
    [[store, '--job', 'constructor'], /no job 'constructor'; the jobs are statistics, /],
    [[store, '--parts', '0'], /--parts must be a positive integer/],
    [[path], /^\w+: [^\n]*'a'[^\n]*\n$/],
  ]
  for (const [args, message] of cases) {
    const { status, stdout, stderr } = example('workers.js', args)
    match(stderr, message)
    equal([status, stdout], [1, ''])
  }
})

test.run()

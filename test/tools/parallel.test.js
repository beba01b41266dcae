// ndpipe/parallel on threads, and the commands over it. The queue is tested in test/cluster.

import { appendFileSync, readFileSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import * as nd from 'ndpipe'
import { openNpy, openSafetensors, saveNpy, saveSafetensors } from 'ndpipe/fs'
import { queue, runJob, serve, threads } from 'ndpipe/parallel'
import { writeZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { close, equal, match, rejects, same, throws } from '../support/assert.js'
import { ndpipe } from '../support/command.js'
import { inRoot, node, scratchFolder, script } from '../support/files.js'

process.chdir(scratchFolder())

const ramp = nd.reshape(nd.arange(1000), [50, 20])
const engine = threads({ workers: 2 })
const [statistics, columns] = ['statistics', 'columns'].map((name) =>
  inRoot(`docs/examples/job/${name}.js`),
)

let jobs = 0

/** A job whose state is a list, with one item for each batch. */
function listing(of) {
  const path = `job${jobs++}.mjs`
  writeFileSync(
    path,
    `export default { empty: [], of: (x) => [${of}], concat: (a, b) => (a.push(...b), a), result: (s) => s }`,
  )
  return path
}

const shapes = listing('x.shape')
let z

test.before.each(async () => {
  saveNpy('x.npy', ramp)
  const options = { shape: [50, 20], chunkShape: [8, 8], dtype: 'float64' }
  z = await zarr.create(zarr.root(new FileSystemStore('x.zarr')).resolve('a'), options)
  await writeZarr(z, [['...', ramp]])
})

test('a job takes the statistics of each column, from any input', async () => {
  saveNpy('f.npy', nd.array(ramp, { order: 'column-major' }))
  saveSafetensors('x.safetensors', { ramp })
  const inputs = [
    'x.npy',
    openNpy('f.npy'),
    openSafetensors('x.safetensors').ramp,
    'x.zarr/a',
    z,
    new FileSystemStore('x.zarr/a'),
  ]
  for (const input of inputs) {
    const { mean, std } = await runJob(input, { job: columns, engine, parts: 3 })
    close(
      nd.toNested(mean),
      Array.from({ length: 20 }, (_, j) => 490 + j),
    )
    close(nd.toNested(std), Array(20).fill(20 * Math.sqrt((50 ** 2 - 1) / 12)))
  }
})

test('a part is a run of dimension 0 with its shape, and they are joined in order', async () => {
  const seen = []
  const cut = (input, parts, job = shapes) =>
    runJob(input, { job, engine, parts, onProgress: (f) => seen.push(f) })
  equal(await cut(nd.transpose(openNpy('x.npy')), 2), [
    [10, 50],
    [10, 50],
  ])
  equal(seen, [0.5, 1])
  equal(await cut(z, 2), [
    [24, 20],
    [26, 20],
  ])
  same((await cut(z, 10)).length, 10)
  equal(await cut(nd.slice(openNpy('x.npy'), '::-20, 1'), 9, listing('x.get(0)')), [981, 581, 181])
  equal(await cut(nd.slice(openNpy('x.npy'), ':0'), 4), [[0, 20]])
  equal(await cut(nd.slice(openNpy('x.npy'), '0, 0'), 4), [[1]])
})

test('a job gets the physical values of packed Zarr, unless it asks for the stored ones', async () => {
  const group = await zarr.create(new FileSystemStore('packed.zarr'))
  const attributes = { scale_factor: 0.5, _FillValue: -9 }
  const layout = { shape: [3], chunkShape: [2], dtype: 'int16', attributes }
  const ice = await zarr.create(group.resolve('ice'), layout)
  await writeZarr(ice, [['...', nd.array([1, -9, 3], { dtype: 'int16' })]], { decode: false })
  const job = listing('...Array.from(x, String)')
  equal(await runJob(ice, { job, engine, parts: 2 }), ['0.5', 'NaN', '1.5'])
  equal(await runJob(ice, { job, engine, decode: false }), ['1', '-9', '3'])
  await rejects(runJob('x.npy', { job, engine, decode: true }), /\{ decode \} is for Zarr/)
  const run = (...args) => ndpipe('run', 'packed.zarr', '--job', job, '--workers=1', ...args)
  same((await run('--raw')).stdout, '["1","-9","3"]\n')
  same((await run('--flat')).stdout, '["0.5","NaN","1.5"]\n')
  match((await run('--raw', '--decode')).stderr, /--raw or --decode, not both/)
  match((await run('--member=sea')).stderr, /no member 'sea'; the members are \['ice'\]/)
})

test('a state that JSON would change is refused, and a falsy one is not', async () => {
  for (const [state, message] of [
    ['Infinity', /state\[0\] is Infinity, which JSON would change/],
    ['{ a: [-0] }', /state\[0\]\.a\[0\] is -0/],
    ['1n', /is 1n/],
    ['undefined', /is undefined/],
    ['new Float64Array(1)', /Float64Array/],
    ['x', /is float64\[50, 20\]/],
  ]) {
    await rejects(runJob('x.npy', { job: listing(state), engine }), message)
  }
  writeFileSync(
    'zero.cjs',
    'module.exports = { empty: 0, of: () => 0, concat: (a, b) => a + b, result: (n) => n }',
  )
  same(await runJob('x.npy', { job: 'zero.cjs', engine, parts: 2 }), 0)
})

test('a file or a store that changes during a job fails it', async () => {
  const changing = (path) => ({
    job: statistics,
    engine,
    parts: 7,
    onProgress: () => appendFileSync(path, ' '),
  })
  await rejects(runJob('x.npy', changing('x.npy')), /x\.npy: the file (has|was) changed/)
  await rejects(runJob(z, changing('x.zarr/a/zarr.json')), /a: the store has changed/)
})

test('a signal stops even a part that never ends, and the engine lives on', async () => {
  const job = listing('(() => { for (;;); })()')
  await rejects(runJob('x.npy', { job, engine, signal: AbortSignal.timeout(100) }), /timeout/)
  same((await runJob('x.npy', { job: statistics, engine })).sum, 499_500)
})

test('mistakes are named', async () => {
  const run = (input, options) => runJob(input, { job: statistics, engine, ...options })
  await rejects(run(ramp), /must be a file-backed array.*saveNpy/)
  await rejects(run(nd.lazy(nd.add(nd.lazy(openNpy('x.npy')), 1))), /compute in the job/)
  await rejects(
    run(await zarr.create(new Map(), { shape: [1], chunkShape: [1], dtype: 'int8' })),
    /FileSystemStore/,
  )
  await rejects(
    run('x.npy', { job: nd.mergeable(nd.sum) }),
    /job must be the URL or the path of a module/,
  )
  await rejects(run('x.npy', { job: 'absent.js' }), /there is no module/)
  await rejects(run('x.npy', { job: inRoot('docs/examples/draw.js') }), /must be a mergeable/)
  await rejects(run('x.npy', { job: listing('(') }), /cannot load .*job\d+\.mjs: SyntaxError/)
  await rejects(run('x.npy', { part: 2 }), /unknown option 'part'/)
  await rejects(run('x.npy', { engine: threads }), /engine must be/)
  throws(() => threads({ workers: 0 }), RangeError, /workers must be a positive/)
})

test('an address is checked before any connection, and its password is never shown', async () => {
  for (const url of [
    'redis://:secret@127.0.0.1:1/abc',
    'redis://:secret@127.0.0.1:1?db=x',
    'http://:secret@127.0.0.1:1',
    'redis://127.0.0.1',
  ]) {
    throws(
      () => queue({ url }),
      TypeError,
      /^(?!.*secret)queue: the (database|address) of Redis must be/,
    )
  }
  await rejects(serve({ url: 'redis://127.0.0.1:1', jobs: [] }), /jobs must be/)
  await rejects(
    serve({ url: 'redis://127.0.0.1:1', jobs: [statistics, 'statistics.cjs'] }),
    /two jobs are called 'statistics'/,
  )
})

test('a program given as text can use threads, and ends by itself', () => {
  const code = `import { runJob } from 'ndpipe/parallel'
    console.log(await runJob(process.argv[1], { job: process.argv[2] }))`
  same(node([...script(code), resolve('x.npy'), resolve(shapes)]), '[ [ 50, 20 ] ]\n')
})

test('ndpipe run prints the result, as lines or as JSON', async () => {
  const run = async (...args) => (await ndpipe('run', '--workers=1', ...args)).stdout
  match(await run('x.npy', '--job', columns), /^min \[0,1,2,.*\]\nmax \[980,/)
  same(await run('x.zarr', '--member=a', '--job', shapes, '--json'), '[[50,20]]\n')
})

test('--flat cuts any layout into equal runs of the file', async () => {
  saveNpy('f.npy', nd.array(ramp, { order: 'column-major' }))
  const args = ['--flat', '--workers=1', '--parts=2', '--job', listing('[x.length, x.get(1)]')]
  same((await ndpipe('run', 'f.npy', ...args)).stdout, '[[500,20],[500,30]]\n')
})

test('a job that waits behind one that aborts, throws or ends its thread gets its result', async () => {
  const single = threads({ workers: 1 })
  const run = (job, signal) => runJob('x.npy', { job, engine: single, parts: 3, signal })
  for (const [work, message, ms] of [
    ['for (;;);', /timeout/, 300],
    [`if (x.get(0, 0) === 0) throw new Error('bad part'); for (;;);`, /bad part/],
    ['process.exit(3)', /exited with code: 3/],
  ]) {
    const failing = run(listing(`(() => { ${work} })()`), ms && AbortSignal.timeout(ms))
    const [, { sum }] = await Promise.all([rejects(failing, message), run(statistics)])
    same(sum, 499_500)
  }
})

test('whatever a job throws fails it', async () => {
  for (const thrown of ['null', 'undefined', '0']) {
    const job = listing(`(() => { throw ${thrown} })()`)
    await rejects(runJob('x.npy', { job, engine }), RegExp(`job 'job\\d+' threw ${thrown}$`))
  }
})

test('a thread that fails as it starts fails the job, and not the process', () => {
  const code = `import { runJob } from 'ndpipe/parallel'
    await runJob(process.argv[1], { job: process.argv[2] }).catch(({ message }) => console.log(message))`
  for (const [failure, message] of [
    [`throw new Error('no start')`, /^no start\n$/],
    ['process.exit(0)', /^threads: a thread ended as it started\n$/],
  ]) {
    writeFileSync('preload.cjs', `if (!require('worker_threads').isMainThread) ${failure}`)
    const flags = ['--require', resolve('preload.cjs')]
    match(node([...flags, ...script(code), resolve('x.npy'), resolve(shapes)]), message)
  }
})

test('a job that is edited after this process has loaded it is refused', async () => {
  const job = listing('1')
  equal(await runJob('x.npy', { job, engine }), [1])
  writeFileSync(job, readFileSync(job, 'utf8').replace('[1]', '[2]'))
  await rejects(runJob('x.npy', { job, engine }), /has been edited since this process loaded it/)
})

test.run()

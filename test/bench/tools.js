// Convert and threads, each in a process of its own. At full size it needs 6 GB in the temporary
// folder.
//
//   npm run bench:tools -- [share of the full size, by default 1] [convert | threads]…

import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { add, arange, arrayEqual, broadcastTo, lazy, reshape } from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { jobFile } from '../support/cluster.js'
import { scratchFolder } from '../support/files.js'
import { figure, machine } from './harness.js'
import { timeCommand, verdict } from './processes.js'

const [share = 1, ...wanted] = process.argv.slice(2)
const ROUNDS = 2
const folder = scratchFolder()

const row = (...cells) => console.log(`| ${cells.join(' | ')} |`)

function table(title, ...columns) {
  console.log(`\n### ${title}\n`)
  row(...columns)
  row(...columns.map(() => '---'))
}

/** The quickest run of each, taken in turns. */
async function best(...runs) {
  const all = runs.map(() => [])
  for (let round = 0; round < ROUNDS; round++) {
    for (const [k, run] of runs.entries()) all[k].push(await run())
  }
  return all.map((each) => each.toSorted((a, b) => a.ms - b.ms)[0])
}

function saveGrid(path, [height, width], dtype) {
  const down = broadcastTo(reshape(arange(height, { dtype }), [height, 1]), [height, width])
  saveNpy(path, add(lazy(down), arange(width, { dtype })))
}

async function convert() {
  table('convert', 'array', 'to', 'ms', 'peak RSS', 'target')
  const [source, store, back] = ['x.npy', 'x.zarr', 'back.npy'].map((name) => join(folder, name))
  const width = Math.round(1e6 * share)
  for (const [shape, dtype, ...flags] of [
    [[Math.round(250_000 * share), 1000], 'float64'],
    [[100, width], 'float32', '--chunks=100,5000', '--compress'],
  ]) {
    saveGrid(source, shape, dtype)
    for (const [to, ...args] of [
      [['Zarr', ...flags].join(' '), source, store, ...flags],
      ['`.npy` again', store, back],
    ]) {
      const { ms, peak } = await timeCommand('convert', ...args)
      row(
        `${dtype}[${shape.join(', ')}]`,
        to,
        figure(ms),
        `${peak} MB`,
        `200 MB: ${verdict(peak < 200)}`,
      )
    }
    if (!arrayEqual(openNpy(source), openNpy(back))) throw new Error('the round trip differs')
    for (const path of [source, store, back]) rmSync(path, { recursive: true })
  }
}

async function threads() {
  table('Threads', 'job', 'one thread, ms', 'two', 'two are', 'target')
  const file = join(folder, 'x.npy')
  saveGrid(file, [Math.round(100_000 * share), 1000], 'float64')
  const on = (count) => () =>
    timeCommand('run', file, '--job', jobFile('waves'), `--workers=${count}`)
  const [one, two] = await best(on(1), on(2))
  if (one.stdout !== two.stdout) throw new Error('the results differ')
  const speed = one.ms / two.ms
  row(
    '`waves`, the whole command',
    figure(one.ms),
    figure(two.ms),
    `${figure(speed)}× as fast`,
    `1.6×: ${verdict(speed >= 1.6)}`,
  )
}

console.log(machine())
for (const [name, measure] of Object.entries({ convert, threads })) {
  if (wanted.length === 0 || wanted.includes(name)) await measure()
}

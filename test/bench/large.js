// Files larger than the page cache of ndpipe, with the system's page cache warm. It writes about
// 2.2 GB to the temporary folder, and removes it.

import { closeSync, mkdtempSync, openSync, readFileSync, readSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { array, map, mean, pipe, rows, sum } from 'ndpipe'
import { loadNpy, openNpy, saveNpy } from 'ndpipe/fs'
import { importPeer } from '../peers/load.js'
import { compare, heading, machine, spawn } from './harness.js'
import { noise, useLibrary } from './inputs.js'

const WIDTH = 1000

const WORK = {
  sum: (file) => sum(openNpy(file)),
  means: (file) => saveNpy(`${file}.means`, pipe(openNpy(file), rows, map(mean))),
}

function bareLoop(file) {
  const fd = openSync(file)
  const block = new Float64Array(2 ** 17)
  let total = 0
  for (let at = 128, got; (got = readSync(fd, block, 0, block.byteLength, at)) > 0; at += got) {
    total += sumOf(block, got / 8)
  }
  closeSync(fd)
  return total
}

function sumOf(block, count) {
  let total = 0
  for (let i = 0; i < count; i++) total += block[i]
  return total
}

function makeFile(path, megabytes) {
  const block = array(noise(125 * WIDTH), { shape: [125, WIDTH] })
  saveNpy(path, Array(megabytes).fill(block), { concatenate: true })
  return path
}

async function measure(folder) {
  const small = makeFile(join(folder, 'small.npy'), 200)
  const large = makeFile(join(folder, 'large.npy'), 2000)
  const peaks = Object.keys(WORK).map((name) =>
    [small, large].map((file) => spawn('large.js', [name, file], { stdio: 'pipe' }).trim()),
  )
  const npyjs = await importPeer('npyjs')
  const bare = 'a bare `readSync` loop'
  const options = { rounds: 5 }

  useLibrary()
  console.log(machine())
  heading('Files')
  compare(
    '`sum(openNpy(f))`, 2 GB',
    { ndpipe: () => WORK.sum(large), [bare]: () => bareLoop(large) },
    { [bare]: { time: 1.5 } },
    options,
  )
  compare(
    '`rows`, `map(mean)`, `saveNpy`, 2 GB',
    {
      ndpipe: { run: () => WORK.means(large), read: () => sum(loadNpy(`${large}.means`)) * WIDTH },
      [bare]: () => bareLoop(large),
    },
    { [bare]: { time: 2.5 } },
    options,
  )
  const total = ({ data }) => sumOf(data, data.length)
  compare(
    '`loadNpy`, 200 MB',
    {
      ndpipe: { run: () => loadNpy(small), read: total },
      // This is its fastest way: given a Buffer rather than the ArrayBuffer, it would copy.
      npyjs: { run: () => npyjs.parse(readFileSync(small).buffer), read: total },
    },
    { npyjs: { speed: 1 } },
    { rounds: 21 },
  )

  console.log('\n### Peak RSS\n\n| work | 200 MB of input | 2 GB of input |\n| --- | --- | --- |')
  console.log(`| \`sum(openNpy(f))\` | ${peaks[0].join(' | ')} |`)
  console.log(`| \`rows\`, \`map(mean)\`, \`saveNpy\` | ${peaks[1].join(' | ')} |`)
}

const [work, file] = process.argv.slice(2)
if (work) {
  WORK[work](file)
  console.log(`${Math.round((process.resourceUsage().maxRSS * 1024) / 1e6)} MB`)
} else {
  const folder = mkdtempSync(join(tmpdir(), 'ndpipe-bench-'))
  await measure(folder).finally(() => rmSync(folder, { recursive: true }))
}

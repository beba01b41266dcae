// Moving and running statistics, and streams of blocks. `file` writes twice its size to the temporary
// folder, and removes it.
//
//   node test/bench/running.js [numpy | median | small | audio | growth | file [megabytes, by default 2000]]

import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { importJob } from '../support/jobs.js'
import { python } from '../support/python.js'
import {
  checkAgree,
  compare,
  figure,
  heading,
  machine,
  race,
  report,
  spawn,
  time,
} from './harness.js'
import { noise, useLibrary } from './inputs.js'

const { array, cumulative, diff, max, mean, median, rolling, sum } = nd
const N = 1e6
const ROUNDS = { rounds: 7 }

const least = (work, runs = 7) => Math.min(...Array.from({ length: runs }, () => time(work)))

function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'ndpipe-bench-'))
  try {
    return work((name) => join(folder, name))
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const WITH_NUMPY = [
  ['`cumulative(x, sum)`', (x, dim) => cumulative(x, sum, { dim }), 'np.cumsum(x, axis, float)'],
  [
    '`cumulative(x, max)`',
    (x, dim) => cumulative(x, max, { dim }),
    'np.maximum.accumulate(x, axis)',
  ],
  ['`diff(x)`', (x, dim) => diff(x, { dim }), 'np.diff(x, axis=axis)'],
  [
    '`rolling(x, 20, mean)`',
    (x, dim) => rolling(x, 20, mean, { dim }),
    'windows(x, 20, axis).mean(-1, float)',
  ],
  [
    '`rolling(x, 20, max)`',
    (x, dim) => rolling(x, 20, max, { dim }),
    'windows(x, 20, axis).max(-1)',
  ],
]

const TIME_NUMPY = `import timeit
from numpy.lib.stride_tricks import sliding_window_view as windows
x, axis = np.load(given['path']), given['dim']
result = [[1e3 * min(timeit.repeat(code, number=1, repeat=3, globals=globals())), eval(code).sum(dtype=float)] for code in given['codes']]`

function numpy() {
  heading('10^6 elements, by the least time')
  for (const [Buffer, shape, dim] of [
    [Float64Array, [N], 0],
    [Float32Array, [1000, 1000], 0],
    [Float64Array, [1000, 1000], 1],
    [Float64Array, [N / 4, 4], 0],
  ]) {
    const x = array(noise(N, Buffer), { shape })
    const theirs = inFolder((at) => {
      saveNpy(at('x.npy'), x)
      const codes = WITH_NUMPY.map(([, , code]) => code)
      return python('numpy', TIME_NUMPY, { path: at('x.npy'), dim, codes }, { oneCore: true })
    })
    WITH_NUMPY.forEach(([work, run], k) => {
      const name = `${work}, ${x.dtype} [${shape.join(', ')}] along ${dim}`
      const [NumPy, total] = theirs[k]
      checkAgree(name, total, sum(run(x, dim)), 1e-6)
      report(name, { ndpipe: least(() => run(x, dim)), NumPy }, { NumPy: { time: 3 } })
    })
  }
}

/** Keeps the window sorted, and moves only the elements between the one that leaves and the new one. */
function medianLoop(x, size) {
  const out = new Float64Array(x.length - size + 1)
  const sorted = x.slice(0, size).sort()
  for (let i = 0; ; i++) {
    out[i] = sorted[size >> 1]
    if (i + size === x.length) return out
    const [old, value] = [x[i], x[i + size]]
    let at = 0
    for (let end = size; at < end;) {
      const middle = (at + end) >> 1
      if (sorted[middle] < old) at = middle + 1
      else end = middle
    }
    for (; at < size - 1 && sorted[at + 1] < value; at++) sorted[at] = sorted[at + 1]
    for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1]
    sorted[at] = value
  }
}

function medians() {
  heading('Moving median of 10^6 points')
  const flat = array(noise(N))
  for (const [kind, x] of Object.entries({
    noise: flat,
    'a random walk': cumulative(nd.subtract(flat, 0.5), sum),
  })) {
    const ours = (size) => () => rolling(x, size, median).data
    const loop = () => medianLoop(x.data, 51)
    compare(`${kind}, window 51`, { ndpipe: ours(51), loop }, { loop: { time: 1.5 } }, ROUNDS)
    const narrow = 'window 51'
    const options = { ...ROUNDS, sameResult: false }
    compare(
      `${kind}, window 1,001`,
      { ndpipe: ours(1001), [narrow]: ours(51) },
      { [narrow]: { time: 2 } },
      options,
    )
  }
}

function small() {
  heading('10,000 calls on 3 × 3')
  const x = array(noise(9), { shape: [3, 3] })
  const repeated = (call) => () => {
    for (let i = 0; i < 1e4; i++) call()
  }
  for (const call of [
    () => cumulative(x, sum),
    () => cumulative(x, max, { dim: 1 }),
    () => rolling(x, 2, mean),
    () => rolling(x, 2, median, { dim: 1 }),
    () => diff(x),
    () => diff(x, { dim: 1, times: 2 }),
  ]) {
    const contenders = { ndpipe: repeated(call), add: repeated(() => nd.add(x, x)) }
    compare(`\`${String(call).slice(6)}\``, contenders, {}, { ...ROUNDS, sameResult: false })
  }
}

async function loudnessLoop(source) {
  const results = []
  let held = new Float32Array(0)
  for await (const block of source) {
    const samples = new Float32Array(held.length + block.length)
    samples.set(held)
    samples.set(block, held.length)
    const start = framesOf(samples, results)
    held = samples.subarray(start)
  }
  return results
}

function framesOf(samples, results) {
  let start = 0
  for (; start + 400 <= samples.length; start += 160) {
    let energy = samples[start] * samples[start]
    let crossings = 0
    for (let i = start + 1; i < start + 400; i++) {
      energy += samples[i] * samples[i]
      if (samples[i] < 0 !== samples[i - 1] < 0) crossings++
    }
    results.push({ dB: 10 * Math.log10(energy / 400), crossings })
  }
  return start
}

async function audio() {
  heading('Loudness and zero crossings of 2^21 samples, from an async source')
  const { loudness } = await importJob('loudness')
  for (const [kind, sound] of Object.entries({
    noise: (v) => v - 0.5,
    'a tone with noise': (v, i) => Math.sin(i / 9) + (v - 0.5) / 4,
  })) {
    const samples = noise(2 ** 21, Float32Array).map(sound)
    async function* microphone() {
      for (let i = 0; i < samples.length; i += 4096) yield samples.subarray(i, i + 4096)
    }
    const contenders = {
      ndpipe: () => later.toArray(loudness(microphone())),
      loop: () => loudnessLoop(microphone()),
    }
    const times = { ndpipe: Infinity, loop: Infinity }
    const results = {}
    for (let round = 0; round < 12; round++) {
      for (const [who, run] of Object.entries(contenders)) {
        const start = performance.now()
        results[who] = await run()
        times[who] = Math.min(times[who], performance.now() - start)
      }
    }
    checkAgree(kind, results.loop.flatMap(Object.values), results.ndpipe.flatMap(Object.values))
    report(kind, times, { loop: { time: 3 } })
  }
}

function growth() {
  heading('Ten times the input, or the window')
  const signs = (n) => nd.full([n], -1n)
  for (const [name, callOn, most] of [
    [
      '`rolling` of complex64 [8, 1e6]',
      (k) => rolling.bind(null, nd.ones([8, 1e5 * k], { dtype: 'complex64' }), 4, mean),
      15,
    ],
    [
      '`rolling` of a lazy [400, 1e5]',
      (k) => rolling.bind(null, nd.add(nd.lazy(nd.zeros([400, 1])), nd.arange(1e4 * k)), 400, mean),
      15,
    ],
    [
      '`cumulative` int64 `product` of 1e6',
      (k) => cumulative.bind(null, signs(1e5 * k), nd.product),
      15,
    ],
    [
      '`rolling` int64 `product`, window 1,000',
      (k) => rolling.bind(null, signs(1e5), 100 * k, nd.product),
      1.5,
    ],
  ]) {
    const contenders = { ndpipe: callOn(10), 'a tenth': callOn(1) }
    report(name, race(name, contenders, { rounds: 1, sameResult: false }), {
      'a tenth': { time: most },
    })
  }
}

async function file(megabytes = '2000') {
  await importJob('smoothFile')
  console.log('\n### A moving average from file to file\n\n| input | seconds | peak RSS | target |')
  console.log('| --- | --- | --- | --- |')
  inFolder((at) => {
    const block = noise(1e6 / 8)
    saveNpy(at('x.npy'), Array(Number(megabytes)).fill(block), { concatenate: true })
    let peak
    const ms = time(
      () => (peak = Number(spawn('smoothFile.js', [at('x.npy'), at('y.npy')], { stdio: 'pipe' }))),
    )
    checkAgree(
      'file',
      mean(block.subarray(-100)),
      openNpy(at('y.npy')).get(megabytes * block.length - 100),
    )
    console.log(
      `| ${megabytes} MB | ${figure(ms / 1000)} | ${peak} MB | 150 MB: ${peak < 150 ? 'met' : '**missed**'} |`,
    )
  })
}

const PARTS = { numpy, median: medians, small, audio, growth, file }
const [part, ...args] = process.argv.slice(2)
if (part && !Object.hasOwn(PARTS, part))
  throw new Error(`the parts are ${Object.keys(PARTS).join(', ')}`)
useLibrary()
console.log(machine())
for (const run of part ? [PARTS[part]] : Object.values(PARTS)) await run(...args)

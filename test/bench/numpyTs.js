// Races against numpy-ts, warm and in the first ten runs. Arguments narrow the rows by their names.
// It needs --expose-gc.

import { setTimeout } from 'node:timers/promises'
import * as nd from 'ndpipe'
import { importPeer } from '../peers/load.js'
import { median, race, report, time } from './harness.js'
import { noise } from './inputs.js'

export const np = await importPeer('numpy-ts')
// When its memory is full, it falls back to plain JavaScript, and the race would be unfair.
const MEMORY = 2 ** 31 - 2 ** 16
np.configureWasm({ maxMemory: MEMORY })

/** It frees its operands and temporaries in finalizers, which run only between tasks. */
async function freeTheirs() {
  globalThis.gc()
  await setTimeout(20)
}

const BUFFERS = { float64: Float64Array, float32: Float32Array, uint8: Uint8Array }
const FIRST_RUNS = 10
/** numpy-ts adds float32 in float32. */
const OPTIONS = { tolerance: 1e-3, rounds: 11 }

export const isWanted = (name) => process.argv.slice(2).every((part) => name.match(part))

/** The same elements as our array and as theirs. */
export function both(dtype, shape, seed = 1) {
  const size = shape.reduce((a, b) => a * b)
  const data = noise(size, BUFFERS[dtype], seed)
  const theirs = np.zeros(shape, dtype)
  theirs.data.set(data)
  return [nd.array(data, { shape }), theirs]
}

const plain = (result) =>
  typeof result === 'object' ? Float64Array.from(result.data, Number) : Number(result)

const ratios = { warm: [], first: [] }

/** `setUp` gives our work, as a contender of `race`, and theirs. */
export async function againstNumpyTs(name, setUp, target) {
  if (!isWanted(name)) return
  await freeTheirs()
  const [given, theirs] = setUp()
  const { run: ours, read = plain } = typeof given === 'function' ? { run: given } : given
  let last
  // numpy-ts allocates each result in WebAssembly memory, and has to be told to free it.
  const run = () => (last?.dispose?.(), (last = theirs()))
  const turns = Array.from({ length: FIRST_RUNS }, () => [time(ours), time(run)])
  const [ourFirst, theirFirst] = [0, 1].map((k) => median(turns.map((turn) => turn[k])))
  const contenders = { ndpipe: { run: ours, read }, 'numpy-ts': { run, read: plain } }
  const times = race(name, contenders, OPTIONS)
  if (np.wasmFreeBytes() < MEMORY / 8) throw new Error(`${name}: numpy-ts is short of memory`)
  report(name, times, { 'numpy-ts': target })
  report('the first ten runs of that', { ndpipe: ourFirst, 'numpy-ts': theirFirst })
  ratios.warm.push(times.ndpipe / times['numpy-ts'])
  ratios.first.push(ourFirst / theirFirst)
}

/** Of all the races since the last such report. */
export function reportMean(target = { speed: 1 }) {
  for (const [when, list] of Object.entries(ratios)) {
    if (list.length === 0) return
    const mean = Math.exp(nd.mean(list.splice(0).map(Math.log)))
    const name = `the geometric mean of those, ${when === 'warm' ? when : 'in the first ten runs'}`
    report(name, { ndpipe: mean, 'numpy-ts': 1 }, { 'numpy-ts': target })
  }
}

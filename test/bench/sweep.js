// Every exported function: on a 3 × 3 array against `add`, and on 10^6 elements against NumPy.
//
//   npm run bench:sweep -- [--small | --large] [names or entry points]

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import * as nd from 'ndpipe'
import { saveNpz } from 'ndpipe/fs'
import { scratchFolder } from '../support/files.js'
import { python } from '../support/python.js'
import { checkAgree, figure, machine, median } from './harness.js'
import { useLibrary } from './inputs.js'
import { arraysOf, inputsOf } from './sweep/inputs.js'
import { ROWS } from './sweep/rows.js'

/** Times NumPy's, on the large input. */
const TARGET = 3
const ROUNDS = 7
const WARM_UP_MS = 100
/** Long enough for a round to pay for its share of collections. */
const ROUND_MS = 10
const SAMPLES = 997

const { values: only, positionals: wanted } = parseArgs({
  options: { small: { type: 'boolean' }, large: { type: 'boolean' } },
  allowPositionals: true,
})
const isWanted = ({ entry, exported }) =>
  wanted.length === 0 || wanted.includes(entry) || (entry === 'ndpipe' && wanted.includes(exported))
const rows = ROWS.filter((row) => row.call && isWanted(row))
const folder = scratchFolder()

/** The time of one call in ms, over `calls` of them. */
async function timeOf(call, inputs, calls) {
  const start = performance.now()
  for (let i = 0; i < calls; i++) {
    const result = call(inputs)
    if (result instanceof Promise) await result
  }
  return (performance.now() - start) / calls
}

/** The time of one call, over as many as fill `ms`. */
async function timeWithin(ms, call, inputs) {
  let [spent, done] = [0, 0]
  for (let calls = 1; spent < ms; done += calls, calls = Math.min(2 * calls, 256)) {
    spent += calls * (await timeOf(call, inputs, calls))
  }
  return spent / done
}

async function againstAdd({ call }, inputs) {
  const add = ({ x, y }) => nd.add(x, y)
  await timeWithin(WARM_UP_MS, call, inputs)
  const ratios = []
  for (let round = 0; round < ROUNDS; round++) {
    ratios.push(
      (await timeWithin(ROUND_MS, call, inputs)) / (await timeWithin(ROUND_MS, add, inputs)),
    )
  }
  return median(ratios)
}

/** All the numbers in a result, in row-major order. */
function numbersIn(result) {
  if (typeof result !== 'object') return [Number(result)]
  if ('re' in result) return [result.re + result.im]
  const isArray = 'shape' in result
  const items = isArray
    ? nd.values(result, { order: 'row-major' })
    : (result.values?.() ?? Object.values(result))
  return [...items].flatMap((item) => (typeof item === 'number' ? item : numbersIn(item)))
}

function sampleOf(result) {
  const numbers = numbersIn(result)
  const step = Math.max(1, Math.floor(numbers.length / SAMPLES))
  return [numbers.length, ...numbers.filter((_, i) => i % step === 0)]
}

function inNumpy() {
  const arrays = join(folder, 'arrays.npz')
  saveNpz(arrays, arraysOf(1000))
  const texts = rows.filter(({ numpy }) => numpy).map(({ name, numpy }) => [name, numpy])
  const program = readFileSync(new URL('sweep/timing.py', import.meta.url), 'utf8')
  const given = {
    folder,
    arrays,
    rounds: ROUNDS,
    samples: SAMPLES,
    rows: Object.fromEntries(texts),
  }
  return python('numpy', program, given, { oneCore: true })
}

async function againstNumpy({ name, call }, inputs, theirs) {
  const result = await call(inputs)
  if (theirs) checkAgree(name, theirs.sample, sampleOf(result), 1e-6)
  const times = []
  for (let round = 0; round < ROUNDS; round++) times.push(await timeOf(call, inputs, 1))
  return { ms: median(times), ratio: theirs && median(times) / median(theirs.times) }
}

const marked = (ratio, target) =>
  ratio === undefined ? '' : ratio > target ? `**${figure(ratio)}**` : figure(ratio)

function summarise(title, results) {
  const ratios = results.map(([ratio]) => ratio).filter((ratio) => ratio !== undefined)
  const missed = results.filter(([ratio, target]) => ratio > target).length
  if (ratios.length === 0) return
  const past = missed > 0 ? `, ${missed} past the target` : ''
  console.log(`\n${title}: ${ratios.length} rows, median ${figure(median(ratios))}${past}`)
}

useLibrary()
const small = !only.large && (await inputsOf(3, folder))
const large = !only.small && (await inputsOf(1000, folder))
const numpy = large && inNumpy()
console.log(`${machine()}\n`)
console.log("| function | 3 × 3, times `add` | 10^6 elements, ms | times NumPy's |")
console.log('| --- | --- | --- | --- |')
const results = []
for (const row of rows) {
  // The targets are not for what waits on promises, files or threads.
  const isRoot = row.entry === 'ndpipe'
  const target = isRoot ? (row.target ?? TARGET) : Infinity
  const few = small ? await againstAdd(row, small) : undefined
  const { ms, ratio } = large ? await againstNumpy(row, large, numpy[row.name]) : {}
  const cells = [row.name, marked(few, Infinity), ms ? figure(ms) : '', marked(ratio, target)]
  console.log(`| ${cells.join(' | ')} |`)
  if (isRoot) results.push({ few, ratio, target })
}
summarise(
  'ndpipe on 3 × 3',
  results.map(({ few }) => [few]),
)
summarise(
  'ndpipe on 10^6 elements',
  results.map(({ ratio, target }) => [ratio, target]),
)

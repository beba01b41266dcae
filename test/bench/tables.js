// The readers of CSV, each in a process of its own, by CPU time. BASELINE is the path of dist/esm/csv.js
// in a build of another version, which `streamCsv` must not be slower than.
//
//   npm run bench:tables -- [share of the full size, by default 1] [BASELINE]

import { appendFileSync, createReadStream, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { close } from '../support/assert.js'
import { inRoot, scratchFolder } from '../support/files.js'
import { importJob } from '../support/jobs.js'
import { python } from '../support/python.js'
import { HOURLY_MEANS, readings } from '../support/tables.js'
import { figure, machine } from './harness.js'
import { timeNode, verdict } from './processes.js'

const [share = 1, baseline] = process.argv.slice(2)
const ROUNDS = 2
const file = join(scratchFolder(), 'table.csv')

const row = (...cells) => console.log(`| ${cells.join(' | ')} |`)

/** `blockAt(0)` has the header. */
function write(megabytes, blockAt) {
  writeFileSync(file, '')
  for (let i = 0; statSync(file).size < megabytes * 1e6 * share; i++)
    appendFileSync(file, blockAt(i))
}

/** The quickest run of each, taken in turns. */
async function best(...runs) {
  const all = runs.map(() => [])
  for (let round = 0; round < ROUNDS; round++) {
    for (const [k, [reader, ...rest]] of runs.entries()) {
      const { stdout, peak } = await timeNode(
        inRoot('test/bench/csvReader.js'),
        reader,
        file,
        ...rest,
      )
      all[k].push({ ...JSON.parse(stdout), peak })
    }
  }
  if (new Set(all.flat().map(({ rows }) => rows)).size > 1) throw new Error('the results differ')
  return all.map((each) => each.toSorted((a, b) => a.ms - b.ms)[0])
}

function report(work, ours, other, theirs, target) {
  const ratio = ours.ms / theirs.ms
  const memory = ours.peak ? [`${ours.peak} MB`, `150 MB: ${verdict(ours.peak < 150)}`] : ['', '']
  row(
    work,
    figure(ours.ms),
    other,
    figure(theirs.ms),
    `${figure(ratio)}×`,
    target ? `${target}×: ${verdict(ratio <= target)}` : '',
    ...memory,
  )
}

const value = (i) => 1000 * Math.sin(i)

/** The megabytes, columns, delimiter and cells of each table. */
const MATRICES = {
  'decimals, 10 columns': [200, 10, ',', (i) => value(i).toFixed(4)],
  'every cell quoted': [200, 10, ',', (i) => `"${value(i).toFixed(4)}"`],
  'small integers, 784 columns': [50, 784, ',', (i) => Math.abs(Math.round(value(i) / 4))],
  '17 digits, 1 column': [50, 1, ',', value],
  'semicolons and decimal commas': [50, 6, ';', (i) => value(i).toFixed(2).replace('.', ',')],
}

console.log(`${machine()}\n`)
const COLUMNS = ['work', 'ms', 'against', 'ms', 'ratio', 'target', 'peak RSS', 'target']
row(...COLUMNS)
row(...COLUMNS.map(() => '---'))

for (const [name, [megabytes, width, delimiter, cell]] of Object.entries(MATRICES)) {
  const line = (f) => `${Array.from({ length: width }, (_, j) => f(j)).join(delimiter)}\n`
  const block = Array.from({ length: 1e5 / width }, (_, i) =>
    line((j) => cell(i * width + j)),
  ).join('')
  write(megabytes, (i) => (i === 0 ? line((j) => `c${j}`) : block))
  const other = baseline
    ? ['streamCsv', delimiter, pathToFileURL(baseline).href]
    : ['papaparse', delimiter]
  const [ours, theirs] = await best(['streamCsv', delimiter], other)
  const work = `\`streamCsv\`, ${figure(megabytes * share)} MB, ${name}`
  report(work, ours, baseline ? 'the baseline' : 'Papa Parse alone', theirs, baseline && 1)
}

write(200, (i) => readings(i * 1e4, (i + 1) * 1e4))
const [ours, bare, converting] = await best(
  ...['streamTable', 'papaparse', 'converting'].map((reader) => [reader, ',']),
)
const work = `\`streamTable\`, ${figure(200 * share)} MB, a time, a text and four numbers`
report(work, ours, 'Papa Parse alone', bare, 1.5)
report('the same', ours, 'with `Date.parse` and `+`', converting)

const { hourlyMeans } = await importJob('hourlyMeans')
const before = process.cpuUsage()
const means = [...(await hourlyMeans(createReadStream(file))).values()].flatMap((each) => [
  ...each.values(),
])
const { user, system } = process.cpuUsage(before)
const code = `import pandas, time\nstart = time.process_time()\n${HOURLY_MEANS}\nresult = [1000 * (time.process_time() - start), sorted(means)]`
const [ms, expected] = python('pandas', code, file, { oneCore: true })
close(
  means.sort((a, b) => a - b),
  expected,
  1e-12,
  100,
)
report('`hourlyMeans` of that file', { ms: (user + system) / 1000 }, 'pandas', { ms })

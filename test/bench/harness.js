import { execFileSync } from 'node:child_process'
import { cpus } from 'node:os'
import { fileURLToPath } from 'node:url'

const WARM_UP = { runs: 3, ms: 150 }
const ROUNDS = 21

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1]

export function time(work) {
  const start = performance.now()
  work()
  return performance.now() - start
}

/** Sums in another order round differently, so numbers may differ in their last digits. */
export function checkAgree(name, expected, actual, tolerance = 1e-9) {
  const [a, b] = [expected, actual].map((r) => (typeof r === 'number' ? [r] : r))
  const close = (value, i) => Math.abs(value - b[i]) <= tolerance * Math.max(1, Math.abs(value))
  if (a.length !== b.length || !a.every(close)) throw new Error(`${name}: the results differ`)
}

/**
 * The median time of each contender in ms, taken in turns so that drift hits all alike. A contender
 * is a function, or `{ run, read }` where getting at the result is not part of the work.
 */
export function race(name, contenders, { rounds = ROUNDS, sameResult = true, tolerance } = {}) {
  const entries = Object.entries(contenders).map(([who, contender]) => ({
    who,
    times: [],
    ...(typeof contender === 'function' ? { run: contender } : contender),
  }))
  const results = entries.map(({ run, read = (result) => result }) => read(run()))
  if (sameResult) for (const result of results) checkAgree(name, results[0], result, tolerance)
  for (const { run } of entries) {
    for (let runs = 0, ms = 0; runs < WARM_UP.runs || ms < WARM_UP.ms; runs++) ms += time(run)
  }
  for (let round = 0; round < rounds; round++) {
    // Whoever runs next pays for the garbage of the one before, so the order alternates.
    for (const { run, times } of round % 2 ? entries.toReversed() : entries) times.push(time(run))
  }
  return Object.fromEntries(entries.map(({ who, times }) => [who, median(times)]))
}

/** The least time of each contender in its first nine runs, taken in turns, and its last result. */
export function bestOfFirstRuns(contenders) {
  const [times, results] = [{}, {}]
  for (let run = 0; run < 9; run++) {
    for (const [who, work] of Object.entries(contenders)) {
      const ms = time(() => (results[who] = work()))
      times[who] = Math.min(times[who] ?? Infinity, ms)
    }
  }
  return { times, results }
}

export const figure = (value) => String(Number(value.toPrecision(value < 10 ? 2 : 3)))

export function heading(title) {
  console.log(`\n### ${title}\n`)
  console.log('| work | ndpipe, ms | against | its ms | ndpipe is | target |')
  console.log('| --- | --- | --- | --- | --- | --- |')
}

/** Prints a row for each rival. A target is `{ speed }`, at least, or `{ time }`, at most. */
export function report(name, { ndpipe, ...rivals }, targets = {}) {
  for (const [rival, ms] of Object.entries(rivals)) {
    const target = targets[rival]
    const speed = ms / ndpipe
    const asTime = target ? 'time' in target : speed < 1
    const ratio = asTime ? `${figure(1 / speed)}× the time` : `${figure(speed)}× as fast`
    const met = target && (asTime ? 1 / speed <= target.time : speed >= target.speed)
    const verdict = target ? `${target.time ?? target.speed}×: ${met ? 'met' : '**missed**'}` : ''
    console.log(
      `| ${name} | ${figure(ndpipe)} | ${rival} | ${figure(ms)} | ${ratio} | ${verdict} |`,
    )
  }
}

export const compare = (name, contenders, targets, options) =>
  report(name, race(name, contenders, options), targets)

export const machine = () => `Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`

/** Runs a script of this folder in a process of its own. */
export const spawn = (script, args = [], { flags = [], stdio = 'inherit' } = {}) =>
  execFileSync(
    process.execPath,
    [...flags, fileURLToPath(new URL(script, import.meta.url)), ...args],
    { stdio, encoding: 'utf8' },
  )

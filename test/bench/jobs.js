// The programs in docs/examples/jobs, each beside a hand-written loop, and NumPy if it is installed.
//
//   npm run bench:jobs -- blur life

import { toTypedArray } from 'ndpipe'
import { scratchFolder } from '../support/files.js'
import { importJob } from '../support/jobs.js'
import { heading, machine, median, race, report, spawn } from './harness.js'
import { useLibrary } from './inputs.js'
import * as loops from './jobs/loops.js'
import { hasNumpy, inNumpy } from './jobs/numpy.js'
import { JOBS } from './jobs/table.js'

const ALONE = '--alone'
const LOOP = 'a hand-written loop'
const ROUNDS = 11

/** The elements of each array in a result, however it is nested. */
function arraysIn(result) {
  if (ArrayBuffer.isView(result)) return [result]
  if (result.shape) return [toTypedArray(result)]
  if (result instanceof Map) return arraysIn(result.values())
  return (Symbol.iterator in result ? [...result] : Object.values(result)).flatMap(arraysIn)
}

function checkSame(who, expected, actual, tolerance = 1e-9) {
  const [a, b] = [expected, actual].map(arraysIn)
  const isClose = (x, y) =>
    Object.is(x, y) || Math.abs(x - y) <= tolerance * Math.max(1, Math.abs(x))
  const agrees = (x, k) =>
    x.length === b[k].length && x.every((v, i) => isClose(v, Number(b[k][i])))
  if (a.length === 0 || a.length !== b.length || !a.every(agrees)) {
    throw new Error(`the results of ndpipe and ${who} differ`)
  }
}

function drain(stream) {
  for (const item of stream) void item
}

/** Like `race`, for contenders that give a promise. The first rounds warm up. */
async function raceAsync(contenders) {
  const entries = Object.entries(contenders).map(([who, run]) => ({ who, run, times: [] }))
  for (let round = 0; round < 3 + ROUNDS; round++) {
    for (const { run, times } of round % 2 ? entries.toReversed() : entries) {
      const start = performance.now()
      await run()
      times.push(performance.now() - start)
    }
  }
  return Object.fromEntries(entries.map(({ who, times }) => [who, median(times.slice(-ROUNDS))]))
}

async function measure(name) {
  const { file = name, title, target, tolerance, isStream, args: makeArgs } = JOBS[name]
  const { [name]: program } = await importJob(file)
  const folder = scratchFolder()
  const args = makeArgs(folder)
  useLibrary()

  const result = program(...args)
  checkSame(LOOP, await result, await loops[name](...args), tolerance)
  const running = (job) => () => (isStream ? drain(job(...args)) : job(...args))
  const contenders = { ndpipe: running(program), [LOOP]: running(loops[name]) }
  const times =
    result instanceof Promise
      ? await raceAsync(contenders)
      : race(name, contenders, { rounds: ROUNDS, sameResult: false })
  if (hasNumpy()) {
    const numpy = inNumpy(name, args, folder, ROUNDS)
    checkSame('NumPy', await result, numpy.result, tolerance)
    times.NumPy = numpy.ms
  }
  report(title, times, { [LOOP]: { time: target } })
}

const names = process.argv.slice(2)
if (names[0] === ALONE) await measure(names[1])
else {
  const unknown = names.find((name) => !Object.hasOwn(JOBS, name))
  if (unknown) throw new Error(`no job '${unknown}'; the jobs are ${Object.keys(JOBS).join(', ')}`)
  console.log(machine())
  heading('Jobs')
  // Each has a process of its own, so that it starts from the same state as any other.
  for (const name of names.length > 0 ? names : Object.keys(JOBS)) spawn('jobs.js', [ALONE, name])
}
